"""What each service may say and hear on NATS, worked out from the messages and its wiring."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any, TypeVar

from anpi.layout import SERVICES
from shared.messages.events import Event
from shared.messages.questions import DescribeHealth, FlushOutbox, IsErased, Question
from shared.runtime.bus import LANES, STREAM
from shared.runtime.service import Wiring
from shared.runtime.subjects import consumer_name, inbox, question_subject, subject

T = TypeVar("T")


def _kinds(base: type[T]) -> Iterator[type[T]]:
    for kind in base.__subclasses__():
        yield from _kinds(kind)
        if "topic" in vars(kind):
            yield kind


def _wiring(service: str) -> Wiring:
    wiring: Wiring = import_module(f"services.{service}.app").wiring
    return wiring


def _questions_answered_by(service: str) -> list[type[Question[Any]]]:
    return [FlushOutbox, DescribeHealth, IsErased, *_wiring(service).responders]


def _of_consumer(service: str, topic: str, lane: str) -> list[str]:
    name = f"{STREAM}.{consumer_name(service, topic, lane)}"
    return [
        # The server holds the consumer to the filter in this subject, so it can take nobody else's events.
        f"$JS.API.CONSUMER.CREATE.{name}.{subject(service, topic, lane)}",
        f"$JS.API.CONSUMER.INFO.{name}",
        f"$JS.API.CONSUMER.MSG.NEXT.{name}",
        f"$JS.ACK.{name}.>",
        f"$JS.ACK.*.*.{name}.>",
    ]


def permissions(service: str) -> dict[str, object]:
    events = [subject(to, kind.topic) for kind in _kinds(Event) if service in kind.senders for to in kind.receivers]
    replays = [subject(service, kind.topic) for kind in _wiring(service).handlers]
    questions = [
        question_subject(other, kind.topic)
        for other in SERVICES
        for kind in _questions_answered_by(other)
        if service in (kind.askers or SERVICES)
    ]
    signals = [question_subject(other, kind.topic) for other in SERVICES for kind in _wiring(other).listeners]
    stream = [f"$JS.API.STREAM.INFO.{STREAM}", f"$JS.API.STREAM.CREATE.{STREAM}"]
    consumers: list[str] = []
    for kind in _wiring(service).handlers:
        for lane in LANES:
            consumers += _of_consumer(service, kind.topic, lane)
    return {
        "publish": {"allow": [*events, *replays, *questions, *signals, *stream, *consumers]},
        "subscribe": {"allow": [f"{inbox(service)}.>", question_subject(service, "*")]},
        "allow_responses": True,
    }
