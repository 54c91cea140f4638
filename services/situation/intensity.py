"""Seismic intensity (震度), and the body that one of JMA's codes stands for."""

from collections.abc import Iterable
from functools import cache
from typing import Literal, get_args

from shared.bodies import bodies
from shared.translations.phrases import Bilingual

Intensity = Literal["1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
INTENSITIES: tuple[Intensity, ...] = get_args(Intensity)


def rank(intensity: Intensity | None) -> int:
    return INTENSITIES.index(intensity) + 1 if intensity else 0


def highest(intensities: Iterable[Intensity | None]) -> Intensity | None:
    return max(intensities, key=rank, default=None)


def in_words(intensity: str) -> Bilingual:
    return Bilingual("震度" + intensity.replace("-", "弱").replace("+", "強"), f"intensity {intensity}")


@cache
def _without_check_digits() -> dict[str, str]:
    return {code[:5]: code for code in bodies() if code.isdigit()}


def prefecture_at(code: str) -> str | None:
    return _without_check_digits().get(code[:2] + "000")


def municipality_at(code: str) -> str | None:
    """None for a code that is obsolete or a placeholder. A designated city's wards are numbered on from the city."""
    five = code[:5]
    if (body := _without_check_digits().get(five)) and bodies()[body].tier == "municipality":
        return body
    if five[2:3] != "1":
        return None
    cities = [
        each for start, each in _without_check_digits().items() if five[:3] <= start <= five and bodies()[each].wards
    ]
    return max(cities, default=None)
