"""The most memory that any one Python process has held, read from /proc."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread


def _pythons_under(process: Path) -> Iterator[Path]:
    python = Path(sys.executable).resolve()
    with suppress(OSError):
        for child in " ".join(each.read_text() for each in process.glob("task/*/children")).split():
            with suppress(OSError):
                if (Path("/proc", child) / "exe").readlink() == python:
                    yield Path("/proc", child)
                    yield from _pythons_under(Path("/proc", child))


class Peak:
    def __init__(self) -> None:
        self.megabytes = 0.0

    def look(self) -> None:
        for process in _pythons_under(Path("/proc/self")):
            with suppress(OSError):
                for kilobytes in re.findall(r"VmHWM:\s*(\d+)", (process / "status").read_text()):
                    self.megabytes = max(self.megabytes, int(kilobytes) * 1024 / 1e6)


@contextmanager
def watching() -> Iterator[Peak]:
    """Of the processes that this one starts, and theirs. The kernel keeps each one's peak until it ends."""
    peak, done = Peak(), Event()

    def watch() -> None:
        while not done.wait(0.2):
            peak.look()

    (thread := Thread(target=watch)).start()
    try:
        yield peak
    finally:
        done.set()
        thread.join()
