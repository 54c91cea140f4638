"""Long work on the event loop, a slice at a time."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


async def in_slices(items: Iterable[T], size: int = 125) -> AsyncIterator[tuple[T, ...]]:
    """Requests get their turn between slices. A thread would make each of their calls to a socket wait for it."""
    rest = iter(items)
    while some := tuple(islice(rest, size)):
        yield some
        await asyncio.sleep(0)
