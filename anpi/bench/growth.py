"""How costs grow with the number of people.

A shared machine's speed drifts by half within minutes. So a copy of the installation is kept from when it was small,
and the two are measured by turns.
"""

import subprocess
from collections import Counter
from copy import deepcopy
from pathlib import Path

from anpi.bench import reads, writes
from anpi.bench.installation import Installation
from anpi.bench.servers import Product


def copy_of(installation: Installation, home: Path) -> Installation:
    """It is not started."""
    installation.product.stop()
    copy = Installation(Product(installation.product.build, home))
    subprocess.run(["cp", "-a", installation.product.data, home], check=True)  # Unlike shutil, it keeps the owners.
    installation.product.start()
    copy.known = deepcopy(installation.known)
    return copy


async def _milliseconds(installation: Installation, file: Path, turn: int, rows: int) -> dict[str, float]:
    upload = await writes.upload(installation, file, f"turn {turn}", rows)
    return {
        "record": 1000 / upload.compared,
        "exact_search": await reads.exact_search_alone(installation),
        "list_page": await reads.list_page(installation),
    }


async def compare(
    small: Installation, large: Installation, file: Path, turns: int, rows: int
) -> dict[str, dict[str, float]]:
    """Mean milliseconds, after a turn to warm up."""
    people = {"small": small.known.people, "large": large.known.people}
    sums: dict[str, Counter[str]] = {size: Counter() for size in people}
    try:
        small.product.start()
        for turn in range(1 + turns):
            for size, installation in (("small", small), ("large", large)):
                found = await _milliseconds(installation, file, turn, rows)
                sums[size].update(found if turn else {})
    finally:
        await small.close()
    results: dict[str, dict[str, float]] = {}
    for size, totals in sums.items():
        means = {f"{what}_ms": total / turns for what, total in totals.items()}
        results[size] = {"people": people[size]} | means
    return results
