"""Waiting for what the routes of the missing service show."""

import asyncio
import time

from anpi.bench.installation import HERE, ISHIKAWA, Installation
from anpi.failure import Failure

_LONGEST_COMPARISON = 7200


async def until_compared(installation: Installation, path: str = f"{HERE}/missing", org: str = ISHIKAWA) -> None:
    deadline = time.monotonic() + _LONGEST_COMPARISON
    while (await installation.call("GET", path, org, "organiser", params={"limit": 1}))["comparing"]:
        if time.monotonic() > deadline:
            raise Failure(f"{path} is still comparing after {_LONGEST_COMPARISON} seconds.")
        await asyncio.sleep(0.5)
