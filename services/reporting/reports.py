"""Reports to the tier above (第4 5), and the top tier's publications to the shared area (第5 1)."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Collection, Mapping
from functools import partial
from typing import NamedTuple
from uuid import UUID, uuid4

from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import activity, backlog, store
from services.reporting.metrics import count_report
from services.reporting.store import Change
from services.reporting.tables import HELD, REPORTED, batches, fact_sets, holds, reports, unreported
from services.reporting.top_tiers import receiver_of, record_adoption, top_of, tops_of
from shared.bodies import FDMA, SHARED_AREA, at_and_above, is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area, ChangesPublished, FactsEvent, ReportSent
from shared.records.facts import Record
from shared.records.transport import Carried, Reference, by_reference, for_the_shared_area
from shared.runtime.database import among, insert_rows
from shared.runtime.replicas import Incidents, areas_holding
from shared.runtime.service import Service, Transaction
from shared.storage.fact_sets import FactSets, Numbers, as_stored, some_at_a_time, whole_set

_SENT_AT_A_TIME = 2000
_PAUSE = 2


class _Report(NamedTuple):
    id: UUID
    area: Area
    receiver: str
    numbers: Numbers


async def _event(
    connection: AsyncConnection, area: Area, receiver: str, changes: list[Change], passed_on: bool = False
) -> FactsEvent:
    """Every area is in the one service, which has these entries already. Only the shared area needs their content."""
    if receiver != SHARED_AREA:
        references = [by_reference(each, passed_on) for _, each in changes]
        return ReportSent(incident=area.incident, area=receiver, facts=references)
    content = await batches.as_received(connection, (n for n, each in changes if isinstance(each.fact, Reference)))
    published = [Carried(fact, for_the_shared_area(content.get(number, json))) for number, (fact, json) in changes]
    return ChangesPublished(incident=area.incident, area=area.body, facts=published)


async def _record_reports(transaction: Transaction, sets: FactSets, by: str | None, sent: list[_Report]) -> None:
    rows = []
    for id, area, receiver, numbers in sent:
        await sets.read(numbers)
        sets.add(area, REPORTED, numbers)
        rows.append(
            {
                "id": id,
                "incident": area.incident,
                "sender": area.body,
                "receiver": receiver,
                "sent_by": by,
                "sent_at": now(),
                "count": len(numbers),
                "numbers": as_stored(numbers),
            }
        )
        transaction.after_commit.append(partial(count_report, area.body, len(numbers)))
    await transaction.connection.execute(insert_rows(reports, rows))


def _split_sendable_and_waiting(changes: list[Change]) -> tuple[list[Change], list[Change]]:
    """What a closed incident took is not reported automatically."""
    sendable, waiting = [], []
    for change in changes:
        fact = change.carried.fact
        if isinstance(fact, Record) and fact.after_closure:
            waiting.append(change)
        else:
            sendable.append(change)
    return sendable, waiting


def _above(area: Area, tops: Mapping[str, str]) -> Area:
    return Area(area.incident, receiver_of(area.body, tops[area.incident]))


async def _areas_passed_through(
    connection: AsyncConnection, areas: Collection[Area], incidents: Mapping[str, Incident], holding: set[Area]
) -> set[Area]:
    """The areas above these that an automatic report would go straight through."""
    tops = await tops_of(connection, incidents)
    tiers = {*areas}
    for area in areas:
        while (area := _above(area, tops)).body != SHARED_AREA:
            tiers.add(area)
    automatic = await store.automatic_among(connection, tiers, incidents)
    if automatic:
        holding = holding | await areas_holding(connection, holds, "reports")
    found = set()
    for area in automatic.intersection(areas):
        while (area := _above(area, tops)) in automatic and area not in holding:
            found.add(area)
    return found


async def take_changes(
    transaction: Transaction,
    arrivals: Mapping[Area, list[Carried]],
    incidents: Mapping[str, Incident],
    holding: set[Area],
) -> None:
    """Keeps the changes for the next report, or passes them on at once where a body reports automatically.

    They climb all such tiers in this one commit, and do not wait for consolidation to place them in each.
    `holding` are areas that are known to hold reports.
    """
    connection = transaction.connection
    passing_on = await _areas_passed_through(connection, arrivals, incidents, holding)
    areas = passing_on.union(arrivals)
    await store.lock_areas(connection, *areas)
    automatic = await store.automatic_among(connection, areas, incidents)
    tops = await tops_of(connection, incidents)
    passing_on &= automatic  # One may have been switched off before it was locked.
    sets = FactSets(connection, fact_sets, areas)
    arriving, withdrawals = await store.keep(connection, sets, arrivals)
    entered: Counter[Area] = Counter()
    reported: Counter[Area] = Counter()
    sent = []
    events = []
    while arriving:
        new = await store.add_to_areas(connection, sets, arriving, withdrawals)
        arriving, waiting = {}, {}
        for area, changes in new.items():
            entered[area] += sum(each.carried.fact.body == area.body and each.kind == "entry" for each in changes)
            if area not in automatic:
                waiting[area] = changes
                continue
            sendable, waiting[area] = _split_sendable_and_waiting(changes)
            if not sendable:
                continue
            above = _above(area, tops)
            reported[area] += len(sendable)
            sent.append(_Report(uuid4(), area, above.body, Numbers([each.number for each in sendable])))
            events.append(await _event(connection, area, above.body, sendable, passed_on=above in passing_on))
            if above in passing_on:
                arriving.setdefault(above, []).extend(sendable)
        await store.add_unreported(connection, waiting)
    if sent:
        await _record_reports(transaction, sets, None, sent)
    await activity.note(connection, entered, reported)
    await sets.write()
    await transaction.send(*reversed(events))  # The shared area first.


async def _changes_to_send(
    connection: AsyncConnection, area: Area, through: int | None, urgent_only: bool, direct: bool
) -> AsyncIterator[list[Change]]:
    """Yields the changes in groups, and takes each group off the list of unreported changes."""
    wanted = store.unreported_in(area)
    if through is not None:
        wanted &= unreported.c.sequence <= through
    urgent = await store.urgent_people(connection, area) if urgent_only else None
    if urgent is not None:
        wanted &= among(unreported.c.person, urgent)
    if direct:  # With what is stuck at the prefecture.
        at_fdma = await whole_set(connection, fact_sets, Area(area.incident, FDMA), HELD)
        for numbers in some_at_a_time(
            await whole_set(connection, fact_sets, area, REPORTED) - at_fdma, _SENT_AT_A_TIME
        ):
            changes = await store.read_changes(connection, [*numbers])
            yield [each for each in changes if urgent is None or each.carried.fact.person in urgent]
    after = 0
    while some := await store.some_changes(connection, wanted, after, _SENT_AT_A_TIME):
        await store.remove_unreported(connection, area, store.unreported_in(area) & among(unreported.c.sequence, some))
        yield [*some.values()]
        after = max(some)


async def send_report(
    transaction: Transaction,
    incident: Incident,
    body: str,
    by: str | None,
    through: int | None = None,
    urgent_only: bool = False,
    direct: bool = False,
) -> tuple[UUID | None, int]:
    """Sends the changes since the last report. Returns the report's id, if there were any, and their number."""
    connection = transaction.connection
    area = Area(incident.id, body)
    await store.lock_areas(connection, area)
    receivers = [receiver_of(body, await top_of(connection, incident))]
    if direct:  # The prefecture gets a direct report too, whenever it can take it.
        receivers.insert(0, FDMA)
    report = _Report(uuid4(), area, receivers[0], Numbers())
    async for changes in _changes_to_send(connection, area, through, urgent_only, direct):
        await transaction.send(
            *[await _event(connection, area, each, changes) for each in receivers], urgent=urgent_only
        )
        report.numbers.update(change.number for change in changes)
    if not report.numbers:
        return None, 0
    sets = FactSets(connection, fact_sets, [area])
    await _record_reports(transaction, sets, by, [report])
    await activity.note(connection, reported={area: len(report.numbers)})
    await sets.write()
    return report.id, len(report.numbers)


async def hand_over(transaction: Transaction, incident: Incident, new_top: str) -> None:
    """Reports what the old top tier has published to each tier above it, as far as the new one."""
    connection = transaction.connection
    await store.lock_areas(connection, *(Area(incident.id, body) for body in at_and_above(incident.opened_by)))
    area = Area(incident.id, await top_of(connection, incident))
    if is_at_or_above(area.body, new_top):  # It has been handed over before.
        return
    await record_adoption(connection, incident.id, new_top)
    receivers = [body for body in at_and_above(area.body)[1:] if is_at_or_above(new_top, body)]
    published = await whole_set(connection, fact_sets, area, REPORTED)
    for numbers in some_at_a_time(published, _SENT_AT_A_TIME):
        changes = await store.read_changes(connection, [*numbers])
        await transaction.send(*[await _event(connection, area, each, changes) for each in receivers])
    if published:
        sets = FactSets(connection, fact_sets, [area])
        await _record_reports(transaction, sets, None, [_Report(uuid4(), area, new_top, published)])


async def send_after_reopening(service: Service) -> None:
    """What a closed incident took goes up once it is open again, where a body reports automatically."""
    while True:
        await asyncio.sleep(_PAUSE)
        for id in service.registry_state.reopened():
            if incident := await service.part(Incidents).find(id):
                async with service.engine.connect() as connection:
                    waiting = await backlog.areas(connection, id)
                    automatic = await store.automatic_among(connection, waiting, {id: incident})
                for area in automatic:
                    async with service.transaction() as transaction:
                        await send_report(transaction, incident, area.body, by=None)
