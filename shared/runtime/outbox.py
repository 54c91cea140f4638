"""The outbox: an event commits with the change that it announces, and is then relayed to JetStream.

A row stays until the stream no longer holds its message. So if the stream is lost, what was in it is sent again.

The stream is first come, first served. So bulk events queue here, and only a few for each area are let into it at a
time, by turns among the bodies that they come from. A short roster then never waits for the whole of a long one.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from typing import NamedTuple

from sqlalchemy import (
    BigInteger,
    Column,
    DateTime,
    Identity,
    Index,
    LargeBinary,
    MetaData,
    Table,
    Text,
    Update,
    func,
    select,
    text,
)
from sqlalchemy.dialects.postgresql import aggregate_order_by
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from shared.runtime.bus import Bus
from shared.runtime.database import among, among_those, insert_rows, without_transactions
from shared.runtime.outbox_rows import OutboxRow
from shared.runtime.subjects import subject

_ROWS_AT_A_TIME = 12
_BULK_EVENTS_LET_IN = 4
_PAUSE_WHILE_BULK_QUEUES = 0.2
_MOST_FRESH = 48
_FIRST_PAUSE = 0.005


def outbox_table(metadata: MetaData) -> Table:
    return Table(
        "outbox",
        metadata,
        Column("id", BigInteger, Identity(), primary_key=True),
        Column("lane", Text, nullable=False),
        Column("subject", Text, nullable=False),
        # The bodies whose facts it carries.
        Column("origin", Text, nullable=False, server_default=""),
        Column("data", LargeBinary, nullable=False),
        Column("written_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
        # Once it is sent: the description of the stream that took it, and a sequence number no lower than its own.
        Column("stream", Text),
        Column("sequence", BigInteger),
        Index("outbox_unsent", "id", postgresql_where=text("stream IS NULL")),
    )


class _FreshEvent(NamedTuple):
    """A quick event that this process has just committed. It is sent without being read again."""

    subject: str
    data: bytes
    written_at: datetime


class Outbox:
    def __init__(self, table: Table, engine: AsyncEngine, bus: Bus) -> None:
        self.table = table
        self._engine = engine
        self._without_transactions = without_transactions(engine)
        self._bus = bus
        self._fresh: dict[int, _FreshEvent] = {}
        # Whether the table has an unsent row that is not in `_fresh`.
        self._must_read = True
        self._unsent = table.c.stream.is_(None)
        self._written = asyncio.Event()
        # As the last sweep found them.
        self._stream: str | None = None
        self._reconnections = 0
        # For each subject and origin that has bulk events queueing, the last turn that it had.
        self._last_turns: dict[tuple[str, str], int] = {}
        self._turns = count(1)
        self._queues_seen_at = 0.0

    async def add(self, connection: AsyncConnection, rows: list[OutboxRow]) -> Callable[[], None]:
        """Returns what to call once they are committed."""
        added = await connection.execute(
            insert_rows(self.table, [row._asdict() for row in rows]).returning(self.table.c.id, self.table.c.written_at)
        )
        fresh = {
            id: _FreshEvent(row.subject, row.data, written_at)
            for (id, written_at), row in zip(sorted(map(tuple, added)), rows, strict=True)
            if row.lane == "quick"
        }
        return partial(self._committed, fresh, len(rows))

    def _committed(self, fresh: dict[int, _FreshEvent], rows: int) -> None:
        if self._bus.connected and len(self._fresh) + len(fresh) <= _MOST_FRESH:
            self._fresh |= fresh
            if len(fresh) < rows:
                self._must_read = True
        else:
            self._must_read = True
        self._written.set()

    def wake(self) -> None:
        self._must_read = True
        self._written.set()

    async def relay(self) -> None:
        clock = asyncio.get_running_loop().time
        try:
            while True:
                await self._sweep()
                next_read = clock()
                next_sweep = clock() + 2
                while clock() < next_sweep:
                    self._written.clear()
                    await self._send_fresh()
                    if self._must_read or clock() >= next_read:
                        self._must_read = False
                        if await self._send_some() == _ROWS_AT_A_TIME:
                            self.wake()
                        next_read = clock() + _PAUSE_WHILE_BULK_QUEUES if self._last_turns else next_sweep
                    with suppress(TimeoutError):
                        async with asyncio.timeout_at(next_read):
                            await self._written.wait()
        finally:
            self._fresh.clear()

    async def flush(self, pattern: str, stream: str | None = None) -> None:
        """Returns once what was committed before the call, on subjects that match, is in the stream."""
        while self._may_have_lost_rows(stream):  # noqa: ASYNC110 (until the next sweep)
            await asyncio.sleep(0.05)
        matching = self.table.c.subject.like(pattern.replace("_", "\\_").replace("*", "%"))
        unsent = select(func.max(self.table.c.id)).where(self._unsent, matching)
        last = None
        pause = _FIRST_PAUSE
        while True:
            async with self._without_transactions.connect() as connection:
                last = await connection.scalar(unsent.where(self.table.c.id <= last) if last else unsent)
            if last is None:
                return
            if pause > _FIRST_PAUSE:  # Or it is most likely being sent just now.
                self.wake()
            pause = min(pause * 1.5, 0.2)
            await asyncio.sleep(pause)

    def _may_have_lost_rows(self, stream: str | None) -> bool:
        return self._reconnections != self._bus.reconnections or stream not in (None, self._stream)

    async def age(self) -> float:
        """The age in seconds of the oldest event that is not in the stream, unless it only waits for its turn."""
        oldest = select(func.extract("epoch", func.now() - self.table.c.written_at)).where(self._unsent)
        if time.monotonic() - self._queues_seen_at < 5:
            oldest = oldest.where(self.table.c.lane == "quick")
        async with self._without_transactions.connect() as connection:
            return float(await connection.scalar(oldest.order_by(self.table.c.id).limit(1)) or 0)

    async def count_unsent(self) -> int:
        async with self._without_transactions.connect() as connection:
            return await connection.scalar(select(func.count()).where(self._unsent)) or 0

    async def _bulk_whose_turn_it_is(self, queues: dict[tuple[str, str], list[int]]) -> list[int]:
        self._last_turns = {queue: self._last_turns.get(queue, 0) for queue in queues}
        if not queues:
            return []
        in_the_stream = Counter((await self._bus.stream(counting=subject("*", lane="bulk"))).state.subjects or {})
        self._queues_seen_at = time.monotonic()
        chosen: list[int] = []
        while len(chosen) < _ROWS_AT_A_TIME:
            ready = [
                (to, origin) for (to, origin), ids in queues.items() if ids and in_the_stream[to] < _BULK_EVENTS_LET_IN
            ]
            if not ready:
                break
            to, origin = min(ready, key=self._last_turns.__getitem__)
            chosen.append(queues[to, origin].pop(0))
            in_the_stream[to] += 1
            self._last_turns[to, origin] = next(self._turns)
        return chosen

    async def _publish(self, events: Mapping[int, tuple[str, bytes]]) -> tuple[Update | None, BaseException | None]:
        """Returns the update that marks rows as sent, and the first error. One failure does not hold up the rest."""
        results = await asyncio.gather(*(self._bus.publish(*each) for each in events.values()), return_exceptions=True)
        error = next((result for result in results if isinstance(result, BaseException)), None)
        sent = {id: result for id, result in zip(events, results, strict=True) if isinstance(result, int)}
        if not sent:
            return None, error
        # A row that another process has in hand is left to it. It may be stuck, and must not hold this one up.
        free = (
            select(self.table.c.id).where(among(self.table.c.id, sent), self._unsent).with_for_update(skip_locked=True)
        )
        rows = self.table.update().where(among_those(self.table.c.id, free))
        return rows.values(stream=self._stream, sequence=max(sent.values())), error

    async def _send_fresh(self) -> None:
        """Another process may read them from the table meanwhile. They then go twice, as any event may."""
        fresh, self._fresh = self._fresh, {}
        if not fresh:
            return
        record_sent, error = await self._publish({id: (each.subject, each.data) for id, each in fresh.items()})
        if record_sent is not None:
            # A database that has gone back in time gives the same ids to later rows.
            no_later = self.table.c.written_at <= max(each.written_at for each in fresh.values())
            async with self._without_transactions.connect() as connection:
                await connection.execute(record_sent.where(no_later))
        if error:
            raise error

    async def _send_some(self) -> int:
        rows = self.table.c
        first_few = func.array_agg(aggregate_order_by(rows.id, rows.id))[1:_BULK_EVENTS_LET_IN]
        queues = select(rows.lane, rows.subject, rows.origin, first_few).where(self._unsent)
        async with self._without_transactions.connect() as connection:
            waiting = (await connection.execute(queues.group_by(rows.lane, rows.subject, rows.origin))).all()
        bulk = await self._bulk_whose_turn_it_is(
            {(to, origin): ids for lane, to, origin, ids in waiting if lane == "bulk"}
        )
        if not bulk and all(row.lane == "bulk" for row in waiting):
            return 0
        async with self._engine.begin() as connection:
            taken = await connection.execute(
                select(rows.id, rows.subject, rows.data)
                .where(self._unsent, (rows.lane == "quick") | among(rows.id, bulk))
                .order_by(rows.lane.desc(), rows.id)
                .limit(_ROWS_AT_A_TIME)
                .with_for_update(skip_locked=True)
            )
            events = {row.id: (row.subject, row.data) for row in taken}
            for id in events:
                self._fresh.pop(id, None)
            record_sent, error = await self._publish(events)
            if record_sent is not None:
                await connection.execute(record_sent)
        if error:
            raise error
        return len(events)

    async def _sweep(self) -> None:
        """Forgets the rows that have been handled, and takes up again those that the stream may have lost."""
        rows = self.table.c
        async with self._without_transactions.connect() as connection:
            furthest = await connection.scalar(select(func.max(rows.sequence)).where(~self._unsent))
        info = await self._bus.stream()
        stream = info.config.description or ""
        reconnections = self._bus.reconnections
        # A cluster that has lost the messages but not the definition makes the same stream again, empty.
        in_doubt = reconnections != self._reconnections or (furthest or 0) > info.state.last_seq
        if furthest is not None:
            async with self._engine.begin() as connection:
                lost = ~self._unsent if in_doubt else rows.stream != stream
                await connection.execute(self.table.update().where(lost).values(stream=None))
                await connection.execute(
                    self.table.delete().where(rows.stream == stream, rows.sequence < info.state.first_seq)
                )
        self._stream, self._reconnections = stream, reconnections
