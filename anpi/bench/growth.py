"""How costs grow with the number of people.

A shared machine's speed drifts by half within minutes. So a copy of the installation is kept from when it was small,
and the two are measured by turns.
"""

import subprocess
from collections import Counter
from copy import deepcopy
from pathlib import Path

from anpi.bench import reads, writes
from anpi.bench.servers import Product
from anpi.bench.stage import Stage


def copy_of(stage: Stage, home: Path) -> Stage:
    """It is not started."""
    stage.product.stop()
    copy = Stage(Product(stage.product.build, home))
    subprocess.run(["cp", "-a", stage.product.data, home], check=True)  # Unlike shutil, it keeps the owners.
    stage.product.start()
    copy.known = deepcopy(stage.known)
    return copy


async def _milliseconds(stage: Stage, file: Path, turn: int, rows: int) -> dict[str, float]:
    upload = await writes.upload(stage, file, f"turn {turn}", rows)
    return {
        "record": 1000 / upload.compared,
        "exact_search": await reads.exact_search_alone(stage),
        "list_page": await reads.list_page(stage),
    }


async def compare(small: Stage, large: Stage, file: Path, turns: int, rows: int) -> dict[str, dict[str, float]]:
    """Mean milliseconds, after a turn to warm up."""
    people = {"small": small.known.people, "large": large.known.people}
    sums: dict[str, Counter[str]] = {size: Counter() for size in people}
    try:
        small.product.start()
        for turn in range(1 + turns):
            for size, stage in (("small", small), ("large", large)):
                found = await _milliseconds(stage, file, turn, rows)
                sums[size].update(found if turn else {})
    finally:
        await small.close()
    means = {size: {f"{what}_ms": total / turns for what, total in each.items()} for size, each in sums.items()}
    return {size: {"people": people[size]} | each for size, each in means.items()}
