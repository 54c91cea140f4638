"""A roster's rows, made ready to store.

A long roster is read by a process of its own. In a thread it would share one core with every service, and make each of
their calls to a socket wait for its turn.
"""

import asyncio
import os
import pickle
import sys
from collections.abc import AsyncGenerator, Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import BinaryIO, NamedTuple
from uuid import UUID

from services.intake.forms.reading import make_record
from services.intake.rosters.headings import Corrections
from services.intake.rosters.mending import Mending
from services.intake.rosters.roster import BadRow, GoodRow, Roster
from services.intake.rosters.understanding import Understanding
from shared.problems import Language
from shared.records.facts import Record
from shared.roles import Account

ROWS_AT_A_TIME = 500
_WORTH_A_PROCESS = 3000
_MOST_PROCESSES = 2
_COMMAND = ("-P", "-c", "from services.intake.preparing import work; work()")


class Job(NamedTuple):
    id: UUID
    incident: str
    clerk: Account
    received_at: datetime
    correlation_id: str
    defaults: dict[str, str]
    corrections: Corrections
    language: Language


class Batch(NamedTuple):
    good: list[tuple[GoodRow, Record]]
    bad: int


def in_batches(rows: Iterator[GoodRow | BadRow]) -> Iterator[tuple[list[GoodRow], list[BadRow]]]:
    while some := list(islice(rows, ROWS_AT_A_TIME)):
        yield [row for row in some if isinstance(row, GoodRow)], [row for row in some if isinstance(row, BadRow)]


def _prepared(roster: Roster, job: Job) -> Iterator[Batch | Understanding]:
    """The last is what was rejected."""
    rejected, mending = Understanding(), Mending(job.language)
    for good, bad in in_batches(roster.read(str(job.id), job.defaults, job.received_at)):
        rejected.reject(bad, mending, job.language)
        records = (
            make_record(row.entry, job.incident, job.clerk, job.received_at, row.position, job.correlation_id)
            for row in good
        )
        yield Batch([*zip(good, records, strict=True)], len(bad))
    yield rejected


def work() -> None:
    """The other process. It gives way to the services."""
    os.nice(10)
    job, descriptor = pickle.load(sys.stdin.buffer)
    with os.fdopen(descriptor, "rb") as file, Roster(file, job.corrections) as roster:
        for data in map(pickle.dumps, _prepared(roster, job)):
            sys.stdout.buffer.write(len(data).to_bytes(8) + data)
            sys.stdout.buffer.flush()


class Preparer:
    def __init__(self, _: object) -> None:
        self._processes = asyncio.Semaphore(_MOST_PROCESSES)

    async def prepared(self, roster: Roster, file: BinaryIO, job: Job) -> AsyncGenerator[Batch | Understanding, None]:
        if roster.length < _WORTH_A_PROCESS or self._processes.locked():
            batches = _prepared(roster, job)
            while batch := await asyncio.to_thread(next, batches, None):
                yield batch
            return
        async with self._processes:
            descriptor, pipe = file.fileno(), asyncio.subprocess.PIPE
            file.flush()
            os.lseek(descriptor, 0, os.SEEK_SET)
            # A traceback of its own might quote a row.
            process = await asyncio.create_subprocess_exec(
                sys.executable,
                *_COMMAND,
                stdin=pipe,
                stdout=pipe,
                stderr=asyncio.subprocess.DEVNULL,
                pass_fds=[descriptor],
                limit=1 << 20,
            )
            assert process.stdin
            assert process.stdout
            try:
                process.stdin.write(pickle.dumps((job, descriptor)))
                process.stdin.close()
                batch = None
                while not isinstance(batch, Understanding):
                    size = int.from_bytes(await process.stdout.readexactly(8))
                    yield (batch := pickle.loads(await process.stdout.readexactly(size)))
            finally:
                with suppress(ProcessLookupError):
                    process.kill()
                await process.communicate()
