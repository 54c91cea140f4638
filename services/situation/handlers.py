from sqlalchemy import select

from services.situation import metrics, tables
from services.situation.damage import deadlines
from services.situation.rescue import register
from services.situation.rescue.searches import Search
from shared.bodies import FDMA
from shared.messages.missing_questions import FindMarkings, MarkedStructure
from shared.messages.questions import DescribeDuties, Duty
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def describe_duties(service: Service, question: DescribeDuties) -> list[Duty]:
    if not (incident := await service.part(Incidents).find(question.incident)):
        return []
    async with service.engine.connect() as connection:
        return await deadlines.duties(connection, incident, question.area)


async def find_markings(service: Service, question: FindMarkings) -> list[list[MarkedStructure]]:
    async with service.engine.connect() as connection:
        found = await register.structures_at(connection, question.incident, question.addresses)
    return [[*map(_as_marked, searches)] for searches in found]


def _as_marked(last: Search) -> MarkedStructure:
    whole = last.whole
    return MarkedStructure(last.structure, last.id, last.state, whole.inside, whole.rescued, whole.dead)


async def measure(service: Service) -> None:
    opened = select(service.tables["incidents"].c.id)
    with_duties = select(tables.responses.c.incident).union(
        select(tables.events.c.belongs_to).where(tables.events.c.belongs_to.in_(opened))
    )
    async with service.engine.connect() as connection:
        ids = [id for id in await connection.scalars(with_duties) if service.registry_state.state_of(id) == "open"]
    found = {id: await describe_duties(service, DescribeDuties(incident=id, area=FDMA)) for id in ids}
    metrics.late.clear()
    metrics.silent.clear()
    for id, duties in found.items():
        metrics.late.labels(id).set(sum(duty.late for duty in duties))
        metrics.silent.labels(id).set(sum(duty.silent for duty in duties))
