"""What a cell shows under its number format (ECMA-376, 18.8.30 and 18.8.31).

A date keeps only the parts that the sheet shows: for 4月1日 Excel makes up a year, and for 1980年4月 a day.
"""

import math
import operator
import re
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

from shared.japanese.dates import in_era
from shared.rosters.files.sheets import Marked, from_serial, plain_number

_LONGEST_CODE = 255
_LAST_DAY = 2_900_000
# The formats that a file gives by number alone, as Japanese Excel shows them. Only their parts matter.
_BUILT_IN = {
    1: "0",
    **dict.fromkeys([14, 15, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58], "y/m/d"),
    **dict.fromkeys([16, 35, 53, 56], "m/d"),
    **dict.fromkeys([17, 34, 52, 55], "y/m"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 46, 47], "h:mm:ss"),
    22: "y/m/d h:mm",
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|[\\!](?P<escaped>.)|(?P<padding>[_*].)|\[(?P<bracketed>[^]]*)]'
    r"|(?P<code>general|g/標準|am/pm|a/p|(?<=[0#?.])e[+-]|y+|m+|d+|h+|s+|g+|e+|r+|b+|a{3,}|[0#?.,%@;])|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?")
_GENERAL = ("general", "g/標準")
_HONORIFICS = ("様", "殿", "さん", "さま")


class _Token(NamedTuple):
    """Either a code, in lower case, or text that is shown as it is."""

    code: str = ""
    text: str = ""


class _Section:
    """One of the parts of a format, which semicolons divide."""

    def __init__(self) -> None:
        self.tokens: list[_Token] = []
        self.condition: tuple[str, float] | None = None

    @property
    def codes(self) -> list[str]:
        return [token.code for token in self.tokens if token.code]

    def date_parts(self) -> frozenset[str]:
        codes = [code for code in self.codes if code.isalpha() and code not in _GENERAL]
        parts = set()
        for before, code, after in zip(["-", *codes], codes, [*codes[1:], "-"], strict=False):
            if code[0] in "hs" or (code in ("m", "mm") and (before[0] == "h" or after[0] == "s")):
                parts.add("clock")
            elif code[0] == "a" or code.startswith("ddd"):
                parts.add("weekday")
            else:
                parts.add({"m": "month", "d": "day", "g": "era"}.get(code[0], "year"))
        return frozenset(parts)


def _sections(code: str) -> list[_Section]:
    sections = [_Section()]
    for found in _TOKEN.finditer(code[:_LONGEST_CODE]):
        section = sections[-1]
        if found["code"] == ";":
            sections.append(_Section())
        elif found["code"]:
            section.tokens.append(_Token(code=found["code"].lower()))
        elif condition := _CONDITION.fullmatch(found["bracketed"] or ""):
            section.condition = condition[1], float(condition[2])
        elif re.fullmatch("h+|m+|s+", (found["bracketed"] or "").lower()):  # Elapsed time.
            section.tokens.append(_Token(code="h"))
        elif text := found["quoted"] or found["escaped"] or found["plain"]:
            section.tokens.append(_Token(text=text))
    return sections


def written_date(moment: datetime, parts: frozenset[str]) -> str:
    """A whole date keeps its time of day even where that is not shown, since it puts one day's entries in order."""
    clock = f"{moment:%H:%M:%S}"
    has_a_time = clock != "00:00:00"
    if parts >= {"year", "month", "day"}:
        return f"{moment.date()} {clock}" if has_a_time else str(moment.date())
    units = [("year", f"{moment.year}年"), ("month", f"{moment.month}月"), ("day", f"{moment.day}日")]
    if day := "".join(text for part, text in units if part in parts):
        return f"{day} {clock}" if has_a_time and "clock" in parts else day
    if "clock" in parts:
        return clock
    return in_era(moment.date())[:2] if "era" in parts else "月火水木金土日"[moment.weekday()]


def _fill_in_digits(tokens: list[_Token], value: float) -> str:
    """Digits take their places from the right, and the first place takes all that are left."""
    digits = str(math.floor(value + 0.5)).lstrip("0")
    first_place = next(n for n, token in enumerate(tokens) if token.code in _DIGITS)
    shown = []
    for n, token in reversed(list(enumerate(tokens))):
        if token.code in _DIGITS:
            taken = digits if n == first_place else digits[-1:]
            digits = digits.removesuffix(taken)
            shown.append(taken or ("0" if token.code == "0" else ""))
        else:
            shown.append(token.text)
    return "".join(reversed(shown))


def _written_number(section: _Section, value: float) -> str:
    codes = section.codes
    is_a_fraction = "?" in codes and _Token(text="/") in section.tokens
    if value < 0 or is_a_fraction or not {".", "%", "e+", "e-"}.isdisjoint(codes):
        return plain_number(value)
    if any(code in _DIGITS for code in codes):
        return _fill_in_digits(section.tokens, value).strip()
    return "".join(plain_number(value) if code in (*_GENERAL, "@") else text for code, text in section.tokens).strip()


class NumberFormat:
    def __init__(self, id: int, code: str | None, from_1904: bool) -> None:
        if not code or code.lower() in _GENERAL:
            code = _BUILT_IN.get(id, "general")
        sections = _sections(code)
        has_one_for_text = len(sections) > 3 or "@" in sections[-1].codes
        self._for_text = sections.pop() if has_one_for_text else None
        self._sections = sections[:3]
        self._date_parts = [section.date_parts() for section in self._sections]
        if any("year" in parts for parts in self._date_parts):
            # For 令和元年, a section of its own has the year as plain text.
            self._date_parts = [parts | {"year"} if "month" in parts else parts for parts in self._date_parts]
        self._from_1904 = from_1904
        self._is_general = code == "general" or not self._sections

    def _section_for(self, value: float) -> int | None:
        """Without conditions, the sections are for positive numbers, negative ones and zero."""
        sections = self._sections
        for n, section in enumerate(sections):
            if section.condition:
                sign, limit = section.condition
                applies = _COMPARISONS[sign](value, limit)
            elif n == len(sections) - 1:
                applies = True
            elif n == 0:
                applies = value > 0 or (value == 0 and len(sections) == 2)
            else:
                applies = value < 0
            if applies:
                return n
        return None

    def show_number(self, value: float) -> str:
        n = None if self._is_general or not math.isfinite(value) else self._section_for(value)
        if n is None:
            return plain_number(value)
        parts = self._date_parts[n]
        if not parts:
            shown = _written_number(self._sections[n], value)
            return shown if shown or not value else Marked(plain_number(value), invisible=True)
        if not 0 <= value < _LAST_DAY:
            return plain_number(value)
        if value < 1 and not self._from_1904:  # No day at all, as a formula gives for a blank.
            return written_date(from_serial(value), frozenset(["clock"])) if value else ""
        return written_date(from_serial(value, self._from_1904), parts)

    def show_moment(self, moment: datetime) -> str:
        """For a date that is stored as one. Without a format for dates, all of it counts."""
        days = (moment - from_serial(61, self._from_1904)).total_seconds() / 86_400 + 61
        n = None if self._is_general else self._section_for(days)
        parts = self._date_parts[n] if n is not None else None
        return written_date(moment, parts or frozenset(["year", "month", "day"]))

    def show_text(self, text: str) -> str:
        """A format may put the prefecture before every address. 様 after every name is no part of it."""
        if self._for_text is None or not text:
            return text
        tokens = [token for token in self._for_text.tokens if token.text.strip() not in _HONORIFICS]
        shown = "".join(text if token.code == "@" else token.text for token in tokens)
        if not shown.strip():
            return Marked(text, invisible=True)
        return Marked(shown, struck=text.struck) if isinstance(text, Marked) else shown
