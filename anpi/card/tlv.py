"""BER-TLV, the encoding of the card's files."""

from collections.abc import Iterator
from typing import NamedTuple

from anpi.card import refusals


class Header(NamedTuple):
    tag: int
    start: int
    end: int


def read_header(data: bytes) -> Header:
    """Where the first value lies. The data need not reach that far."""
    try:
        at = 1
        if data[0] & 0x1F == 0x1F:
            while data[at] & 0x80:
                at += 1
            at += 1
        tag = int.from_bytes(data[:at])
        length = data[at]
        start = at + 1
    except IndexError:
        raise refusals.unreadable_card() from None
    if length & 0x80:
        size = length & 0x7F
        if size == 0 or start + size > len(data):
            raise refusals.unreadable_card()
        length = int.from_bytes(data[start : start + size])
        start = start + size
    return Header(tag, start, start + length)


def read_values(data: bytes) -> Iterator[tuple[int, bytes]]:
    # Unused space is filled with 00 or FF. A tag may begin with FF too, so only a whole tail counts as filling.
    while data.strip(b"\x00\xff"):
        tag, start, end = read_header(data)
        if end > len(data):
            raise refusals.unreadable_card()
        yield tag, data[start:end]
        data = data[end:]
