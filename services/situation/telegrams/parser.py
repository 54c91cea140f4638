"""One telegram in JMA's XML (気象庁防災情報XML). Pure functions."""

import re
from datetime import datetime
from typing import Literal, TypeVar
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from msgspec import Struct

from services.situation.intensity import INTENSITIES, Intensity, municipality_at, prefecture_at, rank
from shared.japanese.dates import JAPAN
from shared.japanese.encodings import Undecodable, readable_xml
from shared.japanese.folding import narrow
from shared.problems import Invalid, invalid
from shared.translations.phrases import Phrase, _

LARGEST = 4 * 1024 * 1024
_DEEPEST, _MOST_ELEMENTS, _LONGEST_TEXT = 30, 200_000, 4000

Status = Literal["real", "drill", "test"]
Action = Literal["issued", "corrected", "cancelled"]
NANKAI_ADVISORY = "南海トラフ地震臨時情報"
NANKAI_TITLES = (NANKAI_ADVISORY, "南海トラフ地震関連解説情報")
_TITLES = {each: each for each in ("震度速報", "震源に関する情報", "震源・震度に関する情報", *NANKAI_TITLES)}
_STATUSES: dict[str, Status] = {"通常": "real", "訓練": "drill", "試験": "test"}
_ACTIONS: dict[str, Action] = {"発表": "issued", "訂正": "corrected", "取消": "cancelled"}
_NOT_RECEIVED = "未入電"

T = TypeVar("T")


class Telegram(Struct, frozen=True, kw_only=True):
    """`unreceived` are municipalities thought to have had 5- or more, where an instrument has not been heard from.

    `intensities` has prefectures too. One of `unknown_codes` counts for its prefecture alone.
    """

    title: str
    event_id: str
    serial: int | None
    status: Status
    action: Action
    issued_at: datetime
    headline: str
    origin_time: datetime | None
    epicentre: str | None
    magnitude: float | None
    keyword: str | None
    intensities: dict[str, Intensity]
    unreceived: list[str]
    unknown_codes: list[str]


def _not_a_telegram(fault: Phrase) -> Invalid:
    return invalid("telegram", _("{fault} Send JMA's XML as it was issued.", fault=fault))


def _parse(content: bytes) -> Element:
    builder = TreeBuilder()
    depth = 0
    count = 0

    def start(name: str, _attributes: object) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > _DEEPEST or count > _MOST_ELEMENTS:
            raise _not_a_telegram(
                _(
                    "The limit is {most_elements:,} elements, {deepest} deep.",
                    most_elements=_MOST_ELEMENTS,
                    deepest=_DEEPEST,
                )
            )
        builder.start(name.rpartition(" ")[2], {})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(" ")[2])

    def refuse_doctype(*_declaration: object) -> None:
        raise _not_a_telegram(_("A DOCTYPE or an entity is not read."))

    if len(content) > LARGEST:
        raise _not_a_telegram(_("The limit is {size} MiB.", size=LARGEST >> 20))
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(b"".join(readable_xml(iter([content.lstrip()]))), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        line = error.lineno if isinstance(error, Undecodable) else parser.ErrorLineNumber
        raise _not_a_telegram(_("Line {line} is not XML in UTF-8.", line=line)) from None
    return builder.close()


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()[:_LONGEST_TEXT]


def _one_of(report: Element, path: str, choices: dict[str, T]) -> T:
    if (text := _text(report, path)) not in choices:
        known = "、".join(choices)
        raise invalid(path, _("Only these are read: {known}", known=known))
    return choices[text]


def _unreadable(path: str) -> Invalid:
    return invalid(path, _("This is missing or unreadable. Check the telegram."))


def _time(report: Element, path: str) -> datetime:
    try:
        moment = datetime.fromisoformat(_text(report, path))
    except ValueError:
        raise _unreadable(path) from None
    if not moment.tzinfo or not 1900 <= moment.year < 3000:
        raise _unreadable(path)
    return moment.astimezone(JAPAN)


class _Observations:
    def __init__(self, report: Element) -> None:
        self.intensities: dict[str, Intensity] = {}
        self.unreceived: set[str] = set()
        self.unknown: set[str] = set()
        for element in report.iterfind("Body/Intensity/Observation/Pref"):
            code = _text(element, "Code")
            if not (prefecture := prefecture_at(code) if len(code) == 2 else None):
                raise _unreadable("Pref/Code")
            for each in (element, *element.iterfind("Area")):
                self._note(prefecture, each)
            for city in element.iterfind("Area/City"):
                self._city(prefecture, city)

    def _note(self, body: str, element: Element) -> None:
        text = narrow(_text(element, "MaxInt"))
        found = next((each for each in INTENSITIES if each == text), None)
        if text and not found and _NOT_RECEIVED not in text:
            raise _unreadable(f"{element.tag}/MaxInt")
        if found and rank(found) > rank(self.intensities.get(body)):
            self.intensities[body] = found

    def _city(self, prefecture: str, city: Element) -> None:
        code = _text(city, "Code")
        if not re.fullmatch("[0-9]{7}", code):
            raise _unreadable("City/Code")
        self._note(prefecture, city)
        if body := municipality_at(code):
            self._note(body, city)
        else:
            self.unknown.add(code)
        if _NOT_RECEIVED in _text(city, "Condition") + _text(city, "MaxInt"):
            self.unreceived.add(body or prefecture)


def read_telegram(content: bytes) -> Telegram:
    report = _parse(content)
    if report.tag != "Report":
        raise _not_a_telegram(_("There is no Report element."))
    title = _one_of(report, "Control/Title", _TITLES)
    action = _one_of(report, "Head/InfoType", _ACTIONS)
    event_id = _text(report, "Head/EventID")
    if not re.fullmatch("[0-9A-Za-z_-]{1,40}", event_id):
        raise _unreadable("Head/EventID")
    origin = "Body/Earthquake/OriginTime" if _text(report, "Body/Earthquake/OriginTime") else None
    serial, magnitude = _text(report, "Head/Serial"), _text(report, "Body/Earthquake/Magnitude")
    in_the_title = re.search("（(.{1,30})）", _text(report, "Head/Title"))
    keyword = _text(report, "Body/EarthquakeInfo/InfoSerial/Name")[:30] or (in_the_title[1] if in_the_title else None)
    observed = _Observations(Element("Report") if action == "cancelled" else report)
    return Telegram(
        title=title,
        event_id=event_id,
        serial=int(serial) if re.fullmatch("[0-9]{1,6}", serial) else None,
        status=_one_of(report, "Control/Status", _STATUSES),
        action=action,
        issued_at=_time(report, "Control/DateTime"),
        headline=_text(report, "Head/Headline/Text") or _text(report, "Body/Text"),
        origin_time=_time(report, origin or "Head/TargetDateTime") if origin or title == "震度速報" else None,
        epicentre=_text(report, "Body/Earthquake/Hypocenter/Area/Name")[:100] or None,
        magnitude=float(magnitude) if re.fullmatch(r"-?[0-9]{1,2}(\.[0-9]+)?", magnitude) else None,
        keyword=keyword if title == NANKAI_ADVISORY else None,
        intensities=observed.intensities,
        unreceived=sorted(observed.unreceived),
        unknown_codes=sorted(observed.unknown),
    )
