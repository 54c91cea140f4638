"""The rows of a roster as forms, a batch at a time."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from shared.forms.by_column import first_filled, for_each, joined, rows_where
from shared.japanese.dates import is_rough_time
from shared.japanese.folding import says_nothing
from shared.problems import Invalid, invalid
from shared.records.entry import CLASSES, FIELDS, LATER_FIELDS, Consent, ConsentGiver
from shared.rosters.cells import identity_cells
from shared.rosters.cells.consent_cells import read_consents, stricter
from shared.rosters.cells.death_kinds import take_death_kinds
from shared.rosters.cells.hints import hints_in
from shared.rosters.cells.identity_cells import Texts
from shared.rosters.cells.registers import have_arrived
from shared.rosters.cells.remark_cells import all_remarks
from shared.rosters.cells.shelter_cells import take_shelter_texts
from shared.rosters.cells.status_cells import ABOUT_STATUS, Hint, RowContext, Status, read_status
from shared.rosters.files.sheets import as_time
from shared.rosters.headers.headings import Column
from shared.rosters.tables.batches import Batch, Cells, Fields
from shared.rosters.tables.shapes import refuse_misshapen_rows
from shared.rosters.words.free_text import doubt_in_place
from shared.rosters.words.marks import IN_FULL, NO, read_flag, word_of
from shared.rosters.words.status_words import Meaning, is_about_a_house
from shared.sheets.wording import HEADINGS, SHELTER_FIELDS, read_labelled, read_list
from shared.translations.phrases import _

_FLAGS = ("protected", "consent_changed", "evacuee", *(field for field in LATER_FIELDS if not FIELDS[field].limit))
_LATER_TEXTS = [field for field in LATER_FIELDS if FIELDS[field].limit and field not in (*SHELTER_FIELDS, "death_kind")]
_PLAIN = ("nationality", "location_address", "location_kind", *_LATER_TEXTS)
# A program that keeps a column as floating point writes 1 as 1.0.
_NUMBERS = frozenset(["sex", "age", "birth_date", "birth_year", "birth_month", "birth_day", "postal_code", "street"])
_WHOLE_NUMBER = re.compile(r"(\d+)\.0")
_PLAINLY_A_STATUS = ("死亡", "死者", "負傷", "重傷", "重症", "軽傷", "軽症", "無事", "行方不明", "安否不明")

# Each column with its cell in every row.
_AnsweredColumns = list[tuple[Column, Sequence[str]]]


class BatchForms(NamedTuple):
    """Forms by column, and what a form has no place for. A row that the batch has refused holds nothing of use."""

    forms: dict[str, list[Any]]
    departed_on: list[str]
    exported_ids: list[str]
    # The rows that say that their place is not known, so the list's place must not be given to them.
    elsewhere: set[int]


def _answer_if_ticked(column: Column, cell: str) -> str:
    return IN_FULL.get(column.choice, column.choice) if cell and read_flag(column.heading, cell) else ""


def _split_column(cells: Sequence[str], rows: list[int]) -> tuple[list[str], list[str]]:
    """A column with the cells of these rows, and one with the others."""
    taken = [""] * len(cells)
    left = list(cells)
    for row in rows:
        taken[row], left[row] = cells[row], ""
    return taken, left


def _answered_columns(batch: Batch) -> Iterator[tuple[Column, Sequence[str]]]:
    """A tick under one of several answers becomes that answer. A column that may give either of two fields is two."""
    for column, cells in zip(batch.table.columns, batch.typed, strict=True):
        if column.choice:
            yield column, batch.read(partial(_answer_if_ticked, column), cells, if_refused="")
        elif not column.field and column.heading in ("区分", "種別"):
            statuses, others = _split_column(cells, rows_where(_PLAINLY_A_STATUS.__contains__, cells))
            yield Column(column.heading, "state"), statuses
            yield column, others
        elif column.field == "state" and "被" in column.heading:
            # 被害状況 is as often the house's as the person's.
            of_houses, others = _split_column(cells, rows_where(is_about_a_house, cells))
            yield Column(column.heading, "health"), of_houses
            yield column, others
        else:
            yield column, cells


def _without_a_decimal_point(cell: str) -> str:
    whole = _WHOLE_NUMBER.fullmatch(cell)
    return whole[1] if whole else cell


def _fields_of(batch: Batch, answered: _AnsweredColumns) -> Fields:
    fields = Fields(batch)
    for column, cells in answered:
        if column.field in _NUMBERS and ".0" in "".join(cells):
            fields.add(column.field, for_each(_without_a_decimal_point, cells))
        elif column.field:
            fields.add(column.field, cells)
    identity_cells.split_sex_and_age(fields)
    return fields


def _is_form_3(batch: Batch) -> bool:
    return batch.context.form_3 or batch.table.answers_in_form_3


def _take_fixed_words(fields: Fields) -> dict[int, dict[str, str]]:
    """Moves Form 3's fixed words out of the remarks. Returns those about consent, by row."""
    if fields.batch.table.verbatim and not _is_form_3(fields.batch):
        return {}
    remarks = fields.joined("remarks", between="\n")
    limits: dict[int, dict[str, str]] = {}
    for row in rows_where(lambda text: text.startswith("【"), remarks):
        found, remarks[row] = read_labelled(remarks[row])
        for field, text in found.items():
            if field in CLASSES:
                limits.setdefault(row, {})[field] = text
            else:
                fields.give_if_blank(row, field, text or "○")
    fields.remove("remarks")
    fields.add("remarks", remarks)
    return limits


def _is_an_unknown_place(cell: str) -> bool:
    # A mortuary is a place, and is refused only for the living.
    return doubt_in_place(cell) not in (None, "dead")


def _take_unknown_places(fields: Fields) -> set[int]:
    """Moves 不明 and its like from the location to the remarks. Returns the rows that had any."""
    elsewhere: set[int] = set()
    if fields.batch.table.verbatim:
        return elsewhere
    for places in fields.columns("location"):
        for row in rows_where(lambda cell: word_of(cell) in NO, places):
            places[row] = ""
        remarks = [""] * len(places)
        for row in rows_where(_is_an_unknown_place, places):
            remarks[row], places[row] = f"{HEADINGS['location']}: {places[row]}", ""
            elsewhere.add(row)
        fields.add("remarks", remarks)
    return elsewhere


def identities_in(fields: Fields) -> Texts:
    batch = fields.batch
    texts = identity_cells.names(fields) | identity_cells.address(fields) | identity_cells.birth(fields)
    texts["sex"] = identity_cells.sex(fields)
    texts["description"] = joined([texts["description"], *fields.columns("description")], "、", batch.length)
    for row, line in enumerate(batch.lines):
        if line.full_name and not texts["alias"][row] and not says_nothing(word_of(texts["name"][row])):
            texts["alias"][row] = line.full_name
    return texts


def _statuses(fields: Fields, meanings: Mapping[str, Meaning]) -> Texts:
    batch = fields.batch
    table = fields.batch.table
    context = fields.batch.context
    kind = table.kind or context.kind
    columns = table.fields | {"departed_on"} if table.of_residents else table.fields
    all_are_placed = bool(context.location or (context.likely_location and context.kind == "living"))
    all_attended = kind in ("living", "injured") or _is_form_3(batch)

    def read_one(cells: Cells, located: bool, has_arrived: bool, hints: tuple[Hint, ...]) -> Status:
        row_context = RowContext(columns, kind, placed=located or all_are_placed, attended=has_arrived or all_attended)
        return read_status(cells, located, row_context, hints, meanings)

    located = list(map(bool, fields.joined("location")))
    statuses = fields.read(read_one, ABOUT_STATUS, located, have_arrived(batch), hints_in(batch), if_refused=Status())
    return dict(zip(Status._fields, map(list, zip(*statuses, strict=True)), strict=True))


def _locations(fields: Fields, statuses: list[str]) -> list[str]:
    def of_one(cells: Cells, status: str) -> str:
        remains = cells.get("remains", []) if status == "deceased" else []
        return "、".join(dict.fromkeys(remains + cells.get("location", [])))

    if "remains" in fields or len(fields.columns("location")) > 1:
        return fields.read(of_one, ["remains", "location"], statuses, if_refused="")
    return fields.joined("location")


def _take_times(fields: Fields) -> list[str]:
    """A time that is only rough goes to the remarks."""
    days = [for_each(as_time, column) for column in fields.columns("written_at")]
    times = joined([*days, *fields.columns("written_time")], " ", fields.batch.length)
    remarks = [""] * len(times)
    for row in rows_where(is_rough_time, times):
        remarks[row], times[row] = f"{HEADINGS['written_at']}: {times[row]}", ""
    fields.add("remarks", remarks)
    return times


def _texts(fields: Fields, meanings: Mapping[str, Meaning]) -> Texts:
    batch, table = fields.batch, fields.batch.table
    untouched = ["name", "address", "postal_code", "condition"] if table.verbatim else []
    if table.sheet.keeps_leading_zeros:
        untouched.append("postal_code")
    as_typed = {field: fields.first(field) for field in untouched}
    if table.verbatim:
        fields.remove("condition")  # In anpi's own files, a condition never stands for a status.

    texts = identities_in(fields) | _statuses(fields, meanings)
    texts |= {field: fields.joined(field) for field in _PLAIN}
    texts["contact"] = fields.joined("contact", between="、")
    texts["location"] = _locations(fields, texts["status"])
    texts["written_at"] = _take_times(fields)
    texts |= take_shelter_texts(fields)
    texts["death_kind"] = take_death_kinds(fields, texts["status"])
    texts["remarks"] = all_remarks(batch, fields.columns("remarks"), first_filled(texts["name"], texts["kana"]))
    return texts | {field: first_filled(cells, texts[field]) for field, cells in as_typed.items()}


def _flag(field: str, cells: Cells) -> bool | None:
    return any(read_flag(field, cell) for cell in cells[field]) if cells else None


def _consent_giver(cells: Cells) -> ConsentGiver | None:
    parts = {field.removeprefix("giver_"): texts[0] for field, texts in cells.items()}
    return ConsentGiver(**parts) if parts else None


def _apply_limits(consent: Consent, limits: Mapping[str, str]) -> Consent:
    lists = {inquirers: read_list(text) for inquirers, text in limits.items()}
    if None in lists.values():
        raise invalid("remarks", _("Write a list as in 氏名、居所のみ."))
    return Consent(*(stricter(consent.of(inquirers), lists.get(inquirers)) for inquirers in CLASSES))


def _consents(
    batch: Batch, answered: _AnsweredColumns, forms: dict[str, list[Any]], limits: dict[int, dict[str, str]]
) -> list[Consent]:
    consents = [Consent()] * batch.length
    if batch.table.asks_consent:
        is_a_report = _is_form_3(batch)
        blanks_count = [status != "deceased" and not is_a_report for status in forms["status"]]
        consents = read_consents(batch, answered, blanks_count, forms.get("consent_changed") or [None] * batch.length)
    for row, lists in limits.items():
        try:
            consents[row] = _apply_limits(consents[row], lists)
        except Invalid as fault:
            batch.refuse([row], fault.with_traceback(None))
    return consents


def fields_in(batch: Batch) -> Fields:
    """For a list whose rows do not become entries. It leaves the faults in the batch."""
    refuse_misshapen_rows(batch)
    return _fields_of(batch, list(_answered_columns(batch)))


def forms_of(batch: Batch, meanings: Mapping[str, Meaning]) -> BatchForms:
    """It leaves the faults in the batch. Each names a field or a heading."""
    refuse_misshapen_rows(batch)
    answered = list(_answered_columns(batch))
    fields = _fields_of(batch, answered)
    if not batch.table.verbatim:
        fields.remove("household")  # A roster's own number is not yet an id. Each line has that.
    limits = _take_fixed_words(fields)
    elsewhere = _take_unknown_places(fields)
    forms: dict[str, list[Any]] = _texts(fields, meanings)
    for flag in _FLAGS:
        if flag in fields:
            forms[flag] = fields.read(partial(_flag, flag), [flag], if_refused=None)
    if of_the_giver := [field for field in fields.names() if field.startswith("giver_")]:
        forms["consent_giver"] = fields.read(_consent_giver, of_the_giver, if_refused=None)
    forms["consent"] = _consents(batch, answered, forms, limits)
    return BatchForms(forms, for_each(as_time, fields.joined("departed_on")), fields.joined("id"), elsewhere)
