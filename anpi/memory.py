"""Keeps a long-running process small."""

import asyncio
import ctypes
import gc
from contextlib import suppress
from itertools import count

_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """glibc would give each thread a heap of its own, and each would keep its largest batch for good."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


async def collect_garbage() -> None:
    """By the clock. Counting objects, Python would collect often for a batch's many small ones, and too seldom for the
    few statements that hold megabytes in a cycle. Frozen, the modules are not walked each time."""
    gc.freeze()
    gc.set_threshold(100_000)
    for round in count():
        await asyncio.sleep(3)
        if round % 10 == 0 and gc.get_count()[2]:
            gc.collect()
        elif gc.get_count()[0] > 2000 or gc.get_count()[1]:
            gc.collect(1)  # Without the caches, which are old and large.
