"""An event, divided into the messages that the outbox holds. Pure functions."""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from shared.messages.events import Event, FactsEvent
from shared.records.facts import Record
from shared.records.transport import Carried, Reference, as_sent, carried
from shared.runtime.event_codec import LARGEST_MESSAGE, Envelope, compress_event
from shared.runtime.subjects import subject

FACTS_IN_AN_EVENT = 500
_MOST_FACTS_IN_THE_QUICK_LANE = 50
_MOST_BODIES_NAMED = 20


class OutboxRow(NamedTuple):
    lane: str
    subject: str
    origin: str
    data: bytes


def _encode(event: FactsEvent, facts: list[Carried]) -> Iterator[tuple[str, bytes]]:
    """Yields the origin and the data of each message."""
    for start in range(0, len(facts), FACTS_IN_AN_EVENT):
        some = facts[start : start + FACTS_IN_AN_EVENT]
        data = msgspec.json.encode(Envelope(event.incident, event.area, as_sent(some), event.holding))
        if len(data) <= LARGEST_MESSAGE or len(some) == 1:
            yield " ".join(sorted({each.fact.body for each in some})[:_MOST_BODIES_NAMED]), compress_event(data)
        else:
            yield from _encode(event, some[: len(some) // 2])
            yield from _encode(event, some[len(some) // 2 :])


def _by_lane(event: FactsEvent, urgent: bool) -> dict[str, list[Carried]]:
    facts = [*map(carried, event.facts)]
    if urgent or len(facts) <= _MOST_FACTS_IN_THE_QUICK_LANE:
        return {"quick": facts}
    # The dead and the seriously injured go first (表4-4), with everything else about them.
    first = {fact.person for fact, _ in facts if isinstance(fact, Record | Reference) and fact.urgent}
    if not first:
        return {"bulk": facts}
    return {
        "quick": [each for each in facts if each.fact.person in first],
        "bulk": [each for each in facts if each.fact.person not in first],
    }


def _messages(event: Event, urgent: bool) -> Iterator[tuple[str, str, bytes]]:
    """Yields the lane, the origin and the data of each message."""
    if not isinstance(event, FactsEvent):
        yield "quick", "", compress_event(msgspec.json.encode(event))
        return
    for lane, facts in _by_lane(event, urgent).items():
        for origin, data in _encode(event, facts):
            yield lane, origin, data


def outbox_rows(event: Event, urgent: bool) -> list[OutboxRow]:
    return [
        OutboxRow(lane, subject(receiver, event.topic, lane, event.incident, event.area), origin, data)
        for lane, origin, data in _messages(event, urgent)
        for receiver in event.receivers
    ]
