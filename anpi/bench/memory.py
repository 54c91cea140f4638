"""The most memory that any one Python process has held, read from /proc."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from anpi.bench.processes import descendants


class Peak:
    def __init__(self) -> None:
        self.megabytes = 0.0

    def look(self, pids: Iterable[int]) -> None:
        python = Path(sys.executable).resolve()
        for pid in pids:
            with suppress(OSError):
                if Path(f"/proc/{pid}/exe").readlink() == python:
                    for kilobytes in re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
                        self.megabytes = max(self.megabytes, int(kilobytes) * 1024 / 1e6)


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
