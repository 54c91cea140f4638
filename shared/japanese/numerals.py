"""Kanji numerals."""

import re

_DIGITS = dict(zip("〇一二三四五六七八九零壱弐参", [*range(10), 0, 1, 2, 3], strict=True))
_UNITS = {"千": 1000, "百": 100, "十": 10, "拾": 10}
NUMERALS = "".join([*_DIGITS, *_UNITS])
_NUMERAL = re.compile(f"[{NUMERALS}]")
_RUN = re.compile(f"[{NUMERALS}]+")


def read_number(run: str) -> str | None:
    """Reads 千二百三十四, 一二三四 and 千二三四 alike, or gives None for a run that is not one number."""
    total, last_unit, digits = 0, 10_000, ""
    for character in run:
        if character in _DIGITS:
            digits += str(_DIGITS[character])
            continue
        unit = _UNITS[character]
        if unit >= last_unit or len(digits) > 1:
            return None
        total += int(digits or 1) * unit
        last_unit = unit
        digits = ""
    if not total:
        return digits
    return str(total + int(digits or 0)) if len(digits) < len(str(last_unit)) else None


def _in_digits(run: re.Match[str]) -> str:
    return read_number(run[0]) or run[0]


def has_numerals(text: str) -> bool:
    return _NUMERAL.search(text) is not None


def arabic_numerals(text: str) -> str:
    return _RUN.sub(_in_digits, text) if _NUMERAL.search(text) else text
