"""After an ID has leaked (第3 4): finding what it entered, and withdrawing that, or all that the body entered."""

from collections.abc import AsyncIterator, Callable
from datetime import datetime
from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import holds, placement
from services.consolidation.areas.entry_list import EntryLister
from services.consolidation.decisions.cases import Case
from services.consolidation.decisions.restrictions import restrictions_among
from services.consolidation.store import NumberedEntry
from services.consolidation.tables import placements
from shared.audit import audit_context
from shared.japanese.dates import now
from shared.messages.events import Area, AreaCleared, RestrictionsStated
from shared.records.facts import Fact, Restriction, Withdrawal
from shared.records.views import EntryPage, ShownEntry
from shared.roles import Account
from shared.runtime import hops
from shared.runtime.service import Service, Transaction
from shared.storage.fact_sets import some_at_a_time

_AT_A_TIME = 1000


class EntryFilter(NamedTuple):
    """Selects among the body's own entries: those of one ID or of all, and since a time or ever."""

    user: str | None = None
    since: datetime | None = None


async def _entries_not_withdrawn(
    service: Service, connection: AsyncConnection, area: Area, wanted: EntryFilter
) -> AsyncIterator[list[NumberedEntry]]:
    """Includes superseded entries, since one would come back when the entry after it is withdrawn."""
    # These are read first, because the caller marks some entries before it has read the rest.
    withdrawn = await store.placed_numbers(connection, area, placements.c.state == "withdrawn")
    superseded = await store.placed_numbers(connection, area, placements.c.state == "superseded")
    for numbers in some_at_a_time(
        await EntryLister(service, connection, area).own_entries(wanted.user) - withdrawn, _AT_A_TIME
    ):
        yield [
            each._replace(shown=replace(each.shown, state="superseded")) if each.number in superseded else each
            for each in await store.read_entries(connection, area, numbers)
            if not wanted.since or each.record.received_at >= wanted.since
        ]


async def _page_of(found: AsyncIterator[list[NumberedEntry]], after: int, limit: int) -> EntryPage:
    total = 0
    page: list[NumberedEntry] = []
    async for some in found:
        total += len(some)
        page += [each for each in some if each.number > after][: limit + 1 - len(page)]
    return EntryPage(total, [each.shown for each in page[:limit]], str(page[-2].number) if len(page) > limit else None)


async def list_entries(service: Service, area: Area, wanted: EntryFilter, after: int, limit: int) -> EntryPage:
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.snapshot() as connection:
        return await _page_of(_entries_not_withdrawn(service, connection, area, wanted), after, limit)


async def _cleared_entries(connection: AsyncConnection, area: Area) -> AsyncIterator[list[NumberedEntry]]:
    gone = await store.placed_numbers(
        connection, area, placements.c.origin == area.body, placements.c.state == "withdrawn"
    )
    for numbers in some_at_a_time(gone, _AT_A_TIME):
        found = await store.read_entries(connection, area, numbers)
        people = await store.people_in(connection, area, {each.record.person for each in found})
        for_good = {fact.entry for person in people.values() for fact in person.facts if type(fact) is Withdrawal}
        yield [
            each for each in found if not people[each.record.person].standing.live and each.record.id not in for_good
        ]


async def list_missing(service: Service, area: Area, after: int, limit: int) -> EntryPage:
    """Lists the cleared entries that have not come back, unless their person has come back by another entry."""
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.snapshot() as connection:
        return await _page_of(_cleared_entries(connection, area), after, limit)


async def _mark_all(
    service: Service,
    transaction: Transaction,
    area: Area,
    caller: Account,
    wanted: EntryFilter,
    decide: Callable[[Case, ShownEntry], None],
) -> int:
    connection = transaction.connection
    count = 0
    async for found in _entries_not_withdrawn(service, connection, area, wanted):
        people = await store.people_in(connection, area, {each.record.person for each in found})
        marks: list[Fact] = []
        direct: list[Restriction] = []
        for _, record, shown in found:
            held: list[Fact] = [fact for fact in people[record.person].facts if isinstance(fact, Fact)]
            case = Case(transaction, area, caller, record, held)
            decide(case, shown)
            marks += case.marks
            direct += restrictions_among(case.marks, held, record)
            audit_context().add(record.id)
        if marks:
            await placement.add_marks(transaction, area, marks)
            await transaction.send(
                RestrictionsStated(incident=area.incident, area=area.body, facts=direct), urgent=True
            )
        count += len(found)
    return count


async def withdraw(
    service: Service, area: Area, caller: Account, wanted: EntryFilter, reason: str, retract: bool
) -> int:
    """Uses one transaction. What waits behind a hold is let in first, so that none of it is missed."""

    def decide(case: Case, _: ShownEntry) -> None:
        if retract:
            case.disown(reason)
        else:
            case.withdraw(reason, retracts_refusals=False)

    await service.catch_up(hops.into_area(area), seconds=20)
    async with service.change() as transaction:
        await placement.lock_areas(transaction.connection, area)
        while await holds.release_some(transaction, area, "entries"):
            pass
        count = await _mark_all(service, transaction, area, caller, wanted, decide)
    await service.catch_up(hops.of_urgent_restrictions("consolidation", area), seconds=10)
    return count


async def clear(service: Service, area: Area, caller: Account, reason: str) -> int:
    await service.catch_up(hops.into_area(area), seconds=20)
    async with service.change() as transaction:
        await placement.lock_areas(transaction.connection, area)
        count = await _mark_all(
            service,
            transaction,
            area,
            caller,
            EntryFilter(),
            lambda case, was: case.clear(reason, was.state == "superseded"),
        )
        await transaction.send(AreaCleared(incident=area.incident, area=area.body, at=now()))
    await service.catch_up(hops.of_clearings(area) + hops.of_urgent_restrictions("consolidation", area), seconds=10)
    return count
