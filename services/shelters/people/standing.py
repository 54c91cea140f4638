"""Asks the other services about people."""

from collections.abc import Iterable, Sequence
from uuid import UUID

from shared.messages.events import Area
from shared.messages.shelter_questions import FindHiding, ReadStays, StayingPerson
from shared.records.identity import likeness
from shared.runtime import hops
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_AT_A_TIME = 1000


async def people_of(service: Service, area: Area, entries: Sequence[UUID]) -> dict[UUID, StayingPerson]:
    """For each entry that the area holds and has not withdrawn, its person as they stand now."""
    await service.catch_up(hops.into_area(area), seconds=2)
    found: list[tuple[UUID, StayingPerson | None]] = []
    while len(found) < len(entries):
        question = ReadStays(incident=area.incident, area=area.body, entries=list(entries[len(found) :]))
        found += await service.bus.ask("consolidation", question)
    return {id: person for id, person in found if person}


async def kept_off_paper(service: Service, incident: str, people: Iterable[StayingPerson]) -> set[UUID]:
    """The keys of those who are hidden, whether their own area knows it, or only another body or a 支援措置 list."""
    hidden, others = set(), []
    for person in people:
        if person.entry.hidden:
            hidden.add(person.key)
        else:
            others.append((person.key, likeness(person.entry)))
    while others:
        some = as_many_as_fit(others[:_AT_A_TIME])
        hidden |= await service.bus.ask("search", FindHiding(incident=incident, people=dict(some)))
        del others[: len(some)]
    return hidden
