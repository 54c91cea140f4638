"""Reports to the tier above (第4 5), and FDMA's publications to the shared area (第5 1)."""

import asyncio
from collections.abc import Mapping
from functools import partial
from uuid import UUID, uuid4

from sqlalchemy import ColumnElement, exists, select

from services.reporting import activity, backlog, store
from services.reporting.metrics import count_report
from services.reporting.tables import changes, reports, resent
from shared.bodies import FDMA, SHARED_AREA, tier_above
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages import Area, ChangesPublished, FactsEvent, ReportSent
from shared.records.facts import Fact, Record
from shared.runtime.database import among, insert_rows
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service, Transaction

_SENT_AT_A_TIME = 2000
_PAUSE = 2


def _event(area: Area, receiver: str, facts: list[Fact]) -> FactsEvent:
    if receiver == SHARED_AREA:
        published = [fact.for_the_shared_area() if isinstance(fact, Record) else fact for fact in facts]
        return ChangesPublished(incident=area.incident, area=area.body, facts=published)
    return ReportSent(incident=area.incident, area=receiver, facts=facts)


async def _record(transaction: Transaction, by: str | None, sent: list[tuple[UUID, Area, str, int]]) -> None:
    rows = [
        {
            "id": id,
            "incident": area.incident,
            "sender": area.body,
            "receiver": receiver,
            "sent_by": by,
            "sent_at": now(),
            "count": count,
        }
        for id, area, receiver, count in sent
    ]
    await transaction.connection.execute(insert_rows(reports, rows))
    await activity.note(transaction.connection, reported={area: count for _, area, _, count in sent})
    transaction.after_commit += [partial(count_report, area.body, count) for _, area, _, count in sent]


async def take_changes(
    transaction: Transaction, arrivals: Mapping[Area, list[Fact]], incidents: Mapping[str, Incident]
) -> None:
    """Keeps the changes for the next report, or passes them on at once where a body reports automatically."""
    connection = transaction.connection
    await store.lock_areas(connection, *arrivals)
    ids = {area: uuid4() for area in await store.automatic_among(connection, arrivals, incidents)}
    for area, facts in arrivals.items():
        if after_closure := [fact for fact in facts if isinstance(fact, Record) and fact.after_closure]:
            await store.add_changes(connection, {area: [*after_closure]}, reports={})
    new = await store.add_changes(connection, arrivals, ids)
    entered = {area: sum(isinstance(f, Record) and f.body == area.body for f in facts) for area, facts in new.items()}
    await activity.note(connection, entries=entered)
    if sending := {area: tier_above(area.body) for area in ids if new[area]}:
        await _record(transaction, None, [(ids[area], area, to, len(new[area])) for area, to in sending.items()])
        await transaction.send(*(_event(area, receiver, new[area]) for area, receiver in sending.items()))


def _stuck_at_the_prefecture(area: Area) -> ColumnElement[bool]:
    at_fdma = changes.alias("at_fdma")
    return (
        store.within(area)
        & (changes.c.report != store.NEVER_SENT)
        & ~exists().where(at_fdma.c.fact == changes.c.fact, at_fdma.c.area == FDMA, at_fdma.c.incident == area.incident)
    )


async def send_report(
    transaction: Transaction,
    area: Area,
    by: str | None,
    through: int | None = None,
    urgent_only: bool = False,
    direct: bool = False,
) -> tuple[UUID | None, int]:
    """Sends the changes since the last report. Returns the report's id, if there were any, and their number."""
    connection = transaction.connection
    await store.lock_areas(connection, area)
    wanted = store.unreported_in(area)
    if through is not None:
        wanted &= changes.c.sequence <= through
    if direct:
        wanted |= _stuck_at_the_prefecture(area)
    if urgent_only:
        # Everything about someone who is, or was reported as, dead or badly hurt: a correction is as urgent.
        urgent = await connection.scalars(select(changes.c.person).where(store.within(area), changes.c.urgent))
        wanted &= among(changes.c.person, await store.with_those_merged(connection, area, set(urgent)))

    id, count, after = uuid4(), 0, 0
    # The prefecture gets a direct report too, whenever it can take it.
    receivers = [FDMA, tier_above(area.body)] if direct else [tier_above(area.body)]
    while some := await store.some_changes(connection, wanted, after, _SENT_AT_A_TIME):
        facts = [fact for _, fact in some]
        taken = await connection.execute(
            changes.update()
            .where(store.unreported_in(area), among(changes.c.fact, (f.id for f in facts)))
            .values(report=id)
            .returning(changes.c.fact, changes.c.kind)
        )
        kinds = {row.fact: row.kind for row in taken}
        await backlog.note(connection, went=((area, kind) for kind in kinds.values()))
        if again := [{"report": id, "fact": fact.id} for fact in facts if fact.id not in kinds]:
            await connection.execute(insert_rows(resent, again))
        await transaction.send(*(_event(area, receiver, facts) for receiver in receivers), urgent=urgent_only)
        count, after = count + len(facts), some[-1][0]
    if not count:
        return None, 0
    await _record(transaction, by, [(id, area, receivers[0], count)])
    return id, count


async def send_after_reopening(service: Service) -> None:
    """What a closed incident took goes up once it is open again, where a body reports automatically."""
    while True:
        await asyncio.sleep(_PAUSE)
        for id in service.rulings.reopened():
            if incident := await service.part(Incidents).find(id):
                async with service.engine.connect() as connection:
                    waiting = await backlog.areas(connection, id)
                    automatic = await store.automatic_among(connection, waiting, {id: incident})
                for area in automatic:
                    async with service.transaction() as transaction:
                        await send_report(transaction, area, by=None)
