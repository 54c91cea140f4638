from collections import defaultdict
from uuid import UUID

from services.search import indexer, store
from services.search.engines import shared_area
from services.search.freshness import Freshness
from shared.messages.events import ChangesPublished, RestrictionsStated
from shared.messages.questions import (
    ApplyRestrictions,
    AwaitRestrictions,
    Candidates,
    FindCandidates,
    FindPeopleOfEntries,
    LatestRevision,
)
from shared.records.transport import Carried, carried, received
from shared.records.views import PublishedPerson
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_CANDIDATES_AT_A_TIME = 500


async def receive_facts(service: Service, events: list[ChangesPublished] | list[RestrictionsStated]) -> None:
    arrivals: dict[str, list[Carried]] = defaultdict(list)
    for event in events:
        arrivals[event.incident] += map(carried, event.facts)
    for incident, facts in arrivals.items():
        async with service.engine.begin() as connection:
            await indexer.take_facts(connection, incident, facts)


async def apply_restrictions(service: Service, question: ApplyRestrictions) -> bool:
    with service.erasure.working_on(question.incident):
        if question.incident not in service.erasure.erased:
            async with service.engine.begin() as connection:
                await indexer.take_facts(
                    connection, question.incident, (received(bytes(json)) for json in question.facts)
                )
    return True


async def await_restrictions(service: Service, question: AwaitRestrictions) -> bool:
    await service.part(Freshness).wait_for_all_restrictions(question.incident)
    return True


async def find_candidates(service: Service, question: FindCandidates) -> Candidates:
    search = store.Search(question.incident, question.query, question.after, _CANDIDATES_AT_A_TIME + 1)
    if question.newer_than:
        found = (await shared_area.find_changed(service, search, question.newer_than)).hits
    else:
        found = (await shared_area.find(service, search)).hits
    if question.through is not None:
        found = [hit for hit in found if hit.sequence <= question.through]
    page = as_many_as_fit(found[:_CANDIDATES_AT_A_TIME])
    return Candidates({hit.key: hit.person for hit in page}, page[-1].sequence if len(found) > len(page) else None)


async def find_people_of_entries(service: Service, question: FindPeopleOfEntries) -> dict[UUID, PublishedPerson]:
    service.part(Freshness).refuse_unless_fresh(question.incident)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        leads = await indexer.leads_of(connection, question.entries, question.keys)
        shown = await store.by_key(connection, question.incident, set(leads.values()))
    return {entry: shown[lead] for entry, lead in leads.items() if lead in shown}


async def latest_revision(service: Service, question: LatestRevision) -> int:
    async with service.engine.connect() as connection:
        return await store.head(connection, question.incident)
