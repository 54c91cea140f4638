"""Walks down a sheet, and tells the rows of people from everything around them."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from services.intake.rosters import surroundings
from services.intake.rosters.files import sheets
from services.intake.rosters.files.sheets import Below, Beside, Row, Sheet
from services.intake.rosters.header_rows import LOOKAHEAD, Header, Headers, holds_values, own_cells
from services.intake.rosters.headings import Column, Corrections, read_headings
from services.intake.rosters.surroundings import Context
from services.intake.rosters.vocabulary import NAMES
from shared.problems import Phrase
from shared.records.entry import CLASSES
from shared.records.words import SEX
from shared.sheets.wording import ROW_HEADING, unguard

UUID_PATTERN = re.compile("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_LONGEST_PREAMBLE = 200
# What a printed form leaves in a cell that nobody filled in.
_UNFILLED = re.compile(
    r"男\s*[・･/／、]\s*女|有\s*[・･/／]\s*無|可\s*[・･/／]\s*(?:否|不可)|[明大昭平令治正和成MTSHR・･/\s]*年\s*月\s*日生?|〒[\s\-－]*|[(（]?\s*[)）]?\s*歳"
)
_SAYS_NOTHING_ALONE = frozenset(["serial", "location", "location_address", "written_at", "prefecture", "ignore", "id"])
_PERSONAL = frozenset(["birth_date", "birth_year", "sex", "age"])
_ASIDE = Phrase("表題や注記として読みました。", "Read as a title or a note.")
_TOTAL = Phrase("合計の行として読みました。", "Read as a total.")
_EXAMPLE = Phrase("記入例として読みました。", "Read as an example.")


class Table:
    def __init__(self, sheet: Sheet, row: int, header: Header, columns: list[Column], offset: int, last: bool) -> None:
        self.sheet, self.row, self.header, self.columns, self.offset, self.last = (
            sheet,
            row,
            header,
            columns,
            offset,
            last,
        )
        self.fields = {column.field for column in columns}
        self.places: dict[str | None, list[int]] = {}
        for n, column in enumerate(columns):
            self.places.setdefault(column.field, []).append(n)
        self.width = len(columns) // 2 if header.second_row is not None else len(columns)
        self.asks_consent = not {"inquiries", *CLASSES}.isdisjoint(" ".join(filter(None, self.fields)).split())
        # Form 3 has ⑫ as a question, where Form 1 has it as an opt-out.
        self.answers_in_form_3 = any(re.match("⑫.*の希望$", column.heading) for column in columns)
        self.verbatim = "id" in self.fields
        self.guarded = sheet.is_text and (self.verbatim or any(column.heading == ROW_HEADING for column in columns))
        self.named_at = [n for n, column in enumerate(columns) if column.field in NAMES]
        self.personal_at = [n for n, column in enumerate(columns) if column.field in _PERSONAL]
        self.telling_at = [n for n, column in enumerate(columns) if column.field not in _SAYS_NOTHING_ALONE]

    def text(self, cells: list[str], field: str) -> str:
        return " ".join(cells[n] for n in self.places.get(field, ()) if cells[n])


class Line(NamedTuple):
    """One person's cells. There is one for each column, and any that lie beyond the headings."""

    table: Table
    row: int
    cells: list[str]
    context: Context
    # Where a row of text ended.
    length: int | None = None


class Skipped(NamedTuple):
    sheet: str
    row: int
    why: Phrase


class Stray(NamedTuple):
    """It looks like a person, but has no headings above it."""

    sheet: str
    row: int
    cells: list[str]


def _period(headings: list[str]) -> int:
    """Of tables that stand side by side."""
    start = next((n for n, heading in enumerate(headings) if heading), 0)
    filled = headings[start:]
    for width in (n for n in range(2, len(filled)) if filled[n] == filled[0]):
        if len(filled) >= 2 * width - 2 and all(heading == filled[n % width] for n, heading in enumerate(filled)):
            return width
    return 0


def _tables(sheet: Sheet, row: int, header: Header, corrections: Corrections) -> list[Table]:
    headings = header.headings
    if header.second_row is not None:
        width = max(len(headings), len(header.second_row))
        headings = [text for part in (headings, header.second_row) for text in [*part, *["-"] * (width - len(part))]]
        headings = [text or "-" for text in headings]
    elif width := _period(headings):
        starts = range(next(n for n, heading in enumerate(headings) if heading), len(headings), width)
        return [
            Table(sheet, row, header, read_headings(headings[n : n + width], corrections, n), n, n == starts[-1])
            for n in starts
        ]
    return [Table(sheet, row, header, read_headings(headings, corrections), 0, True)]


def _looks_like_a_person(cells: list[str]) -> bool:
    return len(cells) > 2 and holds_values(cells) and any(map(SEX.knows, cells)) and not surroundings.key_values(cells)


class _Walk:
    def __init__(self, sheet: Sheet, corrections: Corrections) -> None:
        self._sheet, self._corrections = sheet, corrections
        self._rows = sheet.rows()
        self._ahead: deque[Row] = deque()
        self._context = surroundings.with_title(Context(), sheet.name)
        self._tables: list[Table] = []

    def _fill(self) -> bool:
        for row in islice(self._rows, LOOKAHEAD - len(self._ahead)):
            if len(row[1]) > sheets.MOST_COLUMNS and any(map(str.strip, row[1][sheets.MOST_COLUMNS :])):
                raise sheets.too_wide()
            self._ahead.append(row)
        return bool(self._ahead)

    def _take(self) -> Row:
        number, cells = self._ahead.popleft()
        table = self._tables[0]
        if table.header.second_row is not None:
            first = (number - table.row - table.header.rows) % 2 == 0
            lower = self._ahead.popleft()[1] if first and self._ahead and self._ahead[0][0] == number + 1 else []
            width = table.width
            upper, lower = (cells, lower) if first else ([], cells)
            lower = [
                "" if isinstance(cell, Below) and n < len(upper) and cell == upper[n] else cell
                for n, cell in enumerate(lower)
            ]
            return number, [
                *upper[:width],
                *[""] * (width - len(upper)),
                *lower,
                *[""] * (width - len(lower)),
                *upper[width:],
            ]
        # A name that is merged downwards makes one person of several rows.
        while self._fill() and len(self._tables) == 1 and self._continues(table, self._ahead[0][1]):
            more = self._ahead.popleft()[1]
            cells += [""] * (len(more) - len(cells))
            for n, cell in enumerate(more):
                if cell and not isinstance(cell, Below | Beside):
                    cells[n] = f"{cells[n]} {cell}"[: sheets.LONGEST_CELL]
        return number, cells

    @staticmethod
    def _continues(table: Table, cells: list[str]) -> bool:
        names = [cells[n] for n in table.named_at if n < len(cells) and cells[n]]
        return bool(names) and all(isinstance(name, Below | Beside) for name in names) and isinstance(names[0], Below)

    def _line(self, table: Table, number: int, row: list[str]) -> Line | Skipped | None:
        width = len(table.columns)
        row = row[table.offset : None if table.last else table.offset + width]
        length = len(row) if self._sheet.is_text and table.header.second_row is None else None
        if table.verbatim:
            cells = [unguard(cell.strip()) if table.guarded else cell.strip() for cell in row]
            return Line(table, number, cells + [""] * (width - len(cells)), self._context, length)
        cells = ["" if isinstance(cell, Beside) or _UNFILLED.fullmatch(cell.strip()) else cell.strip() for cell in row]
        cells = [*(map(unguard, cells) if table.guarded else cells), *[""] * (width - len(cells))]
        filled = [cell for cell in cells if cell]
        if not filled:
            return None
        names = [cells[n] for n in table.named_at if cells[n]]
        for text in {filled[0], *names[:1]}:
            if surroundings.is_example(text):
                return Skipped(self._sheet.name, number, _EXAMPLE)
            if surroundings.is_total(text) and not (text == "計" and len(names) > 1):
                return Skipped(self._sheet.name, number, _TOTAL)
        if surroundings.is_a_count(filled):
            return Skipped(self._sheet.name, number, _TOTAL)
        is_a_person = names and any(cells[n] for n in table.personal_at) and not surroundings.key_values(names)
        described = any(cells[n] for n in table.places.get("description", ()))
        only_numbered = len(filled) == 1 and filled[0].isdigit()
        if not (is_a_person or described or only_numbered) and surroundings.is_aside(filled, len(table.telling_at) < 3):
            self._context = surroundings.learn(self._context, filled)
            return Skipped(self._sheet.name, number, _ASIDE)
        if not any(cells[n] for n in table.telling_at) and not any(cells[width:]):
            return None
        return Line(table, number, cells, self._context, length)

    def __iter__(self) -> Iterator[Table | Line | Skipped | Stray]:
        headers = Headers(self._corrections)
        passed = 0
        while self._fill():
            number, cells = self._ahead[0]
            current = self._tables[0].header if self._tables else None
            header = (
                None
                if self._is_exported(cells)
                else headers.at(self._ahead, current or (Header([]) if passed > _LONGEST_PREAMBLE else None))
            )
            if header is None and current is None and not passed and not self._has_a_header(headers):
                header = headers.by_letter_alone()
            if header:
                for _ in range(header.rows):
                    self._ahead.popleft()
                if header != current or header.second_row is not None:
                    self._tables = _tables(self._sheet, number, header, self._corrections)
                    yield from self._tables
            elif current:
                number, cells = self._take()
                yield from filter(None, (self._line(table, number, cells) for table in self._tables))
            else:
                self._ahead.popleft()
                passed += 1
                if _looks_like_a_person(own := own_cells(cells)):
                    yield Stray(self._sheet.name, number, cells)
                    continue
                if passed <= _LONGEST_PREAMBLE:
                    self._context = surroundings.learn(self._context, own)
                yield Skipped(self._sheet.name, number, _ASIDE)

    def _is_exported(self, cells: list[str]) -> bool:
        places = self._tables[0].places.get("id", ()) if self._tables else ()
        return any(n < len(cells) and UUID_PATTERN.fullmatch(cells[n]) for n in places)

    def _has_a_header(self, headers: Headers) -> bool:
        ahead = list(self._ahead)
        return not self._corrections or any(headers.at(ahead[n:], None) for n in range(len(ahead)))


def walk(sheet: Sheet, corrections: Corrections) -> Iterator[Table | Line | Skipped | Stray]:
    return iter(_Walk(sheet, corrections))
