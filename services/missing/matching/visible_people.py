"""What a body may see of the people who were entered: those in its own area, and those in the shared area."""

from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

from shared.messages.events import Area
from shared.messages.missing_questions import FindCollectors, FindPeople, ReadPeople
from shared.records.views import ShownEntry
from shared.runtime.service import Service

_FOUND_AT_A_TIME = 5000
_READ_AT_A_TIME = 300


class VisibleEntry(NamedTuple):
    entry: ShownEntry
    is_in_own_area: bool


async def find_visible(service: Service, area: Area, people: Collection[UUID]) -> set[UUID]:
    found: set[UUID] = set()
    for asked in ("consolidation", "search"):
        left = list(set(people) - found)
        for start in range(0, len(left), _FOUND_AT_A_TIME):
            some = set(left[start : start + _FOUND_AT_A_TIME])
            found |= await service.bus.ask(asked, FindPeople(incident=area.incident, area=area.body, people=some))
    return found


async def _read_from(service: Service, asked: str, area: Area, people: Collection[UUID]) -> dict[UUID, ShownEntry]:
    left = list(people)
    found: dict[UUID, ShownEntry] = {}
    while left:
        question = ReadPeople(incident=area.incident, area=area.body, people=left[:_READ_AT_A_TIME])
        answered = await service.bus.ask(asked, question)
        found |= {key: entry for key, entry in answered if entry}
        left = left[len(answered) :]
    return found


async def read_in_own_area(service: Service, area: Area, people: Collection[UUID]) -> dict[UUID, ShownEntry]:
    return await _read_from(service, "consolidation", area, people)


async def read_visible(service: Service, area: Area, people: Collection[UUID]) -> dict[UUID, VisibleEntry]:
    """Where both areas have a person, the shared area's entry is taken only if it was written later."""
    own = await read_in_own_area(service, area, people)
    shared = await _read_from(service, "search", area, people)
    found = {key: VisibleEntry(entry, is_in_own_area=True) for key, entry in own.items()}
    for key, entry in shared.items():
        if key not in own or (entry.written_at > own[key].written_at and own[key].status != "deceased"):
            found[key] = VisibleEntry(entry, is_in_own_area=False)
    return found


async def find_collectors(service: Service, incident: str, people: Collection[UUID]) -> dict[UUID, set[str]]:
    wanted = list(people)
    found: dict[UUID, set[str]] = {}
    for start in range(0, len(wanted), _READ_AT_A_TIME):
        question = FindCollectors(incident=incident, people=set(wanted[start : start + _READ_AT_A_TIME]))
        found |= await service.bus.ask("consolidation", question)
    return found
