"""For rescue headquarters: the people still sought, by district and address, beside the rescue markings there."""

import re
from contextlib import suppress
from uuid import UUID

from msgspec import Struct

from services.missing import store
from services.missing.matching.sought import address_of
from services.missing.reports import Report
from services.missing.shown_subjects import ShownSubject, subject_fields
from services.missing.tables import reports
from shared.bodies import bodies
from shared.japanese.places import place_of
from shared.messages.events import Area
from shared.messages.missing_questions import FindMarkings, MarkedStructure
from shared.problems import Problem
from shared.records.entry import FIELDS
from shared.runtime.service import Service

TITLE = "安否不明者 捜索用一覧（部外秘）"
HEADINGS = ["市区町村", "地区", "住所", "氏名", "年齢・性別", "最後に確認された状況・特徴", "活動標示"]
_STATES = {"under_way": "活動中", "search_again": "要再検索", "complete": "完了"}
_AT_A_TIME = 200


class SoughtAtAnAddress(ShownSubject, kw_only=True):
    feared_dead: bool
    markings: list[MarkedStructure]


class RescueList(Struct):
    """Without `has_markings`, they could not be fetched, and an empty list of them says nothing."""

    total: int
    items: list[SoughtAtAnAddress]
    next: str | None
    has_markings: bool


def _in_walking_order(report: Report) -> tuple[str, str, list[int]]:
    place = place_of(address_of(report.subject))
    numbers = [int(number[:9]) for number in re.findall("[0-9]+", place.rest)]
    return report.subject.municipality, report.subject.public_district, numbers


async def list_page(service: Service, area: Area, municipality: str | None, start: int, limit: int) -> RescueList:
    """Of joined reports, the one that has an address stands for them all."""
    wanted = [store.in_the_territory_of(area), reports.c.state == "sought"]
    if municipality:
        wanted.append(reports.c.municipality == municipality)
    async with service.engine.connect() as connection:
        sought = await store.read(connection, area.incident, *wanted)
    chosen: dict[UUID, Report] = {}
    for report in sorted(sought, key=lambda each: (not each.subject.address, each.id != each.lead)):
        chosen.setdefault(report.lead, report)
    page = sorted(chosen.values(), key=_in_walking_order)[start : start + limit]
    addresses = [(report.subject.municipality, address_of(report.subject)) for report in page]
    markings: list[list[MarkedStructure]] = []
    with suppress(Problem):
        for first in range(0, len(page), _AT_A_TIME):
            question = FindMarkings(incident=area.incident, addresses=addresses[first : first + _AT_A_TIME])
            markings += await service.bus.ask("situation", question)
    has_markings = len(markings) == len(page)
    items = [
        SoughtAtAnAddress(
            **subject_fields(report.id, report.subject),
            feared_dead=report.feared_dead,
            markings=markings[place] if has_markings else [],
        )
        for place, report in enumerate(page)
    ]
    return RescueList(len(chosen), items, str(start + limit) if start + limit < len(chosen) else None, has_markings)


def _marking_in_words(marked: MarkedStructure) -> str:
    inside = f" 残り{marked.inside}" if marked.inside else ""
    return f"No.{marked.structure} {_STATES[marked.state]}{inside}"


def row_of(person: SoughtAtAnAddress) -> list[str]:
    age = f"{person.age}歳" if isinstance(person.age, int) else person.age
    sex = FIELDS["sex"].choices[person.sex].japanese if person.sex else None
    return [
        bodies()[person.municipality].name,
        person.district or "",
        person.address or "",
        "\n".join(filter(None, [person.name, person.kana, "（行方不明者）" if person.feared_dead else None])),
        " ".join(filter(None, [age, sex])),
        "\n".join(filter(None, [person.last_seen, person.description])),
        "\n".join(map(_marking_in_words, person.markings)),
    ]
