"""Asks the other services for their figures, all at once."""

import asyncio

from services.reporting.figures.sums import Survey
from services.reporting.figures.words import DAMAGE
from services.reporting.operations import ask_or_none
from shared.bodies import is_at_or_above
from shared.messages.events import Area
from shared.messages.headquarters_questions import CountMissing, DescribeDamage, SurveyShelters
from shared.messages.questions import CountPeople
from shared.runtime.service import Service


async def take_survey(service: Service, own: Area, within: str | None = None) -> Survey:
    """What an organiser of the area sees, of their own body or of one below it. It is not for any other role."""
    incident, body = own.incident, within or own.body
    people, missing, shelters, damage = await asyncio.gather(
        ask_or_none(service, "consolidation", CountPeople(incident=incident, area=own.body)),
        ask_or_none(service, "missing", CountMissing(incident=incident, area=body)),
        ask_or_none(service, "shelters", SurveyShelters(incident=incident, area=body)),
        ask_or_none(
            service, "situation", DescribeDamage(incident=incident, viewer=own.body, area=body, items=[*DAMAGE])
        ),
    )
    counts = None
    if people:
        counts = {each.body: each for each in people.by_body if body == own.body or is_at_or_above(body, each.body)}
    return Survey(counts, missing, shelters, damage)
