"""A list that only names people, as a resident register does. Nothing is read about how they are or where."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from shared.forms.parser import read_forms
from shared.problems import Invalid
from shared.records.identity import row_ids
from shared.rosters.cells.rows import identities_of
from shared.rosters.kinds.list_kind import ListKind, ReadOptions
from shared.rosters.results import BadRow, bad_row
from shared.rosters.tables.batches import Batch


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


def _read_batch(batch: Batch, positions: Sequence[int], options: ReadOptions) -> list[NamedPerson | BadRow]:
    forms = read_forms(identities_of(batch), row_ids(options.namespace, positions), options.now)
    results: list[NamedPerson | BadRow] = []
    for row, (line, form) in enumerate(zip(batch.lines, forms, strict=True)):
        if row in batch.faults:
            results.append(bad_row(line, batch.faults[row]))
        elif isinstance(form, Invalid):
            results.append(bad_row(line, form))
        else:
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
            )
            results.append(person)
    return results


NAMED_PEOPLE = ListKind(_read_batch, people_must_have_been_seen=False)
