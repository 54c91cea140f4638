"""Turns outlines and positions into the coordinates of an SVG picture. Pure functions."""

from collections.abc import Iterable, Mapping, Sequence
from math import cos, radians
from typing import NamedTuple

import numpy as np

from services.reporting.maps.rings import Ring, area_of, middle_of, thinned
from shared.messages.headquarters_questions import ShelterPoint

# In the units of the viewBox, which are about a pixel on a terminal.
_WIDTH, _MOST_HEIGHT, _LEAST_HEIGHT, _MARGIN = 520, 480, 320, 26
_LETTER, _LINE = 13, 15
# On the map of the country, whatever lies south-west of this corner is moved into the Sea of Japan.
_OKINAWA_CORNER, _OKINAWA_MOVE = (131.5, 27.2), (4.0, 13.6)
_SMALLEST_PART_FRAMED = 0.1
_FAR_IN_DEGREES, _FAR_IN_MEDIANS = 0.7, 4

Outlines = Mapping[str, Sequence[Ring]]


class Shape(NamedTuple):
    path: str
    x: float
    y: float


class Dot(NamedTuple):
    """`others` more lie at the same spot of the picture."""

    x: int
    y: int
    shelter: ShelterPoint
    others: int


def with_okinawa_moved(points: Ring) -> Ring:
    return np.where((points < _OKINAWA_CORNER).all(axis=1, keepdims=True), points + _OKINAWA_MOVE, points)


def without_remote_islands(outlines: Outlines) -> Outlines:
    """With 小笠原村 in the frame, the rest of Tokyo would be a speck."""
    centres = np.array([max(rings, key=area_of).mean(axis=0) for rings in outlines.values()])
    distances = np.hypot(*(centres - np.median(centres, axis=0)).T)
    farthest = max(_FAR_IN_DEGREES, _FAR_IN_MEDIANS * float(np.median(distances)))
    return {code: outlines[code] for code, distance in zip(outlines, distances, strict=True) if distance <= farthest}


def _large_parts(rings: Sequence[Ring]) -> list[Ring]:
    areas = [*map(area_of, rings)]
    return [ring for ring, area in zip(rings, areas, strict=True) if area >= _SMALLEST_PART_FRAMED * max(areas)]


class Frame:
    """A projection that fits these outlines, less their islets. It is at least `least_span` degrees each way."""

    def __init__(self, outlines: Outlines, least_span: float, least_width: int = _WIDTH) -> None:
        points = np.concatenate([ring for rings in outlines.values() for ring in _large_parts(rings)])
        least, most = points.min(axis=0), points.max(axis=0)
        self._centre = (least + most) / 2
        narrowing = cos(radians(self._centre[1]))
        across, down = np.maximum((most - least) * (narrowing, 1), least_span)
        scale = min((_WIDTH - 2 * _MARGIN) / across, (_MOST_HEIGHT - 2 * _MARGIN) / down)
        self._scale = (scale * narrowing, -scale)
        self.width: int = max(round(across * scale) + 2 * _MARGIN, least_width)
        self.height: int = max(round(down * scale) + 2 * _MARGIN, _LEAST_HEIGHT)

    def _projected(self, points: Ring) -> Ring:
        projected: Ring = (points - self._centre) * self._scale + (self.width / 2, self.height / 2)
        return projected

    def shape_of(self, rings: Sequence[Ring]) -> Shape:
        projected = [self._projected(ring) for ring in rings]
        parts = []
        for ring in projected:
            is_in_sight = (ring.max(axis=0) >= 0).all() and (ring.min(axis=0) <= (self.width, self.height)).all()
            if is_in_sight and len(kept := thinned(ring, 1.5)) > 2:
                parts.append("M" + " ".join(map(str, kept.round(1).ravel().tolist())) + "Z")
        x, y = middle_of(projected)
        return Shape("".join(parts), round(x, 1), round(y, 1))

    def holds(self, shape: Shape) -> bool:
        return 0 <= shape.x <= self.width and _LINE <= shape.y <= self.height - _LINE

    def dots_of(self, shelters: Sequence[ShelterPoint], positions: Ring) -> list[Dot]:
        """Those within the picture."""
        dots: dict[tuple[int, int, bool], Dot] = {}
        for shelter, (x, y) in zip(shelters, self._projected(positions).round().astype(int).tolist(), strict=True):
            if 0 <= x <= self.width and 0 <= y <= self.height:
                spot = (x // 3, y // 3, shelter.is_a_hamlet)
                first = dots.get(spot)
                dots[spot] = first._replace(others=first.others + 1) if first else Dot(x, y, shelter, 0)
        return [*dots.values()]


class Label(NamedTuple):
    """`y` is the baseline of its first line."""

    x: float
    y: float
    lines: Sequence[str]


def _width_of(line: str) -> float:
    return _LETTER * sum(0.6 if letter.isascii() else 1 for letter in line)


def labels_that_fit(wanted: Iterable[tuple[Shape, Sequence[Sequence[str]]]]) -> list[Label]:
    """Each shape, in order, gets the first of its wordings that covers no earlier label."""
    labels = []
    taken: list[tuple[float, float, float, float]] = []
    for shape, wordings in wanted:
        for lines in wordings:
            half_width, half_height = max(map(_width_of, lines)) / 2 + 1, _LINE * len(lines) / 2
            x = min(max(shape.x, half_width), _WIDTH - half_width)
            if all(abs(x - a) >= half_width + w or abs(shape.y - b) >= half_height + h for a, b, w, h in taken):
                taken.append((x, shape.y, half_width, half_height))
                labels.append(Label(round(x, 1), round(shape.y - half_height + _LETTER - 1, 1), lines))
                break
    return labels
