"""The `anpi` command, with every event handled late. `pytest --slow-events` uses it to find tests that race."""

import asyncio
import runpy

from shared.runtime.consumer import Consumer

_DELAY = 0.25
_take = Consumer._take_unless_erased


async def _take_late(self, messages):
    await asyncio.sleep(_DELAY)
    await _take(self, messages)


if __name__ == "__main__":
    Consumer._take_unless_erased = _take_late
    runpy.run_module("anpi", run_name="__main__")
