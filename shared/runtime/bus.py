"""NATS: one JetStream work queue for events, and request and reply for questions."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar
from uuid import uuid4

import msgspec
import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.js.api import AckPolicy, ConsumerConfig, RetentionPolicy, StorageType, StreamConfig, StreamInfo
from nats.js.errors import BadRequestError, NotFoundError

from shared.messages import Event, Question
from shared.problems import unavailable
from shared.runtime.logs import describe, log

STREAM = "anpi"
# Bulk work has a lane of its own, so that a roster never stands in front of a single entry.
LANES = {"quick": 200, "bulk": 4}
LARGEST_MESSAGE = 900_000  # NATS takes 1 MiB, headers included.
_ACK_WAIT = 5.0
_ANSWER_WAIT = 20.0

A = TypeVar("A")
T = TypeVar("T")


def subject(receiver: str, topic: str = "*", lane: str = "*", incident: str = "*", area: str = "*") -> str:
    return f"anpi.event.{receiver}.{topic}.{lane}.{incident}.{area}"


def as_many_as_fit(items: Iterable[T]) -> list[T]:
    """The leading items that one message can carry."""
    fitting, size = [], 0
    for item in items:
        size += len(msgspec.json.encode(item))
        if size > LARGEST_MESSAGE:
            break
        fitting.append(item)
    return fitting


class Bus:
    def __init__(self, service: str) -> None:
        self._service = service
        self._client = Client()
        self._jetstream = self._client.jetstream(timeout=10)
        self._answering: set[asyncio.Task[None]] = set()

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    async def connect(self, url: str) -> None:
        async def note(error: Exception) -> None:
            log.warning("NATS error", service=self._service, **describe(error))

        await self._client.connect(url.split(","), error_cb=note, max_reconnect_attempts=-1, reconnect_time_wait=1)
        await self.stream()

    async def close(self) -> None:
        for task in self._answering:
            task.cancel()
        await asyncio.gather(*self._answering, return_exceptions=True)
        with suppress(nats.errors.Error, OSError):
            await self._client.close()

    async def stream(self) -> StreamInfo:
        """The stream, made anew if it is missing. Its description tells one making from another."""
        with suppress(NotFoundError):
            return await self._jetstream.stream_info(STREAM)
        config = StreamConfig(
            name=STREAM,
            description=uuid4().hex,
            subjects=["anpi.event.>"],
            retention=RetentionPolicy.WORK_QUEUE,
            storage=StorageType.FILE,
        )
        with suppress(BadRequestError):  # Another service made it first.
            await self._jetstream.add_stream(config)
        return await self._jetstream.stream_info(STREAM)

    async def publish(self, to: str, data: bytes) -> int:
        return (await self._jetstream.publish(to, data)).seq

    async def wait_until_handled(self, pattern: str) -> None:
        """Returns once the events that match, and are in the stream now, have been handled."""
        last = (await self.stream()).state.last_seq
        pause = 0.005
        with suppress(NotFoundError):
            while ((await self._jetstream.get_msg(STREAM, 1, pattern, next=True)).seq or 0) <= last:
                await asyncio.sleep(pause)
                pause = min(pause * 1.5, 0.2)

    async def consume(self, kind: type[Event], lane: str, handle: Callable[[list[Any]], Awaitable[None]]) -> None:
        """Hands over the events of one kind, several at a time, until something goes wrong with NATS."""
        name = f"{self._service}-{kind.topic}-{lane}"
        await self.stream()
        await self._jetstream.add_consumer(
            STREAM,
            ConsumerConfig(
                durable_name=name,
                filter_subject=subject(self._service, kind.topic, lane),
                ack_policy=AckPolicy.EXPLICIT,
                ack_wait=_ACK_WAIT,
            ),
        )
        subscription = await self._jetstream.pull_subscribe_bind(name, STREAM)
        decoder = msgspec.json.Decoder(kind)

        async def attempt(messages: list[Msg]) -> None:
            try:
                await handle([decoder.decode(message.data) for message in messages])
            except Exception as error:
                log.error("event not handled", consumer=name, events=len(messages), **describe(error))
                if len(messages) == 1:
                    await messages[0].nak(delay=min(30, messages[0].metadata.num_delivered))
                else:  # One bad event must not hold back those that came with it.
                    for message in messages:
                        await attempt([message])
            else:
                for message in messages:
                    await message.ack()

        try:
            while True:
                try:
                    # Asking for several at once would linger until the timeout, so wait for one and then take the rest.
                    messages = await subscription.fetch(1, timeout=5)
                except TimeoutError:
                    await subscription.consumer_info()  # Raises if the stream was lost.
                    continue
                if more := min(messages[0].metadata.num_pending, LANES[lane] - 1):
                    with suppress(TimeoutError):
                        messages += await subscription.fetch(more, timeout=0.5)
                heartbeat = asyncio.create_task(_keep_in_progress(messages))
                try:
                    await attempt(messages)
                finally:
                    heartbeat.cancel()
        finally:
            with suppress(nats.errors.Error):
                await subscription.unsubscribe()

    async def ask(self, service: str, question: Question[A]) -> A:
        try:
            reply = await self._client.request(
                f"anpi.question.{service}.{question.topic}", msgspec.json.encode(question), timeout=_ANSWER_WAIT
            )
        except nats.errors.Error as error:
            log.warning("question not answered", asked=service, topic=question.topic, **describe(error))
            raise unavailable() from None
        if not reply.data:
            raise unavailable()
        answer: A = msgspec.json.decode(reply.data, type=question.answer)
        return answer

    async def answer(self, kind: type[Question[Any]], respond: Callable[[Any], Awaitable[object]]) -> None:
        async def reply(message: Msg) -> None:
            try:
                await message.respond(msgspec.json.encode(await respond(msgspec.json.decode(message.data, type=kind))))
            except Exception as error:
                log.error("question failed", service=self._service, topic=kind.topic, **describe(error))
                with suppress(nats.errors.Error):
                    await message.respond(b"")

        async def receive(message: Msg) -> None:
            task = asyncio.create_task(reply(message))
            self._answering.add(task)
            task.add_done_callback(self._answering.discard)

        await self._client.subscribe(f"anpi.question.{self._service}.{kind.topic}", queue=self._service, cb=receive)
        await self._client.flush()


async def _keep_in_progress(messages: list[Msg]) -> None:
    with suppress(nats.errors.Error):
        while True:
            await asyncio.sleep(_ACK_WAIT / 3)
            for message in messages:
                if not message.is_acked:
                    await message.in_progress()
