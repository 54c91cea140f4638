"""A running service: its database, its place on the bus, and the tasks that join the two."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import nats.errors
from sqlalchemy import MetaData, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.audit import audit_context
from shared.messages.events import NO_INCIDENT, Event, Noted
from shared.messages.questions import DescribeHealth, FlushOutbox, Health, IsErased, Question
from shared.messages.signals import Signal
from shared.problems import Problem, unavailable
from shared.runtime import database, metrics
from shared.runtime.audit_writer import AuditWriter
from shared.runtime.bus import LANES, Bus
from shared.runtime.caches import Caches
from shared.runtime.consumer import Bulk, Consumer
from shared.runtime.conversions import Conversion, convert
from shared.runtime.database_watch import DatabaseWatch
from shared.runtime.erasure import Erasure
from shared.runtime.logs import describe, log
from shared.runtime.outbox import Outbox
from shared.runtime.outbox_rows import OutboxRow, outbox_rows
from shared.runtime.primary import PrimaryFollower
from shared.runtime.registry_state import RegistryState
from shared.runtime.sent_forms import FORM_SUBMISSION, SentForms
from shared.runtime.settings import Settings

_LONGEST_WAIT_FOR_NATS = 5

T = TypeVar("T")


class Wiring(NamedTuple):
    name: str
    metadata: MetaData
    handlers: Mapping[type[Event], Callable[["Service", list[Any]], Awaitable[None]]] = {}
    responders: Mapping[type[Question[Any]], Callable[["Service", Any], Awaitable[object]]] = {}
    listeners: Mapping[type[Signal], Callable[["Service", Any], None]] = {}
    # Each runs beside the handlers, and is started again if it fails.
    background: Sequence[Callable[["Service"], Awaitable[None]]] = ()
    # The same, but a process that leaves its bulk work to another leaves these too.
    bulk_work: Sequence[Callable[["Service"], Awaitable[None]]] = ()
    # Sets the service's own gauges, when /metrics is read.
    measure: Callable[["Service"], Awaitable[None]] | None = None
    # Why it cannot work though its database answers. Most services work while NATS is away, and the outbox catches up.
    readiness_problem: Callable[["Service"], Problem | None] = lambda _: None
    # Erases what it keeps of an incident's people outside the tables that are swept.
    erase: Callable[["Service", str], Awaitable[None]] | None = None
    # What it makes of the tables of format 1, before it does anything else.
    conversions: Sequence[Conversion] = ()


class Transaction:
    def __init__(self, connection: AsyncConnection, outbox: Outbox, sent_forms: SentForms) -> None:
        self.connection = connection
        self.after_commit: list[Callable[[], None]] = []
        self._outbox = outbox
        self._sent_forms = sent_forms

    async def send(self, *events: Event, urgent: bool = False) -> None:
        await self.send_encoded([row for event in events for row in outbox_rows(event, urgent)])

    async def send_encoded(self, rows: list[OutboxRow]) -> None:
        if rows:
            self.after_commit.append(await self._outbox.add(self.connection, rows))

    async def note_request(self) -> None:
        """Makes the request's audit note and its form's key commit with this transaction. Neither is stored twice."""
        if submission := FORM_SUBMISSION.get():
            await self._sent_forms.claim(self.connection, submission)
            self.after_commit.append(submission.committed)
        audit = audit_context()
        if not audit.is_on_disk and (note := audit.note(audit.status)):
            await self.send(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=[note]))
            self.after_commit.append(audit.committed)


class Service:
    def __init__(self, wiring: Wiring, settings: Settings, only_bulk: bool = False) -> None:
        self.name = wiring.name
        self.settings = settings
        self.tables = wiring.metadata.tables
        self.engine = database.connect(settings.database_url, wiring.name)
        self.without_transactions = database.without_transactions(self.engine)
        self._primary = PrimaryFollower(self.engine, settings.database_url)
        self._database_watch = DatabaseWatch(self.engine, self._primary.url)
        self.bus = Bus(wiring.name, settings.nats_replicas)
        self.registry_state = RegistryState(self.tables["rulings"], self.engine, self.bus)
        self.caches = Caches(self.engine)
        self.erasure = Erasure(
            wiring.metadata, self.engine, self.bus, self.registry_state, self.caches, self._erase_the_rest
        )
        self.audit_writer = AuditWriter(self._send, self.spawn)
        self.sent_forms = SentForms(self.tables["sent_forms"], self.engine)
        self.bulk = Bulk()
        self._wiring = wiring._replace(background=(), readiness_problem=lambda _: None) if only_bulk else wiring
        self._only_bulk = only_bulk
        self._outbox = Outbox(self.tables["outbox"], self.engine, self.bus)
        self._tasks: set[asyncio.Task[None]] = set()
        self._parts: dict[object, Any] = {}
        self._closing = AsyncExitStack()
        parked = self.tables["parked"]
        self._consumers = [
            Consumer(self.bus, self.engine, parked, self.erasure, self.bulk, event, lane, partial(handle, self))
            for event, handle in wiring.handlers.items()
            for lane in (["bulk"] if only_bulk else LANES)
        ]

    async def upgrade(self) -> None:
        if self._primary.has_standbys:
            self.spawn(self._keep_running(self._primary.run))
            await self._primary.wait_at_the_start()
        await database.migrate(self.engine, self.name)
        await convert(self.engine, self.name, self._wiring.conversions)

    async def start(self) -> None:
        """Its tables must have been upgraded."""
        self.spawn(self._keep_running(self._database_watch.run))
        await self.registry_state.load()
        self.spawn(self._keep_running(self.registry_state.follow))
        self.spawn(self._keep_running(self.erasure.watch, needs_nats=True))
        for work in (*self._wiring.background, *self._wiring.bulk_work):
            self.spawn(self._keep_running(partial(work, self)))
        joining = self.spawn(self._join_the_bus())
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT_FOR_NATS):
                await asyncio.wait([joining])
                await self.registry_state.refresh()
                while self._wiring.readiness_problem(self):  # noqa: ASYNC110
                    await asyncio.sleep(0.02)

    async def _answer_questions(self) -> None:
        await self.bus.answer(FlushOutbox, self._flush_outbox)
        await self.bus.answer(DescribeHealth, self._describe_health)
        await self.bus.answer(IsErased, self._is_erased)
        for question, respond in self._wiring.responders.items():
            await self.bus.answer(question, partial(respond, self))
        for signal, take in self._wiring.listeners.items():
            await self.bus.listen(signal, partial(take, self))

    async def _join_the_bus(self) -> None:
        await self._keep_running(partial(self.bus.connect, self.settings.nats_url))
        if not self._only_bulk:
            await self._answer_questions()
        with suppress(nats.errors.Error):  # The tasks below keep trying.
            await self.bus.stream()
        for work in (self._outbox.relay, *(consumer.run for consumer in self._consumers)):
            self.spawn(self._keep_running(work, needs_nats=True))

    def on_stop(self, close: Callable[[], Awaitable[None]]) -> None:
        self._closing.push_async_callback(close)

    async def readiness_problem(self) -> Problem | None:
        """None if it is ready for work."""

        async def reach_the_database() -> None:
            async with self.engine.connect() as connection:
                await connection.execute(select(1))

        if not await self._succeeds_within(2, reach_the_database):
            return unavailable()
        return self._wiring.readiness_problem(self)

    async def _succeeds_within(self, seconds: float, work: Callable[[], Awaitable[None]]) -> bool:
        """Work that is late is left to end by itself. Cancelling a statement would wait for the server too."""
        succeeded = False

        async def attempt() -> None:
            nonlocal succeeded
            with suppress(Exception):
                await work()
                succeeded = True

        await asyncio.wait([self.spawn(attempt())], timeout=seconds)
        return succeeded

    async def measure(self) -> None:
        """Sets the gauges. Those that cannot be read keep their last value, and `anpi_dependency_up` says so."""

        async def in_postgresql() -> None:
            metrics.outbox_age.labels(self.name).set(await self._outbox.age())
            metrics.outbox_waiting.labels(self.name).set(await self._outbox.count_unsent())
            metrics.parked.labels(self.name).set(await self._count_parked())
            metrics.standbys_away.labels(self.name).set(await self._primary.count_standbys_away())
            if self._wiring.measure:
                await self._wiring.measure(self)

        async def in_nats() -> None:
            if not self.bus.connected:
                raise unavailable()
            await self.bus.stream()
            for consumer in self._consumers:
                await consumer.measure()

        results = await asyncio.gather(*(self._succeeds_within(3, each) for each in (in_postgresql, in_nats)))
        for dependency, is_up in zip(("postgresql", "nats"), results, strict=True):
            metrics.dependency_up.labels(self.name, dependency).set(is_up)

    async def stop(self) -> None:
        while self._tasks:  # A cancellation that lands together with a timeout can be taken for the timeout.
            for task in self._tasks:
                task.cancel()
            await asyncio.wait(self._tasks, timeout=0.5)
        await self._closing.aclose()
        await self.bus.close()
        await self.engine.dispose()

    def spawn(self, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def part(self, make: Callable[["Service"], T]) -> T:
        """This service's one instance of something that keeps state between calls."""
        if make not in self._parts:
            self._parts[make] = make(self)
        made: T = self._parts[make]
        return made

    @asynccontextmanager
    async def snapshot(self) -> AsyncIterator[AsyncConnection]:
        """A connection for reading, on which every statement sees the same state."""
        async with self.engine.connect() as connection:
            yield await connection.execution_options(isolation_level="REPEATABLE READ")

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        async with self.engine.begin() as connection:
            transaction = Transaction(connection, self._outbox, self.sent_forms)
            yield transaction
        for action in transaction.after_commit:
            action()

    @asynccontextmanager
    async def change(self) -> AsyncIterator[Transaction]:
        """The transaction in which a request makes its change. The request's audit note commits with it."""
        async with self.transaction() as transaction:
            yield transaction
            await transaction.note_request()

    async def catch_up(self, hops: list[tuple[str, str]], seconds: float) -> bool:
        """Waits for what is already on its way, so that staff see the effect of what they have just done.

        Each hop is a sending service and a subject pattern. Returns False if they were not all through in time.
        """
        if not self.bus.connected:
            return False
        try:
            async with asyncio.timeout(seconds):
                for sender, pattern in hops:
                    if sender == self.name:
                        await self._outbox.flush(pattern)
                    else:
                        await self.bus.ask(sender, FlushOutbox(pattern=pattern), seconds)
                    await self.bus.wait_until_handled(pattern)
        except (TimeoutError, Problem):
            return False
        except Exception as error:  # The caller's own work is stored, whatever became of the wait.
            log.warning("could not catch up", service=self.name, **describe(error))
            return False
        return True

    async def _flush_outbox(self, question: FlushOutbox) -> bool:
        async with asyncio.timeout(20):
            await self._outbox.flush(question.pattern, question.stream)
        return True

    async def _send(self, *events: Event) -> None:
        async with self.transaction() as transaction:
            await transaction.send(*events)

    async def _erase_the_rest(self, incident: str) -> None:
        if self._wiring.erase:
            await self._wiring.erase(self, incident)

    async def _is_erased(self, question: IsErased) -> bool:
        return await self.erasure.done_for(question.incident) is not None

    async def _count_parked(self) -> int:
        async with self.engine.connect() as connection:
            return await connection.scalar(select(func.count()).select_from(self.tables["parked"])) or 0

    async def _describe_health(self, _: DescribeHealth) -> Health:
        lags = [await self.bus.lag(event.topic, lane) for event in self._wiring.handlers for lane in LANES]
        return Health(
            sum(lags) + await self._outbox.count_unsent(), await self._outbox.age(), await self._count_parked()
        )

    async def _keep_running(self, work: Callable[[], Awaitable[None]], needs_nats: bool = False) -> None:
        """Starts the work again after each failure, until it ends without an error."""
        while True:
            try:
                if self.bus.connected or not needs_nats:
                    return await work()
            except Exception as error:
                log.warning("restarting a task", service=self.name, **describe(error))
            await asyncio.sleep(1)
