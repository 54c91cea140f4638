from services.consolidation import exporting, figures, holding, placing, protection_alerts, store
from shared.messages import Area, CountPeople, EntriesStored, People, ReportSent, SearchArea, facts_by_area
from shared.records.consent import refuses_someone_close
from shared.records.facts import Record
from shared.records.views import EntryPage
from shared.runtime import hops
from shared.runtime.service import Service


async def receive_entries(service: Service, events: list[EntriesStored]) -> None:
    async with service.transaction() as transaction:
        arrivals = facts_by_area(events)
        await placing.lock_areas(transaction.connection, *arrivals)
        # First, since an entry may end someone's hiding. And afterwards, since it may have come with what hides them.
        await protection_alerts.raise_for(transaction.connection, arrivals)
        await holding.receive(transaction, arrivals, "entries")
        if any(isinstance(fact, Record) and refuses_someone_close(fact) for event in events for fact in event.facts):
            await protection_alerts.raise_for(transaction.connection, arrivals)


async def receive_reports(service: Service, events: list[ReportSent]) -> None:
    async with service.transaction() as transaction:
        await holding.receive(transaction, facts_by_area(events), "reports")


async def search_area(service: Service, question: SearchArea) -> EntryPage:
    area = Area(question.incident, question.area)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.engine.connect() as connection:
        page = await store.live_entries(connection, area, question.query, question.after, question.limit)
        if question.for_export:
            page.items = await exporting.for_export(connection, area, page.items)
    return page


async def count_people(service: Service, question: CountPeople) -> People:
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        return await figures.people(connection, Area(question.incident, question.area), question.counter)


async def erase(service: Service, incident: str) -> None:
    async with service.engine.begin() as connection:
        await figures.forget_locations(connection, incident)
