"""Reading an index of search terms. A query scans distinct strings, and each process keeps those that it has read."""

import asyncio
import time
from collections import OrderedDict, defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.records.terms import Query, Test
from shared.runtime.service import Service
from shared.storage.columns import Column, read_column
from shared.storage.fact_sets import Numbers
from shared.storage.segments import Segment, Segments, with_current_numbers

T = TypeVar("T")
# The limit for one process, over all its indexes. The names of a million people take over half of it.
_MOST_BYTES_KEPT = 120_000_000
_BYTES_FOR_ANY_COLUMN = 800
_ROWS_FETCHED_AT_A_TIME = 100_000
_SECONDS_SEGMENTS_ARE_REMEMBERED = 5
# Each segment, with the numbers that no later segment replaces.
_Parts = list[tuple[Segment, Numbers]]


class Place(NamedTuple):
    """A position in a list that is sorted by a slot."""

    text: str
    number: int


class Matches(NamedTuple):
    """The numbers that match, in the segments up to and including `position`."""

    numbers: Numbers
    position: int = 0


class _ColumnMissing(Exception):
    """Its segment was joined with others while it was being read, or it was to be found in memory alone."""


async def _retry_if_rewritten(read: Callable[[], Awaitable[T]]) -> T:
    while True:
        try:
            return await read()
        except _ColumnMissing:
            continue


def _texts_by_slot(tests: list[Test]) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for test in tests:
        if test.text.strip("\n") and "\0" not in test.text:
            texts[test.slot].append(test.as_stored)
    return texts


class _ColumnCache:
    """The key is the index, segment and slot. The least recently used column is dropped first."""

    def __init__(self) -> None:
        self._columns: OrderedDict[tuple[Index, int, str], Column] = OrderedDict()
        self._bytes = 0

    def empty(self) -> None:
        self._columns.clear()
        self._bytes = 0

    def get(self, key: tuple["Index", int, str]) -> Column | None:
        if key in self._columns:
            self._columns.move_to_end(key)
        return self._columns.get(key)

    def add(self, key: tuple["Index", int, str], column: Column) -> None:
        if key not in self._columns:
            self._columns[key] = column
            self._bytes += column.size + _BYTES_FOR_ANY_COLUMN
        while self._bytes > _MOST_BYTES_KEPT:
            self._bytes -= self._columns.popitem(last=False)[1].size + _BYTES_FOR_ANY_COLUMN


_column_cache = _ColumnCache()


def _numbers_containing(segment: Segment, column: Column, texts: list[str], among: Numbers) -> Numbers:
    if column.is_worth_scanning(len(texts), len(among)):
        return segment.numbers_at(column.scan(texts)) & among
    return segment.numbers_at(column.check_rows(segment.rows_of(among), texts))


def _restrict_to(numbers: Numbers, parts: _Parts) -> _Parts:
    return [(segment, wanted) for segment, own in parts if (wanted := own & numbers)]


class Index:
    def __init__(self, service: Service, segments: Segments) -> None:
        self._segments = segments
        # Each incident's segments, and when they were read.
        self._cached_segments: dict[str, tuple[float, _Parts]] = {}
        service.caches.add(_column_cache.empty)
        service.caches.add(self._cached_segments.clear)

    async def _columns(
        self, connection: AsyncConnection | None, segments: Collection[Segment], slot: str
    ) -> AsyncIterator[tuple[Segment, Column]]:
        """Cached columns come first, before the others can push them out."""
        kept, missing = [], []
        for segment in segments:
            if column := _column_cache.get((self, segment.id, slot)):
                kept.append((segment, column))
            elif slot in segment.slots:
                missing.append(segment)
        if missing and connection is None:
            raise _ColumnMissing
        while kept:
            yield kept.pop()
        while missing and connection:
            some = [missing.pop()]
            while missing and sum(len(each.numbers) for each in some) < _ROWS_FETCHED_AT_A_TIME:
                some.append(missing.pop())
            stored = await self._segments.stored_columns(connection, (each.id for each in some), slot)
            if len(stored) < len(some):
                raise _ColumnMissing
            for segment in some:
                column = read_column(stored[segment.id])
                _column_cache.add((self, segment.id, slot), column)
                yield segment, column

    async def _matching_numbers(self, connection: AsyncConnection | None, parts: _Parts, query: Query) -> Numbers:
        for tests in sorted(query, key=len):
            wanted = {segment.id: own for segment, own in parts}
            passing = Numbers()
            for slot, texts in _texts_by_slot(tests).items():
                async for segment, column in self._columns(connection, [segment for segment, _ in parts], slot):
                    passing |= _numbers_containing(segment, column, texts, wanted[segment.id])
                    if len(texts) > 1:
                        await asyncio.sleep(0)  # Other requests get their turn.
            parts = _restrict_to(passing, parts)
        return Numbers().union(*(own for _, own in parts)) if parts else Numbers()

    async def _parts(self, connection: AsyncConnection, incident: str, after: int = 0) -> _Parts:
        return with_current_numbers(await self._segments.of(connection, incident, after))

    async def find(
        self, connection: AsyncConnection, incident: str, query: Query, among: Numbers | None = None
    ) -> Numbers:
        async def read() -> Numbers:
            parts = await self._parts(connection, incident)
            return await self._matching_numbers(
                connection, parts if among is None else _restrict_to(among, parts), query
            )

        return await _retry_if_rewritten(read)

    async def catch_up(self, connection: AsyncConnection, incident: str, query: Query, known: Matches) -> Matches:
        """It reads only the later segments. So the incident must have one writer, whose segments come in order."""

        async def read() -> Matches:
            parts = await self._parts(connection, incident, known.position)
            if not parts:
                return known
            if not known.position:
                self._cached_segments[incident] = time.monotonic(), parts
            unchanged = known.numbers.difference(*(own for _, own in parts))
            return Matches(unchanged | await self._matching_numbers(connection, parts, query), parts[-1][0].position)

        return await _retry_if_rewritten(read)

    async def from_memory(self, incident: str, query: Query) -> Matches:
        """Matches what it can without PostgreSQL, which may be nothing. `catch_up` goes on from there."""
        read_at, parts = self._cached_segments.get(incident, (0.0, []))
        if parts and time.monotonic() - read_at < _SECONDS_SEGMENTS_ARE_REMEMBERED:
            with suppress(_ColumnMissing):
                return Matches(await self._matching_numbers(None, parts, query), parts[-1][0].position)
        return Matches(Numbers())

    async def in_order(
        self,
        connection: AsyncConnection,
        incident: str,
        numbers: Numbers,
        slot: str,
        descending: bool,
        after: Place | None,
        limit: int,
    ) -> list[int]:
        """The first `limit` of the numbers, sorted by a slot that every row has, and then by number."""

        async def first_of_each_segment() -> list[Place]:
            parts = _restrict_to(numbers, await self._parts(connection, incident))
            rows = {segment.id: segment.rows_of(wanted) for segment, wanted in parts}
            places: list[Place] = []
            async for segment, column in self._columns(connection, [segment for segment, _ in parts], slot):
                # A row's rank in its segment, since both the strings and the numbers are in order.
                size = len(segment.numbers)
                ranks = np.sort(column.codes[rows[segment.id]].astype(np.int64) * size + rows[segment.id])
                if after:
                    code = column.code_from(after.text)
                    is_there = code < len(column.ends) and column.string(code) == after.text
                    boundary = after.number - 1 if descending else after.number
                    row = segment.numbers.rank(boundary) if is_there else 0
                    ranks = ranks[ranks < code * size + row] if descending else ranks[ranks >= code * size + row]
                for rank in (ranks[-limit:] if descending else ranks[:limit]).tolist():
                    places.append(Place(column.string(rank // size), segment.numbers[rank % size]))
            return places

        places = await _retry_if_rewritten(first_of_each_segment)
        return [place.number for place in sorted(places, reverse=descending)[:limit]]
