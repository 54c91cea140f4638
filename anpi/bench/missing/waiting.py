"""Waiting for what the routes of the missing service show."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from anpi.bench.installation import HERE, ISHIKAWA, Installation
from anpi.failure import Failure

_LONGEST_COMPARISON = 7200
_LONGEST_DELAY = 30


async def until_compared(installation: Installation, path: str = f"{HERE}/missing", org: str = ISHIKAWA) -> None:
    deadline = time.monotonic() + _LONGEST_COMPARISON
    while (await installation.call("GET", path, org, "organiser", params={"limit": 1}))["comparing"]:
        if time.monotonic() > deadline:
            raise Failure(f"{path} is still comparing after {_LONGEST_COMPARISON} seconds.")
        await asyncio.sleep(0.5)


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
