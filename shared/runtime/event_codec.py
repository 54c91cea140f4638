"""An event as bytes: JSON, compressed if it is long. Its facts are read one by one, and keep their own bytes."""

import zlib
from collections.abc import Sequence
from typing import TypeVar

import msgspec
import zstandard
from msgspec import Raw, Struct

from shared.messages.events import VERSION, Event, FactsEvent
from shared.records.transport import received

E = TypeVar("E", bound=Event)
LARGEST_MESSAGE = 900_000  # NATS takes 1 MiB, headers included.
_WORTH_COMPRESSING = 4_000
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
# Format 1's long events.
_ZLIB = b"\x78"


class FromALaterRelease(Exception):
    """Reading it by today's rules might drop something that it says."""


class Envelope(Struct):
    """Any `FactsEvent`, with its facts not yet read."""

    incident: str
    area: str
    facts: Sequence[Raw]
    holding: Sequence[str] = ()
    version: int = VERSION


def compress_event(json: bytes) -> bytes:
    return zstandard.compress(json, level=1) if _WORTH_COMPRESSING < len(json) <= LARGEST_MESSAGE else json


def decompress_event(data: bytes) -> bytes:
    try:
        if data.startswith(_ZSTANDARD) and 0 <= zstandard.frame_content_size(data) <= LARGEST_MESSAGE:
            return zstandard.decompress(data)
        if not data.startswith((_ZLIB, _ZSTANDARD)):
            return data
        decompressor = zlib.decompressobj()
        json = decompressor.decompress(data, LARGEST_MESSAGE + 1)
    except (zlib.error, zstandard.ZstdError) as error:
        raise msgspec.DecodeError("The event is damaged, or too long.") from error
    if not decompressor.eof:
        raise msgspec.DecodeError("The event is cut short, or too long.")
    return json


def read_envelope(data: bytes) -> Envelope:
    envelope = msgspec.json.decode(decompress_event(data), type=Envelope)
    if envelope.version > VERSION:
        raise FromALaterRelease
    return envelope


def read_event(kind: type[E], data: bytes) -> E:
    if issubclass(kind, FactsEvent):
        envelope = read_envelope(data)
        facts = [received(bytes(json)) for json in envelope.facts]
        return kind(incident=envelope.incident, area=envelope.area, facts=facts, holding=envelope.holding)
    event = msgspec.json.decode(decompress_event(data), type=kind)
    if event.version > VERSION:
        raise FromALaterRelease
    return event
