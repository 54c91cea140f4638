"""Romaji, reduced to a skeleton on which the usual ways of writing a name agree (Satō, Satou, Satoh, Sato)."""

import re
import unicodedata

_ROWS = {
    "": "アイウエオ", "k": "カキクケコ", "s": "サシスセソ", "t": "タチツテト", "n": "ナニヌネノ", "h": "ハヒフヘホ",
    "m": "マミムメモ", "r": "ラリルレロ", "g": "ガギグゲゴ", "z": "ザジズゼゾ", "b": "バビブベボ", "p": "パピプペポ",
    "X": "ァィゥェォ",
}  # fmt: skip
_SYLLABLES = str.maketrans(
    {kana: consonant + vowel for consonant, row in _ROWS.items() for kana, vowel in zip(row, "aiueo", strict=True)}
    | {"ダ": "da", "ヂ": "zi", "ヅ": "zu", "デ": "de", "ド": "do", "ヤ": "ya", "ユ": "yu", "ヨ": "yo", "ワ": "wa"}
    | {
        "ヰ": "i",
        "ヱ": "e",
        "ヲ": "o",
        "ン": "n",
        "ヴ": "vu",
        "ャ": "Xya",
        "ュ": "Xyu",
        "ョ": "Xyo",
        "ッ": "",
        "ー": "",
    }
)
_KANA_ONLY = re.compile("[ァ-ヴー]+")
_BEFORE_SMALL_KANA = re.compile("[aiueo]?X")
_HEPBURN = {
    "shi": "si", "sh": "sy", "tchi": "ti", "tch": "ty", "chi": "ti", "ch": "ty", "tsu": "tu", "ji": "zi", "jy": "zy",
    "j": "zy", "f": "h", "mb": "nb", "mp": "np", "mm": "n", "du": "zu",
}  # fmt: skip
_HEPBURN_SPELLING = re.compile("|".join(_HEPBURN))
_LONG_O = re.compile("o(?:[ou]|h(?![aiueoy]))+")
_DOUBLED = re.compile(r"(.)(?=\1)")
_NOT_SOUNDED = re.compile("[\u0300-\u036f'’.\\-]")


def _shorten(letters: str) -> str:
    return _DOUBLED.sub("", _LONG_O.sub("o", letters))


def from_kana(word: str) -> str | None:
    """The skeleton of a word in katakana, or None if it is written otherwise."""
    if not _KANA_ONLY.fullmatch(word):
        return None
    return _shorten(_BEFORE_SMALL_KANA.sub("", word.translate(_SYLLABLES)))


def from_latin(word: str) -> str | None:
    """The skeleton of a word in lower-case Latin letters, or None if it is written otherwise."""
    letters = _NOT_SOUNDED.sub("", unicodedata.normalize("NFD", word)).replace("đ", "d")
    if not (letters.isascii() and letters.isalpha()):
        return None
    return _shorten(_HEPBURN_SPELLING.sub(lambda match: _HEPBURN[match[0]], letters))


def join(skeletons: list[str]) -> str:
    """Shortens across the gap too, so that a name typed without its space reads the same."""
    return _shorten("".join(skeletons))
