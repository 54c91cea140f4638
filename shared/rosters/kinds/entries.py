"""A roster of people who have been found. Each row becomes an entry, with what the sheet and the clerk say of all."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from shared.forms.by_column import filled_rows, rows_where
from shared.forms.parser import read_forms
from shared.japanese.folding import fold, says_nothing
from shared.problems import Invalid
from shared.records.entry import Entry, fingerprint
from shared.records.identity import row_ids
from shared.rosters.cells.departures import is_no_departure, read_departure
from shared.rosters.cells.rows import BatchForms, forms_of
from shared.rosters.household_ids import at_place
from shared.rosters.kinds.list_kind import ListKind, ReadOptions
from shared.rosters.results import BadRow, GoodRow, bad_row
from shared.rosters.tables.batches import Batch
from shared.rosters.tables.layout import EXPORTED_ID
from shared.rosters.tables.table import Line
from shared.rosters.tables.titles import Context
from shared.sheets.wording import HEADINGS


def _take_departures(filled: BatchForms) -> dict[int, str]:
    """The rows that give one. What only looks like a departure is moved to the remarks."""
    departures = {}
    remarks = filled.forms["remarks"]
    for row in rows_where(lambda text: not says_nothing(fold(text)), filled.departed_on):
        text = filled.departed_on[row]
        if is_no_departure(text) or filled.forms["status"][row] == "deceased":
            remarks[row] = "\n".join(filter(None, [remarks[row], f"{HEADINGS['departed_on']}: {text}"]))
        else:
            departures[row] = text
    return departures


def _add_surroundings(filled: BatchForms, context: Context, defaults: Mapping[str, str]) -> None:
    forms = filled.forms
    if time := defaults.get("written_at") or context.written_at:
        forms["written_at"] = [own or time for own in forms["written_at"]]
    if context.household_card:
        forms["address"] = [own or context.address for own in forms["address"]]
    if location := context.location or defaults.get("location") or context.likely_location:
        places, addresses = forms["location"], forms["location_address"]
        for row, own in enumerate(places):
            if own in ("", location) and row not in filled.elsewhere:
                places[row], addresses[row] = location, addresses[row] or context.location_address


def _add_places_to_households(filled: BatchForms, context: Context, defaults: Mapping[str, str]) -> None:
    """The list's place comes before the row's, so that someone who is in hospital stays in their household."""
    households, places = filled.forms["household"], filled.forms["location"]
    lists_place = context.location or defaults.get("location") or context.likely_location
    for row in filled_rows(households):
        households[row] = at_place(households[row], lists_place or places[row])


def _exported(mark: str, entry: Entry) -> tuple[UUID | None, bool]:
    """The entry that the row was exported from, and whether it is unedited."""
    parts = EXPORTED_ID.fullmatch(mark)
    return (UUID(parts[1]), parts[2] == fingerprint(entry)) if parts else (None, False)


def _read_batch(batch: Batch, positions: Sequence[int], options: ReadOptions) -> list[GoodRow | BadRow]:
    namespace, defaults, now, meanings = options
    filled = forms_of(batch, meanings)
    departures = _take_departures(filled)
    own_times = filled.forms["written_at"]
    _add_surroundings(filled, batch.context, defaults)
    if not batch.table.verbatim:
        _add_places_to_households(filled, batch.context, defaults)
    entries = read_forms(filled.forms, row_ids(namespace, positions), now)
    sheet = batch.table.sheet.name
    times = filled.forms["written_at"]

    def result_of(row: int, line: Line, entry: Entry | Invalid) -> GoodRow | BadRow:
        if row in batch.faults:
            return bad_row(line, batch.faults[row])
        if isinstance(entry, Invalid):
            return bad_row(line, entry)
        try:
            departed_on = read_departure(departures[row], line, entry.written_at, now) if row in departures else None
        except Invalid as fault:
            return bad_row(line, fault)
        if line.refusal:
            return bad_row(line, line.refusal)
        mark = filled.exported_ids[row]
        exported_id, unedited = _exported(mark, entry) if mark else (None, False)
        return GoodRow(
            sheet=sheet,
            row=line.row,
            position=positions[row],
            exported_id=exported_id,
            unedited=unedited,
            entry=entry,
            departed_on=departed_on,
            dated=bool(times[row]),
            own_time=bool(own_times[row]),
            is_elsewhere=row in filled.elsewhere,
        )

    return list(map(result_of, range(batch.length), batch.lines, entries))


ENTRIES = ListKind(_read_batch, people_must_have_been_seen=True, groups_households=True)
