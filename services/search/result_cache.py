"""Who matched a search, kept so that the next search for 田 need not scan a million names again.

It is never out of date. Each use reads the incident's revision together with the page, and first goes through whoever
has changed since.
"""

import asyncio
from collections import OrderedDict
from hashlib import blake2b

import msgspec
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import store
from services.search.store import Found, Search
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after
from shared.storage.index import Matches

_MOST_BYTES = 16_000_000


class _Result:
    def __init__(self) -> None:
        self.revision: int | None = None
        self.matches = Matches(Numbers())
        self.lock = asyncio.Lock()
        self.counted_bytes = 0


async def _page(connection: AsyncConnection, search: Search, numbers: Numbers) -> tuple[int, Found]:
    revision, hits = await store.page_of(
        connection, search.incident, [*first_after(numbers, search.after, search.limit)]
    )
    return revision, Found(len(numbers), hits)


class ResultCache:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._at_once = service.without_transactions
        self._results: OrderedDict[bytes, _Result] = OrderedDict()
        self._bytes = 0
        # A scan must leave connections for the searches that need none.
        self._scanning = asyncio.Semaphore(4)
        service.caches.add(self._forget)

    def _forget(self) -> None:
        self._results.clear()
        self._bytes = 0

    async def find(self, search: Search) -> Found:
        key = blake2b(msgspec.json.encode([search.incident, search.conditions])).digest()
        self._results[key] = result = self._results.pop(key, None) or _Result()
        if (revision := result.revision) is not None:
            numbers = result.matches.numbers
            async with self._at_once.connect() as connection:
                head, found = await _page(connection, search, numbers)
            if head == revision:
                return found
        index = self._service.part(store.index_of)
        async with result.lock, self._scanning, self._service.snapshot() as connection:
            matches = await index.catch_up(connection, search.incident, search.conditions, result.matches)
            result.revision, found = await _page(connection, search, matches.numbers)
            result.matches = matches
        self._make_room(key, result)
        return found

    def _make_room(self, key: bytes, result: _Result) -> None:
        if self._results.get(key) is result:
            size = 1000 + 2 * len(result.matches.numbers)
            self._bytes, result.counted_bytes = self._bytes + size - result.counted_bytes, size
        while self._bytes > _MOST_BYTES:
            self._bytes -= self._results.popitem(last=False)[1].counted_bytes
