"""Excel workbooks, as a stream. The libraries hold a whole sheet, or all its strings, in memory."""

import io
import re
from array import array
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from functools import lru_cache, partial
from tempfile import SpooledTemporaryFile
from zipfile import ZipFile

from shared.rosters.files import markup, sheets
from shared.rosters.files.number_formats import NumberFormat
from shared.rosters.files.sheets import Marked, Merge, Row, Sheet
from shared.rosters.files.xlsx_parts import Style, is_on, listed, read_comments, read_styles, related
from shared.translations.phrases import _

_MOST_STRINGS = 20_000_000
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_NO_STYLE = Style(NumberFormat(0, None, from_1904=False))


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters[-4:]))) - 1


class _Strings(markup.Reader):
    """A string is its runs of text, without the reading that Excel keeps from the IME."""

    def __init__(self) -> None:
        super().__init__()
        self._runs = ""
        self._in_reading = self._struck = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "t" and not self._in_reading:
            self.text = [self._runs]
        elif name == "rPh":
            self._in_reading = True
        elif name == "strike" and is_on(attributes):
            self._struck = True

    def end(self, name: str) -> None:
        if name == "t" and not self._in_reading:
            self._runs = self.take_text()
        elif name == "rPh":
            self._in_reading = False

    def take_string(self) -> str:
        text, struck = self._runs, self._struck
        self._runs, self._struck = "", False
        if "_x" in text:
            text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
        return Marked(text, struck=True) if struck else text


class _SharedStrings(_Strings):
    """Kept on disk once there are many."""

    def __init__(self, stack: ExitStack) -> None:
        super().__init__()
        self._file = stack.enter_context(SpooledTemporaryFile(16 * 1024 * 1024))  # noqa: SIM115
        self._ends = array("I", [0])
        self._struck_ones: set[int] = set()
        self.get = lru_cache(maxsize=1024)(self._read)

    def end(self, name: str) -> None:
        if name != "si":
            return super().end(name)
        if len(self._ends) > _MOST_STRINGS:
            raise sheets.too_many(_MOST_STRINGS, _("different texts"))
        text = self.take_string()
        if isinstance(text, Marked):
            self._struck_ones.add(len(self._ends) - 1)
        return self._ends.append(self._ends[-1] + self._file.write(text.encode()))

    def _read(self, number: str) -> str:
        start, end = self._ends[int(number)], self._ends[int(number) + 1]
        self._file.seek(start, io.SEEK_SET)
        text = self._file.read(end - start).decode()
        return Marked(text, struck=True) if int(number) in self._struck_ones else text


class _Cells(_Strings):
    def __init__(self, strings: _SharedStrings, styles: dict[str, Style], comments: dict[str, str]) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._strings, self._styles = strings, styles
        self._shows_zeros = True
        self._comments: dict[int, list[tuple[int, str]]] = {}
        for place, comment in comments.items():
            letters = place.rstrip("0123456789")
            self._comments.setdefault(int(place[len(letters) :]), []).append((_column(letters), comment))
        self._cells: list[str] = []
        self._cell: dict[str, str] = {}
        self._number = self._column = 0
        self._value = self._formula = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self._cell = attributes
            self._value = ""
            self._formula = ""
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
        elif name == "v":
            self.text = []
        elif name == "row":
            self._number = int(attributes.get("r", self._number + 1))
            self._cells = []
            self._column = -1
        elif name == "f":
            self._formula = "#N/A"  # Unless a result was saved with it.
        elif name == "sheetView":
            self._shows_zeros = attributes.get("showZeros") not in ("0", "false")
        else:
            super().start(name, attributes)

    def end(self, name: str) -> None:
        if name == "c":
            style = self._styles.get(self._cell.get("s", "0"), _NO_STYLE)
            if text := self._shown(style.format):
                text = Marked(text, struck=True) if style.struck else text
                if not len(self._cells) <= self._column < sheets.MOST_COLUMNS:
                    raise sheets.too_wide() if self._column >= sheets.MOST_COLUMNS else sheets.damaged()
                self._cells += [*[""] * (self._column - len(self._cells)), text]
        elif name == "v":
            self._value = self.take_text()
        elif name == "row":
            if self._cells:
                for column, comment in self._comments.get(self._number, ()):
                    nearest = max(0, min(column, len(self._cells) - 1))
                    self._cells[nearest] = Marked(self._cells[nearest], comment=comment)
                self.rows.append((self._number, self._cells))
        else:
            super().end(name)

    def _shown(self, format: NumberFormat) -> str:
        kind = self._cell.get("t", "n")
        value = self._value
        if kind == "inlineStr":
            return format.show_text(self.take_string())
        if not value:
            return "" if kind == "str" else self._formula
        if kind in ("s", "str"):
            return format.show_text(self._strings.get(value) if kind == "s" else value)
        if kind == "n":
            shown = format.show_number(float(value))
            return shown if self._shows_zeros or shown != "0" else ""
        if kind == "d" and "-" in value[:5]:  # Otherwise it is only a time of day.
            return format.show_moment(datetime.fromisoformat(value).replace(tzinfo=None))
        if kind == "b":
            return "true" if value in ("1", "true") else "false"
        return value.removeprefix("T")


def _merges(archive: ZipFile, path: str) -> list[Merge]:
    """They are listed after the cells."""
    found: set[Merge] = set()
    with archive.open(path) as part:
        block = b""
        while more := part.read(1 << 20):
            block = block[-100:] + more
            found.update(
                Merge(int(each[2]), _column(each[1].decode()), int(each[4]), _column(each[3].decode()))
                for each in _MERGE.finditer(block)
                if each.end() < len(block)
            )
            if len(found) > sheets.MOST_MERGES:
                raise sheets.too_many(sheets.MOST_MERGES, _("merged cells"))
    return list(found)


def _rows(archive: ZipFile, path: str, strings: _SharedStrings, styles: dict[str, Style]) -> Iterator[Row]:
    with markup.or_damaged(), archive.open(path) as part:
        reader = _Cells(strings, styles, read_comments(archive, path))
        yield from sheets.with_merges(markup.drain(part, reader, reader.rows), _merges(archive, path))


def read_xlsx(archive: ZipFile, stack: ExitStack) -> list[Sheet]:
    book = related(archive, "")["officeDocument"]
    parts = related(archive, book)
    elements = listed(archive, book)
    if not (tabs := [attributes for name, attributes in elements if name == "sheet"]):
        raise sheets.damaged()
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in elements)
    styles = read_styles(listed(archive, parts["styles"]), from_1904) if "styles" in parts else {}
    strings = _SharedStrings(stack)
    if parts.get("sharedStrings") in archive.namelist():
        with archive.open(parts["sharedStrings"]) as part:
            for _block in markup.parse(part, strings):
                pass
    paths = []
    for tab in tabs:
        ids = [id for key, id in tab.items() if key.endswith(":id")]
        paths.append(parts[ids[-1]])
    if len(set(paths)) < len(paths):
        raise sheets.damaged()
    return [
        Sheet(tab["name"], partial(_rows, archive, path, strings, styles), tab.get("state", "visible") != "visible")
        for tab, path in zip(tabs, paths, strict=True)
    ]
