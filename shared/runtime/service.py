"""A running service: its database, its place on the bus, and the tasks that join the two."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import MetaData
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.messages import Event, FlushOutbox, Question
from shared.problems import Problem
from shared.runtime import database
from shared.runtime.bus import LANES, Bus
from shared.runtime.logs import describe, log
from shared.runtime.outbox import Outbox, outbox_rows
from shared.runtime.settings import Settings

T = TypeVar("T")


class Wiring(NamedTuple):
    name: str
    metadata: MetaData
    handlers: Mapping[type[Event], Callable[["Service", list[Any]], Awaitable[None]]] = {}
    responders: Mapping[type[Question[Any]], Callable[["Service", Any], Awaitable[object]]] = {}


class Transaction:
    def __init__(self, connection: AsyncConnection, outbox: Outbox) -> None:
        self.connection = connection
        self.has_sent = False
        self._outbox = outbox

    async def send(self, *events: Event, urgent: bool = False) -> None:
        if rows := [row for event in events for row in outbox_rows(event, urgent)]:
            await self.connection.execute(database.insert_rows(self._outbox.table, rows))
            self.has_sent = True


class Service:
    def __init__(self, wiring: Wiring, settings: Settings) -> None:
        self.name = wiring.name
        self.settings = settings
        self.tables = wiring.metadata.tables
        self.engine = database.connect(settings.database_url, wiring.name)
        self.bus = Bus(wiring.name)
        self._wiring = wiring
        self._outbox = Outbox(self.tables["outbox"], self.engine, self.bus)
        self._tasks: set[asyncio.Task[None]] = set()
        self._parts: dict[object, Any] = {}

    async def start(self) -> None:
        await database.migrate(self.engine, self.name)
        await self.bus.connect(self.settings.nats_url)
        await self.bus.answer(FlushOutbox, self._flush_outbox)
        for question, respond in self._wiring.responders.items():
            await self.bus.answer(question, partial(respond, self))
        self.spawn(self._keep_running(self._outbox.relay))
        for event, handle in self._wiring.handlers.items():
            for lane in LANES:
                self.spawn(self._keep_running(partial(self.bus.consume, event, lane, partial(handle, self))))

    async def stop(self) -> None:
        while self._tasks:  # A cancellation that lands together with a timeout can be taken for the timeout.
            for task in self._tasks:
                task.cancel()
            await asyncio.wait(self._tasks, timeout=0.5)
        await self.bus.close()
        await self.engine.dispose()

    def spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def part(self, make: Callable[["Service"], T]) -> T:
        """This service's one instance of something that keeps state between calls."""
        if make not in self._parts:
            self._parts[make] = make(self)
        made: T = self._parts[make]
        return made

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        async with self.engine.begin() as connection:
            transaction = Transaction(connection, self._outbox)
            yield transaction
        if transaction.has_sent:
            self._outbox.wake()

    async def catch_up(self, hops: list[tuple[str, str]], seconds: float) -> bool:
        """Waits for what is already on its way, so that staff see the effect of what they have just done.

        Each hop is a sending service and a subject pattern. Returns False if they were not all through in time.
        """
        if not self.bus.connected:
            return False
        try:
            async with asyncio.timeout(seconds):
                for sender, pattern in hops:
                    await (self._outbox.flush() if sender == self.name else self.bus.ask(sender, FlushOutbox()))
                    await self.bus.wait_until_handled(pattern)
        except (TimeoutError, Problem):
            return False
        except Exception as error:  # The caller's own work is stored, whatever became of the wait.
            log.warning("could not catch up", service=self.name, **describe(error))
            return False
        return True

    async def _flush_outbox(self, _: FlushOutbox) -> bool:
        async with asyncio.timeout(20):
            await self._outbox.flush()
        return True

    async def _keep_running(self, work: Callable[[], Awaitable[None]]) -> None:
        while True:
            try:
                await work()
            except Exception as error:
                log.warning("restarting a task", service=self.name, **describe(error))
            await asyncio.sleep(1)
