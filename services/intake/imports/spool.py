"""Pieces of bytes that wait on disk once there are many."""

import os
import weakref
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile

_BYTES_KEPT_IN_MEMORY = 1 << 20


class Spool:
    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)  # noqa: SIM115
        self._places: list[tuple[int, int]] = []
        weakref.finalize(self, self._file.close)

    def append(self, piece: bytes) -> None:
        start = self._file.seek(0, os.SEEK_END)
        self._places.append((start, self._file.write(piece)))

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[bytes]:
        for start, size in self._places:
            self._file.seek(start)
            yield self._file.read(size)
