"""Where a roster is read.

A long one gets a process of its own, which makes a copy of itself for each core. In a thread it would share one core
with every service, and make each of their calls to a socket wait for its turn.
"""

import asyncio
import os
import pickle
import signal
import sys
from collections.abc import AsyncIterator, Awaitable, Callable, Generator
from contextlib import asynccontextmanager, suppress
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, TypeVar

from shared.forks import ended_early
from shared.problems import Problem
from shared.rosters.summary import RosterSummary
from shared.rosters.tables.batches import collect_garbage_seldom

if TYPE_CHECKING:  # The other process has no use for it, and would start later.
    from shared.runtime.service import Service

Step = TypeVar("Step", covariant=True)
# Sends a value to the steps, and gives the next of them.
Reader = Callable[[Any], Awaitable[Step]]
BYTES_WORTH_A_PROCESS = 200_000
_MOST_PROCESSES = 2
_COMMAND = ("-P", "-c", f"from {__name__} import work; work()")


class Steps(Protocol[Step]):
    """It is sent a value only after its first step, and its last step is a `RosterSummary`. It must pickle."""

    def __call__(self, file: BinaryIO, /, *, may_fork: bool) -> Generator[Step, Any, None]: ...


def _send(message: object) -> None:
    data = pickle.dumps(message)
    sys.stdout.buffer.write(len(data).to_bytes(8) + data)
    sys.stdout.buffer.flush()


def work() -> None:
    """The entry point of the reader process."""
    os.nice(2)  # Requests come first.
    collect_garbage_seldom()
    descriptor, steps = pickle.load(sys.stdin.buffer)
    with os.fdopen(descriptor, "rb") as file:
        reading = steps(file, may_fork=True)
        try:
            _send(next(reading))
            step = reading.send(pickle.load(sys.stdin.buffer))
            _send(step)
            while not isinstance(step, RosterSummary):
                step = next(reading)
                _send(step)
        except Problem as problem:
            _send(problem)


@asynccontextmanager
async def _in_a_process(file: BinaryIO, steps: Steps[Step]) -> AsyncIterator[Reader[Step]]:
    descriptor = file.fileno()
    pipe = asyncio.subprocess.PIPE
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
    to_it, from_it = process.stdin, process.stdout
    assert to_it
    assert from_it

    async def read(job: object) -> Step:
        if job:
            to_it.write(pickle.dumps(job))
        try:
            size = int.from_bytes(await from_it.readexactly(8))
            step: Step | Problem = pickle.loads(await from_it.readexactly(size))
        except asyncio.IncompleteReadError:
            if await process.wait() == -signal.SIGKILL:
                raise ended_early() from None
            raise
        if isinstance(step, Problem):
            raise step
        return step

    try:
        to_it.write(pickle.dumps((descriptor, steps)))
        yield read
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        to_it.close()
        await from_it.read()
        await process.wait()


class ReaderPool:
    def __init__(self, service: "Service") -> None:
        self._bulk = service.bulk
        self._processes = asyncio.Semaphore(_MOST_PROCESSES)

    @asynccontextmanager
    async def open(self, file: BinaryIO, steps: Steps[Step]) -> AsyncIterator[Reader[Step]]:
        if file.seek(0, os.SEEK_END) >= BYTES_WORTH_A_PROCESS and not self._processes.locked():
            async with self._processes, _in_a_process(file, steps) as read:
                self._bulk.long_rosters_being_read += 1
                try:
                    yield read
                finally:
                    self._bulk.long_rosters_being_read -= 1
            return
        file.seek(0)
        reading = steps(file, may_fork=False)
        try:
            yield lambda job: asyncio.to_thread(reading.send, job)
        finally:
            with suppress(ValueError):  # A request that is cancelled leaves it running in its thread.
                reading.close()
