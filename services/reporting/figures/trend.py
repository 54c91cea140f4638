"""A figure over time, as the points of a line chart. Pure functions."""

from collections.abc import Sequence
from datetime import datetime
from math import ceil
from typing import NamedTuple

# In the units of the chart's viewBox, which `charts.html` shares.
_LEFT, _WIDTH, _BOTTOM, _HEIGHT = 76, 384, 135, 114


class Reading(NamedTuple):
    """`number` is that of the sheet, or None for the figure as it is now."""

    at: datetime
    number: int | None
    value: int


class Trend(NamedTuple):
    top: int
    points: list[tuple[float, float, Reading]]


def trend_of(readings: Sequence[Reading]) -> Trend | None:
    """They must be in order of time. A single reading makes no line."""
    if len(readings) < 2:
        return None
    most = max(each.value for each in readings)
    step = 2 * 10 ** (len(str(most)) - 1)
    top = max(ceil(most / step), 1) * step
    seconds = max((readings[-1].at - readings[0].at).total_seconds(), 1)
    points = []
    for each in readings:
        x = _LEFT + _WIDTH * (each.at - readings[0].at).total_seconds() / seconds
        points.append((round(x, 1), round(_BOTTOM - _HEIGHT * each.value / top, 1), each))
    return Trend(top, points)
