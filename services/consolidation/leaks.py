"""After an ID has leaked (第3 4): finding what it entered, and withdrawing that, or all that the body entered."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import holding, placing, store
from services.consolidation.marking import Case
from services.consolidation.tables import placements
from shared.audit import noting
from shared.japanese.dates import now
from shared.messages import Area, AreaCleared, RestrictionsStated
from shared.records.facts import Fact, Record, Restriction
from shared.records.views import EntryPage, ShownEntry, show
from shared.roles import Account
from shared.runtime import hops
from shared.runtime.fact_table import decode_fact
from shared.runtime.service import Service, Transaction

_AT_A_TIME = 1000


class Entered(NamedTuple):
    """Of the body's own entries, those of one ID or of all, and since a time or ever."""

    user: str | None = None
    since: datetime | None = None


class _Found(NamedTuple):
    sequence: int
    record: Record
    shown: ShownEntry


async def _batches(connection: AsyncConnection, area: Area, wanted: Entered) -> AsyncIterator[list[_Found]]:
    """Superseded entries too, since one would come back when the entry after it is withdrawn."""
    own = placements.c.entered_by == wanted.user if wanted.user else placements.c.origin == area.body
    standing = select(placements).where(store.within(area), own, placements.c.state != "withdrawn")
    rows = await connection.stream(store.with_content(standing).order_by(placements.c.sequence))
    async for some in rows.partitions(_AT_A_TIME):
        yield [
            _Found(row.sequence, record, show(record, row.state, row.departed_on, row.hidden))
            for row in some
            if isinstance(record := decode_fact(row.data), Record)
            and (not wanted.since or record.received_at >= wanted.since)
        ]


async def entries(service: Service, area: Area, wanted: Entered, after: int, limit: int) -> EntryPage:
    await service.catch_up(hops.into_area(area), seconds=2)
    total, page = 0, list[_Found]()
    async with service.engine.connect() as connection:
        async for found in _batches(connection, area, wanted):
            total += len(found)
            page += [each for each in found if each.sequence > after][: limit + 1 - len(page)]
    return EntryPage(total, [each.shown for each in page[:limit]], str(page[-2].sequence) if page[limit:] else None)


async def _withdraw_these(
    transaction: Transaction, area: Area, caller: Account, records: list[Record], reason: str, retract: bool
) -> None:
    people = await store.people_in(transaction.connection, area, {record.person for record in records})
    marks: list[Fact] = []
    direct: list[Restriction] = []
    for record in records:
        held: list[Fact] = [fact for fact in people[record.person].facts if isinstance(fact, Fact)]
        case = Case(transaction, area, caller, record, held)
        case.withdraw(reason, retract)
        marks += case.marks
        direct += case.restrictions()
        noting().add(record.id)
    await placing.keep(transaction.connection, {area: marks})
    await placing.place(transaction, {area: marks})
    await transaction.send(RestrictionsStated(incident=area.incident, area=area.body, facts=direct), urgent=True)


async def withdraw(service: Service, area: Area, caller: Account, wanted: Entered, reason: str, retract: bool) -> int:
    """In one transaction. What waits behind a hold is let in first, so that none of it is missed."""
    await service.catch_up(hops.into_area(area), seconds=20)
    count = 0
    async with service.transaction() as transaction:
        await placing.lock_areas(transaction.connection, area)
        await holding.release(transaction, area, "entries")
        async for found in _batches(transaction.connection, area, wanted):
            if found:
                await _withdraw_these(transaction, area, caller, [each.record for each in found], reason, retract)
                count += len(found)
        if wanted == Entered():
            await transaction.send(AreaCleared(incident=area.incident, area=area.body, at=now()))
    await service.catch_up(hops.of_clearings(area) + hops.of_urgent_restrictions("consolidation", area), seconds=10)
    return count
