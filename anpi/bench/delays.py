"""How long an entry takes to have its effect."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from statistics import median

from anpi.bench.installation import HERE, Installation

_LONGEST_DELAY = 30
# Takes a figure's name and its value, as soon as it is known.
Record = Callable[[str, object], None]


def summarise_delays(delays: list[float | None]) -> dict[str, float | None]:
    seconds = [delay for delay in delays if delay is not None]
    return {
        "median": median(seconds) if seconds else None,
        "worst": max(seconds, default=None),
        "tried": len(delays),
        "timed_out": delays.count(None),
    }


async def time_entry(
    installation: Installation, org: str, entry: dict[str, object], has_effect: Callable[[], Awaitable[bool]]
) -> float | None:
    """Seconds from sending the entry until it has its effect, or None if it has none within 30 seconds."""
    await installation.token(org, "input")  # Signing in is slow on purpose.
    began = time.monotonic()
    await installation.call("POST", f"{HERE}/entries", org, "input", json=entry)
    while not await has_effect():
        if time.monotonic() - began > _LONGEST_DELAY:
            return None
        await asyncio.sleep(0.05)
    return time.monotonic() - began
