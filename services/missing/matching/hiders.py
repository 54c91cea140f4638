"""This process's copy of who is hiding. It comes from the shared area, where every restriction goes at once."""

import asyncio
from collections import defaultdict
from itertools import count
from uuid import UUID

from services.missing.matching.blocks import blocks_of_hider
from services.missing.matching.report_cache import PreparedReport
from services.missing.matching.sought import profile_of_hider
from services.missing.matching.weights import may_be_the_hider
from services.missing.subjects import MissingPerson
from shared.matching.profiles import Profile
from shared.messages.missing_questions import HiderRow, ListHiders
from shared.records.identity import Likeness, Name, may_be_the_same, names_alike
from shared.runtime.service import Service
from shared.runtime.slices import in_slices
from shared.storage.blocks import Blocks, hash_of, stored_run

_NO_LIMIT = 1 << 30
_versions = count(1)


class Hiders:
    def __init__(self) -> None:
        # It is another whenever they have changed.
        self.version = next(_versions)
        self.rows_read = self.last_row = 0
        self.likenesses: dict[UUID, list[Likeness]] = {}
        self._numbered: list[tuple[UUID, Likeness, Profile]] = []
        self._blocks = Blocks()
        self._by_name: dict[Name, list[Likeness]] = defaultdict(list)
        # For each subject: how many of them it has been compared with, and whom it may be.
        self._found: dict[MissingPerson, tuple[int, set[UUID]]] = {}

    async def add(self, rows: list[HiderRow]) -> None:
        new = {row.person: row.likenesses for row in rows if self.likenesses.get(row.person) != row.likenesses}
        numbered, hashes = [], []
        async for some in in_slices(new):
            for person in some:
                for likeness in new[person]:
                    profile = profile_of_hider(likeness)
                    numbered.append((person, likeness, profile))
                    hashes.append(set(map(hash_of, blocks_of_hider(profile))))
        self._blocks.add(stored_run(enumerate(hashes, len(self._numbered))))
        self._numbered += numbered
        for _, likeness, _ in numbered:
            for name in likeness.names:
                self._by_name[name].append(likeness)
        self.likenesses |= new
        self.rows_read += len(rows)
        self.last_row = rows[-1].sequence
        self.version = next(_versions)

    def cover(self, likeness: Likeness) -> bool:
        """Whether someone like this is hidden as a namesake."""
        namesakes = (each for name in names_alike([likeness]) for each in self._by_name.get(name, ()))
        return any(may_be_the_same(likeness, each) for each in namesakes)

    def whom_it_may_be(self, report: PreparedReport) -> set[UUID]:
        compared, found = self._found.get(report.subject, (0, set()))
        if compared < len(self._numbered):
            met = set().union(*self._blocks.members(report.hashes, _NO_LIMIT).values())
            for person, likeness, profile in (self._numbered[number] for number in met if number >= compared):
                is_a_namesake = any(may_be_the_same(each.likeness, likeness) for each in report.sought.under_every_name)
                if is_a_namesake or may_be_the_hider(report.sought, profile):
                    found.add(person)
            self._found[report.subject] = len(self._numbered), found
        return set(found)


class HiderCopies:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._copies: dict[str, Hiders] = {}
        self._locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        service.caches.add(self._copies.clear)

    async def current(self, incident: str) -> Hiders:
        """As they are now. Raises a 503 if that cannot be known."""
        async with self._locks[incident]:
            hiders = self._copies.get(incident) or Hiders()
            while True:
                page = await self._service.bus.ask("search", ListHiders(incident=incident, after=hiders.last_row))
                if page.rows:
                    await hiders.add(page.rows)
                if not page.more:
                    if hiders.rows_read == page.total:
                        self._copies[incident] = hiders
                        return hiders
                    hiders = Hiders()  # Someone has stopped hiding, or hides under other names now.
