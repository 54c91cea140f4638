"""What the survey of a sheet found, kept so that the file need not be read and walked through again."""

import marshal
import os
from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from shared.rosters.tables.layout import StrayRow
from shared.rosters.tables.table import Line, Table
from shared.rosters.tables.titles import Context

BYTES_IN_MEMORY = 16 * 1024 * 1024
# A workbook can repeat one long text in every cell, and a sheet can have new headings for every person.
MOST_BYTES = 512 * 1024 * 1024
MOST_PIECES = 5000


class _OnDisk(NamedTuple):
    start: int
    size: int


class KeptLines:
    """For the sheets of one file. Past its limits it keeps nothing more, and the sheets must be walked again."""

    def __init__(self, stack: ExitStack) -> None:
        self.is_whole = True
        self._stack = stack
        self._file: IO[bytes] | None = None
        self._size = 0
        # Each with the number of its sheet.
        self._pieces: list[tuple[int, Table | bytes | _OnDisk]] = []
        # Encoded lines name these by their `id`.
        self._tables: dict[int, Table] = {}
        self._contexts: dict[int, Context] = {}

    def add(self, sheet_number: int, found: Table | list[Line] | StrayRow) -> None:
        is_full = self._size > MOST_BYTES or len(self._pieces) + len(self._contexts) > MOST_PIECES
        # A stray row is a mistake, and too rare to be worth keeping.
        if not self.is_whole or is_full or isinstance(found, StrayRow):
            self.is_whole = False
        elif isinstance(found, Table):
            self._pieces.append((sheet_number, found))
        else:
            try:
                self._pieces.append((sheet_number, self._stored(self._encoded(found))))
            except OSError:  # There is no room on disk.
                self.is_whole = False

    def _encoded(self, lines: list[Line]) -> bytes:
        self._tables |= {id(line.table): line.table for line in lines}
        self._contexts |= {id(line.context): line.context for line in lines}
        return marshal.dumps(
            [
                (id(line.table), line.row, line.cells, id(line.context), line.length, line.notes, line.struck)
                for line in lines
            ]
        )

    def _decoded(self, content: bytes) -> list[Line]:
        return [
            Line(self._tables[table], row, cells, self._contexts[context], length, notes, struck=struck)
            for table, row, cells, context, length, notes, struck in marshal.loads(content)
        ]

    def _stored(self, content: bytes) -> bytes | _OnDisk:
        self._size += len(content)
        if self._size <= BYTES_IN_MEMORY:
            return content
        if self._file is None:
            # Unbuffered, so that a full disk shows here and not on closing.
            self._file = self._stack.enter_context(TemporaryFile(buffering=0))  # noqa: SIM115
        start = self._file.seek(0, os.SEEK_END)
        if self._file.write(content) < len(content):
            raise OSError
        return _OnDisk(start, len(content))

    def _loaded(self, piece: bytes | _OnDisk) -> bytes:
        if isinstance(piece, bytes):
            return piece
        assert self._file
        return os.pread(self._file.fileno(), piece.size, piece.start)

    def of_sheet(self, sheet_number: int) -> Iterator[Table | list[Line]]:
        for number, piece in self._pieces:
            if number == sheet_number:
                yield piece if isinstance(piece, Table) else self._decoded(self._loaded(piece))
