"""Regenerates the tables of Japanese names and their readings in shared/data. Run it with `make tables`.

It reads IPADIC from Debian's package mecab-ipadic, and SudachiDict from PyPI's sudachidict-core.
"""

import csv
import re
import sys
from collections import Counter, defaultdict
from importlib import import_module
from math import log
from pathlib import Path
from statistics import mean

NAMES = Path("/usr/share/mecab/dic/ipadic/Noun.name.csv")
WRITTEN, COST, KIND, READING = 0, 3, 7, 11
KATAKANA = re.compile("[ァ-ヶー]+")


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


def names_in_sudachi() -> set[tuple[str, str]]:
    """Each as it is written and as it is read."""
    names = set()
    for word in import_module("sudachipy").Dictionary(dict="core").entries():
        is_a_name = word.part_of_speech()[2:4] in (("人名", "姓"), ("人名", "名"))
        written, reading = word.surface(), word.reading_form()
        if is_a_name and has_kanji(written) and written.isalpha() and KATAKANA.fullmatch(reading):
            names.add((written, reading))
    return names


def further_rows(known: list[list[str]], names: set[tuple[str, str]]) -> list[list[str]]:
    """By reading, which makes the smaller file.

    SudachiPy does not tell how common a word is. So a reading ranks by how many ways it is written, and a writing by
    how often names with that reading have its characters.
    """
    writings: dict[str, list[str]] = defaultdict(list)
    for written, reading in sorted(names):
        writings[reading].append(written)
    known_readings = {written: readings.split() for written, readings in known}
    in_any_name = Counter("".join(known_readings))
    rows = []
    for reading, every in sorted(writings.items(), key=lambda item: (-len(item[1]), item[0])):
        in_this_name = Counter("".join(every))
        ranks = {}
        for written in every:
            if reading not in known_readings.get(written, ()):
                ranks[written] = mean(log(in_this_name[each] * (1 + in_any_name[each])) for each in written)
        if ranks:
            rows.append([reading, " ".join(sorted(ranks, key=ranks.__getitem__, reverse=True))])
    return rows


def write(path: Path, rows: list[list[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    common = rows_of(NAMES)
    write(folder / "name_readings.csv", [["written", "readings"], *common])
    write(folder / "further_names.csv", [["reading", "writings"], *further_rows(common, names_in_sudachi())])
