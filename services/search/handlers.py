from collections import defaultdict

from services.search import indexer, store
from services.search.freshness import Freshness
from shared.bodies import FDMA
from shared.messages.events import ChangesPublished, RestrictionsStated
from shared.messages.inquiry_questions import AwaitRestrictions, LatestRevision
from shared.messages.questions import ApplyRestrictions
from shared.records.transport import Carried, carried, received, with_publisher
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def _names_its_publishers(service: Service, event: ChangesPublished) -> bool:
    incident = await service.part(Incidents).find(event.incident)
    return incident is not None and incident.opened_by != FDMA


async def receive_facts(service: Service, events: list[ChangesPublished] | list[RestrictionsStated]) -> None:
    arrivals: dict[str, list[Carried]] = defaultdict(list)
    for event in events:
        facts = [*map(carried, event.facts)]
        if isinstance(event, ChangesPublished) and await _names_its_publishers(service, event):
            facts = [with_publisher(each, event.area) for each in facts]
        arrivals[event.incident] += facts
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


async def latest_revision(service: Service, question: LatestRevision) -> int:
    async with service.engine.connect() as connection:
        return await store.head(connection, question.incident)
