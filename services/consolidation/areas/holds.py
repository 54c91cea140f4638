"""Holds (図4-4, 図4-5): while an organiser tidies the area, what arrives waits outside it."""

import asyncio
from collections.abc import Mapping

from msgspec import Struct
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import fact_store, placement
from services.consolidation.areas.fact_store import NumberedFact
from services.consolidation.tables import SOURCES, Source, fact_sets, holds
from shared.messages.events import Area, Holds, HoldsChanged
from shared.messages.questions import Held
from shared.records.transport import is_passed_on
from shared.runtime.replicas import areas_holding, read_holds
from shared.runtime.service import Service, Transaction
from shared.storage.fact_sets import FactSets, Numbers

_RELEASED_AT_A_TIME = 2000
_PAUSE = 2


class HoldState(Struct):
    entries: bool
    reports: bool
    entries_waiting: int
    reports_waiting: int


async def keep_waiting(connection: AsyncConnection, numbers: Mapping[Area, list[int]], source: str) -> None:
    sets = await FactSets(connection, fact_sets, numbers).read(each for some in numbers.values() for each in some)
    for area, some in numbers.items():
        sets.add(area, source, some)
    await sets.write()


async def receive(transaction: Transaction, arrivals: Mapping[Area, list[NumberedFact]], source: Source) -> None:
    """The areas must be locked."""
    holding = await areas_holding(transaction.connection, holds, source)
    waiting, to_place = {}, {}
    for area, arriving in arrivals.items():
        to_place[area] = arriving
        if area in holding:
            waiting[area] = [each.number for each in arriving if not is_passed_on(each.carried)]
            # These went on before the hold began. Kept outside, they could not be withdrawn here.
            to_place[area] = [each for each in arriving if is_passed_on(each.carried)]
    await keep_waiting(transaction.connection, waiting, source)
    await placement.place(transaction, {area: arriving for area, arriving in to_place.items() if arriving})


async def release_some(transaction: Transaction, area: Area, source: Source) -> bool:
    """The area must be locked. False if nothing was waiting."""
    connection = transaction.connection
    numbers = (await store.numbers_in(connection, area, source))[:_RELEASED_AT_A_TIME]
    if numbers:
        await placement.place(transaction, {area: await fact_store.read_stored_facts(connection, numbers)})
        sets = await FactSets(connection, fact_sets, [area]).read(numbers)
        sets.remove(area, source, numbers)
        await sets.write()
    return bool(numbers)


async def release_all(service: Service, area: Area) -> None:
    """Lets in what is no longer held, a little at a time, so that the area's other work goes on meanwhile."""
    for source in SOURCES:
        is_more = True
        while is_more:
            async with service.transaction() as transaction:
                await placement.lock_areas(transaction.connection, area)
                is_held = getattr(await read_holds(transaction.connection, holds, *area), source)
                is_more = not is_held and await release_some(transaction, area, source)


async def finish_releases(service: Service) -> None:
    """Finishes the releases that took longer than their request, or whose process died."""
    sets = fact_sets.c
    is_released = ((sets.name == "entries") & ~holds.c.entries) | ((sets.name == "reports") & ~holds.c.reports)
    left = select(holds.c.incident, holds.c.area).where(
        select(sets.name).where(sets.area == holds.c.area, sets.incident == holds.c.incident, is_released).exists()
    )
    while True:
        await asyncio.sleep(_PAUSE)
        async with service.without_transactions.connect() as connection:
            areas = [Area(*row) for row in await connection.execute(left)]
        for area in areas:
            if area.incident not in service.erasure.erased:
                with service.erasure.working_on(area.incident):
                    await release_all(service, area)


async def change_holds(transaction: Transaction, area: Area, entries: bool | None, reports: bool | None) -> None:
    connection = transaction.connection
    await placement.lock_areas(connection, area)
    old = await read_holds(connection, holds, *area)
    new = Holds(old.entries if entries is None else entries, old.reports if reports is None else reports)
    values = {"entries": new.entries, "reports": new.reports}
    revised = await connection.execute(
        insert(holds)
        .values(incident=area.incident, area=area.body, revision=1, **values)
        .on_conflict_do_update(index_elements=holds.primary_key, set_={**values, "revision": holds.c.revision + 1})
        .returning(holds.c.revision)
    )
    await transaction.send(
        HoldsChanged(incident=area.incident, area=area.body, holds=new, revision=revised.scalar_one())
    )


async def hold_state(connection: AsyncConnection, area: Area) -> HoldState:
    state = await read_holds(connection, holds, *area)
    waiting = [len(await store.numbers_in(connection, area, source)) for source in SOURCES]
    return HoldState(state.entries, state.reports, *waiting)


async def held_in_each_area(connection: AsyncConnection, incident: str) -> dict[str, Held]:
    sets = fact_sets.c
    holding = select(holds.c.area).where(holds.c.incident == incident)
    rows = await connection.execute(
        select(sets.area, sets.numbers, sets.since)
        .where(sets.incident == incident, sets.area.in_(holding), sets.name.in_(SOURCES))
        .order_by(sets.since)
    )
    found: dict[str, Held] = {}
    for body, numbers, since in rows:
        found.setdefault(body, Held(0, since)).changes += len(Numbers.deserialize(numbers))
    return found
