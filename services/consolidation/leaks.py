"""After an ID has leaked (第3 4): finding what it entered, and withdrawing that, or all that the body entered."""

from collections.abc import AsyncIterator, Callable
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
from shared.records.facts import Fact, Record, Restriction, Withdrawal
from shared.records.views import EntryPage, ShownEntry, show, show_standing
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


async def missing(service: Service, area: Area, after: int, limit: int) -> EntryPage:
    """The entries that were cleared and have not come back, but for those of people who have."""
    await service.catch_up(hops.into_area(area), seconds=2)
    gone = select(placements).where(
        store.within(area), placements.c.origin == area.body, placements.c.state == "withdrawn"
    )
    total, page = 0, list[tuple[int, ShownEntry]]()
    async with service.engine.connect() as connection:
        rows = await connection.stream(gone.order_by(placements.c.sequence))
        async for some in rows.partitions(_AT_A_TIME):
            people = await store.people_in(connection, area, {row.person for row in some})
            for row, person in ((row, people[row.person]) for row in some):
                for_good = {fact.entry for fact in person.facts if type(fact) is Withdrawal}
                if not person.standing.live and row.fact not in for_good:
                    total += 1
                    records = [each for each in person.facts if isinstance(each, Record) and each.id == row.fact]
                    if row.sequence > after and len(page) <= limit:
                        page.append((row.sequence, show_standing(person, records)[0]))
    return EntryPage(total, [entry for _, entry in page[:limit]], str(page[-2][0]) if page[limit:] else None)


async def _mark_all(
    transaction: Transaction, area: Area, caller: Account, wanted: Entered, decide: Callable[[Case, ShownEntry], None]
) -> int:
    connection, count = transaction.connection, 0
    async for found in _batches(connection, area, wanted):
        people = await store.people_in(connection, area, {each.record.person for each in found})
        marks: list[Fact] = []
        direct: list[Restriction] = []
        for _, record, shown in found:
            held: list[Fact] = [fact for fact in people[record.person].facts if isinstance(fact, Fact)]
            decide(case := Case(transaction, area, caller, record, held), shown)
            marks += case.marks
            direct += case.restrictions()
            noting().add(record.id)
        if marks:
            await placing.keep(connection, {area: marks})
            await placing.place(transaction, {area: marks})
            await transaction.send(
                RestrictionsStated(incident=area.incident, area=area.body, facts=direct), urgent=True
            )
        count += len(found)
    return count


async def withdraw(service: Service, area: Area, caller: Account, wanted: Entered, reason: str, retract: bool) -> int:
    """In one transaction. What waits behind a hold is let in first, so that none of it is missed."""

    def decide(case: Case, _: ShownEntry) -> None:
        return case.disown(reason) if retract else case.withdraw(reason, retracts_refusals=False)

    await service.catch_up(hops.into_area(area), seconds=20)
    async with service.change() as transaction:
        await placing.lock_areas(transaction.connection, area)
        await holding.release(transaction, area, "entries")
        count = await _mark_all(transaction, area, caller, wanted, decide)
    await service.catch_up(hops.of_urgent_restrictions("consolidation", area), seconds=10)
    return count


async def clear(service: Service, area: Area, caller: Account, reason: str) -> int:
    await service.catch_up(hops.into_area(area), seconds=20)
    async with service.change() as transaction:
        await placing.lock_areas(transaction.connection, area)
        count = await _mark_all(
            transaction, area, caller, Entered(), lambda case, was: case.clear(reason, was.state == "superseded")
        )
        await transaction.send(AreaCleared(incident=area.incident, area=area.body, at=now()))
    await service.catch_up(hops.of_clearings(area) + hops.of_urgent_restrictions("consolidation", area), seconds=10)
    return count
