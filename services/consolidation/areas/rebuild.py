"""Makes all that consolidation works out about some people again, from their facts."""

from uuid import UUID

from sqlalchemy import select

from services.consolidation import store
from services.consolidation.areas import fact_store, placement
from services.consolidation.tables import HELD, fact_sets, facts, recompute_queue
from shared.runtime.database import among, upsert_rows
from shared.runtime.service import Transaction
from shared.storage.fact_sets import FactSets


async def recompute(transaction: Transaction, incident: str, people: set[UUID]) -> None:
    connection = transaction.connection
    numbers = list(await connection.scalars(select(facts.c.number).where(among(facts.c.person, people))))
    sets = await FactSets(connection, fact_sets, areas=None).read(numbers)
    areas = {area for number in numbers for area in sets.areas_with(HELD, number)}
    await placement.lock_areas(connection, *areas)
    people = await recompute_queue.take(connection, incident, people)
    theirs = {
        number: fact for number, fact in (await store.read_facts(connection, numbers)).items() if fact.person in people
    }
    if theirs:
        rows = [
            {"id": fact.id, "incident": incident, "number": number, **fact_store.columns_of(incident, fact)}
            for number, fact in theirs.items()
        ]
        await connection.execute(upsert_rows(facts, rows))
        await fact_store.index_and_queue(connection, incident, theirs)
        await placement.recompute_people(connection, {area: [] for area in areas}, also=people)
