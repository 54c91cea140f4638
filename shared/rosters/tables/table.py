"""A table within a sheet, and its rows of people."""

import re

from msgspec import Struct

from shared.problems import Invalid
from shared.records.entry import CLASSES
from shared.rosters.files.sheets import Sheet
from shared.rosters.headers.form_exports import account_name_at
from shared.rosters.headers.header_rows import Header
from shared.rosters.headers.heading_rules import HeadingRules
from shared.rosters.headers.headings import Column, Corrections, column_for
from shared.rosters.headers.member_columns import places_by_person
from shared.rosters.headers.member_headings import names_a_member
from shared.rosters.headers.vocabulary import NAMES
from shared.rosters.tables.titles import Context, Kind
from shared.rosters.words.register_signs import records_an_arrival, sign_in_headings
from shared.sheets.wording import ROW_HEADING

_SAYS_NOTHING_ALONE = frozenset(["serial", "location", "location_address", "written_at", "prefecture", "ignore", "id"])
_PERSONAL = frozenset(["birth_date", "birth_year", "sex", "age"])
_KINDS: dict[str, Kind] = {"死亡者": "deceased", "死者": "deceased", "故人": "deceased", "負傷者": "injured"}
_KINDS |= dict.fromkeys(["行方不明者", "安否不明者", "所在不明者", "不明者", "未避難者", "未確認者"], "missing")


class Table:
    def __init__(self, sheet: Sheet, row: int, header: Header, columns: list[Column], within: slice) -> None:
        self.sheet = sheet
        self.row = row
        self.header = header
        self.columns = columns
        self.within = within  # Its part of each row.
        self.offset: int = within.start
        self.fields = frozenset(column.field for column in columns)
        self.places: dict[str | None, list[int]] = {}
        for n, column in enumerate(columns):
            self.places.setdefault(column.field, []).append(n)
        self.width = len(columns) // 2 if header.second_row is not None else len(columns)
        self.asks_consent = not {"inquiries", *CLASSES}.isdisjoint(" ".join(filter(None, self.fields)).split())
        # Form 3 has ⑫ as a question, where Form 1 has it as an opt-out.
        self.answers_in_form_3 = any(re.match("⑫.*の希望$", column.heading) for column in columns)
        self.verbatim = "id" in self.fields
        self.guarded = sheet.is_text and (self.verbatim or any(column.heading == ROW_HEADING for column in columns))
        self.of_residents = any(re.search("入[所院居]日", column.heading) for column in columns)
        self.kind = next((kind for start, kind in _KINDS.items() if self.heading("name").startswith(start)), None)
        self.register = sign_in_headings(column.heading for column in columns if not column.member and not column.item)
        self.arrivals_at = [n for n, column in enumerate(columns) if records_an_arrival(column.heading)]
        self.members = list(places_by_person(columns).values())
        self.has_its_own_names = not self.fields.isdisjoint(NAMES)
        self.named_at = [
            n
            for n, column in enumerate(columns)
            if (column.field if self.has_its_own_names else column.own_field) in NAMES
        ]
        self.account_name_at = account_name_at(header.headings)
        self.personal_at = [n for n, column in enumerate(columns) if column.field in _PERSONAL]
        self.telling_at = [n for n, column in enumerate(columns) if column.field not in _SAYS_NOTHING_ALONE]

    def text(self, cells: list[str], field: str) -> str:
        places = self.places.get(field)
        if not places:
            return ""
        return cells[places[0]] if len(places) == 1 else " ".join([cells[n] for n in places if cells[n]])

    def heading(self, field: str) -> str:
        column = self.columns[self.places[field][0]] if field in self.places else None
        return (column.item or column.heading) if column else ""


class Line(Struct, frozen=True):
    """One person's cells. There is one for each column, and any that lie beyond the headings."""

    table: Table
    row: int
    cells: list[str]
    context: Context
    # Where a row of text ended.
    length: int | None = None
    # Notes elsewhere on the sheet that are about this person.
    notes: tuple[str, ...] = ()
    # With the household's surname, where the row has only a given name.
    full_name: str = ""
    # The columns whose cells are struck through, wholly or in part.
    struck: tuple[int, ...] = ()
    # For a member of a household who is not known to have been seen.
    refusal: Invalid | None = None
    # The id of their household, as yet without the list's place.
    household: str = ""
    # For a member of a household: the way of staying that its row gives.
    households_stay: str = ""


def _is_about_a_household(column: Column) -> bool:
    return column.field in ("relationship", "address") or column.restricts


def _side_by_side(headings: list[str]) -> list[int]:
    """Where each table starts. The last may have further columns, unless they show that the row is a household."""
    if any(map(names_a_member, headings)):
        return [0]
    start = next((n for n, heading in enumerate(headings) if heading), 0)
    items = [column_for(heading).field or heading for heading in headings[start:]]
    for width in (n for n in range(2, len(items)) if items[n] == items[0]):
        block = items[: max(n for n in range(width) if items[n]) + 1]
        starts = [n for n in range(0, len(items), width) if items[n : n + len(block)] == block]
        whole = starts == list(range(0, starts[-1] + 1, width)) and len(starts) > 1
        further = map(column_for, headings[start + starts[-1] + len(block) :])
        if whole and NAMES.intersection(block) and not any(map(_is_about_a_household, further)):
            return [start + n for n in starts]
    return [0]


def tables_under(
    sheet: Sheet, row: int, header: Header, corrections: Corrections, rules: HeadingRules, rows: list[list[str]]
) -> list[Table]:
    """`rows` are the first few under the headings."""
    headings = header.headings
    starts = [0]
    if header.second_row is None:
        starts = [0] if any(map(rules.is_set_apart, headings)) else _side_by_side(headings)
    else:
        rows = []  # Which of a person's two rows each is has yet to be worked out.
        width = max(len(headings), len(header.second_row))
        headings = [
            text or "-" for part in (headings, header.second_row) for text in [*part, *[""] * (width - len(part))]
        ]
    tables = []
    for part in map(slice, starts, [*starts[1:], None]):
        columns = rules.read(headings[part], corrections, part.start, [cells[part] for cells in rows])
        tables.append(Table(sheet, row, header, columns, part))
    return tables
