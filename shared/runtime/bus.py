"""NATS: one JetStream work queue for events, and request and reply for questions."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar
from uuid import uuid4

import msgspec
import nats.errors
from nats.aio.client import Client, Srv
from nats.aio.msg import Msg
from nats.js import JetStreamContext
from nats.js.api import AckPolicy, ConsumerConfig, RetentionPolicy, StorageType, StreamConfig, StreamInfo
from nats.js.errors import BadRequestError, NotFoundError, ServiceUnavailableError

from shared.messages.questions import Question
from shared.messages.signals import Signal
from shared.problems import Problem, unavailable
from shared.runtime.database import is_transient
from shared.runtime.event_codec import LARGEST_MESSAGE
from shared.runtime.logs import describe, log
from shared.runtime.subjects import consumer_name, inbox, question_subject, subject
from shared.runtime.tls_trust import check_urls

STREAM = "anpi"
# Bulk work has a lane of its own, so that a single entry waits for one batch of a roster at most.
LANES = {"quick": 200, "bulk": 10}
ACK_WAIT = 5.0
_ANSWER_WAIT = 10.0

A = TypeVar("A")
T = TypeVar("T")


def is_transient_bus_error(error: Exception) -> bool:
    """Whether something is away or busy, so that the same work may succeed later."""
    return (
        is_transient(error)
        or isinstance(error, nats.errors.Error)
        or (isinstance(error, Problem) and error.status == 503)
    )


def as_many_as_fit(items: Iterable[T], room: int = LARGEST_MESSAGE) -> list[T]:
    """The leading items that one message can carry."""
    fitting = []
    size = 0
    for item in items:
        size += len(msgspec.json.encode(item))
        if size > room:
            break
        fitting.append(item)
    return fitting


class NoResponders(Problem):
    """No process of the service is connected to NATS, as opposed to one that is slow or silent."""

    def __init__(self) -> None:
        problem = unavailable()
        super().__init__(problem.status, problem.code, problem.phrase)


def _unless_closed(write: Callable[[T], None]) -> Callable[[T], None]:
    """asyncio drops what is written to a closed connection. uvloop raises, which nats-py passes on to any sender."""

    def write_or_drop(data: T) -> None:
        with suppress(RuntimeError):
            write(data)

    return write_or_drop


class _Client(Client):
    async def _connect_to_server(self, s: Srv) -> None:
        await super()._connect_to_server(s)
        transport: Any = self._transport
        transport.write = _unless_closed(transport.write)
        transport.writelines = _unless_closed(transport.writelines)

    def drop_connection(self) -> None:
        """nats-py lets go of one only once all that was written to it has gone out: to a silent node, never."""
        if writer := getattr(self._transport, "_io_writer", None):
            writer.transport.abort()

    async def _attempt_reconnect(self) -> None:
        self.drop_connection()
        await super()._attempt_reconnect()


class Bus:
    def __init__(self, service: str, replicas: int = 1) -> None:
        self.service = service
        self._replicas = replicas
        self._client = _Client()
        self._jetstream = self._client.jetstream(timeout=4)
        self._answer_tasks: set[asyncio.Task[None]] = set()

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    @property
    def reconnections(self) -> int:
        return int(self._client.stats["reconnects"])

    async def connect(self, url: str) -> None:
        """Waits until NATS answers, however long that takes."""

        async def note(error: Exception) -> None:
            log.warning("NATS error", service=self.service, **describe(error))

        nodes, tls = check_urls("ANPI_NATS_URL", url, "tls")
        await self._client.connect(
            nodes,
            tls=tls,
            name=self.service,
            inbox_prefix=inbox(self.service),
            error_cb=note,
            max_reconnect_attempts=-1,
            reconnect_time_wait=1,
            # A node that falls silent is left within nine seconds.
            ping_interval=3,
            flush_timeout=4,
        )

    async def close(self) -> None:
        for task in self._answer_tasks:
            task.cancel()
        await asyncio.gather(*self._answer_tasks, return_exceptions=True)
        drop_timer = asyncio.get_running_loop().call_later(2, self._client.drop_connection)
        with suppress(nats.errors.Error, OSError):
            # In the middle of a TLS handshake that fails, nats-py would wait for ever for the connection to close.
            await asyncio.wait_for(self._client.close(), 4)
        drop_timer.cancel()

    async def stream(self, counting: str | None = None) -> StreamInfo:
        """Describes the stream, and creates it if it is missing. A stream that is created again has a new description.

        Its state counts the events that wait on each subject that matches the pattern `counting`.
        """
        try:
            info = await self._jetstream.stream_info(STREAM, subjects_filter=counting)
        except NotFoundError:
            await self._make_stream()
            info = await self._jetstream.stream_info(STREAM, subjects_filter=counting)
        if info.cluster and not info.cluster.leader:  # A node without a quorum answers from its own copy.
            raise ServiceUnavailableError
        return info

    async def _make_stream(self) -> None:
        config = StreamConfig(
            name=STREAM,
            description=uuid4().hex,
            subjects=["anpi.event.>"],
            retention=RetentionPolicy.WORK_QUEUE,
            storage=StorageType.FILE,
            num_replicas=self._replicas,
        )
        with suppress(BadRequestError):  # Another service made it first.
            await self._jetstream.add_stream(config)

    async def delete_stream(self) -> None:
        """Deletes the stream with its consumers, and whatever they had yet to handle."""
        with suppress(NotFoundError):
            await self._jetstream.delete_stream(STREAM)

    async def publish(self, to: str, data: bytes) -> int:
        return (await self._jetstream.publish(to, data)).seq

    async def wait_until_handled(self, pattern: str) -> None:
        """Returns once the events that match, and are in the stream now, have been handled."""
        state = (await self._jetstream.stream_info(STREAM, subjects_filter=pattern)).state
        last = state.last_seq
        pause = 0.005
        while state.subjects and state.first_seq <= last:
            pause = min(pause * 1.5, 0.2)
            await asyncio.sleep(pause)
            state = (await self._jetstream.stream_info(STREAM, subjects_filter=pattern)).state

    async def subscribe(self, topic: str, lane: str) -> JetStreamContext.PullSubscription:
        """Every process of a service shares the one consumer, so the work is spread over them."""
        name = consumer_name(self.service, topic, lane)
        config = ConsumerConfig(
            name=name,
            durable_name=name,
            filter_subject=subject(self.service, topic, lane),
            ack_policy=AckPolicy.EXPLICIT,
            ack_wait=ACK_WAIT,
        )
        await self.stream()
        await self._jetstream.add_consumer(STREAM, config)
        return await self._jetstream.pull_subscribe_bind(name, STREAM)

    async def lag(self, topic: str, lane: str) -> int:
        info = await self._jetstream.consumer_info(STREAM, consumer_name(self.service, topic, lane))
        return (info.num_pending or 0) + (info.num_ack_pending or 0)

    async def handled_through(self, topic: str, lane: str) -> int:
        """The sequence number up to which this service has handled all such events."""
        info = await self._jetstream.consumer_info(STREAM, consumer_name(self.service, topic, lane))
        return info.ack_floor.stream_seq if info.ack_floor else 0

    async def ask(self, service: str, question: Question[A], seconds: float = _ANSWER_WAIT, quietly: bool = False) -> A:
        if not self.connected:
            raise unavailable()
        try:
            reply = await self._client.request(
                question_subject(service, question.topic), msgspec.json.encode(question), timeout=seconds
            )
        except nats.errors.Error as error:
            if not quietly:
                log.warning("question not answered", asked=service, topic=question.topic, **describe(error))
            raise (NoResponders() if isinstance(error, nats.errors.NoRespondersError) else unavailable()) from None
        if not reply.data:
            raise unavailable()
        answer: A = msgspec.json.decode(reply.data, type=question.answer)
        return answer

    async def answer(self, kind: type[Question[Any]], respond: Callable[[Any], Awaitable[object]]) -> None:
        async def reply(message: Msg) -> None:
            try:
                await message.respond(msgspec.json.encode(await respond(msgspec.json.decode(message.data, type=kind))))
            except Exception as error:
                say = log.warning if is_transient_bus_error(error) else log.error
                say("question failed", service=self.service, topic=kind.topic, **describe(error))
                with suppress(nats.errors.Error, OSError):
                    await message.respond(b"")

        async def receive(message: Msg) -> None:
            task = asyncio.create_task(reply(message))
            self._answer_tasks.add(task)
            task.add_done_callback(self._answer_tasks.discard)

        await self._client.subscribe(question_subject(self.service, kind.topic), queue=self.service, cb=receive)

    async def signal(self, service: str, signal: Signal) -> None:
        """The signal is dropped if NATS is away."""
        if self.connected:
            with suppress(nats.errors.Error, OSError):
                await self._client.publish(question_subject(service, signal.topic), msgspec.json.encode(signal))

    async def listen(self, kind: type[Signal], take: Callable[[Any], None]) -> None:
        async def receive(message: Msg) -> None:
            take(msgspec.json.decode(message.data, type=kind))

        await self._client.subscribe(question_subject(self.service, kind.topic), cb=receive)
