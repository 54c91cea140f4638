"""Takes facts into areas, and works out anew what stands for each person they are about."""

from collections.abc import Mapping
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.store import with_content
from services.consolidation.tables import facts, placements, unmatched
from shared.japanese.names import name_key
from shared.messages import Area, ChangesConsolidated
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.records.persons import Person, linked_keys, people_of
from shared.runtime.database import Row, among, insert_rows, lock, upsert_rows
from shared.runtime.fact_table import decode_fact, keep_facts
from shared.runtime.service import Transaction
from shared.runtime.term_index import term_values

_WORKED_OUT = ("state", "departed_on", "hidden", "unreviewed", "lead", "distinct_from")


async def lock_areas(connection: AsyncConnection, *areas: Area) -> None:
    await lock(connection, *(("consolidation", *area) for area in areas))


async def keep(connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]) -> None:
    new = await keep_facts(
        connection, facts, arrivals, lambda incident, fact: term_values(incident, getattr(fact, "terms", {}))
    )
    if rows := [{"incident": incident, "fact": fact.id} for incident, fact in new if isinstance(fact, Record)]:
        await connection.execute(insert_rows(unmatched, rows))


def _namesakes(fact: Fact) -> UUID | None:
    if isinstance(fact, Record) and fact.entry.name and fact.entry.birth_date and (name := name_key(fact.entry.name)):
        return derived_id(name, fact.entry.birth_date.isoformat())
    return None


def _worked_out(person: Person, fact: Fact) -> tuple[object, ...]:
    standing, wishes = person.standing, person.wishes
    marks = standing.states.get(fact.id), standing.departures.get(fact.id), wishes.hidden, fact.id in wishes.unreviewed
    return *marks, person.lead, sorted(wishes.distinct_from)


async def _placed(
    connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]
) -> dict[Area, dict[UUID, tuple[Fact, tuple[object, ...]]]]:
    """What the areas hold about the people concerned, and about everyone whom they have been merged with."""
    placed: dict[Area, dict[UUID, tuple[Fact, tuple[object, ...]]]] = {area: {} for area in arrivals}
    wanted = {(area, key) for area, each in arrivals.items() for key in {f.person for f in each} | linked_keys(each)}
    seen = set(wanted)
    while wanted:
        rows = await connection.execute(
            with_content(select(placements)).where(
                among(placements.c.person, {person for _, person in wanted}),
                among(placements.c.area, {area.body for area, _ in wanted}),
            )
        )
        linked: set[tuple[Area, UUID]] = set()
        for row in rows:
            if (area := Area(row.incident, row.area), row.person) in wanted:
                fact = decode_fact(row.data)
                placed[area][fact.id] = fact, tuple(getattr(row, column) for column in _WORKED_OUT)
                linked |= {(area, key) for key in linked_keys([fact])}
        wanted = linked - seen
        seen |= wanted
    return placed


async def place(transaction: Transaction, arrivals: Mapping[Area, list[Fact]]) -> None:
    """The areas must be locked, and the facts kept."""
    if not arrivals:
        return
    placed = await _placed(transaction.connection, arrivals)
    new = {area: [fact for fact in arriving if fact.id not in placed[area]] for area, arriving in arrivals.items()}
    rows: list[Row] = []
    for area, before in placed.items():
        held = [*before.values(), *((fact, ()) for fact in new[area])]
        people = people_of([fact for fact, _ in held])
        rows += [
            {"fact": fact.id, "area": area.body, "incident": area.incident, "person": fact.person}
            | {"namesakes": _namesakes(fact)}
            | dict(zip(_WORKED_OUT, after, strict=True))
            for fact, was in held
            if (after := _worked_out(people[fact.person], fact)) != was
        ]
    if rows:
        await transaction.connection.execute(upsert_rows(placements, rows))
    await transaction.send(
        *(ChangesConsolidated(incident=area.incident, area=area.body, facts=added) for area, added in new.items())
    )
