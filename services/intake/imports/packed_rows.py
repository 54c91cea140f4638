"""Many rows, kept compressed and read a few at a time. A million of them as objects would take most of a gigabyte."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Generic, Self, TypeVar

import zstandard
from msgspec import msgpack

from services.intake.imports.spool import Spool
from shared.storage.batch_format import compressed

T = TypeVar("T")
_AT_A_TIME = 500


def pack_part(rows: Sequence[object]) -> bytes:
    return compressed(msgpack.encode(rows))


class PackedRows(Generic[T]):
    def __init__(self, kind: type[T]) -> None:
        self._decoder = msgpack.Decoder(list[kind])  # type: ignore[valid-type]
        self.parts = Spool()

    def add(self, rows: Iterable[T]) -> Self:
        remaining = iter(rows)
        while some := list(islice(remaining, _AT_A_TIME)):
            self.parts.append(pack_part(some))
        return self

    def __iter__(self) -> Iterator[T]:
        for part in self.parts:
            yield from self._decoder.decode(zstandard.decompress(part))
