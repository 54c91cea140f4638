"""Ready again after `kill -9` in the middle of an import."""

import asyncio
import time
from contextlib import suppress
from pathlib import Path

import httpx

from anpi.bench import writes
from anpi.bench.installation import Installation
from anpi.bench.population import people


async def seconds_until_ready(installation: Installation, home: Path, rows: int) -> float | None:
    """One roster is on its way up, and another about half stored. None if that one was stored before the kill.

    Ready means that it has started and the public lookup answers. The acknowledged roster must then arrive.
    """
    acknowledged, interrupted = home / "acknowledged.csv", home / "interrupted.csv"
    writes.write_roster(acknowledged, map(installation.known.add, people("acknowledged")), rows)
    writes.write_roster(interrupted, people("interrupted"), rows)
    seconds_to_store = await writes.store(installation, acknowledged, rows)
    storing = asyncio.create_task(writes.store(installation, interrupted, rows))
    if (await asyncio.wait([storing], timeout=seconds_to_store / 2))[0]:
        await storing
        return None
    installation.product.kill()
    with suppress(httpx.TransportError):
        await storing
    began = time.monotonic()
    installation.product.start()
    await installation.until_lookups_are_answered()
    seconds = time.monotonic() - began
    await installation.until_searchable()
    return seconds
