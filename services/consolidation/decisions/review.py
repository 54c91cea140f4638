"""The review list: what only an organiser can decide, the most pressing first."""

from itertools import combinations
from typing import Literal, get_args
from uuid import UUID

from msgspec import Struct
from sqlalchemy import BigInteger, Subquery, Uuid, case, cast, distinct, func, literal, null, select, text, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import higher_decisions
from services.consolidation.areas.higher_decisions import DecisionAbove
from services.consolidation.tables import LIVE_ENTRIES, covered, decisions_above, facts, placements
from shared.messages.events import Area
from shared.records.facts import Record
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing
from shared.runtime.database import among, among_those

Reason = Literal[
    "death_in_conflict",
    "may_be_someone_hidden",
    "limit_in_remarks",
    "decided_above",
    "conflict",
    "same_name_and_birth_date",
]
_REASONS: tuple[Reason, ...] = get_args(Reason)


_MOST_ENTRIES_IN_AN_ITEM = 50


class ReviewItem(Struct):
    """It shows up to 50 entries. There are `more` beyond those. `decisions` are those of the bodies above."""

    reason: Reason
    entries: list[ShownEntry]
    more: int = 0
    decisions: list[DecisionAbove] = []


def _items_to_decide(area: Area) -> Subquery:
    rank = _REASONS.index
    dead = placements.c.status == "deceased"
    conflicts = select(
        case((func.bool_or(dead) & func.bool_or(~dead), rank("death_in_conflict")), else_=rank("conflict")).label(
            "rank"
        ),
        func.min(placements.c.number).label("number"),
        placements.c.lead.label("person"),
        cast(null(), Uuid).label("other"),
    )
    remarks = select(literal(rank("limit_in_remarks")), placements.c.number, placements.c.lead, placements.c.fact)
    hiding = select(literal(rank("may_be_someone_hidden")), literal(0, BigInteger), covered.c.person, covered.c.hider)
    lead = func.coalesce(placements.c.lead, facts.c.person)
    overruled = (
        select(literal(rank("decided_above")), func.min(facts.c.number), lead, cast(null(), Uuid))
        .join(decisions_above, (decisions_above.c.entry == facts.c.id) & (facts.c.incident == area.incident))
        .outerjoin(placements, (placements.c.number == facts.c.number) & (placements.c.area == area.body))
        .where(store.within(area, decisions_above), decisions_above.c.acknowledged_by.is_(None))
        .group_by(lead)
    )
    return union_all(
        conflicts.where(store.within(area), text("state = 'conflict'")).group_by(placements.c.lead),
        remarks.where(store.within(area), placements.c.unreviewed, placements.c.state != "withdrawn"),
        hiding.where(covered.c.incident == area.incident, covered.c.area == area.body),
        overruled,
    ).subquery()


def _standing_for(person: Person) -> list[ShownEntry]:
    """Someone goes on hiding after their entries have been withdrawn."""
    records = person.standing.live or [fact for fact in person.facts if isinstance(fact, Record)]
    return show_standing(person, records[-1:])


async def count_items(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).select_from(_items_to_decide(area))) or 0


async def list_items(connection: AsyncConnection, area: Area, start: int, limit: int) -> list[ReviewItem]:
    """Lists every item but the namesakes, who are among the suspects as well."""
    items = _items_to_decide(area)
    rows = (await connection.execute(select(items).order_by(*items.c).offset(start).limit(limit))).all()
    people = await store.people_in(connection, area, {key for row in rows for key in (row.person, row.other) if key})
    ids = {fact.id for person in people.values() for fact in person.facts}
    above = await higher_decisions.decisions_about(connection, area, ids)
    found = []
    for row in rows:
        person = people[row.person]
        reason = _REASONS[row.rank]
        more = 0
        if reason == "may_be_someone_hidden":
            entries = _standing_for(person) + _standing_for(people[row.other])
        elif reason == "limit_in_remarks":
            entries = show_standing(person, [each for each in person.standing.history if each.id == row.other])
        elif reason == "decided_above":
            records = [fact for fact in person.facts if isinstance(fact, Record) and fact.id in above]
            entries = show_standing(person, records[:_MOST_ENTRIES_IN_AN_ITEM])
            more = len(records) - len(entries)
        else:
            entries = show_standing(person, person.standing.live[-_MOST_ENTRIES_IN_AN_ITEM:])
            more = len(person.standing.live) - len(entries)
        found.append(
            ReviewItem(
                reason, entries, more, higher_decisions.distinct_decisions(above, (each.id for each in person.facts))
            )
        )
    return found


def _is_undecided(people: dict[UUID, Person], group: list[UUID]) -> bool:
    return any(people[b].keys.isdisjoint(people[a].wishes.distinct_from) for a, b in combinations(group, 2))


async def namesakes(connection: AsyncConnection, area: Area, start: int, limit: int) -> tuple[int, list[ReviewItem]]:
    """How many groups are undecided, and some of them."""
    key = facts.c.namesakes
    # The index alone gives these, and they are few.
    repeated = select(key).where(key.is_not(None)).group_by(key).having(func.count() > 1)
    found = await connection.execute(
        select(func.array_agg(facts.c.id), func.array_agg(facts.c.number))
        .where(among_those(key, repeated))
        .group_by(key)
        .having(func.count(distinct(facts.c.person)) > 1)
        .order_by(func.min(facts.c.number))
    )
    live = await store.numbers_in(connection, area, LIVE_ENTRIES)
    alike = []
    for ids, numbers in found:
        if sum(number in live for number in numbers) > 1:
            alike.append(ids)
    placed = await store.find_placements(connection, area, among(facts.c.id, (id for ids in alike for id in ids)))
    leads = {each.fact: each.lead for each in placed if each.number in live}
    distinguished = {each.lead for each in placed if each.distinct_from}
    groups = []
    for ids in alike:
        group = sorted({leads[id] for id in ids if id in leads})
        if len(group) > 1:
            groups.append(group)
    people = await store.people_in(
        connection, area, {lead for group in groups if distinguished & {*group} for lead in group}
    )
    groups = [group for group in groups if distinguished.isdisjoint(group) or _is_undecided(people, group)]
    page = groups[start : start + limit]
    shown = {lead for group in page for lead in group[:_MOST_ENTRIES_IN_AN_ITEM]}
    people = await store.people_in(connection, area, shown)
    items = []
    for group in page:
        entries = [entry for lead in group[:_MOST_ENTRIES_IN_AN_ITEM] for entry in _standing_for(people[lead])]
        items.append(ReviewItem("same_name_and_birth_date", entries, len(group) - len(entries)))
    return len(groups), items
