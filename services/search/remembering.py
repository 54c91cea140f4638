"""Who matched a search, kept so that the next search for 田 need not count 200,000 people again.

It is never out of date. Each use reads the incident's revision together with the page, and first goes through whoever
has changed since.
"""

import asyncio
import sys
from array import array
from bisect import bisect_left, bisect_right
from collections import OrderedDict
from hashlib import blake2b

import msgspec
from sqlalchemy import Select, Subquery, func, literal, select
from sqlalchemy.dialects.postgresql import aggregate_order_by
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import store
from services.search.store import Found, Search
from services.search.tables import people
from shared.runtime.service import Service

_MOST_BYTES = 24_000_000
_MOST_CHANGES = 20_000


def _packed(matches: Subquery) -> Select[bytes]:
    in_order = aggregate_order_by(literal(b""), matches.c.sequence)
    return select(func.string_agg(func.int8send(matches.c.sequence), in_order))


class _Matches:
    def __init__(self) -> None:
        self.revision: int | None = None
        self.sequences = array("Q")
        self.lock = asyncio.Lock()
        self.counted_bytes = 0

    async def page(self, connection: AsyncConnection, search: Search) -> Found | None:
        """None if the incident has moved on."""
        start, revision, total = bisect_right(self.sequences, search.after), self.revision, len(self.sequences)
        wanted = self.sequences[start : start + search.limit].tolist()
        head, hits = await store.page_of(connection, search.incident, wanted)
        return Found(total, hits) if head == revision else None

    async def catch_up(self, connection: AsyncConnection, search: Search) -> None:
        head = await store.head(connection, search.incident)
        if self.revision is None or not 0 <= head - self.revision <= _MOST_CHANGES:
            found = array("Q", await connection.scalar(_packed(store.every_match(search))) or b"")
            if sys.byteorder == "little":
                found.byteswap()
            self.sequences = found
        elif head != self.revision:
            changed = select(people.c.sequence, store.wanted_by(search)).where(people.c.incident == search.incident)
            for sequence, matches in await connection.execute(changed.where(people.c.revision > self.revision)):
                place = bisect_left(self.sequences, sequence)
                there = self.sequences[place : place + 1].count(sequence)
                self.sequences[place : place + there] = array("Q", [sequence] if matches else [])
        self.revision = head


class Memory:
    def __init__(self, service: Service) -> None:
        self._at_once = service.engine.execution_options(isolation_level="AUTOCOMMIT")
        self._steady = service.engine.execution_options(isolation_level="REPEATABLE READ")
        self._searches: OrderedDict[bytes, _Matches] = OrderedDict()
        self._bytes = 0
        # Counting is slow, and must leave connections for the searches that are not.
        self._counting = asyncio.Semaphore(4)

    async def find(self, search: Search) -> Found:
        key = blake2b(msgspec.json.encode([search.incident, search.query, search.foreign_only])).digest()
        self._searches[key] = matches = self._searches.pop(key, None) or _Matches()
        if matches.revision is not None:
            async with self._at_once.connect() as connection:
                if found := await matches.page(connection, search):
                    return found
        async with matches.lock, self._counting, self._steady.connect() as connection:
            await matches.catch_up(connection, search)
            found = await matches.page(connection, search)
        self._make_room(key, matches)
        assert found is not None
        return found

    def _make_room(self, key: bytes, matches: _Matches) -> None:
        if self._searches.get(key) is matches:
            size = 1000 + matches.sequences.itemsize * len(matches.sequences)
            self._bytes, matches.counted_bytes = self._bytes + size - matches.counted_bytes, size
        while self._bytes > _MOST_BYTES:
            self._bytes -= self._searches.popitem(last=False)[1].counted_bytes
