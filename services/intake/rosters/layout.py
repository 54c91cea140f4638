"""Walks down a sheet, and tells the rows of people from everything around them."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from services.intake.rosters import surroundings
from services.intake.rosters.files import sheets
from services.intake.rosters.files.sheets import Below, Beside, Marked, Row, Sheet
from services.intake.rosters.free_text import doubt_in_text
from services.intake.rosters.header_rows import LOOKAHEAD, Header, Headers, count_values, own_cells
from services.intake.rosters.headings import Column, Corrections, column_for
from services.intake.rosters.key_values import key_values
from services.intake.rosters.table import Line, Table, tables_under
from services.intake.rosters.tick_boxes import with_boxes_read
from services.intake.rosters.titles import Context, with_title
from services.intake.rosters.vocabulary import NAMES
from shared.japanese.names import is_kana
from shared.problems import Phrase
from shared.records.words import SEX
from shared.sheets.wording import unguard

EXPORTED_ID = re.compile("([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?:~([0-9a-f]{8}))?")
_LONGEST_PREAMBLE = 200
# What a printed form leaves in a cell that nobody filled in.
_UNFILLED = re.compile(
    r"男\s*[・･/／、]\s*女|有\s*[・･/／]\s*無|可\s*[・･/／]\s*(?:否|不可)|[明大昭平令治正和成MTSHR・･/\s]*年\s*月\s*日生?"
    r"|〒[\s\-－]*|(?:[(（]\s*[)）]\s*)?歳"
)


class Skipped(NamedTuple):
    sheet: str
    row: int
    why: Phrase
    cells: tuple[str, ...] = ()


class Stray(NamedTuple):
    """It looks like a person, but has no headings above it."""

    sheet: str
    row: int
    cells: list[str]


def _looks_like_a_person(cells: list[str]) -> bool:
    return len(cells) > 2 and count_values(cells) + any(map(SEX.knows, cells)) > 1 and not key_values(cells)


def _may_restrict(column: Column | None, cell: str) -> bool:
    return (column is not None and column.as_their_own().restricts) or surroundings.is_a_warning(cell)


def _as_seen(table: Table, row: list[str]) -> list[str]:
    """What its format hides is left out, unless that could lose a restriction."""
    return [
        "" if isinstance(cell, Marked) and cell.invisible and not _may_restrict(column, cell) else cell
        for cell, column in zip_longest(row, table.columns[: len(row)])
    ]


def _turned(rows: list[Row]) -> list[Row] | None:
    """A card with its headings down the side and a person in each column, as an ordinary table."""
    fields = [column_for(cells[0]).field for _, cells in rows]
    first = next((n for n, field in enumerate(fields) if field in NAMES), None)
    if first is None or len({*fields[first:]} - {None}) < 3 or not {"birth_date", "age", "sex"}.intersection(fields):
        return None
    columns = zip_longest(*(cells for _, cells in rows[first:]), fillvalue="")
    return [*rows[:first], *((rows[first][0], list(column)) for column in columns if any(column))]


class _Walk:
    def __init__(self, sheet: Sheet, corrections: Corrections) -> None:
        self._sheet, self._corrections = sheet, corrections
        self._headers = Headers(corrections)
        self._rows = sheet.rows()
        self._ahead: deque[Row] = deque()
        self._context = with_title(Context(), sheet.name)
        self._tables: list[Table] = []
        self._next_upper_row = 0

    def _fill(self) -> bool:
        for row in islice(self._rows, LOOKAHEAD - len(self._ahead)):
            if len(row[1]) > sheets.MOST_COLUMNS and any(map(str.strip, row[1][sheets.MOST_COLUMNS :])):
                raise sheets.too_wide()
            self._ahead.append(row)
        return bool(self._ahead)

    def _take_two(self, table: Table) -> Row:
        """Where a person has two rows. A blank row is left out of the file, and may be either of them or neither."""
        number, cells = self._ahead.popleft()
        width, place = table.width, table.places.get("kana", [0])[0]
        below = self._ahead[0][1] if self._ahead and self._ahead[0][0] == number + 1 else None
        ours, theirs = ("".join(row[place % width :][:1]).strip() for row in (cells, below or []))
        is_upper = (number - self._next_upper_row) % 2 == 0
        if ours and (not is_kana(ours) or (theirs and not is_kana(theirs))):
            is_upper = is_kana(ours) == (place < width)
        upper, lower = (cells, self._ahead.popleft()[1] if below else []) if is_upper else ([], cells)
        self._next_upper_row = number + 1 + is_upper
        lower = ["" if isinstance(cell, Below) and [cell] == upper[n : n + 1] else cell for n, cell in enumerate(lower)]
        return number, [*(upper + [""] * width)[:width], *lower, *[""] * (width - len(lower)), *upper[width:]]

    def _take(self) -> Row:
        table = self._tables[0]
        if table.header.second_row is not None:
            return self._take_two(table)
        number, cells = self._ahead.popleft()
        while self._fill() and len(self._tables) == 1 and self._continues(table, self._ahead[0][1]):
            more = self._ahead.popleft()[1]
            cells += [""] * (len(more) - len(cells))
            for n, cell in enumerate(more):
                if cell and not isinstance(cell, Below | Beside):
                    cells[n] = f"{cells[n]} {cell}"[: sheets.LONGEST_CELL]
        return number, cells

    @staticmethod
    def _continues(table: Table, cells: list[str]) -> bool:
        """Under a name that is merged downwards, or where a warning in the remarks runs on."""
        if names := [cells[n] for n in table.named_at if n < len(cells) and cells[n]]:
            return isinstance(names[0], Below) and all(isinstance(name, Below | Beside) for name in names)
        fields = {column.field for column, cell in zip(table.columns, cells, strict=False) if cell.strip()}
        return not cells[0].strip() and fields <= {"remarks", None} and surroundings.is_a_warning(" ".join(cells))

    def _line(self, table: Table, number: int, row: list[str]) -> Line | Skipped | None:
        width, row = len(table.columns), row[table.within]
        length = len(row) if self._sheet.is_text and table.header.second_row is None else None
        marked = {n: cell for n, cell in enumerate(row) if isinstance(cell, Marked)}
        if marked:
            row = _as_seen(table, row)
        cells = [cell.strip() for cell in row]
        if not table.verbatim:
            cells = [
                "" if isinstance(old, Beside) or _UNFILLED.fullmatch(new) else new
                for old, new in zip(row, cells, strict=True)
            ]
        cells = [*(map(unguard, cells) if table.guarded else cells), *[""] * (width - len(cells))]
        if not table.verbatim:
            cells = with_boxes_read(table.columns, cells)
        if not table.verbatim and any(cells) and (why := surroundings.why_not_a_person(table, cells)):
            filled = [cell for cell in cells if cell]
            self._context = surroundings.learn(self._context, filled, within_a_table=True)
            return Skipped(self._sheet.name, number, why, tuple(filled))
        if not any(cells[n] for n in table.telling_at) and not any(cells[width:]):
            return None
        if not self._context.people_above:
            self._context = self._context._replace(people_above=True)
        comments = [cell.comment for cell in marked.values()]
        notes = tuple(text for text in comments if surroundings.is_a_warning(text) or doubt_in_text(text))
        struck = tuple(n for n, cell in marked.items() if cell.struck and cells[n])
        return Line(table, number, cells, self._context, length, notes, struck=struck)

    def _first_rows(self) -> list[list[str]]:
        """Of the table that begins here, as far as the next heading for names."""
        self._fill()
        rows = (cells for _, cells in self._ahead)
        return list(takewhile(lambda cells: not any(column_for(cell).field in NAMES for cell in cells), rows))

    def _header(self, passed: int) -> Header | None:
        if self._tables:
            cells, table = self._ahead[0][1], self._tables[0]
            exported = any(n < len(cells) and EXPORTED_ID.fullmatch(cells[n]) for n in table.places.get("id", ()))
            return None if exported else self._headers.at(self._ahead, table.header)
        if not passed:
            ahead = list(self._ahead)
            found = [header for n in range(len(ahead)) if (header := self._headers.at(ahead[n:], None))]
            if not found and (header := self._headers.by_letter_alone()):
                return header
            if len(ahead) < LOOKAHEAD and not any(map(self._headers.is_sure, found)):
                self._ahead = deque(_turned(ahead) or ahead)
        return self._headers.at(self._ahead, Header([]) if passed > _LONGEST_PREAMBLE else None)

    def __iter__(self) -> Iterator[Table | Line | Skipped | Stray]:
        passed = 0
        while self._fill():
            if header := self._header(passed):
                number = self._ahead[0][0]
                self._next_upper_row = number + header.rows
                for _ in range(header.rows):
                    self._ahead.popleft()
                if not self._tables or header != self._tables[0].header:
                    self._tables = tables_under(self._sheet, number, header, self._corrections, self._first_rows())
                    yield from self._tables
            elif self._tables:
                number, cells = self._take()
                yield from filter(None, (self._line(table, number, cells) for table in self._tables))
            else:
                number, cells = self._ahead.popleft()
                passed += 1
                if _looks_like_a_person(own := own_cells(cells)):
                    yield Stray(self._sheet.name, number, cells)
                    continue
                if passed <= _LONGEST_PREAMBLE:
                    self._context = surroundings.learn(self._context, own)
                yield Skipped(self._sheet.name, number, surroundings.ASIDE, tuple(own))


def walk(sheet: Sheet, corrections: Corrections) -> Iterator[Table | Line | Skipped | Stray]:
    return iter(_Walk(sheet, corrections))
