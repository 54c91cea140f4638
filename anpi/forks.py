"""One piece of work, shared among copies of this process."""

import gc
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import TypeVar

from anpi.failure import Failure

T = TypeVar("T")
_MOST = 4


def how_many() -> int:
    return min(_MOST, len(os.sched_getaffinity(0)))


def _send_all(work: Callable[[int], Iterable[object]], share: int, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends it.
    try:
        for result in work(share):
            pipe.send((result,))
        pipe.send(())
    except Failure as failure:
        pipe.send(failure)


def in_turn(work: Callable[[int], Iterable[T]], shares: int) -> Iterator[T]:
    """The first result of each share, then the second of each, and so on."""
    if shares == 1:
        yield from work(0)
        return
    forking = multiprocessing.get_context("fork")
    pipes: deque[Connection] = deque()
    gc.freeze()  # Or each copy's collector would write to every page, and so copy it.
    with ExitStack() as stack:
        for share in range(shares):
            ours, theirs = forking.Pipe(duplex=False)
            pipes.append(stack.enter_context(ours))
            process = forking.Process(target=_send_all, args=(work, share, theirs), daemon=True)
            process.start()
            theirs.close()
            stack.callback(process.join)
            stack.callback(process.kill)
        while pipes:
            try:
                message = pipes[0].recv()
            except EOFError:
                raise Failure("A worker process ended early, perhaps for lack of memory. Give fewer rows.") from None
            if isinstance(message, Failure):
                raise message
            pipe = pipes.popleft()
            if message:
                pipes.append(pipe)
                yield message[0]
