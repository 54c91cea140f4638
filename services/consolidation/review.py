"""The review list: what only an organiser can decide, the most pressing first."""

from typing import Any, Literal, get_args

from msgspec import Struct
from sqlalchemy import (
    BigInteger,
    Select,
    Subquery,
    Uuid,
    any_,
    case,
    cast,
    distinct,
    exists,
    func,
    literal,
    null,
    select,
    text,
    union_all,
)
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import covered, placements
from shared.messages import Area
from shared.records.facts import Record
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing
from shared.runtime import counting
from shared.runtime.database import among_those

Reason = Literal[
    "death_in_conflict", "may_be_someone_hidden", "limit_in_remarks", "conflict", "same_name_and_birth_date"
]
_REASONS: tuple[Reason, ...] = get_args(Reason)


class ReviewItem(Struct):
    reason: Reason
    entries: list[ShownEntry]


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
    return union_all(
        conflicts.where(store.within(area), text("state = 'conflict'")).group_by(placements.c.lead),
        remarks.where(store.within(area), placements.c.unreviewed, placements.c.state != "withdrawn"),
        hiding.where(covered.c.incident == area.incident, covered.c.area == area.body),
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
    found = []
    for row in rows:
        person, reason = people[row.person], _REASONS[row.rank]
        if reason == "may_be_someone_hidden":
            entries = _standing_for(person) + _standing_for(people[row.other])
        elif reason == "limit_in_remarks":
            entries = show_standing(person, [each for each in person.standing.history if each.id == row.other])
        else:
            entries = show_standing(person, person.standing.live)
        found.append(ReviewItem(reason, entries))
    return found


def _undecided_namesakes(area: Area) -> Select[*tuple[Any, ...]]:
    """The groups in which some two people have been neither merged nor marked as two."""
    live = select(placements.c.namesakes).where(store.within(area), store.IS_LIVE)
    # The index alone gives these, and they are few.
    repeated = live.where(placements.c.namesakes.is_not(None)).group_by(placements.c.namesakes).having(func.count() > 1)
    members = (
        live.add_columns(placements.c.lead, placements.c.sequence, placements.c.distinct_from)
        .where(among_those(placements.c.namesakes, repeated))
        .cte()
    )
    a, b = members.alias(), members.alias()
    marked_as_two = exists().where(
        store.within(area), placements.c.lead == b.c.lead, placements.c.person == any_(a.c.distinct_from)
    )
    undecided = select(a.c.namesakes).join(b, (a.c.namesakes == b.c.namesakes) & (a.c.lead < b.c.lead))
    return (
        select(func.array_agg(distinct(members.c.lead)))
        .where(members.c.namesakes.in_(undecided.where((func.cardinality(a.c.distinct_from) == 0) | ~marked_as_two)))
        .group_by(members.c.namesakes)
        .order_by(func.min(members.c.sequence))
    )


async def namesakes(connection: AsyncConnection, area: Area, start: int, limit: int) -> tuple[int, list[ReviewItem]]:
    """How many groups there are, and some of them."""
    wanted = _undecided_namesakes(area)
    rows = (await connection.execute(wanted.add_columns(func.count().over()).offset(start).limit(limit or 1))).all()
    groups = [group for group, _ in rows[:limit]]
    people = await store.people_in(connection, area, {key for group in groups for key in group})
    return rows[0][-1] if rows else await counting.count(connection, wanted), [
        ReviewItem("same_name_and_birth_date", [entry for key in group for entry in _standing_for(people[key])])
        for group in groups
    ]
