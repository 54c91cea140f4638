from shared.incidents import Incident
from shared.messages import DescribeIncident
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def describe_incident(service: Service, question: DescribeIncident) -> Incident | None:
    return await service.part(Incidents).find(question.incident)
