"""Writing an index of search terms. Each commit adds a segment, and a background step joins the small ones.

A segment never changes. It has a row for each of its numbers, and a column for each slot. What it says of a number
replaces whatever earlier segments say.
"""

import asyncio
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import BigInteger, Column, Identity, LargeBinary, MetaData, Table, Text, func, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.records.terms import StoredTerms
from shared.runtime.database import among, insert_rows, try_lock
from shared.runtime.service import Service
from shared.storage.columns import Rows, read_column, stored_column
from shared.storage.fact_sets import Numbers, as_stored, some_at_a_time

_FULL = 16_000
_JOINED_AT_ONCE = 32
# A query pays for each segment. So once a roster has stopped coming, fewer are worth joining.
_JOINED_WHEN_QUIET = 5
_ROWS_WORTH_JOINING_WHEN_QUIET = 2000
_PAUSE = 0.5
_LOOKS_UNTIL_QUIET = 5


class Segment(NamedTuple):
    id: int
    # Its own id, or that of the last segment that was joined into it.
    position: int
    numbers: Numbers
    slots: list[str]
    # The numbers whose terms must still be removed from earlier segments.
    forgets: Numbers

    def rows_of(self, numbers: Numbers) -> Rows:
        """The segment must contain all of the numbers."""
        if len(numbers) == len(self.numbers):
            return np.arange(len(numbers))
        return np.searchsorted(_as_array(self.numbers), _as_array(numbers))

    def numbers_at(self, rows: Rows) -> Numbers:
        if not len(rows):
            return Numbers()
        first = self.numbers.min()
        has_no_gaps = self.numbers.max() - first + 1 == len(self.numbers)
        numbers = rows + first if has_no_gaps else _as_array(self.numbers)[rows]
        return Numbers(array("Q", numbers.tobytes()))


def _as_array(numbers: Numbers) -> "np.ndarray[tuple[int], np.dtype[np.uint64]]":
    return np.frombuffer(numbers.to_array(), np.uint64)


def with_current_numbers(segments: Sequence[Segment]) -> list[tuple[Segment, Numbers]]:
    """Pairs each segment with the numbers that no later segment replaces."""
    found = []
    later = Numbers()
    for segment in reversed(segments):
        found.append((segment, segment.numbers - later))
        later |= segment.numbers
    return found[::-1]


def _to_join(sizes: Sequence[int], fewest: int) -> slice | None:
    """Picks neighbouring segments of which the first is only a small part, so that a row is seldom rewritten."""
    for start, size in enumerate(sizes):
        end, total = start, 0
        while end < len(sizes) and sizes[end] < _FULL and total < _FULL:
            total += sizes[end]
            end += 1
        if total >= _FULL or (end - start >= fewest and 4 * size <= total):
            return slice(start, end)
    return None


class Segments:
    def __init__(self, metadata: MetaData) -> None:
        self.table = Table(
            "segments",
            metadata,
            Column("id", BigInteger, Identity(), primary_key=True),
            Column("incident", Text, nullable=False, index=True),
            Column("position", BigInteger),
            Column("size", BigInteger, nullable=False),
            Column("numbers", LargeBinary, nullable=False),
            Column("slots", ARRAY(Text), nullable=False),
            Column("forgets", LargeBinary),
        )
        self.columns = Table(
            "segment_columns",
            metadata,
            Column("segment", BigInteger, primary_key=True),
            Column("slot", Text, primary_key=True),
            Column("incident", Text, nullable=False),
            Column("data", LargeBinary, nullable=False),
        )

    async def add(
        self, connection: AsyncConnection, incident: str, terms: Mapping[int, StoredTerms], forgets: Sequence[int] = ()
    ) -> None:
        """For each of `forgets` the terms must be empty. Its earlier ones are then removed in the background."""
        for numbers in some_at_a_time(Numbers(terms), _FULL):
            rows = [terms[number] for number in numbers]
            columns = {}
            for slot in set().union(*rows):
                columns[slot] = stored_column([row.get(slot, "") for row in rows])
            await self._write(connection, incident, numbers, columns, forgets=numbers & Numbers(forgets))

    async def _write(
        self,
        connection: AsyncConnection,
        incident: str,
        numbers: Numbers,
        columns: Mapping[str, bytes],
        position: int | None = None,
        forgets: Numbers | None = None,
    ) -> None:
        values = {
            "incident": incident,
            "position": position,
            "size": len(numbers),
            "numbers": as_stored(numbers),
            "slots": [*columns],
            "forgets": as_stored(forgets) if forgets else None,
        }
        id = await connection.scalar(self.table.insert().returning(self.table.c.id), values)
        if rows := [{"segment": id, "slot": slot, "incident": incident, "data": columns[slot]} for slot in columns]:
            await connection.execute(insert_rows(self.columns, rows))

    async def of(self, connection: AsyncConnection, incident: str, after: int = 0) -> list[Segment]:
        """The incident's segments after a position, in order."""
        rows = self.table.c
        position = func.coalesce(rows.position, rows.id)
        found = await connection.execute(
            select(rows.id, position, rows.numbers, rows.slots, rows.forgets)
            .where(rows.incident == incident, position > after)
            .order_by(position)
        )
        return [
            Segment(id, at, Numbers.deserialize(numbers), slots, Numbers.deserialize(forgets) if forgets else Numbers())
            for id, at, numbers, slots, forgets in found
        ]

    async def stored_columns(self, connection: AsyncConnection, ids: Iterable[int], slot: str) -> dict[int, bytes]:
        rows = self.columns.c
        found = await connection.execute(
            select(rows.segment, rows.data).where(among(rows.segment, ids), rows.slot == slot)
        )
        return {row.segment: row.data for row in found}

    async def _rewrite(self, connection: AsyncConnection, incident: str, parts: list[tuple[Segment, Numbers]]) -> None:
        """Replaces the segments with one that has only the given numbers of each."""
        ids = [segment.id for segment, _ in parts]
        await connection.execute(self.table.delete().where(among(self.table.c.id, ids)))
        order = np.argsort(np.concatenate([_as_array(own) for _, own in parts])).tolist()
        rows = [segment.rows_of(own) for segment, own in parts]
        columns = {}
        for slot in {slot for segment, _ in parts for slot in segment.slots}:
            stored = await self.stored_columns(connection, ids, slot)
            values = []
            for id, kept in zip(ids, rows, strict=True):
                values += read_column(stored[id]).values(kept) if id in stored else [""] * len(kept)
            if any(values):
                columns[slot] = stored_column(map(values.__getitem__, order))
        await connection.execute(self.columns.delete().where(among(self.columns.c.segment, ids)))
        if order:
            numbers = Numbers().union(*(own for _, own in parts))
            await self._write(connection, incident, numbers, columns, position=parts[-1][0].position)

    async def _forget(self, connection: AsyncConnection, incident: str, segments: list[Segment]) -> None:
        forgotten = Numbers().union(*(segment.forgets for segment in segments))
        for segment, own in with_current_numbers(segments):
            if forgotten.intersect(segment.numbers - own):
                await self._rewrite(connection, incident, [(segment, own)])
        done = among(self.table.c.id, (segment.id for segment in segments if segment.forgets))
        await connection.execute(self.table.update().where(done).values(forgets=None))

    async def tidy(self, connection: AsyncConnection, service: str, incident: str, is_quiet: bool = False) -> bool:
        """Takes one step. False if there is nothing to do, or another process is at it."""
        if not await try_lock(connection, (service, "segments", incident)):
            return False
        segments = await self.of(connection, incident)
        if any(segment.forgets for segment in segments):
            await self._forget(connection, incident, segments)
            return True
        parts = with_current_numbers(segments)
        mostly_replaced = [
            [(each, own)] for each, own in parts if len(each.numbers) >= _FULL and 2 * len(own) < len(each.numbers)
        ]
        fewest = _JOINED_WHEN_QUIET if is_quiet else _JOINED_AT_ONCE
        neighbours = _to_join([len(segment.numbers) for segment in segments], fewest)
        chosen = parts[neighbours] if neighbours else next(iter(mostly_replaced), None)
        if chosen:
            await self._rewrite(connection, incident, chosen)
        return bool(chosen)

    async def _tidy_all(self, service: Service, incidents: set[str], quiet: set[str]) -> None:
        while incidents := incidents - service.erasure.erased:
            for incident in sorted(incidents):
                with service.erasure.working_on(incident):
                    async with service.engine.begin() as connection:
                        if not await self.tidy(connection, service.name, incident, incident in quiet):
                            incidents.remove(incident)

    async def merge_in_background(self, service: Service) -> None:
        rows = self.table.c
        small = rows.size < _FULL
        is_untidy = (func.count().filter(small) >= _JOINED_AT_ONCE) | (func.count(rows.forgets) > 0)
        is_worth_joining = (func.count().filter(small) >= _JOINED_WHEN_QUIET) & (
            func.sum(rows.size).filter(small) >= _ROWS_WORTH_JOINING_WHEN_QUIET
        )
        states = select(rows.incident, func.max(rows.id).label("latest"), is_untidy.label("is_untidy"))
        states = states.group_by(rows.incident).having(is_untidy | is_worth_joining)
        # For how many looks each incident's latest segment has been the same.
        looks: dict[tuple[str, int], int] = {}
        while True:
            await asyncio.sleep(_PAUSE)
            await service.bulk.is_done_here.wait()
            async with service.without_transactions.connect() as connection:
                found = (await connection.execute(states)).all()
            looks = {(incident, latest): looks.get((incident, latest), 0) + 1 for incident, latest, _ in found}
            quiet = {incident for (incident, _), count in looks.items() if count == _LOOKS_UNTIL_QUIET}
            await self._tidy_all(service, quiet | {row.incident for row in found if row.is_untidy}, quiet)
