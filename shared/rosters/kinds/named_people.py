"""A list that names people who have not been seen: the missing, or those on a resident register or another list."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial

from msgspec import Struct

from shared.forms.by_column import first_filled, for_each, joined, rows_where
from shared.forms.parser import read_forms
from shared.japanese.dates import JAPAN
from shared.japanese.folding import fold, says_nothing
from shared.problems import Invalid, invalid
from shared.records.identity import row_ids
from shared.rosters.cells import named_cells
from shared.rosters.cells.identity_cells import Texts
from shared.rosters.cells.municipality_cells import municipalities
from shared.rosters.cells.rows import fields_in, identities_in
from shared.rosters.files.personal_numbers import MASK
from shared.rosters.headers.named_columns import NAMED_COLUMNS
from shared.rosters.kinds.list_kind import ListKind, ReadOptions
from shared.rosters.results import BadRow, bad_row
from shared.rosters.tables.batches import Batch, Fields
from shared.rosters.words.marks import NO, word_of
from shared.translations.phrases import _

_LONGEST_DETAIL = 500
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]+")
_AN_ABUSER = re.compile("加害者|相手方")


class NamedPerson(Struct, frozen=True):
    """It is not an `Entry`, so it can never be stored as someone who was found."""

    sheet: str
    row: int
    name: str | None
    kana: str | None
    alias: str | None
    birth_date: date | None
    sex: str | None
    postal_code: str | None
    address: str | None
    description: str | None
    # Only where there is no birth date. `read_age` accepts it.
    age: str | None = None
    # A body's code.
    municipality: str | None = None
    # The text of a column that should name one municipality and does not.
    unknown_municipality: str | None = None
    district: str | None = None
    household: str | None = None
    relationship: str | None = None
    contact: str | None = None
    # Why they need help.
    needs: str | None = None
    last_seen: str | None = None
    reporter_name: str | None = None
    reporter_relation: str | None = None
    reporter_contact: str | None = None
    # The register says that they moved away, died or were struck from it.
    has_left: bool = False
    # A status says that they were found, alive or dead.
    is_found: bool = False


def _is_blank(cell: str) -> bool:
    return says_nothing(fold(cell))


def _refuse_those_who_are_not_one_named_person(fields: Fields, identities: Texts) -> None:
    batch = fields.batch
    names = zip(identities["name"], identities["kana"], strict=True)
    nameless = [row for row, (name, kana) in enumerate(names) if _is_blank(name) and _is_blank(kana)]
    batch.refuse(nameless, invalid("name", _("Give a name or its reading.")))
    # A member's one cell is often filled with all the children.
    if any(batch.table.columns[n].item for n in batch.table.named_at):
        batch.refuse(
            rows_where(re.compile("[、，／/]").search, identities["name"]),
            invalid("name", _("This cell names several people. Give each a row.")),
        )
    for field in ("state", "relationship"):
        batch.refuse(
            rows_where(_AN_ABUSER.match, fields.first(field)),
            invalid(field, _("This row is about an abuser, who must not be on the list. Delete it.")),
        )


def _tidy(field: str, cell: str) -> str | None:
    if not cell or (field == "household" and MASK in cell):
        return None
    if field != "unknown_municipality" and not cell.isdecimal() and (_is_blank(cell) or word_of(cell) in NO):
        return None
    return _CONTROL.sub(" ", cell)[:_LONGEST_DETAIL]


def _details(fields: Fields, today: date) -> dict[str, list[str | None]]:
    codes, unknown = zip(*municipalities(fields), strict=True)
    sightings = [for_each(lambda cell: "" if _is_blank(cell) else cell, each) for each in fields.columns("last_seen")]
    texts = {
        "age": for_each(partial(named_cells.age_in, today=today), fields.first("age")),
        "municipality": list(codes),
        "unknown_municipality": list(unknown),
        "district": first_filled(fields.first("town"), fields.first("district")),
        "household": fields.first("household"),
        "relationship": fields.first("relationship"),
        "contact": fields.joined("contact", between="、"),
        "needs": named_cells.needs(fields.batch),
        "last_seen": joined(sightings, "、", fields.batch.length),
        "reporter_name": fields.joined("reporter_name"),
        "reporter_relation": fields.joined("reporter_relation", between="、"),
        "reporter_contact": fields.joined("reporter_contact", between="、"),
    }
    return {field: for_each(partial(_tidy, field), column) for field, column in texts.items()}


def _read_batch(batch: Batch, positions: Sequence[int], options: ReadOptions) -> list[NamedPerson | BadRow]:
    today = options.now.astimezone(JAPAN).date()
    fields = fields_in(batch)
    identities = identities_in(fields)
    # In a register's codes, 0 is "not known".
    identities["sex"] = ["" if sex == "0" else sex for sex in identities["sex"]]
    _refuse_those_who_are_not_one_named_person(fields, identities)
    forms = read_forms(identities, row_ids(options.namespace, positions), options.now)
    details = _details(fields, today)
    have_left, are_found = named_cells.have_left(fields, today), named_cells.are_found(fields)
    results: list[NamedPerson | BadRow] = []
    for row, (line, form) in enumerate(zip(batch.lines, forms, strict=True)):
        if row in batch.faults:
            results.append(bad_row(line, batch.faults[row]))
        elif isinstance(form, Invalid):
            results.append(bad_row(line, form))
        else:
            own = {field: column[row] for field, column in details.items()}
            if form.birth_date:
                own["age"] = None
            elif not own["age"]:
                own["age"] = named_cells.age_in(identities["birth_date"][row], today) or None
            person = NamedPerson(
                sheet=batch.table.sheet.name,
                row=line.row,
                name=form.name,
                kana=form.kana,
                alias=form.alias,
                birth_date=form.birth_date,
                sex=form.sex,
                postal_code=form.postal_code,
                address=form.address,
                description=form.description,
                has_left=have_left[row],
                is_found=are_found[row],
                **own,
            )
            results.append(person)
    return results


NAMED_PEOPLE = ListKind(_read_batch, people_must_have_been_seen=False, headings=NAMED_COLUMNS)
