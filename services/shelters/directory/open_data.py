"""Reads the lists of shelters that 国土地理院 and municipalities publish: CSV, a workbook, or GeoJSON."""

import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import cache
from typing import Any, BinaryIO, NamedTuple
from uuid import uuid4

import msgspec
from msgspec import Struct

from services.shelters.directory import changes
from services.shelters.shelter import Kind, Shelter
from shared.bodies import bodies
from shared.forms.parser import checked_text
from shared.japanese.addresses import municipality_codes
from shared.japanese.folding import narrow
from shared.problems import Unreadable
from shared.rosters.files.formats import open_sheets
from shared.rosters.files.sheets import Sheet, refusal, too_many
from shared.translations.phrases import Phrase, _

MOST_ROWS = 200_000
_ROWS_ABOVE_THE_HEADINGS = 20
# For each field, its headings. The first that a file has and fills is taken.
_HEADINGS = {
    "name": "施設・場所名 名称 避難所名 避難所名称 避難施設名 施設名 施設名称 避難場所名 P20_002 name",
    "address": "所在地_連結表記 住所 所在地 住所表記 P20_003 address",
    "common_id": "共通ID",
    "code": "全国地方公共団体コード 市区町村コード 都道府県コード又は市区町村コード 市町村コード P20_001",
    "municipality": "都道府県名及び市町村名 地方公共団体名",
    "capacity": "想定収容人数 収容人数 収容可能人数 収容人員 定員 P20_005 capacity",
    "latitude": "緯度 latitude lat",
    "longitude": "経度 longitude lon lng",
    "kind": "避難所種別 避難所区分 種別 区分 P20_004 kind",
}
_NOTE_IN_A_HEADING = re.compile(r"\s+|\(.*\)")
_COMMON_ID = re.compile(r"E(\d{5})\d{5}(\d{2})\d")
_WELFARE_IN_A_COMMON_ID = "12"
_NUMBER_OF_PEOPLE = re.compile(r"約?(\d{1,9})(?:\.0+)?(?:[人名]|[人名]?程度|$)")
_KINDS: dict[str, Kind] = {
    "福祉": "welfare",
    "welfare": "welfare",
    "自主": "voluntary",
    "1.5次": "interim",
    "2次": "secondary",
}


class Cell(NamedTuple):
    heading: str
    text: str


class ListedShelter(NamedTuple):
    shelter: Shelter
    # The bodies that the row may belong to: by a column that says so, or else by its address.
    stated_bodies: tuple[str, ...]
    bodies_by_address: tuple[str, ...]


class FaultyRow(NamedTuple):
    column: str
    phrase: Phrase


class FileRow(NamedTuple):
    sheet: str
    number: int
    cells: Mapping[str, str]


class _Geometry(Struct):
    type: str = ""
    coordinates: Any = None


class _Feature(Struct):
    properties: dict[str, Any] | None = None
    geometry: _Geometry | None = None


class _FeatureCollection(Struct):
    features: list[_Feature]


@cache
def _heading_key(heading: str) -> str:
    return _NOTE_IN_A_HEADING.sub("", narrow(heading)).lower()


def _cell(cells: Mapping[str, str], field: str) -> Cell:
    headings = _HEADINGS[field].split()
    for heading in headings:
        if text := cells.get(_heading_key(heading), "").strip():
            return Cell(heading, text)
    return Cell(next((each for each in headings if _heading_key(each) in cells), headings[0]), "")


def _rows_of_features(content: bytes) -> Iterator[FileRow]:
    try:
        features = msgspec.json.decode(content, type=_FeatureCollection).features
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise refusal(_("This does not read as GeoJSON. Send a whole FeatureCollection, in UTF-8.")) from None
    for number, feature in enumerate(features, 1):
        cells = {
            _heading_key(name[:100]): str(value)
            for name, value in (feature.properties or {}).items()
            if value is not None
        }
        match feature.geometry:
            case _Geometry("Point", [longitude, latitude, *_]):
                cells |= {"経度": str(longitude), "緯度": str(latitude)}
        yield FileRow("", number, cells)


def _rows_of_a_sheet(sheet: Sheet) -> Iterator[FileRow]:
    name_headings = {_heading_key(heading) for heading in _HEADINGS["name"].split()}
    headings: list[str] = []
    for seen, (number, texts) in enumerate(sheet.rows()):
        if headings:
            if [_heading_key(text[:100]) for text in texts[:2]] != headings[:2]:
                yield FileRow(sheet.name, number, dict(zip(headings, texts, strict=False)))
        elif name_headings.intersection(keys := [_heading_key(text[:100]) for text in texts]):
            headings = keys
        elif seen >= _ROWS_ABOVE_THE_HEADINGS:
            return


def rows_in(file: BinaryIO) -> list[FileRow]:
    file.seek(0)
    is_json = file.read(200).removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
    rows: list[FileRow] = []
    with ExitStack() as stack:
        file.seek(0)
        if is_json:
            parts = [_rows_of_features(file.read().removeprefix(b"\xef\xbb\xbf"))]
        else:
            parts = [_rows_of_a_sheet(sheet) for sheet in open_sheets(file, stack) if not sheet.hidden]
        for part in parts:
            for row in part:
                rows.append(row)
                if len(rows) > MOST_ROWS:
                    raise too_many(MOST_ROWS, _("rows"))
    _heading_key.cache_clear()
    if not any(_cell(row.cells, "name").text for row in rows):
        raise refusal(_("No shelter was found in this file. It needs a column headed 名称 or 施設・場所名."))
    return rows


@cache
def _bodies_by_code() -> dict[str, str]:
    """With and without the check digit."""
    codes = [code for code in bodies() if code.isdigit()]
    return {code: code for code in codes} | {code[:5]: code for code in codes}


def _stated_bodies(cells: Mapping[str, str]) -> tuple[str, ...]:
    """A spreadsheet drops a code's leading 0. A ward's code is not known here, and neither is an old one."""
    code = narrow(_cell(cells, "code").text).removesuffix(".0")
    common_id = _COMMON_ID.fullmatch(_cell(cells, "common_id").text)
    for each in (code.zfill(6), code.zfill(5), common_id[1] if common_id else ""):
        if each in _bodies_by_code():
            return (_bodies_by_code()[each],)
    return municipality_codes(_cell(cells, "municipality").text[:100])


def _capacity(text: str) -> int | None:
    """Lists write it freely. What does not begin with a number of people, such as an area, is left unknown."""
    number = _NUMBER_OF_PEOPLE.match(narrow(text).replace(",", "").replace(" ", ""))
    if number and int(number[1]) > changes.MOST_PEOPLE:
        raise Unreadable(_("Give a number of people up to {most:,}.", most=changes.MOST_PEOPLE))
    return int(number[1]) if number and int(number[1]) else None


def _degrees(text: str, limits: tuple[int, int]) -> float | None:
    if text in ("", "-", "0"):
        return None
    try:
        degrees = float(narrow(text))
    except ValueError:
        degrees = 0
    if not limits[0] <= degrees <= limits[1]:
        raise Unreadable(
            _("Give decimal degrees from {least} to {most}, or leave it blank.", least=limits[0], most=limits[1])
        )
    return degrees


def _kind(cells: Mapping[str, str]) -> Kind:
    common_id = _COMMON_ID.fullmatch(_cell(cells, "common_id").text)
    if common_id and common_id[2] == _WELFARE_IN_A_COMMON_ID:
        return "welfare"
    stated = narrow(_cell(cells, "kind").text).replace("二次", "2次")
    return next((kind for word, kind in _KINDS.items() if word in stated), "designated")


def _read_field(field: str, text: str) -> Any:
    match field:
        case "name":
            return changes.read_name(checked_text(text, changes.LONGEST_NAME))
        case "capacity":
            return _capacity(text)
        case "latitude":
            return _degrees(text, changes.LATITUDES)
        case "longitude":
            return _degrees(text, changes.LONGITUDES)
    return checked_text(text, changes.LONGEST_ADDRESS) or None


def read_row(cells: Mapping[str, str]) -> ListedShelter | FaultyRow:
    """The shelter's body is left for the caller to fill in."""
    fields = {}
    for field in ("name", "address", "capacity", "latitude", "longitude", "common_id"):
        heading, text = _cell(cells, field)
        try:
            fields[field] = _read_field(field, text)
        except Unreadable as error:
            return FaultyRow(heading, error.phrase)
    if None in (fields["latitude"], fields["longitude"]):
        fields["latitude"] = fields["longitude"] = None
    shelter = Shelter(id=uuid4(), body="", is_loaded=True, kind=_kind(cells), **fields)
    return ListedShelter(shelter, _stated_bodies(cells), municipality_codes(shelter.address or ""))
