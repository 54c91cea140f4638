"""What becomes of a roster's row: an entry, or the reason why it is refused."""

from datetime import date
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct

from shared.problems import Invalid
from shared.records.entry import Entry
from shared.rosters.cells.status_cells import UnclearStatus
from shared.rosters.headers.vocabulary import ADDRESS_PARTS, NAMES
from shared.rosters.tables.layout import StrayRow
from shared.rosters.tables.table import Line
from shared.sheets.wording import HEADINGS
from shared.translations.phrases import Phrase

# Where an error about a field is shown, if the field has no column of its own.
_PARTS = {
    "name": ["family_name", "given_name", *sorted(NAMES)],
    "kana": ["family_kana", "given_kana"],
    "birth_date": ["birth_year", "birth_month", "birth_day", "birth_era", "age"],
    "address": ADDRESS_PARTS,
    "status": ["safety", "state"],
    "health": ["state", "condition", "injury"],
    "severity": ["state", "status", "triage"],
    "condition": ["death", "injury", "state"],
    "location": ["remains"],
    "written_at": ["written_time"],
}


class GoodRow(Struct, frozen=True, gc=False):
    sheet: str
    row: int
    # Among all the people of the file.
    position: int
    # Of the entry that it was exported from.
    exported_id: UUID | None
    unedited: bool
    entry: Entry
    departed_on: date | None
    # Whether anything gave a time, and whether the row itself did.
    dated: bool
    own_time: bool
    # The row says that its place is not known.
    is_elsewhere: bool


class BadRow(NamedTuple):
    sheet: str
    row: int
    column: str
    phrase: Phrase
    source: Line | StrayRow
    # The statuses that refused it, each after its heading.
    unknown_statuses: tuple[tuple[str, str], ...] = ()


def _heading_at_fault(line: Line, field: str, cell: str | None = None) -> str:
    table = line.table
    field = field.replace("consent_giver.", "giver_")
    places = [n for each in (field, *_PARTS.get(field, ())) for n in table.places.get(each, ())]
    if not places:
        return (HEADINGS | {"state": "区分"}).get(field, field)
    holding_the_cell = [n for n in places if line.cells[n] == cell]
    return table.columns[(holding_the_cell or places)[0]].heading


def bad_row(line: Line, refusal: Invalid) -> BadRow:
    sheet, (field, phrase) = line.table.sheet, refusal.errors[0]
    if isinstance(refusal, UnclearStatus) and not sheet.has_fixed_statuses:
        statuses = tuple((_heading_at_fault(line, field, cell), cell) for field, cell in refusal.values)
        return BadRow(sheet.name, line.row, statuses[0][0], phrase, line, statuses)
    return BadRow(sheet.name, line.row, _heading_at_fault(line, field), phrase, line)
