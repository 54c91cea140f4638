"""Asks the other services about people."""

from collections.abc import Sequence
from uuid import UUID

from msgspec.structs import replace

from shared.messages.events import Area
from shared.messages.missing_questions import ReadPeople
from shared.messages.shelter_questions import FindHiding, ReadStays, StayingPerson
from shared.records.identity import likeness
from shared.records.views import ShownEntry
from shared.runtime import hops
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_AT_A_TIME = 1000


async def with_all_hiding(service: Service, incident: str, people: Sequence[StayingPerson]) -> list[StayingPerson]:
    """An area does not know of a protection behind its own hold, in another body's area, or on a 支援措置 list."""
    to_ask = [
        (person.key, [likeness(person.entry), *person.other_likenesses]) for person in people if not person.is_at_risk
    ]
    at_risk: dict[UUID, bool] = {}
    while to_ask:
        some = as_many_as_fit(to_ask[:_AT_A_TIME])
        at_risk |= await service.bus.ask("search", FindHiding(incident=incident, people=dict(some)))
        del to_ask[: len(some)]

    def marked(person: StayingPerson) -> StayingPerson:
        if person.key not in at_risk:
            return person
        household = None if at_risk[person.key] else person.entry.household
        entry = replace(person.entry, hidden=True, household=household)
        return replace(person, entry=entry, is_at_risk=at_risk[person.key])

    return [*map(marked, people)]


async def people_of(
    service: Service, area: Area, entries: Sequence[UUID], with_the_waiting: bool
) -> dict[UUID, StayingPerson]:
    """For each entry that the area holds and has not withdrawn, its person as they stand now."""
    await service.catch_up(hops.into_area(area), seconds=2)
    answers: list[tuple[UUID, StayingPerson | None]] = []
    while left := list(entries[len(answers) :]):
        question = ReadStays(incident=area.incident, area=area.body, entries=left, with_the_waiting=with_the_waiting)
        answers += await service.bus.ask("consolidation", question)
    found = {id: person for id, person in answers if person}
    return dict(zip(found, await with_all_hiding(service, area.incident, [*found.values()]), strict=True))


async def _entries_in(service: Service, holder: str, area: Area, keys: list[UUID]) -> dict[UUID, ShownEntry]:
    answers: list[tuple[UUID, ShownEntry | None]] = []
    while left := keys[len(answers) :]:
        answers += await service.bus.ask(holder, ReadPeople(incident=area.incident, area=area.body, people=left))
    return {key: entry for key, entry in answers if entry}


async def published_entries(service: Service, area: Area, keys: list[UUID]) -> dict[UUID, ShownEntry]:
    return await _entries_in(service, "search", area, keys)


async def own_entries(service: Service, area: Area, keys: list[UUID]) -> dict[UUID, ShownEntry]:
    await service.catch_up(hops.into_area(area), seconds=2)
    return await _entries_in(service, "consolidation", area, keys)
