"""The most that FDMA's area and the shared area take in. Each has one writer at a time for an incident."""

import time
from pathlib import Path

from anpi.bench import writes
from anpi.bench.installation import HERE, Installation
from anpi.bench.population import people
from shared.bodies import FDMA


async def rows_a_second(installation: Installation, file: Path, rows: int) -> dict[str, float]:
    """A roster first gathers behind a hold at FDMA, so that nothing else is at work when it is let in."""

    async def hold(reports: bool) -> None:
        await installation.call("PUT", f"{HERE}/holds", FDMA, "organiser", json={"reports": reports})

    async def waiting() -> int:
        return int((await installation.call("GET", f"{HERE}/holds", FDMA, "organiser"))["reports_waiting"])

    async def on_their_way() -> int:
        return max(0, rows - await waiting())

    await hold(True)
    writes.write_roster(file, map(installation.known.add, people("held")), rows)
    await writes.store(installation, file, rows)
    await installation.wait_for(on_their_way, "entries have not reached FDMA")
    await installation.until_compared()
    began = time.monotonic()
    await hold(False)
    await installation.wait_for(waiting, "entries wait outside FDMA's area")
    placed = time.monotonic() - began
    await installation.until_searchable()
    return {"fdma_area": rows / placed, "shared_area": rows / (time.monotonic() - began)}
