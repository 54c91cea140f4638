"""The memory of Python processes, read from /proc."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from anpi.bench.processes import descendants


def _python_megabytes(pids: Iterable[int], file: str, field: str) -> list[float]:
    python = Path(sys.executable).resolve()
    found = []
    for pid in pids:
        with suppress(OSError):
            if Path(f"/proc/{pid}/exe").readlink() == python:
                for kilobytes in re.findall(rf"^{field}:\s*(\d+)", Path(f"/proc/{pid}/{file}").read_text(), re.M):
                    found.append(int(kilobytes) * 1024 / 1e6)
    return found


def megabytes_now(pids: Iterable[int]) -> list[float]:
    """Of each Python process. Shared pages are divided among those that share them, so the figures can be added."""
    return _python_megabytes(pids, "smaps_rollup", "Pss")


class Peak:
    """The most that any one Python process has held."""

    def __init__(self) -> None:
        self.megabytes = 0.0

    def look(self, pids: Iterable[int]) -> None:
        self.megabytes = max([self.megabytes, *_python_megabytes(pids, "status", "VmHWM")])


def _started_from_here() -> Iterable[int]:
    return descendants(os.getpid())


@contextmanager
def track_peak(pids: Callable[[], Iterable[int]] = _started_from_here, pause: float = 0.2) -> Iterator[Peak]:
    """The kernel keeps each process's peak until it ends."""
    peak = Peak()
    done = Event()

    def watch() -> None:
        while not done.wait(pause):
            peak.look(pids())

    thread = Thread(target=watch)
    thread.start()
    try:
        yield peak
    finally:
        done.set()
        thread.join()
