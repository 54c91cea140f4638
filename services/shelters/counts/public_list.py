"""The open shelters, as the public sees them. It gives no number of people, and counts nobody who is hidden."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple
from uuid import UUID

from fastapi import Response
from msgspec import Struct

from services.shelters import store
from services.shelters.counts.figures import Crowding, crowding_of
from services.shelters.counts.overview import count_at_shelters
from services.shelters.shelter import Kind, State
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import StayCount
from shared.problems import Problem
from shared.runtime.service import Service

_SECONDS_KEPT = 3


class PublicShelter(Struct):
    id: UUID
    name: str
    body: str
    kind: Kind
    state: State
    address: str | None
    latitude: float | None
    longitude: float | None
    capacity: int | None
    crowding: Crowding


class Snapshot(NamedTuple):
    shelters: list[PublicShelter]
    revision: int
    taken_at: float
    # The pages that have been made of it.
    pages: dict[object, Response]

    def page(self, variant: object, make: Callable[[], Response]) -> Response:
        if variant not in self.pages:
            self.pages[variant] = make()
        return self.pages[variant]


class PublicLists:
    """Readers share one list. A change to a shelter shows at once, and one to the entries within seconds."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._snapshots: dict[str, Snapshot] = {}
        self._making = asyncio.Lock()
        service.caches.add(self._snapshots.clear)

    async def _make(self, incident: str) -> Snapshot:
        taken_at = time.monotonic()
        async with self._service.snapshot() as connection:
            revision = await store.revision_of(connection, incident)
            stored = await store.at_or_below(connection, Area(incident, FDMA))
        stays: dict[UUID, StayCount] = {}
        with suppress(Problem):  # What the shelters have said themselves still holds.
            stays = await count_at_shelters(self._service, incident, stored)
        shown, moment = [], now()
        for each in stored:
            people = stays[each.id].people - stays[each.id].hidden if stays else 0
            state = each.state_with(people)
            if state != "closed" and not each.confidential and not each.is_a_hamlet:
                place = (each.address, each.latitude, each.longitude)
                crowding = crowding_of(each, people, moment)
                shown.append(
                    PublicShelter(each.id, each.name, each.body, each.kind, state, *place, each.capacity, crowding)
                )
        return Snapshot(shown, revision, taken_at if stays or not stored else time.monotonic(), {})

    def _kept(self, incident: str, revision: int, asked_at: float) -> Snapshot | None:
        kept = self._snapshots.get(incident)
        return kept if kept and kept.revision >= revision and asked_at - kept.taken_at < _SECONDS_KEPT else None

    async def current(self, incident: str) -> Snapshot:
        """Nobody keeps a closed incident's list up to date, so it is taken down."""
        if self._service.registry_state.state_of(incident) != "open":
            return Snapshot([], 0, 0, {})
        asked_at = time.monotonic()
        async with self._service.without_transactions.connect() as connection:
            revision = await store.revision_of(connection, incident)
        if kept := self._kept(incident, revision, asked_at):
            return kept
        async with self._making:
            snapshot = self._kept(incident, revision, asked_at) or await self._make(incident)
            self._snapshots[incident] = snapshot
        return snapshot
