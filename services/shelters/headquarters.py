"""Answers to the questions behind the home pages, the map and the headquarters sheet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime

from services.shelters import rights, store
from services.shelters.counts import figures
from services.shelters.directory.spellings import places_of
from services.shelters.shelter import Shelter
from services.shelters.transfers.store import count_awaited
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.headquarters_questions import (
    CountOccupants,
    CountWork,
    ShelterCount,
    ShelterPoint,
    ShelterSurvey,
    SurveyShelters,
)
from shared.roles import ORGANISING
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_SHELTERS_AT_A_TIME = 2000
_ROOM_IN_A_MESSAGE = 600_000


async def count_work(service: Service, question: CountWork) -> dict[str, int]:
    if question.caller.role in ORGANISING:
        async with service.engine.connect() as connection:
            return {"transfers": await count_awaited(connection, Area(question.incident, question.caller.org))}
    own, _ = await rights.open_to_a_clerk(service, question.incident, question.caller)
    return {
        "own_head_count": int(own is not None and own.state != "closed" and figures.lacks_a_recent_count(own, now()))
    }


async def _count_occupants(service: Service, incident: str, shelters: Sequence[Shelter]) -> list[tuple[int, int]]:
    places = [*places_of(shelters).values()]
    counts: list[tuple[int, int]] = []
    while waiting := places[len(counts) : len(counts) + _SHELTERS_AT_A_TIME]:
        question = CountOccupants(incident=incident, shelters=as_many_as_fit(waiting, _ROOM_IN_A_MESSAGE))
        counts += await service.bus.ask("consolidation", question)
    return counts


def _needs_of_attention(shelter: Shelter, people: int, moment: datetime) -> list[str]:
    if shelter.is_a_hamlet or shelter.state_with(people) == "closed":
        return []
    applies = {
        "silent_shelters": figures.lacks_a_recent_count(shelter, moment),
        "over_capacity": figures.is_over_capacity(shelter, people),
        "shelters_in_need": bool(shelter.last_count and shelter.last_count.needs),
    }
    return [kind for kind in applies if applies[kind]]


def _add(count: ShelterCount, shelter: Shelter, people: int, moment: datetime) -> None:
    if shelter.is_a_hamlet:
        count.hamlets += 1
        return
    count.shelters += 1
    count.people += people
    count.stale += figures.lacks_a_recent_count(shelter, moment)
    if shelter.last_count:
        count.counted += 1
        count.head_count += shelter.last_count.people


async def survey_shelters(service: Service, question: SurveyShelters) -> ShelterSurvey:
    async with service.engine.connect() as connection:
        shelters = await store.at_or_below(connection, Area(question.incident, question.area))
    occupants = await _count_occupants(service, question.incident, shelters)
    moment = now()
    by_body: dict[str, ShelterCount] = defaultdict(ShelterCount)
    points = []
    work: Counter[str] = Counter()
    for shelter, (people, hidden) in zip(shelters, occupants, strict=True):
        work.update(_needs_of_attention(shelter, people, moment))
        if shelter.confidential or shelter.state_with(people - hidden) == "closed":
            continue
        _add(by_body[shelter.body], shelter, people - hidden, moment)
        if shelter.latitude is not None and shelter.longitude is not None:
            points.append(ShelterPoint(shelter.name, shelter.latitude, shelter.longitude, shelter.is_a_hamlet))
    return ShelterSurvey(by_body, as_many_as_fit(points, _ROOM_IN_A_MESSAGE), work)
