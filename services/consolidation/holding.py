"""Holds (図4-4, 図4-5): while an organiser tidies the area, what arrives waits outside it."""

from collections.abc import Mapping
from typing import Literal

from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import placing
from services.consolidation.tables import facts, holds, waiting
from shared.messages import Area, Held, Holds, HoldsChanged
from shared.records.facts import Fact
from shared.runtime.database import among, insert_rows
from shared.runtime.fact_table import decode_fact
from shared.runtime.replicas import read_holds
from shared.runtime.service import Transaction

Source = Literal["entries", "reports"]
_SOURCES: tuple[Source, ...] = ("entries", "reports")
_RELEASED_AT_A_TIME = 2000


class HoldState(Struct):
    entries: bool
    reports: bool
    entries_waiting: int
    reports_waiting: int


def _waiting_for(area: Area) -> ColumnElement[bool]:
    return (waiting.c.incident == area.incident) & (waiting.c.area == area.body)


async def receive(transaction: Transaction, arrivals: Mapping[Area, list[Fact]], source: Source) -> None:
    connection = transaction.connection
    await placing.lock_areas(connection, *arrivals)
    await placing.keep(connection, arrivals)
    holding = await connection.execute(select(holds.c.incident, holds.c.area).where(holds.c[source]))
    held = {Area(*row) for row in holding} & arrivals.keys()
    rows = [
        {"area": area.body, "incident": area.incident, "source": source, "fact": fact.id, "person": fact.person}
        for area in held
        for fact in arrivals[area]
    ]
    if rows:
        await connection.execute(insert_rows(waiting, rows).on_conflict_do_nothing())
    await placing.place(transaction, {area: arriving for area, arriving in arrivals.items() if area not in held})


async def release(transaction: Transaction, area: Area, source: Source) -> None:
    from_source = _waiting_for(area) & (waiting.c.source == source)
    first = (
        select(facts.c.data)
        .join(waiting, (facts.c.id == waiting.c.fact) & (facts.c.incident == waiting.c.incident))
        .where(from_source)
        .order_by(waiting.c.sequence)
        .limit(_RELEASED_AT_A_TIME)
    )
    while some := [decode_fact(data) for data in await transaction.connection.scalars(first)]:
        await placing.place(transaction, {area: some})
        await transaction.connection.execute(
            waiting.delete().where(from_source, among(waiting.c.fact, (f.id for f in some)))
        )


async def change_holds(transaction: Transaction, area: Area, entries: bool | None, reports: bool | None) -> None:
    connection = transaction.connection
    await placing.lock_areas(connection, area)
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
    for source in _SOURCES:
        if not values[source]:
            await release(transaction, area, source)


async def hold_state(connection: AsyncConnection, area: Area) -> HoldState:
    state = await read_holds(connection, holds, *area)
    counted = await connection.execute(
        select(waiting.c.source, func.count().label("number")).where(_waiting_for(area)).group_by(waiting.c.source)
    )
    counts = {row.source: row.number for row in counted}
    return HoldState(state.entries, state.reports, counts.get("entries", 0), counts.get("reports", 0))


async def held_in_each_area(connection: AsyncConnection, incident: str) -> dict[str, Held]:
    holding = select(holds.c.area).where(holds.c.incident == incident, holds.c.entries | holds.c.reports)
    counted = await connection.execute(
        select(waiting.c.area, func.count(), func.min(waiting.c.since))
        .where(waiting.c.incident == incident, waiting.c.area.in_(holding))
        .group_by(waiting.c.area)
    )
    return {area: Held(count, since) for area, count, since in counted}
