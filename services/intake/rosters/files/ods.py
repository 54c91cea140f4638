"""OpenDocument spreadsheets. Every sheet is in one part, so each is first copied out to a temporary file."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO
from zipfile import ZipFile

import msgspec

from services.intake.rosters.files import markup, sheets
from services.intake.rosters.files.sheets import Merge, Row, Sheet

_CELLS = ("table-cell", "covered-table-cell")
_WITHOUT_A_YEAR = re.compile(r"\d{1,2}月\d{1,2}日.*|\d{1,2}/\d{1,2}(?: .*)?")


class _Content(markup.Reader):
    def __init__(self, copy: IO[bytes]) -> None:
        super().__init__()
        # Each sheet's name, whether it is hidden, where its rows begin in the copy, their number, and its merges.
        self.tabs: list[tuple[str, bool, int, list[int], list[Merge]]] = []
        self._copy = copy
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._cell: dict[str, str] = {}
        self._cells: list[str] = []
        self._paused: list[list[str] | None] = []
        self._number = self._column = self._times = self._paragraphs = self._total = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("annotation", "ruby-text", "frame"):
            self._paused.append(self.text)
            self.text = None
        elif self._paused:
            return
        elif name in _CELLS:
            self._cell, self._paragraphs, self.text = attributes, 0, []
        elif name == "table-row":
            self._cells, self._column = [], 0
            self._times = max(1, int(attributes.get("table:number-rows-repeated", 1)))
        elif self.text is not None:
            self._start_within_a_cell(name, attributes, self.text)
        elif name == "table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.tabs.append((attributes.get("table:name", ""), hidden, self._copy.tell(), [0], []))
            self._number = 0
            if len(self.tabs) > sheets.MOST_SHEETS:
                raise sheets.too_many(sheets.MOST_SHEETS, "シート", "sheets")
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _start_within_a_cell(self, name: str, attributes: dict[str, str], text: list[str]) -> None:
        if name == "p":
            text[:] = [*text, "\n"] if self._paragraphs else []
            self._paragraphs += 1
        elif name == "s":
            text.append(" " * min(int(attributes.get("text:c", 1)), 1000))
        elif name in ("tab", "line-break"):
            text.append("\t" if name == "tab" else "\n")

    def end(self, name: str) -> None:
        if name in ("annotation", "ruby-text", "frame"):
            self.text = self._paused.pop()
        elif self._paused:
            return
        elif name in _CELLS:
            self._end_cell()
        elif name == "table-row":
            self._end_row()

    def _shown(self) -> str:
        text, cell = self.take_text().strip(), self._cell
        if "office:date-value" in cell and not _WITHOUT_A_YEAR.fullmatch(text):
            return cell["office:date-value"].removesuffix("T00:00:00").replace("T", " ")
        if "office:value" in cell and not text.startswith(("0", "#")):
            return sheets.plain_number(float(cell["office:value"]))
        return cell.get("office:boolean-value") or text or cell.get("office:string-value", "")

    def _end_cell(self) -> None:
        times, down, across = (
            max(1, int(self._cell.get(f"table:number-{what}", 1)))
            for what in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if text := self._shown():
            if self._column + times > sheets.MOST_COLUMNS:
                raise sheets.too_wide()
            self._cells += [""] * (self._column - len(self._cells)) + [text] * times
            if down > 1 or across > 1:
                merges = self.tabs[-1][4]
                merges.append(Merge(self._number + 1, self._column, self._number + down, self._column + across - 1))
                if len(merges) > sheets.MOST_MERGES:
                    raise sheets.too_many(sheets.MOST_MERGES, "結合セル", "merged cells")
        self._column += times

    def _end_row(self) -> None:
        if self._cells:
            self._total += self._times
            line = msgspec.json.encode([self._number + 1, self._times, self._cells])
            if self._total > sheets.MOST_ROWS or self._copy.tell() + len(line) * self._times > markup.LARGEST_UNPACKED:
                raise sheets.too_long()
            self._copy.write(line + b"\n")
            self.tabs[-1][3][0] += 1
        self._number += self._times


def _rows(copy: IO[bytes], start: int, count: int, merges: list[Merge]) -> Iterator[Row]:
    copy.seek(start)
    lines = (msgspec.json.decode(line, type=tuple[int, int, list[str]]) for line in islice(copy, count))
    return sheets.with_merges(((first + n, [*cells]) for first, times, cells in lines for n in range(times)), merges)


def read_ods(archive: ZipFile, stack: ExitStack) -> list[Sheet]:
    copy = stack.enter_context(SpooledTemporaryFile(16 * 1024 * 1024))  # noqa: SIM115
    content = _Content(copy)
    with archive.open("content.xml") as part:
        for _ in markup.parse(part, content):
            pass
    return [
        Sheet(name, partial(_rows, copy, start, count, merges), hidden)
        for name, hidden, start, (count,), merges in content.tabs
    ]
