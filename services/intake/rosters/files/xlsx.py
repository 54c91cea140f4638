"""Excel workbooks, as a stream. The libraries hold a whole sheet, or all its strings, in memory."""

import io
import posixpath
import re
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import lru_cache, partial
from tempfile import SpooledTemporaryFile
from zipfile import ZipFile

from services.intake.rosters.files import markup, sheets
from services.intake.rosters.files.sheets import Merge, Row, Sheet

_MOST_STRINGS = 20_000_000
_LARGEST_LIST = 32 * 1024 * 1024
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")

Formats = dict[str, Callable[[float], str]]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters[-4:]))) - 1


class _Strings(markup.Reader):
    """A string is its runs of text, without the reading that Excel keeps from the IME."""

    def __init__(self) -> None:
        super().__init__()
        self._runs = ""
        self._in_reading = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "t" and not self._in_reading:
            self.text = [self._runs]
        elif name == "rPh":
            self._in_reading = True

    def end(self, name: str) -> None:
        if name == "t" and not self._in_reading:
            self._runs = self.take_text()
        elif name == "rPh":
            self._in_reading = False

    def take_string(self) -> str:
        text, self._runs = self._runs, ""
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _SharedStrings(_Strings):
    """Kept on disk once there are many."""

    def __init__(self, stack: ExitStack) -> None:
        super().__init__()
        self._file = stack.enter_context(SpooledTemporaryFile(16 * 1024 * 1024))  # noqa: SIM115
        self._ends = array("I", [0])
        self.get = lru_cache(maxsize=1024)(self._read)

    def end(self, name: str) -> None:
        if name != "si":
            return super().end(name)
        if len(self._ends) > _MOST_STRINGS:
            raise sheets.too_many(_MOST_STRINGS, "文字列", "different texts")
        return self._ends.append(self._ends[-1] + self._file.write(self.take_string().encode()))

    def _read(self, number: str) -> str:
        start, end = self._ends[int(number)], self._ends[int(number) + 1]
        self._file.seek(start, io.SEEK_SET)
        return self._file.read(end - start).decode()


class _Cells(_Strings):
    def __init__(self, strings: _SharedStrings, formats: Formats) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._strings, self._formats = strings, formats
        self._cells: list[str] = []
        self._cell: dict[str, str] = {}
        self._number = self._column = 0
        self._value = self._formula = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self._cell, self._value, self._formula = attributes, "", ""
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
        elif name == "v":
            self.text = []
        elif name == "row":
            self._number, self._cells, self._column = int(attributes.get("r", self._number + 1)), [], -1
        elif name == "f":
            self._formula = "#N/A"  # Unless a result was saved with it.
        else:
            super().start(name, attributes)

    def end(self, name: str) -> None:
        if name == "c":
            if text := self._shown():
                if not len(self._cells) <= self._column < sheets.MOST_COLUMNS:
                    raise sheets.too_wide() if self._column >= sheets.MOST_COLUMNS else sheets.damaged()
                self._cells += [*[""] * (self._column - len(self._cells)), text]
        elif name == "v":
            self._value = self.take_text()
        elif name == "row":
            if self._cells:
                self.rows.append((self._number, self._cells))
        else:
            super().end(name)

    def _shown(self) -> str:
        kind = self._cell.get("t", "n")
        if kind == "inlineStr":
            return self.take_string()
        if not self._value:
            return "" if kind == "str" else self._formula
        if kind == "s":
            return self._strings.get(self._value)
        if kind == "n":
            return self._formats.get(self._cell.get("s", "0"), sheets.plain_number)(float(self._value))
        return ("false", "true")[self._value == "1"] if kind == "b" else self._value


def _listed(archive: ZipFile, path: str) -> list[tuple[str, dict[str, str]]]:
    """The elements of one of the small parts."""
    found: list[tuple[str, dict[str, str]]] = []
    wanted = ("Relationship", "workbookPr", "sheet", "numFmt", "cellXfs", "xf", "cellStyles", "dxfs")
    if archive.getinfo(path).file_size > _LARGEST_LIST:
        raise sheets.damaged()
    with archive.open(path) as part:
        markup.elements(part, lambda name, attributes: found.append((name, attributes)) if name in wanted else None)
    return found


def _related(archive: ZipFile, path: str) -> dict[str, str]:
    """The parts that one refers to, by id and by kind."""
    folder, name = posixpath.split(path)
    return {
        key: posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/")
        for _, each in _listed(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
        for key in (each["Id"], each["Type"].rpartition("/")[2])
    }


def _formats(styles: list[tuple[str, dict[str, str]]], from_1904: bool) -> Formats:
    codes: dict[int, str] = {}
    ids: list[int] = []
    section = ""
    for name, attributes in styles:
        if name == "numFmt" and not section:
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif name == "xf" and section == "cellXfs":
            ids.append(int(attributes.get("numFmtId", 0)))
        elif name not in ("xf", "numFmt"):
            section = name
    readers = {id: sheets.number_reader(id, codes.get(id), from_1904) for id in set(ids)}
    return {str(number): readers[id] for number, id in enumerate(ids)}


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
                raise sheets.too_many(sheets.MOST_MERGES, "結合セル", "merged cells")
    return list(found)


def _rows(archive: ZipFile, path: str, strings: _SharedStrings, formats: Formats) -> Iterator[Row]:
    with markup.or_damaged(), archive.open(path) as part:
        reader = _Cells(strings, formats)
        yield from sheets.with_merges(markup.drain(part, reader, reader.rows), _merges(archive, path))


def read_xlsx(archive: ZipFile, stack: ExitStack) -> list[Sheet]:
    book = _related(archive, "")["officeDocument"]
    parts, listed = _related(archive, book), _listed(archive, book)
    if not (tabs := [attributes for name, attributes in listed if name == "sheet"]):
        raise sheets.damaged()
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in listed)
    formats = _formats(_listed(archive, parts["styles"]), from_1904) if "styles" in parts else {}
    strings = _SharedStrings(stack)
    if parts.get("sharedStrings") in archive.namelist():
        with archive.open(parts["sharedStrings"]) as part:
            for _ in markup.parse(part, strings):
                pass
    paths = [parts[[id for key, id in tab.items() if key.endswith(":id")][-1]] for tab in tabs]
    if len(set(paths)) < len(paths):
        raise sheets.damaged()
    return [
        Sheet(tab["name"], partial(_rows, archive, path, strings, formats), tab.get("state", "visible") != "visible")
        for tab, path in zip(tabs, paths, strict=True)
    ]
