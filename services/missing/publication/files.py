"""The list of names as a PDF, a workbook and an Atom feed. They are in Japanese. Pure functions."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from itertools import groupby
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from services.missing.publication.rules import PublishedName
from shared.bodies import bodies
from shared.incidents import Incident
from shared.japanese.ages import OLDEST, read_age
from shared.japanese.dates import JAPAN, in_era, now
from shared.paper.ruled_list import listing
from shared.records.entry import FIELDS
from shared.records.identity import derived_id
from shared.sheets.wording import DRILL
from shared.sheets.writers import Layout, XlsxWriter

FileFormat = Literal["pdf", "xlsx"]
TITLE = "安否不明者一覧"
NOTE = "ご本人やお心当たりのある方は、市区町村の窓口までご連絡ください。"
FOR_STAFF = "内部保存用（発表時のまま）。その後に掲載を取りやめた方を含むため、配布しないでください。"
_HEADINGS = ["氏名", "フリガナ", "市区町村", "町・大字", "性別", "年齢", "追加"]
_ATOM = "http://www.w3.org/2005/Atom"


class Issue(NamedTuple):
    """One prefecture's names, each with whether it is new."""

    body: str
    number: int
    as_of: datetime
    names: Sequence[tuple[PublishedName, bool]]

    @property
    def heading(self) -> str:
        return f"{bodies()[self.body].name} 第{self.number}報 {as_of_in_words(self.as_of)}"

    @property
    def time(self) -> str:
        return f"{self.as_of.astimezone(JAPAN):%Y-%m-%d %H:%M}"

    @property
    def by_municipality(self) -> list[tuple[str, list[tuple[PublishedName, bool]]]]:
        return [(name, list(names)) for name, names in groupby(self.names, lambda each: each[0].municipality_name)]


def age_in_digits(age: int | str) -> str:
    """For a reader of any language: 80代 is 80-89."""
    youngest, oldest = read_age(str(age).replace("10歳未満", "0-9"), now().date())
    if youngest == oldest:
        return str(youngest)
    return f"{youngest}+" if oldest >= OLDEST else f"{youngest}-{oldest}"


def as_of_in_words(moment: datetime) -> str:
    at = moment.astimezone(JAPAN)
    return f"{in_era(at.date())} {at.hour}時{at.minute:02}分現在"


def _row(person: PublishedName, is_new: bool) -> list[str]:
    sex = FIELDS["sex"].choices[person.sex].japanese if person.sex else ""
    age = f"{person.age}歳" if isinstance(person.age, int) else person.age or ""
    new = "追加" if is_new else ""
    return [person.name or "", person.kana or "", person.municipality_name, person.district or "", sex, age, new]


def as_file(incident: Incident, issues: Sequence[Issue], format: FileFormat, note: str) -> bytes:
    lines = [*(each.heading for each in issues), note]
    rows = [_row(*name) for each in issues for name in each.names]
    if format == "pdf":
        return listing(incident, TITLE, lines, _HEADINGS, rows)
    file = BytesIO()
    title = DRILL + TITLE if incident.drill else TITLE
    writer = XlsxWriter(file, Layout(TITLE, _HEADINGS, [[title], *([line] for line in lines)]))
    writer.write(rows)
    writer.close()
    return file.getvalue()


def as_feed(incident: Incident, issues: Sequence[Issue]) -> bytes:
    def add(parent: ElementTree.Element, tag: str, text: str = "", **attributes: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = "".join(each for each in text if each.isprintable() or each in "\n\u3000")
        return element

    mark = DRILL if incident.drill else ""
    page = f"/public/incidents/{incident.id}/missing"
    feed = ElementTree.Element("feed", {"xmlns": _ATOM, "xml:lang": "ja"})
    add(feed, "id", derived_id(incident.id, "missing").urn)
    add(feed, "title", f"{mark}{incident.name} {TITLE}")
    add(feed, "updated", max((each.as_of for each in issues), default=now()).isoformat(timespec="seconds"))
    add(feed, "link", href=page)
    for each in issues:
        entry = add(feed, "entry")
        # One id for all of a prefecture's editions, so that a reader's copy of the names is replaced.
        add(entry, "id", derived_id(incident.id, "missing", each.body).urn)
        add(entry, "title", mark + each.heading)
        add(entry, "updated", each.as_of.isoformat(timespec="seconds"))
        add(add(entry, "author"), "name", bodies()[each.body].name)
        add(entry, "link", href=page)
        add(entry, "content", "\n".join([*("、".join(filter(None, _row(*name))) for name in each.names), NOTE]))
    document: bytes = ElementTree.tostring(feed, "utf-8", xml_declaration=True)
    return document
