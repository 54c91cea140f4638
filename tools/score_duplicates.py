"""Scores `anpi duplicates` against a file whose people are known.

.venv/bin/python tools/score_duplicates.py ROSTER TRUTH

TRUTH is tab-separated, with the columns row, person and difference.
"""

import csv
import json
import subprocess
import sys
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path


def score(roster: str, truth: str) -> None:
    rows = {int(row["row"]): row for row in csv.DictReader(Path(truth).read_text("utf-8").splitlines(), delimiter="\t")}
    people = defaultdict(list)
    for number, row in sorted(rows.items()):
        people[row["person"]].append(number)
    true = {
        (a, b): "+".join(sorted({rows[a]["difference"], rows[b]["difference"]} - {"first"}))
        for numbers in people.values()
        for a, b in combinations(numbers, 2)
    }
    command = [sys.executable, "-m", "anpi", "duplicates", roster, "--json"]
    lines = map(json.loads, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines())
    found = {(line["a"]["row"], line["b"]["row"]): line["verdict"] for line in lines}
    automatic = [pair for pair, difference in true.items() if difference in ("identical", "notation")]
    right = found.keys() & true.keys()
    print(f"False `same`: {sum(found[pair] == 'same' for pair in found.keys() - right)}")
    print(f"Identical or notation, and `same`: {sum(found.get(pair) == 'same' for pair in automatic)}/{len(automatic)}")
    print(f"Recall: {len(right)}/{len(true)} = {len(right) / len(true):.4f}")
    print(f"Precision: {len(right)}/{len(found)} = {len(right) / len(found):.4f}")
    print(f"Missed: {dict(Counter(true[pair] for pair in true.keys() - right))}")


if __name__ == "__main__":
    score(*sys.argv[1:])
