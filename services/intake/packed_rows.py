"""Many rows, kept deflated and read a few at a time. A million of them as objects would take most of a gigabyte."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Generic, Self, TypeVar

from msgspec import msgpack

T = TypeVar("T")
_AT_A_TIME = 500


class PackedRows(Generic[T]):
    def __init__(self, kind: type[T], stored: bytes | None = None) -> None:
        self._decoder = msgpack.Decoder(list[kind])  # type: ignore[valid-type]
        self._parts: list[bytes] = msgpack.decode(stored) if stored else []

    def add(self, rows: Iterable[T]) -> Self:
        remaining = iter(rows)
        while some := list(islice(remaining, _AT_A_TIME)):
            self._parts.append(zlib.compress(msgpack.encode(some), 1))
        return self

    def __iter__(self) -> Iterator[T]:
        for part in self._parts:
            yield from self._decoder.decode(zlib.decompress(part))

    def as_stored(self) -> bytes:
        return msgpack.encode(self._parts)
