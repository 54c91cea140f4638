from services.inquiry.answer_copies import people_of_entries
from services.inquiry.disclosure import may_hear_of
from shared.bodies import FDMA
from shared.messages.events import Area
from shared.messages.inquiry_questions import AwaitRestrictions
from shared.messages.missing_questions import FindWhoMayHear
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def find_who_may_hear(service: Service, question: FindWhoMayHear) -> list[bool]:
    incident = await service.part(Incidents).find(question.incident)
    if incident is None:
        return [False] * len(question.inquirers)
    if any(each.relation == "other" for each in question.inquirers):
        await service.bus.ask("search", AwaitRestrictions(incident=incident.id))
    keys = {each.entry: [each.person] for each in question.inquirers}
    area = Area(incident.id, question.body or FDMA)
    people = await people_of_entries(service, area, keys, own_area=question.body is not None)
    return [
        each.entry in people and may_hear_of(people[each.entry], incident.law, each.relation)
        for each in question.inquirers
    ]
