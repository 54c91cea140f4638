"""Figures, and their sums. What is unknown is absent, and is never taken for zero. Pure functions."""

import re
from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct

from services.situation.damage.items import ITEMS, MUNICIPAL, full_name
from shared.japanese.folding import narrow
from shared.problems import Unreadable
from shared.translations.phrases import Bilingual, Phrase, Term, _

_LARGEST = 10**12
_NOT_KNOWN = ("", "未確認", "確認中", "調査中", "不明", "?", "unknown")
_NUMBER = re.compile(r"(?:[0-9]{1,13}|[0-9]{1,3}(?:,[0-9]{3}){1,4})(?:\.[0-9]{1,2})?")


class Figure(Struct, frozen=True):
    """With `at_least`, some part of it is not known yet."""

    value: int | float
    at_least: bool = False


Figures = dict[str, Figure]


def read_number(typed: object, name: Phrase, fractions: bool = False) -> int | float | None:
    text = narrow(str(typed)).lower()
    if typed is None or text in _NOT_KNOWN:
        return None
    value = float(text.replace(",", "")) if _NUMBER.fullmatch(text) else -1
    if not 0 <= value <= _LARGEST or (value % 1 and not fractions):
        kind = _("number with two decimals at most") if fractions else _("whole number")
        raise Unreadable(
            _("{name}: Give a {kind}, from 0 to a trillion. Leave it out if it is not known.", name=name, kind=kind)
        )
    return value if value % 1 else int(value)


def read_figure(key: str, typed: object) -> Figure | None:
    value = read_number(typed, full_name(key), fractions=ITEMS[key].group == "land")
    return None if value is None else Figure(value)


def sum_figures(parts: Iterable[Figure | None]) -> Figure | None:
    every = [*parts]
    if not (known := [each for each in every if each]):
        return None
    partial = len(known) < len(every) or any(each.at_least for each in known)
    return Figure(round(sum(each.value for each in known), 2), partial)


def total(municipalities: Sequence[Figures], prefectures: Sequence[Figures] = (), awaited: bool = False) -> Figures:
    """A prefecture's own figures only add to the municipalities', so one that it leaves out is not unknown."""
    found: Figures = {}
    for key in ITEMS:
        own = [each[key] for each in prefectures if key in each and key not in MUNICIPAL]
        parts = [each.get(key) for each in municipalities]
        parts += own
        if awaited:
            parts.append(None)  # An unknown part makes the sum "at least".
        if figure := sum_figures(parts):
            found[key] = figure
    return found


def with_unknowns(figures: Mapping[str, Figure]) -> dict[str, Figure | None]:
    return {key: figures.get(key) for key in ITEMS}


def in_words(figure: Figure | None) -> Bilingual:
    # "0 or more" would say nothing, and might be read as none.
    if figure is None or (figure.at_least and not figure.value):
        return Term("未確認", "Unknown")
    number = f"{figure.value:,}"
    if figure.at_least:
        return Bilingual(f"{number}以上", f"{number}+")
    return Bilingual(number, number)
