"""Reading an index of search terms. A query scans distinct strings, and each process keeps those that it has read."""

import asyncio
from collections import OrderedDict, defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.records.terms import Query, Test
from shared.runtime.service import Service
from shared.storage.columns import Column, Rows, read_column
from shared.storage.fact_sets import Numbers
from shared.storage.segments import Segment, Segments, with_their_own

T = TypeVar("T")
# By one process, for all its indexes. The names of a million people take over half of it.
_MOST_BYTES_KEPT = 120_000_000
_BYTES_FOR_ANY_COLUMN = 800
_ROWS_FETCHED_AT_A_TIME = 100_000


class Place(NamedTuple):
    """In a list that is sorted by a slot."""

    text: str
    number: int


class Matches(NamedTuple):
    """As of the segments through `position`."""

    numbers: Numbers
    position: int = 0


class _Rewritten(Exception):
    """A segment was joined with others while it was being read."""


async def _again_if_rewritten(read: Callable[[], Awaitable[T]]) -> T:
    while True:
        try:
            return await read()
        except _Rewritten:
            continue


def _texts_by_slot(tests: list[Test]) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for test in tests:
        if test.text.strip("\n") and "\0" not in test.text:
            texts[test.slot].append(test.as_stored)
    return texts


class _KeptColumns:
    """By index, segment and slot. Those that were used longest ago go first."""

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


_kept = _KeptColumns()


class Index:
    def __init__(self, service: Service, segments: Segments) -> None:
        service.caches.add(_kept.empty)
        self._segments = segments

    async def _columns(
        self, connection: AsyncConnection, segments: Collection[Segment], slot: str
    ) -> AsyncIterator[tuple[Segment, Column]]:
        """Those that are kept come first, before the others can push them out."""
        missing = []
        for segment in segments:
            if column := _kept.get((self, segment.id, slot)):
                yield segment, column
            elif slot in segment.slots:
                missing.append(segment)
        while missing:
            some = [missing.pop()]
            while missing and sum(len(each.numbers) for each in some) < _ROWS_FETCHED_AT_A_TIME:
                some.append(missing.pop())
            stored = await self._segments.stored_columns(connection, (each.id for each in some), slot)
            if len(stored) < len(some):
                raise _Rewritten
            for segment in some:
                _kept.add((self, segment.id, slot), column := read_column(stored[segment.id]))
                yield segment, column

    async def _passing(
        self, connection: AsyncConnection, segments: list[Segment], rows: dict[int, Rows], tests: list[Test]
    ) -> dict[int, Rows]:
        """Of these rows of each segment, those that pass any of the tests."""
        passes = {id: np.zeros(len(each), np.bool_) for id, each in rows.items()}
        for slot, texts in _texts_by_slot(tests).items():
            async for segment, column in self._columns(connection, [s for s in segments if s.id in rows], slot):
                passes[segment.id] |= column.holds_any(texts, rows[segment.id])
                if len(texts) > 1:
                    await asyncio.sleep(0)  # Other requests get their turn.
        return {id: rows[id][each] for id, each in passes.items() if each.any()}

    async def _rows(
        self, connection: AsyncConnection, incident: str, among: Numbers | None, after: int = 0
    ) -> tuple[list[Segment], dict[int, Rows]]:
        segments, rows = await self._segments.of(connection, incident, after), {}
        for segment, own in with_their_own(segments):
            if wanted := own if among is None else own & among:
                rows[segment.id] = segment.rows_of(wanted)
        return segments, rows

    async def _catch_up(
        self, connection: AsyncConnection, incident: str, query: Query, among: Numbers | None, known: Matches
    ) -> Matches:
        segments, rows = await self._rows(connection, incident, among, known.position)
        for tests in sorted(query, key=len):
            rows = await self._passing(connection, segments, rows, tests)
        numbers = known.numbers.difference(*(segment.numbers for segment in segments)) if segments else known.numbers
        found = (segment.numbers_at(rows[segment.id]) for segment in segments if segment.id in rows)
        return Matches(numbers.union(*found), segments[-1].position if segments else known.position)

    async def find(
        self, connection: AsyncConnection, incident: str, query: Query, among: Numbers | None = None
    ) -> Numbers:
        find = partial(self._catch_up, connection, incident, query, among, Matches(Numbers()))
        return (await _again_if_rewritten(find)).numbers

    async def catch_up(self, connection: AsyncConnection, incident: str, query: Query, known: Matches) -> Matches:
        """It reads only the later segments. So the incident must have one writer, whose segments come in order."""
        return await _again_if_rewritten(partial(self._catch_up, connection, incident, query, None, known))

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
        """The first few of them, sorted by a slot that every row has, and then by number."""

        async def first_of_each_segment() -> list[Place]:
            segments, rows = await self._rows(connection, incident, numbers)
            places: list[Place] = []
            async for segment, column in self._columns(connection, [s for s in segments if s.id in rows], slot):
                # A row's rank in its segment, since both the strings and the numbers are in order.
                size = len(segment.numbers)
                ranks = np.sort(column.codes[rows[segment.id]].astype(np.int64) * size + rows[segment.id])
                if after:
                    code = column.code_from(after.text)
                    is_there = code < len(column.ends) and column.string(code) == after.text
                    row = segment.numbers.rank(after.number - descending) if is_there else 0
                    ranks = ranks[ranks < code * size + row] if descending else ranks[ranks >= code * size + row]
                for rank in (ranks[-limit:] if descending else ranks[:limit]).tolist():
                    places.append(Place(column.string(rank // size), segment.numbers[rank % size]))
            return places

        places = await _again_if_rewritten(first_of_each_segment)
        return [place.number for place in sorted(places, reverse=descending)[:limit]]
