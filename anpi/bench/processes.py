"""The processes that one has started, read from /proc."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def descendants(pid: int) -> Iterator[int]:
    """Each comes before its own children."""
    children: list[str] = []
    with suppress(OSError):  # It may end at any moment.
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(OSError):
                children += (thread / "children").read_text().split()
    for child in map(int, children):
        yield child
        yield from descendants(child)
