"""Takes one kind of event from one lane and hands it to the service, several at a time."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

import msgspec
import nats.errors
from msgspec.structs import replace
from nats.aio.msg import Msg
from sqlalchemy import Table
from sqlalchemy.ext.asyncio import AsyncEngine

from shared.messages.events import Event
from shared.runtime import metrics, parked_events
from shared.runtime.bus import ACK_WAIT, LANES, Bus, is_transient_bus_error
from shared.runtime.erasure import Erasure
from shared.runtime.event_codec import FromALaterRelease, read_envelope, read_event
from shared.runtime.logs import describe, log
from shared.runtime.subjects import incident_in

# A fault that looks permanent gets this many deliveries, in case it was not.
_DELIVERIES_BEFORE_PARKING = 3
_MOST_BYTES = {"quick": 400_000, "bulk": 90_000}
_PILE_SIZE = 3
# While events keep coming, they gather for this long between rounds. A round costs much the same however few it has.
_GATHERING_SECONDS = 0.15


class Bulk:
    """A service's bulk work, which a process may leave to another."""

    def __init__(self) -> None:
        self.is_done_here = asyncio.Event()
        self.is_done_here.set()
        self.waiting: dict[str, int] = {}
        self.long_rosters_being_read = 0

    def note_round(self, work: str, was_full: bool) -> None:
        """Counts a round of work that comes from a table. Several full rounds in a row mean that it is piling up."""
        self.waiting[work] = self.waiting.get(work, 0) + 1 if was_full else 0

    @property
    def is_piling_up(self) -> bool:
        return self.long_rosters_being_read > 0 or sum(self.waiting.values()) >= _PILE_SIZE


class Consumer:
    def __init__(
        self,
        bus: Bus,
        engine: AsyncEngine,
        parked: Table,
        erasure: Erasure,
        bulk: Bulk,
        kind: type[Event],
        lane: str,
        handle: Callable[[list[Any]], Awaitable[None]],
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._parked = parked
        self._erasure = erasure
        self._bulk = bulk if lane == "bulk" else Bulk()
        self._kind = kind
        self._lane = lane
        self._handle = handle
        self._log = log.bind(service=bus.service, topic=kind.topic)

    async def run(self) -> None:
        """Goes on until something goes wrong with NATS."""
        subscription = await self._bus.subscribe(self._kind.topic, self._lane)
        try:
            while True:
                self._bulk.waiting[self._kind.topic] = 0
                await self._bulk.is_done_here.wait()
                try:
                    # Asking for several at once would linger until the timeout, so wait for one and then take the rest.
                    messages = await subscription.fetch(1, timeout=5)
                except TimeoutError:
                    await subscription.consumer_info()  # Raises if the stream was lost.
                    continue
                with suppress(TimeoutError):  # Another process may have taken them.
                    while more := self._number_to_fetch(messages):
                        messages += await subscription.fetch(more, timeout=0.1)
                self._bulk.waiting[self._kind.topic] = len(messages) + messages[-1].metadata.num_pending
                heartbeat = asyncio.create_task(_keep_in_progress(messages))
                try:
                    await self._take_unless_erased(messages)
                finally:
                    heartbeat.cancel()
                if self._lane == "quick" and len(messages) >= _PILE_SIZE and not messages[-1].metadata.num_pending:
                    await asyncio.sleep(_GATHERING_SECONDS)
        finally:
            with suppress(nats.errors.Error):
                await subscription.unsubscribe()

    def _number_to_fetch(self, taken: list[Msg]) -> int:
        """How many more to fetch, within the lane's limits. Bulk ones come singly, quick ones in growing groups."""
        if sum(len(each.data) for each in taken) >= _MOST_BYTES[self._lane]:
            return 0
        at_a_time = 4 * len(taken) if self._lane == "quick" else 1
        return min(taken[-1].metadata.num_pending, LANES[self._lane] - len(taken), at_a_time)

    async def measure(self) -> None:
        metrics.consumer_lag.labels(self._bus.service, self._kind.topic, self._lane).set(
            await self._bus.lag(self._kind.topic, self._lane)
        )

    async def _hand_over(self, messages: list[bytes]) -> None:
        events = [read_event(self._kind, data) for data in messages]
        await self._handle(events)
        metrics.events_handled.labels(self._bus.service, self._kind.topic).inc(len(events))
        facts = [each.fact for event in events for each in getattr(event, "facts", ())]
        self._log.info("handled", facts=len(facts), correlation_ids=sorted({fact.correlation_id for fact in facts}))

    async def _take_unless_erased(self, messages: list[Msg]) -> None:
        incidents = [incident_in(message.subject) for message in messages]
        with self._erasure.working_on(*{*incidents} - self._erasure.erased):
            wanted = [each for each, id in zip(messages, incidents, strict=True) if id not in self._erasure.erased]
            if wanted:
                await self._take(wanted)
        if len(wanted) < len(messages):
            for message in messages:
                if not any(message is each for each in wanted):
                    await message.ack()

    async def _take(self, messages: list[Msg]) -> None:
        try:
            await self._hand_over([message.data for message in messages])
        except Exception as error:
            self._log.warning("not handled", events=len(messages), **describe(error))
            if len(messages) > 1 and not is_transient_bus_error(error):
                # One bad event must not hold back those that came with it.
                for message in messages:
                    await self._take([message])
                return
            if is_transient_bus_error(error) or messages[0].metadata.num_delivered < _DELIVERIES_BEFORE_PARKING:
                for message in messages:
                    await message.nak(delay=1)
                return
            await self._salvage(messages[0].subject, messages[0].data, error)
        for message in messages:
            await message.ack()

    async def _salvage(self, subject: str, data: bytes, error: Exception) -> None:
        """Handles as many of the event's facts as can be, by halves, and parks the rest."""
        envelope = None
        with suppress(msgspec.DecodeError, UnicodeError, FromALaterRelease):
            envelope = read_envelope(data)
        if envelope and (middle := len(envelope.facts) // 2):
            for facts in (envelope.facts[:middle], envelope.facts[middle:]):
                half = msgspec.json.encode(replace(envelope, facts=facts))
                try:
                    await self._hand_over([half])
                except Exception as again:
                    if is_transient_bus_error(again):
                        raise
                    await self._salvage(subject, half, again)
            return
        async with self._engine.begin() as connection:
            id = await parked_events.park(connection, self._parked, subject, data, error)
        self._log.error("parked", id=str(id), **describe(error))


async def _keep_in_progress(messages: list[Msg]) -> None:
    with suppress(nats.errors.Error):
        while True:
            await asyncio.sleep(ACK_WAIT / 3)
            for message in messages:
                if not message.is_acked:
                    await message.in_progress()
