"""The public list: each prefecture's latest edition, less everyone who may no longer be named.

Readers are served from memory. A check asks whether the register or the people who are hiding have changed, at the cost
of three small statements. Every reader gets a check while they are few. A crowd shares two checks a second.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from msgspec import Struct
from sqlalchemy import select

from services.missing import store
from services.missing.matching.hiders import HiderCopies, Hiders
from services.missing.publication import editions, standings
from services.missing.publication.rules import PublishedName
from services.missing.tables import heads, reports
from shared.problems import unavailable
from shared.runtime.database import allow_long_work, among
from shared.runtime.service import Service

T = TypeVar("T")
_SECONDS_BETWEEN_CHECKS = 0.5
_CHECKS_IN_A_BURST = 20
_ATTEMPTS_AT_A_FILE = 3


class PublicEdition(Struct, frozen=True):
    """`added` has the places in `items`, from 0, of the names that the edition before did not have."""

    body: str
    number: int
    as_of: datetime
    items: list[PublishedName]
    added: list[int]


class Snapshot(NamedTuple):
    editions: list[PublicEdition]
    # The pages and files that have been made of it.
    made: dict[object, "asyncio.Future[Any]"]


class _IncidentList:
    def __init__(self, service: Service, incident: str) -> None:
        self._service, self._incident = service, incident
        self._snapshot = Snapshot([], {})
        # The register's revision and the hiders' version that the snapshot follows from.
        self._basis = (0, 0)
        self._has_editions = False
        self._check: asyncio.Task[Snapshot] | None = None
        self._allowance = float(_CHECKS_IN_A_BURST)
        self._allowance_at = time.monotonic()

    def _may_check(self) -> bool:
        earned = (time.monotonic() - self._allowance_at) / _SECONDS_BETWEEN_CHECKS
        if self._allowance + earned < 1:
            return False
        self._allowance = min(self._allowance + earned, _CHECKS_IN_A_BURST) - 1
        self._allowance_at = time.monotonic()
        return True

    async def current(self) -> Snapshot:
        """A check that has failed fails every reader until the next."""
        if self._check is None or (self._check.done() and self._may_check()):
            self._check = asyncio.create_task(self._checked())
        return await asyncio.shield(self._check)

    async def _checked(self) -> Snapshot:
        service, incident = self._service, self._incident
        async with service.without_transactions.connect() as connection:
            revision = await connection.scalar(select(heads.c.revision).where(heads.c.incident == incident)) or 0
            if revision != self._basis[0] and not self._has_editions:
                self._has_editions = bool(await editions.latest(connection, incident))
        if not self._has_editions:
            self._basis = revision, 0
            return self._snapshot
        hiders = await service.part(HiderCopies).current(incident)
        basis = revision, hiders.version
        if basis != self._basis:
            public = await self._read(hiders)
            if public != self._snapshot.editions:
                self._snapshot = Snapshot(public, {})
            self._basis = basis
        return self._snapshot

    async def _read(self, hiders: Hiders) -> list[PublicEdition]:
        async with self._service.snapshot() as connection:
            await allow_long_work(connection)
            latest = await editions.latest(connection, self._incident)
            ids = [line.report for edition in latest.values() for line in edition.items]
            listed = await store.read(connection, self._incident, among(reports.c.id, ids))
            standing = await standings.standings_of(self._service, connection, self._incident, listed, hiders)
        by_id = {report.id: report for report in listed}
        public = []
        for body, edition in latest.items():
            summary = edition.summary
            lines = [
                line
                for line in edition.items
                if standing.get(line.report) == "ready" and by_id[line.report].is_as_approved_at(summary.as_of)
            ]
            added = [place for place, line in enumerate(lines) if line.is_new and summary.number > 1]
            public.append(PublicEdition(body, summary.number, summary.as_of, [line.person for line in lines], added))
        return public


class PublicLists:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._lists: dict[str, _IncidentList] = {}
        service.caches.add(self._lists.clear)

    async def current(self, incident: str) -> Snapshot:
        """Nobody can be struck off in a closed incident, so its list is taken down."""
        if self._service.registry_state.state_of(incident) != "open":
            return Snapshot([], {})
        if incident not in self._lists:
            self._lists[incident] = _IncidentList(self._service, incident)
        return await self._lists[incident].current()

    async def made_of_it(self, incident: str, what: object, make: Callable[[list[PublicEdition]], Awaitable[T]]) -> T:
        """Makes a page or a file once for all readers. One that was slow to make is served only if it still holds."""
        snapshot = await self.current(incident)
        for _attempt in range(_ATTEMPTS_AT_A_FILE):
            if what not in snapshot.made:
                snapshot.made[what] = asyncio.ensure_future(make(snapshot.editions))
            making = snapshot.made[what]
            was_ready = making.done()
            try:
                made: T = await asyncio.shield(making)
            except Exception:
                snapshot.made.pop(what, None)
                raise
            latest = snapshot if was_ready else await self.current(incident)
            if latest.editions == snapshot.editions:
                return made
            snapshot = latest
        raise unavailable()
