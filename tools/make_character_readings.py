"""Regenerates the table of how each kanji is read in names. Run it with `make tables`, after the tables of names.

A name of two characters can share its reading between them in several ways. Each round weighs those ways by the counts
of the round before, so the readings that many names have in common come out on top.
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

from shared.japanese.folding import fold, loosen, spell_out

ROUNDS = 6
LONGEST_READING = 4
# A reading is kept if it explains about this many names, and this share of the character's.
LEAST_NAMES = 0.7
LEAST_SHARE = 0.001

# A character and its reading.
Piece = tuple[str, str]


def loose(text: str) -> str:
    return loosen(spell_out(fold(text)))


def names_in(folder: Path) -> set[tuple[str, str]]:
    names: set[tuple[str, str]] = set()
    for written, readings in list(csv.reader((folder / "name_readings.csv").read_text("utf-8").splitlines()))[1:]:
        names.update((loose(written), loose(reading)) for reading in readings.split())
    for reading, writings in list(csv.reader((folder / "further_names.csv").read_text("utf-8").splitlines()))[1:]:
        names.update((loose(written), loose(reading)) for written in writings.split())
    return names


def divisions(written: str, reading: str) -> list[list[Piece]]:
    if len(written) == 1:
        return [[(written, reading)]] if 0 < len(reading) <= LONGEST_READING else []
    found = []
    for cut in range(1, LONGEST_READING + 1):
        found += [[(written[0], reading[:cut]), *rest] for rest in divisions(written[1:], reading[cut:])]
    return found


def count_pieces(names: list[list[list[Piece]]], before: Counter[Piece] | None) -> Counter[Piece]:
    counts: dict[Piece, float] = defaultdict(float)
    for ways in names:
        weights = []
        for way in ways:
            weight = 1.0
            for piece in way:
                weight *= before[piece] if before else 1
            weights.append(weight)
        for way, weight in zip(ways, weights, strict=True):
            for piece in way:
                counts[piece] += weight / sum(weights)
    return Counter(counts)


def rows_of(folder: Path) -> list[list[str]]:
    names = [divisions(written, reading) for written, reading in sorted(names_in(folder)) if len(written) <= 3]
    counts = count_pieces(names, None)
    for _ in range(ROUNDS):
        counts = count_pieces(names, counts)
    totals: dict[str, float] = defaultdict(float)
    for (character, _reading), count in counts.items():
        totals[character] += count
    readings: dict[str, list[str]] = defaultdict(list)
    for (character, reading), count in counts.most_common():
        if count >= max(LEAST_NAMES, LEAST_SHARE * totals[character]):
            readings[character].append(reading)
    return [[character, " ".join(found)] for character, found in sorted(readings.items())]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    with (folder / "character_readings.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["character", "readings"], *rows_of(folder)])
