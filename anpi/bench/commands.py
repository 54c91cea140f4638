"""The commands that need no server."""

import json
import subprocess
import time
from itertools import islice
from pathlib import Path

from anpi.bench.builds import Build
from anpi.bench.population import people
from anpi.failure import Failure

DUPLICATES_SEED = "duplicates"


def time_command(build: Build, *words: str) -> tuple[float, str]:
    english = build.environment | {"ANPI_LANG": "en"}
    began = time.monotonic()
    result = subprocess.run(build.command(*words), env=english, capture_output=True, encoding="utf-8", check=False)
    if result.returncode:
        raise Failure(f"anpi {words[0]} failed in {build.name}: {result.stderr[-1000:]}")
    return time.monotonic() - began, result.stdout


def check(build: Build, file: Path, count: int) -> float:
    """Seconds. Every row must be found good."""
    seconds, printed = time_command(build, "check", str(file))
    if not any(line.startswith(f"{count:,} rows are good") for line in printed.splitlines()):
        raise Failure(f"anpi check did not find {count:,} good rows in {build.name}: {printed[-300:]}")
    return seconds


def duplicates(build: Build, file: Path, count: int) -> float:
    """Seconds, for a file of DUPLICATES_SEED. Every row planted again must be found, and no other called the same."""
    seconds, printed = time_command(build, "duplicates", str(file), "--json")
    found = {(pair["b"]["row"], pair["verdict"]) for pair in map(json.loads, printed.splitlines())}
    verdicts = {"same": "same", "slip": "suspect"}
    planted = {
        (row, verdicts[each.again]) for row, each in enumerate(islice(people(DUPLICATES_SEED), count), 2) if each.again
    }
    if missed := planted - found | {pair for pair in found - planted if pair[1] == "same"}:
        raise Failure(f"anpi duplicates in {build.name} is wrong about {len(missed)} rows, such as {min(missed)}.")
    return seconds
