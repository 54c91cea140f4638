"""The small parts of an Excel workbook: its lists of other parts, its styles and its comments."""

import posixpath
from typing import NamedTuple
from zipfile import ZipFile

from shared.rosters.files import markup, sheets
from shared.rosters.files.number_formats import NumberFormat

_LARGEST_LIST = 32 * 1024 * 1024
_WANTED = ("Relationship", "workbookPr", "sheet", "numFmt", "fonts", "font", "strike", "cellXfs", "xf")
_OTHER_LISTS_OF_STYLES = ("cellStyleXfs", "cellStyles", "dxfs")

Elements = list[tuple[str, dict[str, str]]]


class Style(NamedTuple):
    format: NumberFormat
    struck: bool = False


def is_on(attributes: dict[str, str]) -> bool:
    """For an element such as <strike/>, which may also say that it is off."""
    return attributes.get("val", "1") in ("1", "true")


def _check_size(archive: ZipFile, path: str) -> None:
    if archive.getinfo(path).file_size > _LARGEST_LIST:
        raise sheets.damaged()


def listed(archive: ZipFile, path: str) -> Elements:
    found: Elements = []

    def take(name: str, attributes: dict[str, str]) -> None:
        if name in _WANTED or name in _OTHER_LISTS_OF_STYLES:
            found.append((name, attributes))

    _check_size(archive, path)
    with archive.open(path) as part:
        markup.elements(part, take)
    return found


def related(archive: ZipFile, path: str) -> dict[str, str]:
    """The parts that one refers to, by id and by kind."""
    folder, name = posixpath.split(path)
    relations = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        key: posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/")
        for _, each in (listed(archive, relations) if relations in archive.namelist() else [])
        for key in (each["Id"], each["Type"].rpartition("/")[2])
    }


def read_styles(elements: Elements, from_1904: bool) -> dict[str, Style]:
    """By the number that a cell gives."""
    codes: dict[int, str] = {}
    struck_fonts: set[int] = set()
    uses: list[tuple[int, int]] = []
    section = ""
    font = -1
    for name, attributes in elements:
        if name in ("fonts", "cellXfs", *_OTHER_LISTS_OF_STYLES):
            section = name
        elif name == "numFmt" and section in ("", "fonts"):
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif name == "font" and section == "fonts":
            font += 1
        elif name == "strike" and section == "fonts" and is_on(attributes):
            struck_fonts.add(font)
        elif name == "xf" and section == "cellXfs":
            uses.append((int(attributes.get("numFmtId", 0)), int(attributes.get("fontId", 0))))
    used_ids = {id for id, _ in uses}
    formats = {id: NumberFormat(id, codes.get(id), from_1904) for id in used_ids}
    return {str(number): Style(formats[id], font in struck_fonts) for number, (id, font) in enumerate(uses)}


class _Comments(markup.Reader):
    def __init__(self) -> None:
        super().__init__()
        self.by_cell: dict[str, str] = {}
        self._cell = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "comment":
            self._cell = attributes["ref"]
            self.text = []

    def end(self, name: str) -> None:
        if name == "comment":
            self.by_cell[self._cell] = self.take_text().strip()


def read_comments(archive: ZipFile, sheet_path: str) -> dict[str, str]:
    """By the name of the cell, such as B2."""
    comments = _Comments()
    if (path := related(archive, sheet_path).get("comments", "")) in archive.namelist():
        _check_size(archive, path)
        with archive.open(path) as part:
            for _block in markup.parse(part, comments):
                pass
    return comments.by_cell
