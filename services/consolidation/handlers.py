from uuid import UUID

from msgspec import Raw

from services.consolidation import protection_alerts, store
from services.consolidation.areas import export, fact_store, figures, higher_decisions, holds, placement
from services.consolidation.areas.entry_list import EntryLister
from shared.messages.events import Area, EntriesStored, ReportSent, facts_by_area
from shared.messages.questions import (
    CountHeld,
    CountPeople,
    DescribeStandings,
    EntryStanding,
    FindOtherFacts,
    Held,
    OtherFacts,
    People,
    SearchArea,
)
from shared.records.consent import refuses_someone_close
from shared.records.facts import Record
from shared.records.transport import carried, for_the_shared_area
from shared.records.views import EntryPage
from shared.runtime import hops
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_ROOM_FOR_FACTS = 600_000


async def receive_entries(service: Service, events: list[EntriesStored]) -> None:
    async with service.transaction() as transaction:
        arriving = facts_by_area(events)
        await placement.lock_areas(transaction.connection, *arriving)
        arrivals = await fact_store.keep(transaction.connection, arriving)
        facts = {}
        for area, kept in arrivals.items():
            facts[area] = [each.fact for each in kept]
        # Alerts are raised before placing, since an entry may end someone's hiding, and again if one may begin it.
        await protection_alerts.raise_alerts(transaction.connection, facts)
        await holds.receive(transaction, arrivals, "entries")
        if any(isinstance(fact, Record) and refuses_someone_close(fact) for each in facts.values() for fact in each):
            await protection_alerts.raise_alerts(transaction.connection, facts)


async def receive_reports(service: Service, events: list[ReportSent]) -> None:
    async with service.transaction() as transaction:
        arriving = facts_by_area(events)
        await placement.lock_areas(transaction.connection, *arriving)
        await holds.receive(transaction, await fact_store.keep(transaction.connection, arriving), "reports")


async def search_area(service: Service, question: SearchArea) -> EntryPage:
    area = Area(question.incident, question.area)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.snapshot() as connection:
        page = await EntryLister(service, connection, area).live_entries(question.query, question.after, question.limit)
        if question.for_export:
            page.items = await export.for_export(connection, area, page.items)
    return page


async def count_people(service: Service, question: CountPeople) -> People:
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        return await figures.people(connection, Area(question.incident, question.area), question.counter)


async def find_other_facts(service: Service, question: FindOtherFacts) -> OtherFacts:
    area = Area(question.incident, question.area)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        known_here = await store.facts_about(connection, area, question.people, question.with_the_waiting)
        known_here += await higher_decisions.marks_from_above(connection, area, [fact.id for fact in known_here])
    others = [Raw(for_the_shared_area(carried(fact).json)) for fact in known_here if fact.id not in question.known]
    some = as_many_as_fit(others, _ROOM_FOR_FACTS)
    with_remarks = {fact.id for fact in known_here if isinstance(fact, Record) and fact.has_remarks_to_read}
    return OtherFacts(some, len(some) < len(others), with_remarks)


async def describe_standings(service: Service, question: DescribeStandings) -> dict[UUID, EntryStanding]:
    area = Area(question.incident, question.area)
    async with service.engine.connect() as connection:
        keys = await store.keys_of(connection, area, question.entries)
        people = await store.people_in(connection, area, keys.values())
    standings = {}
    for entry, key in keys.items():
        standing = people[key].standing
        shown = standing.shown.entry if standing.shown else None
        status, severity = (shown.status, shown.severity) if shown else (None, None)
        standings[entry] = EntryStanding(
            standing.states[entry], bool(shown), status, severity, standing.death_in_conflict
        )
    return standings


async def count_held(service: Service, question: CountHeld) -> dict[str, Held]:
    async with service.engine.connect() as connection:
        return await holds.held_in_each_area(connection, question.incident)


async def erase(service: Service, incident: str) -> None:
    async with service.engine.begin() as connection:
        await figures.forget_locations(connection, incident)
