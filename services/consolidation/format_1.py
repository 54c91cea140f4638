"""What consolidation stored in format 1. Its facts are placed again, but nobody is told of them again."""

from sqlalchemy import func
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import tables
from services.consolidation.areas import fact_store, holds, placement
from shared.messages.events import Area
from shared.records.facts import Mark, Record
from shared.records.transport import Carried, received
from shared.runtime.conversions import Conversion, OldRows


def _arrival_order(each: Carried) -> tuple[float, int]:
    if isinstance(each.fact, Record):
        return each.fact.received_at.timestamp(), each.fact.position
    if isinstance(each.fact, Mark):
        return each.fact.at.timestamp(), 0
    return 0, 0


async def _convert_facts(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    await fact_store.keep(
        connection, {Area(incident, ""): sorted((received(row.data) for row in old), key=_arrival_order)}
    )


async def _convert_placements(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    numbers = await tables.kept.numbers_of(connection, incident, {row.fact for row in old})
    kept = {each.number: each for each in await fact_store.read_stored_facts(connection, numbers.values())}
    arrivals: dict[Area, list[fact_store.NumberedFact]] = {}
    for row in old:
        if row.fact in numbers:  # Or the incident is half erased.
            arrivals.setdefault(Area(incident, row.area), []).append(kept[numbers[row.fact]])
    await placement.recompute_people(connection, arrivals)


async def _convert_waiting(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    numbers = await tables.kept.numbers_of(connection, incident, {row.fact for row in old})
    sets = tables.fact_sets
    for body, source in {(row.area, row.source) for row in old}:
        theirs = [row for row in old if (row.area, row.source) == (body, source) and row.fact in numbers]
        await holds.keep_waiting(connection, {Area(incident, body): [numbers[row.fact] for row in theirs]}, source)
        await connection.execute(
            sets.update()
            .where(sets.c.area == body, sets.c.incident == incident, sets.c.name == source)
            .values(since=func.least(sets.c.since, min((row.since for row in theirs), default=None)))
        )


CONVERSIONS = [
    Conversion(tables.facts_of_format_1, _convert_facts, pages_at_a_time=400),
    Conversion(tables.placements_of_format_1, _convert_placements, pages_at_a_time=100),
    Conversion(tables.waiting_of_format_1, _convert_waiting, pages_at_a_time=100),
]
