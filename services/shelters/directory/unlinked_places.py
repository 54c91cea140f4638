"""The places that a body's entries give, and that are none of its shelters."""

import asyncio
from uuid import UUID

from msgspec import Struct

from services.shelters import store
from services.shelters.directory.spellings import links_of, suggestions_for
from services.shelters.shelter import Shelter
from shared.messages.events import Area
from shared.messages.shelter_questions import ListTypedPlaces
from shared.records.stays import territory_away_from
from shared.runtime import hops
from shared.runtime.service import Service


class Suggestion(Struct):
    id: UUID
    name: str


class UnlinkedPlace(Struct):
    name: str
    people: int
    suggestions: list[Suggestion]


class UnlinkedPlaces(Struct):
    total: int
    items: list[UnlinkedPlace]
    next: str | None


async def list_page(service: Service, area: Area, start: int, limit: int) -> UnlinkedPlaces:
    """A place in a territory where the body has no shelter, as after a transfer, is another body's to link."""
    await service.catch_up(hops.into_area(area), seconds=2)
    typed = await service.bus.ask("consolidation", ListTypedPlaces(incident=area.incident, area=area.body))
    async with service.engine.connect() as connection:
        own = await store.of_body(connection, area)
    links = links_of(own)
    territories = {"", *(territory_away_from(area.body, shelter.address) for shelter in own)}
    waiting = [place for place in typed if place.key not in links and place.away in territories]

    def suggested(key: str, among: list[Shelter]) -> list[Suggestion]:
        return [Suggestion(shelter.id, shelter.name) for shelter in suggestions_for(key, among)]

    def describe() -> list[UnlinkedPlace]:
        return [
            UnlinkedPlace(each.spelling, each.people, suggested(each.key, own))
            for each in waiting[start : start + limit]
        ]

    following = str(start + limit) if start + limit < len(waiting) else None
    return UnlinkedPlaces(len(waiting), await asyncio.to_thread(describe), following)
