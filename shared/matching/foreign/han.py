"""Chinese characters: their forms in each country, and how they are read in Chinese and in Korean.

Characters are taken and given as search folds them. The tables are loaded when a name first needs them.
"""

import csv
import re
from functools import cache
from importlib.resources import files
from typing import Literal

from shared.japanese.folding import KANJI, fold, loosen
from shared.memo import memoized

Language = Literal["zh", "ko"]

# Search folds 之 to ノ.
_HAN = re.compile(f"[{KANJI}][{KANJI}ノ]*")
_HANGUL = re.compile("[가-힣]+")


def is_han(text: str) -> bool:
    return _HAN.fullmatch(text) is not None


def is_hangul(text: str) -> bool:
    return _HANGUL.fullmatch(text) is not None


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((files("shared") / f"data/{name}").read_text(encoding="utf-8").splitlines()))


@cache
def _groups_of_forms() -> str:
    """One to a line. As one text it takes a twentieth of the memory that a dictionary would."""
    groups = "|".join(row["traditional"] + row["forms"] for row in _rows("han_forms.csv"))
    return f"|{loosen(fold(groups))}|".replace("|", "\n")


@memoized
def forms_of(character: str) -> frozenset[str]:
    """It, and its simplified, traditional and Japanese forms."""
    groups = _groups_of_forms()
    forms = {character}
    place = groups.find(character)
    while place >= 0:
        end = groups.index("\n", place)
        forms.update(groups[groups.rindex("\n", 0, place) + 1 : end])
        place = groups.find(character, end)
    return frozenset(forms)


@cache
def characters_by_reading(language: Language) -> dict[str, str]:
    """A reading is a syllable in pinyin, or in hangul."""
    rows = [row for row in _rows("han_readings.csv") if row["language"] == language]
    return {row["reading"]: loosen(fold(row["characters"])) for row in rows}


def _readings(character: str, language: Language) -> list[str]:
    table = characters_by_reading(language)
    own = [reading for reading, characters in table.items() if character in characters]
    # Korea lists no simplified characters, but Koreans from China write their names in them.
    return own or [reading for reading, characters in table.items() if not forms_of(character).isdisjoint(characters)]


@memoized
def pinyin_of(character: str) -> list[str]:
    return _readings(character, "zh")


@memoized
def hangul_of(character: str) -> list[str]:
    """A syllable of hangul is its own reading."""
    return [character] if is_hangul(character) else _readings(character, "ko")
