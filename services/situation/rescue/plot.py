"""Where structures lie relative to one another. There is no map beneath: a closed network has no tiles."""

from collections.abc import Sequence
from math import cos, floor, log10, radians
from typing import NamedTuple

from services.situation.positions import METRES_IN_A_DEGREE, Position, position_at
from services.situation.rescue.searches import Search

_WIDTH, _HEIGHT, _MARGIN = 640, 400, 56
_LEAST_METRES = 200


class Plot(NamedTuple):
    points: list[tuple[Search, int, int]]
    bar_metres: int
    bar_length: int
    centre: Position


def plot_of(searches: Sequence[Search]) -> Plot | None:
    placed = [(each, each.position) for each in searches if each.position]
    if not placed:
        return None
    norths, easts = [at.latitude for _, at in placed], [at.longitude for _, at in placed]
    centre = position_at((min(norths) + max(norths)) / 2, (min(easts) + max(easts)) / 2)
    east_metres = METRES_IN_A_DEGREE * cos(radians(centre.latitude))
    scale = min(
        (_WIDTH - 2 * _MARGIN) / max((max(easts) - min(easts)) * east_metres, _LEAST_METRES),
        (_HEIGHT - 2 * _MARGIN) / max((max(norths) - min(norths)) * METRES_IN_A_DEGREE, _LEAST_METRES),
    )
    points = [
        (
            each,
            round(_WIDTH / 2 + (at.longitude - centre.longitude) * east_metres * scale),
            round(_HEIGHT / 2 - (at.latitude - centre.latitude) * METRES_IN_A_DEGREE * scale),
        )
        for each, at in placed
    ]
    power = 10 ** floor(log10(160 / scale))
    metres = max(step * power for step in (1, 2, 5) if step * power * scale <= 160.01)
    return Plot(points, metres, round(metres * scale), centre)
