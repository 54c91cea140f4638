"""Walks down a sheet, and tells the rows of people from everything around them."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from shared.japanese.names import is_kana
from shared.records.words import SEX
from shared.rosters.files import sheets
from shared.rosters.files.personal_numbers import without_personal_numbers
from shared.rosters.files.sheets import Below, Beside, Marked, Row, Sheet
from shared.rosters.headers.header_rows import LOOKAHEAD, Header, Headers, count_values, own_cells
from shared.rosters.headers.heading_rules import HeadingRules
from shared.rosters.headers.headings import Corrections, column_for
from shared.rosters.headers.vocabulary import NAMES
from shared.rosters.tables import surroundings
from shared.rosters.tables.clean_cells import clean_rows
from shared.rosters.tables.table import Line, Table, tables_under
from shared.rosters.tables.titles import Context, with_title
from shared.rosters.words.free_text import doubt_in_text
from shared.rosters.words.key_values import key_values
from shared.translations.phrases import Phrase

EXPORTED_ID = re.compile("([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?:~([0-9a-f]{8}))?")
_LONGEST_PREAMBLE = 200
# Enough for values to repeat, and few enough to stay in the processor's cache. The second limit bounds the memory.
_ROWS_AT_A_TIME = 1000
_CHARACTERS_AT_A_TIME = 2_000_000


class SkippedLine(NamedTuple):
    sheet: str
    row: int
    why: Phrase
    cells: tuple[str, ...] = ()


class StrayRow(NamedTuple):
    """A row that looks like a person, but has no headings above it."""

    sheet: str
    row: int
    cells: list[str]


# A list of lines has people who follow one another under the same headings.
Found = Table | list[Line] | SkippedLine | StrayRow


def _looks_like_a_person(cells: list[str]) -> bool:
    if len(cells) <= 2:
        return False
    values = count_values(cells)
    if any(map(SEX.knows, cells)):
        values += 1
    return values > 1 and not key_values(cells)


def _has_only_merged_names(table: Table, cells: list[str]) -> bool:
    return all(isinstance(cells[n], Below | Beside) for n in table.named_at if n < len(cells) and cells[n])


def _turned(rows: list[Row]) -> list[Row] | None:
    """A card with its headings down the side and a person in each column, as an ordinary table."""
    fields = [column_for(cells[0]).field for _, cells in rows]
    first = next((n for n, field in enumerate(fields) if field in NAMES), None)
    if first is None or len({*fields[first:]} - {None}) < 3 or not {"birth_date", "age", "sex"}.intersection(fields):
        return None
    columns = zip_longest(*(cells for _, cells in rows[first:]), fillvalue="")
    return [*rows[:first], *((rows[first][0], list(column)) for column in columns if any(column))]


class _SheetWalker:
    def __init__(self, sheet: Sheet, corrections: Corrections, rules: HeadingRules) -> None:
        self._sheet, self._corrections = sheet, corrections
        self._headers = Headers(corrections, rules)
        self._rules = rules
        self._rows = without_personal_numbers(sheet.rows()) if rules.masks_personal_numbers else sheet.rows()
        self._ahead: deque[Row] = deque()
        self._context = with_title(Context(), sheet.name)
        self._tables: list[Table] = []
        self._next_upper_row = 0

    def _fill(self) -> bool:
        """Afterwards at least `LOOKAHEAD` rows are ahead, or all that are left."""
        if len(self._ahead) < LOOKAHEAD:
            for row in islice(self._rows, LOOKAHEAD):
                if len(row[1]) > sheets.MOST_COLUMNS and any(map(str.strip, row[1][sheets.MOST_COLUMNS :])):
                    raise sheets.too_wide()
                self._ahead.append(row)
        return bool(self._ahead)

    def _next_few(self) -> list[Row]:
        self._fill()
        return list(islice(self._ahead, LOOKAHEAD))

    def _take_two(self, table: Table) -> Row:
        """Where a person has two rows. A blank row is left out of the file, and may be either of them or neither."""
        number, cells = self._ahead.popleft()
        width = table.width
        place = table.places.get("kana", [0])[0]
        below = self._ahead[0][1] if self._ahead and self._ahead[0][0] == number + 1 else None
        ours, theirs = ("".join(row[place % width :][:1]).strip() for row in (cells, below or []))
        is_upper = (number - self._next_upper_row) % 2 == 0
        if ours and (not is_kana(ours) or (theirs and not is_kana(theirs))):
            is_upper = is_kana(ours) == (place < width)
        if is_upper:
            upper = cells
            lower = self._ahead.popleft()[1] if below else []
            self._next_upper_row = number + 2
        else:
            upper = []
            lower = cells
            self._next_upper_row = number + 1
        lower = ["" if isinstance(cell, Below) and [cell] == upper[n : n + 1] else cell for n, cell in enumerate(lower)]
        return number, [*(upper + [""] * width)[:width], *lower, *[""] * (width - len(lower)), *upper[width:]]

    def _take(self) -> Row:
        """One person's cells. It fills up what is ahead."""
        table = self._tables[0]
        if table.header.second_row is not None:
            row = self._take_two(table)
            self._fill()
            return row
        number, cells = self._ahead.popleft()
        while self._fill() and len(self._tables) == 1 and self._continues(table, self._ahead[0][1]):
            more = self._ahead.popleft()[1]
            cells += [""] * (len(more) - len(cells))
            for n, cell in enumerate(more):
                if cell and not isinstance(cell, Below | Beside):
                    cells[n] = f"{cells[n]} {cell}"[: sheets.LONGEST_CELL]
        return number, cells

    def _take_many(self) -> list[Row]:
        """As far as the next headings."""
        rows: list[Row] = []
        characters = 0
        while len(rows) < _ROWS_AT_A_TIME and characters < _CHARACTERS_AT_A_TIME:
            row = self._take()
            rows.append(row)
            characters += len(" ".join(row[1]))
            if not self._ahead or self._later_header():
                break
        return rows

    @staticmethod
    def _continues(table: Table, cells: list[str]) -> bool:
        """Under a name that is merged downwards, or where a warning in the remarks runs on."""
        for n in table.named_at:
            if n < len(cells) and cells[n]:
                return isinstance(cells[n], Below) and _has_only_merged_names(table, cells)
        fields = {column.field for column, cell in zip(table.columns, cells, strict=False) if cell.strip()}
        return not cells[0].strip() and fields <= {"remarks", None} and surroundings.is_a_warning(" ".join(cells))

    def _line(self, table: Table, number: int, row: list[str], cells: list[str]) -> Line | None:
        """`row` is as the file has it, and `cells` are tidied."""
        if not any(map(cells.__getitem__, table.telling_at)) and not any(cells[len(table.columns) :]):
            return None
        if not self._context.people_above:
            self._context = self._context._replace(people_above=True)
        if self._sheet.is_text:
            return Line(table, number, cells, self._context, len(row) if table.header.second_row is None else None)
        marked = {n: cell for n, cell in enumerate(row) if isinstance(cell, Marked)}
        if not marked:
            return Line(table, number, cells, self._context)
        comments = [cell.comment for cell in marked.values()]
        notes = tuple(text for text in comments if surroundings.is_a_warning(text) or doubt_in_text(text))
        struck = tuple(n for n, cell in marked.items() if cell.struck and cells[n])
        return Line(table, number, cells, self._context, notes=notes, struck=struck)

    def _skipped(self, number: int, cells: list[str], why: Phrase) -> SkippedLine:
        filled = [cell for cell in cells if cell]
        self._context = surroundings.learn(self._context, filled, within_a_table=True)
        return SkippedLine(self._sheet.name, number, why, tuple(filled))

    def _lines(self, rows: list[Row]) -> Iterator[list[Line] | SkippedLine]:
        """Where tables stand side by side, each row is read across them."""
        parts = []
        for table in self._tables:
            as_written = [cells[table.within] for _, cells in rows]
            tidy = clean_rows(table, as_written)
            parts.append((table, as_written, tidy, {} if table.verbatim else surroundings.why_not_people(table, tidy)))
        lines = []
        for row, (number, _) in enumerate(rows):
            for table, as_written, tidy, reasons in parts:
                if row in reasons:
                    yield self._skipped(number, tidy[row], reasons[row])
                elif line := self._line(table, number, as_written[row], tidy[row]):
                    lines.append(line)
        if lines:
            yield lines

    def _first_rows(self) -> list[list[str]]:
        """Of the table that begins here, as far as the next heading for names."""
        rows = (cells for _, cells in self._next_few())
        return list(takewhile(lambda cells: not any(column_for(cell).field in NAMES for cell in cells), rows))

    def _later_header(self) -> Header | None:
        cells, table = self._ahead[0][1], self._tables[0]
        for n in table.places.get("id", ()):
            if n < len(cells) and EXPORTED_ID.fullmatch(cells[n]):
                return None
        return self._headers.at(self._ahead, table.header)

    def _first_header(self, passed: int) -> Header | None:
        if not passed:
            ahead = self._next_few()
            found = [header for n in range(len(ahead)) if (header := self._headers.at(ahead[n:], None))]
            if not found and (header := self._headers.by_letter_alone()):
                return header
            if len(ahead) < LOOKAHEAD and not any(map(self._headers.is_sure, found)):
                self._ahead = deque(_turned(ahead) or ahead)
        return self._headers.at(self._ahead, Header([]) if passed > _LONGEST_PREAMBLE else None)

    def __iter__(self) -> Iterator[Found]:
        passed = 0
        while self._fill():
            if header := self._later_header() if self._tables else self._first_header(passed):
                number = self._ahead[0][0]
                self._next_upper_row = number + header.rows
                for _ in range(header.rows):
                    self._ahead.popleft()
                if not self._tables or header != self._tables[0].header:
                    rows = self._first_rows()
                    self._tables = tables_under(self._sheet, number, header, self._corrections, self._rules, rows)
                    yield from self._tables
            elif self._tables:
                yield from self._lines(self._take_many())
            else:
                number, cells = self._ahead.popleft()
                passed += 1
                if _looks_like_a_person(own := own_cells(cells)):
                    yield StrayRow(self._sheet.name, number, cells)
                    continue
                if passed <= _LONGEST_PREAMBLE:
                    self._context = surroundings.learn(self._context, own)
                yield SkippedLine(self._sheet.name, number, surroundings.ASIDE, tuple(own))


def walk(sheet: Sheet, corrections: Corrections, rules: HeadingRules) -> Iterator[Found]:
    return iter(_SheetWalker(sheet, corrections, rules))
