"""One piece of work, shared among copies of this process. The process must have no other threads."""

import gc
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from shared.problems import Problem
from shared.translations.phrases import _

T = TypeVar("T")
_MOST = 4


def how_many() -> int:
    return min(_MOST, len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else 1


def _send_all(
    work: Callable[[int], Iterable[object]], share: int, pipe: Connection, parents_ends: Iterable[Connection]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends it.
    for end in parents_ends:  # Or it would wait for ever to send to a parent that has been killed.
        end.close()
    with suppress(BrokenPipeError):
        try:
            for result in work(share):
                pipe.send((result,))
            pipe.send(())
        except Problem as problem:
            pipe.send(problem)
        except Exception as fault:
            pipe.send(RuntimeError(f"A share of the work raised {type(fault).__name__}."))
            raise


def ended_early() -> Problem:
    return Problem(
        503,
        "unavailable",
        _("A worker process ended early, perhaps for lack of memory. Try again, or divide the file."),
    )


def run_interleaved(work: Callable[[int], Iterable[T]], shares: int) -> Iterator[T]:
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
            process = forking.Process(target=_send_all, args=(work, share, theirs, pipes), daemon=True)
            process.start()
            theirs.close()
            stack.callback(process.join)
            stack.callback(process.kill)
        while pipes:
            try:
                message = pipes[0].recv()
            except (EOFError, OSError):
                raise ended_early() from None
            if isinstance(message, Exception):
                raise message
            pipe = pipes.popleft()
            if message:
                pipes.append(pipe)
                yield message[0]
