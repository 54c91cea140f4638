"""The outbox: an event commits with the change that it announces, and is then relayed to JetStream.

A row stays until the stream no longer holds its message. So if the stream is lost, what was in it is sent again.
"""

import asyncio
from collections.abc import Iterator
from contextlib import suppress

import msgspec
from msgspec.structs import replace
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
    func,
    select,
    text,
)
from sqlalchemy.ext.asyncio import AsyncEngine

from shared.messages import Event, FactsEvent, RestrictionsStated
from shared.records.facts import Record
from shared.runtime.bus import LARGEST_MESSAGE, Bus, subject
from shared.runtime.database import Row, among
from shared.runtime.packing import packed

FACTS_IN_AN_EVENT = 500
_MOST_FACTS_IN_THE_QUICK_LANE = 50
_ROWS_AT_A_TIME = 12


def outbox_table(metadata: MetaData) -> Table:
    return Table(
        "outbox",
        metadata,
        Column("id", BigInteger, Identity(), primary_key=True),
        Column("lane", Text, nullable=False),
        Column("subject", Text, nullable=False),
        Column("data", LargeBinary, nullable=False),
        Column("written_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
        # Once sent: which making of the stream took it, and a sequence number no lower than its own.
        Column("stream", Text),
        Column("sequence", BigInteger),
        Index("outbox_unsent", "id", postgresql_where=text("stream IS NULL")),
    )


def _encoded(event: Event) -> Iterator[bytes]:
    if not isinstance(event, FactsEvent | RestrictionsStated):
        yield packed(msgspec.json.encode(event))
        return
    for start in range(0, len(event.facts), FACTS_IN_AN_EVENT):
        facts = event.facts[start : start + FACTS_IN_AN_EVENT]
        data = msgspec.json.encode(replace(event, facts=facts))
        if len(data) <= LARGEST_MESSAGE or len(facts) == 1:
            yield packed(data)
        else:
            yield from _encoded(replace(event, facts=facts[: len(facts) // 2]))
            yield from _encoded(replace(event, facts=facts[len(facts) // 2 :]))


def _by_lane(event: Event, urgent: bool) -> list[tuple[str, Event]]:
    if urgent or len(getattr(event, "facts", ())) <= _MOST_FACTS_IN_THE_QUICK_LANE:
        return [("quick", event)]
    if not isinstance(event, FactsEvent):
        return [("bulk", event)]
    # The dead and the seriously injured go first (表4-4), with everything else about them.
    first = {fact.person for fact in event.facts if isinstance(fact, Record) and fact.urgent}
    return [
        ("quick", replace(event, facts=[fact for fact in event.facts if fact.person in first])),
        ("bulk", replace(event, facts=[fact for fact in event.facts if fact.person not in first])),
    ]


def outbox_rows(event: Event, urgent: bool) -> list[Row]:
    return [
        {"lane": lane, "subject": subject(receiver, event.topic, lane, event.incident, event.area), "data": data}
        for lane, part in _by_lane(event, urgent)
        for data in _encoded(part)
        for receiver in event.receivers
    ]


class Outbox:
    def __init__(self, table: Table, engine: AsyncEngine, bus: Bus) -> None:
        self.table = table
        self._engine = engine
        self._bus = bus
        self._unsent = table.c.stream.is_(None)
        self._written = asyncio.Event()
        self._reconnections = 0

    def wake(self) -> None:
        self._written.set()

    async def relay(self) -> None:
        clock = asyncio.get_running_loop().time
        while True:
            stream = await self._sweep()
            next_sweep = clock() + 2
            while clock() < next_sweep:
                self._written.clear()
                if await self._send_some(stream) < _ROWS_AT_A_TIME:
                    with suppress(TimeoutError):
                        async with asyncio.timeout_at(next_sweep):
                            await self._written.wait()

    async def flush(self) -> None:
        """Returns once everything committed before the call is in the stream."""
        last = None
        while self._reconnections != self._bus.reconnections:  # noqa: ASYNC110 (the next sweep may find rows lost)
            await asyncio.sleep(0.05)
        while True:
            async with self._engine.connect() as connection:
                unsent = select(func.max(self.table.c.id)).where(self._unsent)
                last = await connection.scalar(unsent.where(self.table.c.id <= last) if last else unsent)
            if last is None:
                return
            self.wake()
            await asyncio.sleep(0.005 if self._bus.connected else 1)

    async def age(self) -> float:
        """In seconds, of the oldest event that is not in the stream."""
        oldest = select(func.extract("epoch", func.now() - self.table.c.written_at)).where(self._unsent)
        async with self._engine.connect() as connection:
            return float(await connection.scalar(oldest.order_by(self.table.c.id).limit(1)) or 0)

    async def _send_some(self, stream: str) -> int:
        rows = self.table.c
        async with self._engine.begin() as connection:
            taken = await connection.execute(
                select(rows.id, rows.subject, rows.data)
                .where(self._unsent)
                .order_by(rows.lane.desc(), rows.id)
                .limit(_ROWS_AT_A_TIME)
                .with_for_update(skip_locked=True)
            )
            events = {row.id: (row.subject, row.data) for row in taken}
            results = await asyncio.gather(
                *(self._bus.publish(*event) for event in events.values()), return_exceptions=True
            )
            # What did go out is noted even if something else did not, so that no one event holds up the others.
            if sent := {id: result for id, result in zip(events, results, strict=True) if isinstance(result, int)}:
                await connection.execute(
                    self.table.update().where(among(rows.id, sent)).values(stream=stream, sequence=max(sent.values()))
                )
        for result in results:
            if isinstance(result, BaseException):
                raise result
        return len(events)

    async def _sweep(self) -> str:
        """Forgets the rows that have been handled, and takes up again those that the stream may have lost."""
        rows = self.table.c
        async with self._engine.connect() as connection:
            furthest = await connection.scalar(select(func.max(rows.sequence)).where(~self._unsent))
        info = await self._bus.stream()
        stream, reconnections = info.config.description or "", self._bus.reconnections
        # A cluster that has lost the messages but not the definition makes the same stream again, empty.
        in_doubt = reconnections != self._reconnections or (furthest or 0) > info.state.last_seq
        async with self._engine.begin() as connection:
            lost = ~self._unsent if in_doubt else rows.stream != stream
            await connection.execute(self.table.update().where(lost).values(stream=None))
            await connection.execute(
                self.table.delete().where(rows.stream == stream, rows.sequence < info.state.first_seq)
            )
        self._reconnections = reconnections
        return stream
