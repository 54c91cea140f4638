"""The commands that need no server."""

import json
import subprocess
import time
from itertools import islice
from pathlib import Path

from anpi.bench.population import people
from anpi.bench.servers import ANPI
from anpi.bench.writes import write_roster
from anpi.failure import Failure


def timed(*words: str) -> tuple[float, str]:
    began = time.monotonic()
    result = subprocess.run([*ANPI, *words], capture_output=True, encoding="utf-8", check=False)
    if result.returncode:
        raise Failure(f"anpi {words[0]} failed: {result.stderr[-1000:]}")
    return time.monotonic() - began, result.stdout


def duplicates(file: Path, count: int) -> float:
    """Seconds. Every row that was planted again must be found, and no other may be called the same."""
    write_roster(file, people("duplicates"), count)
    seconds, printed = timed("duplicates", str(file), "--json")
    found = {(pair["b"]["row"], pair["verdict"]) for pair in map(json.loads, printed.splitlines())}
    verdicts = {"same": "same", "slip": "suspect"}
    planted = {
        (row, verdicts[each.again]) for row, each in enumerate(islice(people("duplicates"), count), 2) if each.again
    }
    if missed := planted - found | {pair for pair in found - planted if pair[1] == "same"}:
        raise Failure(f"anpi duplicates is wrong about {len(missed)} rows, such as {min(missed)}.")
    return seconds
