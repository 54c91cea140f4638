"""The review list: what only an organiser can decide, the most pressing first."""

from itertools import combinations
from typing import Literal, get_args
from uuid import UUID

from msgspec import Struct
from sqlalchemy import (
    BigInteger,
    Subquery,
    Uuid,
    case,
    cast,
    distinct,
    func,
    literal,
    null,
    select,
    text,
    union_all,
)
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import overruling, store
from services.consolidation.overruling import DecisionAbove
from services.consolidation.tables import STILL_STANDS, covered, decisions_above, placements
from shared.messages import Area
from shared.records.facts import Record
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing
from shared.runtime.database import among_those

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


def _to_decide(area: Area) -> Subquery:
    rank = _REASONS.index
    dead = placements.c.status == "deceased"
    conflicts = select(
        case((func.bool_or(dead) & func.bool_or(~dead), rank("death_in_conflict")), else_=rank("conflict")).label(
            "rank"
        ),
        func.min(placements.c.sequence).label("sequence"),
        placements.c.lead.label("person"),
        cast(null(), Uuid).label("other"),
    )
    remarks = select(literal(rank("limit_in_remarks")), placements.c.sequence, placements.c.lead, placements.c.fact)
    hiding = select(literal(rank("may_be_someone_hidden")), literal(0, BigInteger), covered.c.person, covered.c.hider)
    overruled = (
        select(literal(rank("decided_above")), func.min(placements.c.sequence), placements.c.lead, cast(null(), Uuid))
        .join(decisions_above, decisions_above.c.entry == placements.c.fact)
        .where(store.within(area), store.within(area, decisions_above), decisions_above.c.acknowledged_by.is_(None))
        .group_by(placements.c.lead)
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


async def count_pressing(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).select_from(_to_decide(area))) or 0


async def pressing(connection: AsyncConnection, area: Area, start: int, limit: int) -> list[ReviewItem]:
    """Everything but namesakes, who are among the suspects as well."""
    items = _to_decide(area)
    rows = (await connection.execute(select(items).order_by(*items.c).offset(start).limit(limit))).all()
    people = await store.people_in(connection, area, {key for row in rows for key in (row.person, row.other) if key})
    ids = {fact.id for person in people.values() for fact in person.facts}
    above = await overruling.decisions_about(connection, area, ids)
    found = []
    for row in rows:
        person, reason, more = people[row.person], _REASONS[row.rank], 0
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
        found.append(ReviewItem(reason, entries, more, overruling.each_once(above, (each.id for each in person.facts))))
    return found


def _undecided(people: dict[UUID, Person], group: list[UUID]) -> bool:
    return any(people[b].keys.isdisjoint(people[a].wishes.distinct_from) for a, b in combinations(group, 2))


async def namesakes(connection: AsyncConnection, area: Area, start: int, limit: int) -> tuple[int, list[ReviewItem]]:
    """How many groups are undecided, and some of them."""
    key, marked = placements.c.namesakes, func.bool_or(func.cardinality(placements.c.distinct_from) > 0)
    live = select(key).where(store.within(area), STILL_STANDS).group_by(key)
    # The index alone gives these, and they are few.
    repeated = live.where(key.is_not(None)).having(func.count() > 1)
    found = await connection.execute(
        live.with_only_columns(func.array_agg(distinct(placements.c.lead)).label("leads"), marked.label("marked"))
        .where(among_those(key, repeated))
        .having(func.count(distinct(placements.c.lead)) > 1)
        .order_by(func.min(placements.c.sequence))
    )
    rows = found.all()
    people = await store.people_in(connection, area, {lead for row in rows if row.marked for lead in row.leads})
    groups = [row.leads for row in rows if not row.marked or _undecided(people, row.leads)]
    page = groups[start : start + limit]
    shown = {lead for group in page for lead in group[:_MOST_ENTRIES_IN_AN_ITEM]}
    people = await store.people_in(connection, area, shown)
    items = []
    for group in page:
        entries = [entry for lead in group[:_MOST_ENTRIES_IN_AN_ITEM] for entry in _standing_for(people[lead])]
        items.append(ReviewItem("same_name_and_birth_date", entries, len(group) - len(entries)))
    return len(groups), items
