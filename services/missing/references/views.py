"""A list's figures, and the people on it who are not accounted for."""

from collections import defaultdict
from datetime import date
from typing import Annotated, NamedTuple
from uuid import UUID

from msgspec import Meta, Struct
from msgspec.structs import asdict
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing.matching import visible_people
from services.missing.references import protections, store
from services.missing.references.comparer import ListComparer
from services.missing.references.lists import ListedPerson, ListedStanding, ReferenceList, decode_person
from services.missing.references.store import StoredList
from services.missing.tables import links, listed_people, reports
from shared.japanese.ages import age_on
from shared.japanese.dates import now
from shared.matching.profiles import profile_of
from shared.matching.suspects import in_words, suspicion
from shared.messages.events import Area
from shared.records.entry import Sex
from shared.records.hidden_people import HiderIndex
from shared.records.identity import derived_id, likeness
from shared.records.views import ShownEntry
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.parameters import Paging

_SECONDS_TO_WAIT = 3
_MOST_CANDIDATES = 5
# A district is a part of an address, which must not reach a URL. It is named by the number of one of its people.
DistrictNumber = (
    Annotated[int, Meta(ge=1, le=1 << 30, description="The `number` of one of the list's districts")] | None
)


class DistrictFigures(Struct):
    """`need_help` counts those who need help and are not accounted for."""

    number: int
    district: str
    accounted: int
    possibly: int
    unaccounted: int
    need_help: int


class ListFigures(ReferenceList, frozen=True, kw_only=True):
    """While `comparing`, some who are counted as unaccounted for may have been entered."""

    accounted: int
    possibly: int
    unaccounted: int
    need_help: int
    districts: list[DistrictFigures]
    comparing: bool


class UnaccountedQuery(Paging, forbid_unknown_fields=True):
    district: DistrictNumber = None


class PossibleEntry(Struct):
    entry: ShownEntry
    reasons: list[str]


class Unaccounted(Struct, kw_only=True):
    """`protected` means on the body's own 支援措置 list. `report` is the missing report that a visit has made."""

    number: int
    standing: ListedStanding
    name: str | None
    kana: str | None
    birth_date: date | None
    age: int | str | None
    sex: Sex | None
    district: str | None
    address: str | None
    household: str | None
    contact: str | None
    needs_help: bool
    needs: str | None
    protected: bool
    report: UUID | None
    candidates: list[PossibleEntry]


class UnaccountedPage(Struct):
    total: int
    items: list[Unaccounted]
    next: str | None
    comparing: bool


class ListedRow(NamedTuple):
    number: int
    standing: ListedStanding
    needs_help: bool
    person: ListedPerson
    is_protected: bool


def report_id(list_id: UUID, number: int) -> UUID:
    return derived_id(str(list_id), str(number), "missing")


async def open_list(service: Service, area: Area, id: UUID) -> tuple[StoredList, bool]:
    """Also returns whether it is still being compared."""
    async with service.engine.connect() as connection:
        stored = await store.find(connection, area, id)
    return stored, not await service.part(ListComparer).catch_up(area, stored.number, _SECONDS_TO_WAIT)


async def figures(service: Service, stored: StoredList, comparing: bool) -> ListFigures:
    """The districts with the most people who need help come first."""
    rows = listed_people.c
    by_district = select(
        func.min(rows.number),
        rows.district,
        func.count().filter(rows.standing == "accounted"),
        func.count().filter(rows.standing == "possibly"),
        func.count().filter(rows.standing == "unaccounted"),
        func.count().filter(rows.needs_help & (rows.standing != "accounted")),
    )
    async with service.engine.connect() as connection:
        found = await connection.execute(by_district.where(rows.list == stored.number).group_by(rows.district))
    districts = [DistrictFigures(*row) for row in found]
    districts.sort(key=lambda each: (-each.need_help, -each.unaccounted, each.district))
    return ListFigures(
        **asdict(stored.about),
        accounted=sum(each.accounted for each in districts),
        possibly=sum(each.possibly for each in districts),
        unaccounted=sum(each.unaccounted for each in districts),
        need_help=sum(each.need_help for each in districts),
        districts=districts,
        comparing=comparing,
    )


def _not_accounted_for(stored: StoredList, district: int | None) -> ColumnElement[bool]:
    rows = listed_people.c
    wanted = (rows.list == stored.number) & (rows.standing != "accounted")
    if district is None:
        return wanted
    its_name = select(rows.district).where(rows.list == stored.number, rows.number == district).correlate(None)
    return wanted & (rows.district == its_name.scalar_subquery())


async def count_rows(connection: AsyncConnection, stored: StoredList, district: int | None) -> int:
    return await connection.scalar(select(func.count()).where(_not_accounted_for(stored, district))) or 0


async def read_rows(
    connection: AsyncConnection, area: Area, stored: StoredList, district: int | None, start: int, limit: int
) -> list[ListedRow]:
    """Those who need help come first, and then they go by district."""
    rows = listed_people.c
    wanted = select(rows.number, rows.standing, rows.needs_help, rows.data).where(_not_accounted_for(stored, district))
    in_order = wanted.order_by(rows.needs_help.desc(), rows.district, rows.number)
    found = (await connection.execute(in_order.offset(start).limit(limit))).all()
    people = [decode_person(row.data) for row in found]
    is_protected = [False] * len(people)
    if protected := await protections.likenesses_protected_by(connection, area):
        likenesses = [likeness(person.as_entry()) for person in people]
        index = HiderIndex(protected, likenesses)
        is_protected = [bool(index.find_hiders([each], (), most=1)) for each in likenesses]
    return [
        ListedRow(row.number, row.standing, row.needs_help, person, protects)
        for row, person, protects in zip(found, people, is_protected, strict=True)
    ]


async def linked_people(connection: AsyncConnection, stored: StoredList, numbers: list[int]) -> dict[int, list[UUID]]:
    theirs = select(links.c.number, links.c.person).where(links.c.list == stored.number, among(links.c.number, numbers))
    found: dict[int, list[UUID]] = defaultdict(list)
    undecided = theirs.where(links.c.is_visible, links.c.decision.is_not(False)).order_by(links.c.person)
    for number, person in await connection.execute(undecided):
        if len(found[number]) < _MOST_CANDIDATES:
            found[number].append(person)
    return found


def age_of(person: ListedPerson) -> int | str | None:
    return age_on(person.birth_date, now().date()).youngest if person.birth_date else person.age


def _possible_entry(person: ListedPerson, entry: ShownEntry, language: Language) -> PossibleEntry:
    found = suspicion(person.profile(), profile_of(entry))
    return PossibleEntry(entry, in_words(found.findings, language) if found else [])


async def list_page(
    service: Service, area: Area, stored: StoredList, query: UnaccountedQuery, language: Language, comparing: bool
) -> UnaccountedPage:
    start = int(query.after or 0)
    async with service.snapshot() as connection:
        total = await count_rows(connection, stored, query.district)
        rows = await read_rows(connection, area, stored, query.district, start, query.limit)
        linked = await linked_people(connection, stored, [row.number for row in rows])
        made = among(reports.c.id, [report_id(stored.about.id, row.number) for row in rows])
        reported = set(await connection.scalars(select(reports.c.id).where(reports.c.incident == area.incident, made)))
    entries = await visible_people.read_visible(service, area, set().union(*linked.values()))
    items = []
    for number, _standing, needs_help, person, is_protected in rows:
        theirs = {entries[key].entry.id: entries[key].entry for key in linked[number] if key in entries}
        report = report_id(stored.about.id, number)
        items.append(
            Unaccounted(
                number=number,
                standing="possibly" if theirs else "unaccounted",
                name=person.name,
                kana=person.kana,
                birth_date=person.birth_date,
                age=age_of(person),
                sex=person.sex,
                district=person.district,
                address=person.address,
                household=person.household,
                contact=person.contact,
                needs_help=needs_help,
                needs=person.needs,
                protected=is_protected,
                report=report if report in reported else None,
                candidates=[_possible_entry(person, entry, language) for entry in theirs.values()],
            )
        )
    return UnaccountedPage(total, items, str(start + query.limit) if start + query.limit < total else None, comparing)
