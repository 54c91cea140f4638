"""OpenDocument spreadsheets. Every sheet is in one part, so each is first copied out to a temporary file."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO
from zipfile import ZipFile

import msgspec

from shared.rosters.files import markup, sheets
from shared.rosters.files.ods_values import shown_value
from shared.rosters.files.sheets import Marked, Merge, Row, Sheet
from shared.translations.phrases import _

_CELLS = ("table-cell", "covered-table-cell")
# Anything else within a cell floats above it, as a comment, a callout or a picture does.
_OF_A_CELLS_TEXT = frozenset(
    ["p", "h", "list", "list-item", "span", "a", "ruby", "ruby-base", "s", "tab", "line-break", "date", "time", "title"]
)
# These may hold tables and cells that are not the sheet's.
_NOT_OF_A_SHEET = ("shapes", "dde-links", "tracked-changes")

# Whether a cell is struck through, and its comment, by column.
_Marks = dict[int, tuple[bool, str]]


class _Content(markup.Reader):
    def __init__(self, copy: IO[bytes]) -> None:
        super().__init__()
        # Each sheet's name, whether it is hidden, where its rows begin in the copy, their number, and its merges.
        self.tabs: list[tuple[str, bool, int, list[int], list[Merge]]] = []
        self._copy = copy
        self._hidden_styles: set[str] = set()
        self._struck_styles: set[str] = set()
        self._struck_columns: set[int] = set()
        self._columns_declared = 0
        self._style = ""
        self._cell: dict[str, str] = {}
        self._cells: list[str] = []
        self._marks: _Marks = {}
        self._struck = False
        self._comment: list[str] = []
        # While something that floats is being read: how deep within it, and the text of the cell below.
        self._depth_aside = 0
        self._text_below: list[str] | None = None
        self._number = self._column = self._times = self._paragraphs = self._total = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self._depth_aside:
            self._depth_aside += 1
        elif name in _NOT_OF_A_SHEET or (self.text is not None and name not in _OF_A_CELLS_TEXT):
            self._depth_aside, self._text_below = 1, self.text
            self.text = None if self.text is None else self._comment
        elif name in _CELLS:
            self._cell = attributes
            self._paragraphs = 0
            self.text = []
            self._comment = []
            style = attributes.get("table:style-name")
            self._struck = style in self._struck_styles if style else self._column in self._struck_columns
        elif name == "table-column":
            self._declare_columns(attributes)
        elif name == "table-row":
            self._cells = []
            self._marks = {}
            self._column = 0
            self._times = max(1, int(attributes.get("table:number-rows-repeated", 1)))
        elif self.text is not None:
            self._start_within_a_cell(name, attributes, self.text)
        elif name == "table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.tabs.append((attributes.get("table:name", ""), hidden, self._copy.tell(), [0], []))
            self._number = 0
            self._columns_declared = 0
            self._struck_columns = set()
            if len(self.tabs) > sheets.MOST_SHEETS:
                raise sheets.too_many(sheets.MOST_SHEETS, _("sheets"))
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif name == "text-properties" and attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)

    def _declare_columns(self, attributes: dict[str, str]) -> None:
        first = self._columns_declared
        self._columns_declared += max(1, int(attributes.get("table:number-columns-repeated", 1)))
        if attributes.get("table:default-cell-style-name") in self._struck_styles:
            self._struck_columns.update(range(first, min(self._columns_declared, sheets.MOST_COLUMNS)))

    def _start_within_a_cell(self, name: str, attributes: dict[str, str], text: list[str]) -> None:
        if name in ("p", "h"):
            text[:] = [*text, "\n"] if self._paragraphs else []
            self._paragraphs += 1
        elif name == "span":
            self._struck |= attributes.get("text:style-name") in self._struck_styles
        elif name == "s":
            text.append(" " * min(int(attributes.get("text:c", 1)), 1000))
        elif name in ("tab", "line-break"):
            text.append("\t" if name == "tab" else "\n")

    def end(self, name: str) -> None:
        if self._depth_aside:
            self._depth_aside -= 1
            if not self._depth_aside:
                self.text = self._text_below
        elif name in _CELLS:
            self._end_cell()
        elif name == "table-row":
            self._end_row()

    def _end_cell(self) -> None:
        times, down, across = (
            max(1, int(self._cell.get(f"table:number-{what}", 1)))
            for what in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        text = shown_value(self._cell, self.take_text().strip(), self._paragraphs > 0)
        comment = " ".join("".join(self._comment).split())
        if text or comment:
            if self._struck or comment:
                columns = range(self._column, min(self._column + times, sheets.MOST_COLUMNS))
                self._marks |= dict.fromkeys(columns, (self._struck, comment))
            if self._column + times > sheets.MOST_COLUMNS:
                raise sheets.too_wide()
            self._cells += [""] * (self._column - len(self._cells)) + [text] * times
            if down > 1 or across > 1:
                merges = self.tabs[-1][4]
                merges.append(Merge(self._number + 1, self._column, self._number + down, self._column + across - 1))
                if len(merges) > sheets.MOST_MERGES:
                    raise sheets.too_many(sheets.MOST_MERGES, _("merged cells"))
        self._column += times

    def _end_row(self) -> None:
        if self._cells:
            self._total += self._times
            line = msgspec.json.encode([self._number + 1, self._times, self._cells, self._marks])
            if self._total > sheets.MOST_ROWS or self._copy.tell() + len(line) * self._times > markup.LARGEST_UNPACKED:
                raise sheets.too_long()
            self._copy.write(line + b"\n")
            self.tabs[-1][3][0] += 1
        self._number += self._times


def _rows(copy: IO[bytes], start: int, count: int, merges: list[Merge]) -> Iterator[Row]:
    copy.seek(start)

    def rows() -> Iterator[Row]:
        for line in islice(copy, count):
            first, times, cells, marks = msgspec.json.decode(line, type=tuple[int, int, list[str], _Marks])
            for column, (struck, comment) in marks.items():
                cells[column] = Marked(cells[column], struck, comment=comment)
            for number in range(first, first + times):
                yield number, list(cells)

    return sheets.with_merges(rows(), merges)


def read_ods(archive: ZipFile, stack: ExitStack) -> list[Sheet]:
    copy = stack.enter_context(SpooledTemporaryFile(16 * 1024 * 1024))  # noqa: SIM115
    content = _Content(copy)
    with archive.open("content.xml") as part:
        for _block in markup.parse(part, content):
            pass
    return [
        Sheet(name, partial(_rows, copy, start, count, merges), hidden)
        for name, hidden, start, (count,), merges in content.tabs
    ]
