from services.reporting.reports import hand_over, take_changes
from shared.messages.events import Area, ChangesConsolidated, IncidentAdopted, facts_by_area
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def receive_changes(service: Service, events: list[ChangesConsolidated]) -> None:
    arrivals = facts_by_area(events)
    ids = {area.incident for area in arrivals}
    incidents = {id: incident for id in ids if (incident := await service.part(Incidents).find(id))}
    holding = {Area(event.incident, body) for event in events for body in event.holding}
    if arrivals:
        async with service.transaction() as transaction:
            await take_changes(transaction, arrivals, incidents, holding)


async def receive_adoptions(service: Service, events: list[IncidentAdopted]) -> None:
    for event in events:
        if incident := await service.part(Incidents).find(event.incident):
            async with service.transaction() as transaction:
                await hand_over(transaction, incident, event.area)
