"""The parts of a body's territory, each with its figures and its shade on the map. Pure functions."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Literal, NamedTuple

from services.reporting.figures.sums import Figures, Survey
from shared.bodies import FDMA, bodies, municipalities_under
from shared.messages.headquarters_questions import Tremor

Measure = Literal["intensity", "head_count", "people", "sought"]
# From the palest shade. Anything less has none.
INTENSITY_SHADES = ("4", "5-", "5+", "6-", "6+", "7")
_ROUND_NUMBERS = [first * 10**power for power in range(9) for first in (1, 3)]
_MOST_SHADES = 5


class Region(NamedTuple):
    """A municipality or, on the map of the country, a prefecture. `silent` counts its silent municipalities."""

    code: str
    figures: Figures
    tremor: Tremor | None
    silent: int

    @property
    def is_stricken(self) -> bool:
        figures = self.figures
        counts = [figures.people, figures.sought, figures.shelters, figures.hamlets]
        return any([self.intensity_shade, self.silent, *counts])

    @property
    def is_concerned(self) -> bool:
        return self.is_stricken or self.tremor is not None

    @property
    def intensity_shade(self) -> int:
        if not self.tremor:
            return 0
        at_least = [self.tremor.intensity, "5-" if self.tremor.unreceived else None]
        return max((INTENSITY_SHADES.index(each) + 1 for each in at_least if each in INTENSITY_SHADES), default=0)


def regions_of(body: str, survey: Survey) -> list[Region]:
    """The most pressing come first."""
    members = {code: [code] for code in municipalities_under(body)}
    if body == FDMA:
        members = {code: [code] for code, each in bodies().items() if each.tier == "prefecture"}
        for code in municipalities_under(body):
            members[bodies()[code].reports_to or ""].append(code)
    tremors = survey.damage.tremors if survey.damage else {}
    silent = set(survey.damage.silent if survey.damage else ())
    regions = [
        Region(code, survey.counts_of(own), tremors.get(code), len(silent.intersection(own)))
        for code, own in members.items()
    ]
    return sorted(
        regions, key=lambda each: (-each.silent, -each.intensity_shade, -(each.figures.people or 0), each.code)
    )


def steps_for(values: Sequence[int | None]) -> list[int]:
    """The least value of each shade: 1, and then the round numbers up to the largest value."""
    most = max(filter(None, values), default=1)
    return [1, *_ROUND_NUMBERS[1 : bisect_right(_ROUND_NUMBERS, most)][1 - _MOST_SHADES :]]


def shade_of(region: Region, measure: Measure, steps: Sequence[int]) -> int:
    if measure == "intensity":
        return region.intensity_shade
    return bisect_right(steps, getattr(region.figures, measure) or 0)
