"""Who matched a search, kept so that the next search for 田 need not scan a million names again.

It is never out of date. Each use reads the position of the incident's index together with the page. If that has
moved, it first goes through whoever has changed since.
"""

import asyncio
from collections import OrderedDict
from hashlib import blake2b

import msgspec

from services.search import store
from services.search.engines.page_reader import PageReader
from services.search.store import Search, SearchResult
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers
from shared.storage.index import Matches

_MOST_BYTES = 16_000_000


class _Result:
    def __init__(self, matches: Matches) -> None:
        self.matches = matches
        self.lock = asyncio.Lock()
        self.counted_bytes = 0


class ResultCache:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._index = service.part(store.index_of)
        self._results: OrderedDict[bytes, _Result] = OrderedDict()
        self._bytes = 0
        # A scan must leave connections for the searches that need none.
        self._scan_slots = asyncio.Semaphore(4)
        service.caches.add(self._forget)

    def _forget(self) -> None:
        self._results.clear()
        self._bytes = 0

    async def find(self, search: Search) -> SearchResult:
        key = blake2b(msgspec.json.encode([search.incident, search.conditions])).digest()
        result = self._results.pop(key, None) or _Result(Matches(Numbers()))
        self._results[key] = result
        if not result.matches.position:
            async with result.lock, self._scan_slots:
                if not result.matches.position:
                    result.matches = await self._index.from_memory(search.incident, search.conditions)
        found = await self._read_if_up_to_date(search, result) or await self._catch_up(search, result)
        self._make_room(key, result)
        return found

    async def _read_if_up_to_date(self, search: Search, result: _Result) -> SearchResult | None:
        matches = result.matches
        if not matches.position:
            return None
        page = await self._service.part(PageReader).read(search.incident, search.page_among(matches.numbers))
        if page.position < matches.position:  # The index is not the one that they were found in.
            result.matches = Matches(Numbers())
        return SearchResult(len(matches.numbers), page.hits) if page.position == matches.position else None

    async def _catch_up(self, search: Search, result: _Result) -> SearchResult:
        async with result.lock, self._scan_slots, self._service.snapshot() as connection:
            matches = await self._index.catch_up(connection, search.incident, search.conditions, result.matches)
            page = await store.page_of(connection, search.incident, search.page_among(matches.numbers))
            result.matches = matches
        return SearchResult(len(matches.numbers), page.hits)

    def _make_room(self, key: bytes, result: _Result) -> None:
        if self._results.get(key) is result:
            size = 1000 + 2 * len(result.matches.numbers)
            self._bytes += size - result.counted_bytes
            result.counted_bytes = size
        while self._bytes > _MOST_BYTES:
            self._bytes -= self._results.popitem(last=False)[1].counted_bytes
