"""Takes facts into areas, and works out anew what stands for each person they are about."""

from collections import defaultdict
from collections.abc import Mapping
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.store import with_content
from services.consolidation.tables import facts, placements
from shared.japanese.names import name_key
from shared.messages import Area, ChangesConsolidated
from shared.records.consent import wishes_of
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.records.supersession import standing_of
from shared.runtime.database import Row, among, lock, upsert_rows
from shared.runtime.fact_table import decode_fact, keep_facts
from shared.runtime.service import Transaction
from shared.runtime.term_index import term_values

_WORKED_OUT = ("state", "departed_on", "hidden", "unreviewed")


async def lock_areas(connection: AsyncConnection, *areas: Area) -> None:
    await lock(connection, *(("consolidation", *area) for area in areas))


async def keep(connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]) -> None:
    await keep_facts(
        connection, facts, arrivals, lambda incident, fact: term_values(incident, getattr(fact, "terms", {}))
    )


def _namesakes(fact: Fact) -> UUID | None:
    if isinstance(fact, Record) and fact.entry.name and fact.entry.birth_date and (name := name_key(fact.entry.name)):
        return derived_id(name, fact.entry.birth_date.isoformat())
    return None


def _worked_out(own: list[Fact]) -> dict[UUID, tuple[object, ...]]:
    standing = standing_of(own)
    wishes = wishes_of(own, standing)
    return {
        fact.id: (
            standing.states.get(fact.id),
            standing.departures.get(fact.id),
            wishes.hidden,
            fact.id in wishes.unreviewed,
        )
        for fact in own
    }


async def place(transaction: Transaction, arrivals: Mapping[Area, list[Fact]]) -> None:
    """The areas must be locked, and the facts kept."""
    if not arrivals:
        return
    people: dict[tuple[Area, UUID], list[Fact]] = defaultdict(list)
    before: dict[tuple[Area, UUID], tuple[object, ...]] = {}
    wanted = {(area, fact.person) for area, arriving in arrivals.items() for fact in arriving}
    placed = await transaction.connection.execute(
        with_content(select(placements)).where(
            among(placements.c.person, {person for _, person in wanted}),
            among(placements.c.area, {area.body for area in arrivals}),
        )
    )
    for row in placed:
        area = Area(row.incident, row.area)
        if (area, row.person) in wanted:
            people[area, row.person].append(decode_fact(row.data))
            before[area, row.fact] = tuple(getattr(row, column) for column in _WORKED_OUT)

    new = {area: [fact for fact in arriving if (area, fact.id) not in before] for area, arriving in arrivals.items()}
    for area, arriving in new.items():
        for fact in arriving:
            people[area, fact.person].append(fact)

    rows: list[Row] = []
    for (area, person), own in people.items():
        after = _worked_out(own)
        rows += [
            {
                "fact": fact.id,
                "area": area.body,
                "incident": area.incident,
                "person": person,
                "namesakes": _namesakes(fact),
            }
            | dict(zip(_WORKED_OUT, after[fact.id], strict=True))
            for fact in own
            if after[fact.id] != before.get((area, fact.id))
        ]
    if rows:
        await transaction.connection.execute(upsert_rows(placements, rows))
    await transaction.send(
        *(ChangesConsolidated(incident=area.incident, area=area.body, facts=added) for area, added in new.items())
    )
