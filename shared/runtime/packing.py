"""An event as bytes: JSON, deflated if it is long. A batch of records shrinks to a sixth, at each of its seven hops."""

import zlib

import msgspec

from shared.runtime.bus import LARGEST_MESSAGE

_WORTH_DEFLATING = 16_000
_ZLIB = b"\x78"


def packed(json: bytes) -> bytes:
    return zlib.compress(json, 1) if _WORTH_DEFLATING < len(json) <= LARGEST_MESSAGE else json


def unpacked(data: bytes) -> bytes:
    if not data.startswith(_ZLIB):
        return data
    inflating = zlib.decompressobj()
    try:
        json = inflating.decompress(data, LARGEST_MESSAGE + 1)
    except zlib.error as error:
        raise msgspec.DecodeError("The event cannot be inflated.") from error
    if not inflating.eof:
        raise msgspec.DecodeError("The event is cut short, or too long.")
    return json
