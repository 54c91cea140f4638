"""Regenerates the table of Japanese names and their readings in shared/data. Run it with `make tables`.

It reads IPADIC from Debian's package mecab-ipadic.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

NAMES = Path("/usr/share/mecab/dic/ipadic/Noun.name.csv")
WRITTEN, COST, KIND, READING = 0, 3, 7, 11


def has_kanji(text: str) -> bool:
    return any("\u3400" <= character <= "\u9fff" for character in text)


def rows_of(dictionary: Path) -> list[list[str]]:
    """The commonest name first, so that a search which can try only so many tries the likely ones."""
    entries = csv.reader(dictionary.read_text(encoding="euc_jp").splitlines())
    readings: dict[str, dict[str, None]] = defaultdict(dict)
    for entry in sorted(entries, key=lambda entry: (int(entry[COST]), entry[WRITTEN], entry[READING])):
        if entry[KIND] in ("姓", "名") and has_kanji(entry[WRITTEN]):
            readings[entry[WRITTEN]][entry[READING]] = None
    return [[written, " ".join(found)] for written, found in readings.items()]


if __name__ == "__main__":
    with (Path(sys.argv[1]) / "name_readings.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["written", "readings"], *rows_of(NAMES)])
