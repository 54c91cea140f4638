"""Closed outlines, as arrays of (x, y) rows. A point is inside a shape if an odd number of its rings surround it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Ring = NDArray[np.float64]
_Point = tuple[float, ...]


def area_of(ring: Ring) -> float:
    x, y = (ring - ring[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def thinned(ring: Ring, step: float) -> Ring:
    """Keeps a point only where the ring enters another square of a grid."""
    squares = np.floor(ring / step)
    return ring[np.concatenate(([True], (squares[1:] != squares[:-1]).any(axis=1)))]


def dissolved(rings: Iterable[Ring]) -> list[Ring]:
    """The outline of several shapes together. An edge that two of them share is inside it, and goes."""
    edges: Counter[tuple[_Point, _Point]] = Counter()
    for ring in rings:
        points: list[_Point] = [*map(tuple, ring.round(7).tolist())]
        edges.update((min(a, b), max(a, b)) for a, b in pairwise([*points, points[0]]) if a != b)
    neighbours: dict[_Point, set[_Point]] = defaultdict(set)
    for (a, b), count in edges.items():
        if count % 2:
            neighbours[a].add(b)
            neighbours[b].add(a)
    outlines = []
    for start in neighbours:
        walk = [start]
        # Every point has an even number of edges, so a walk can end only where it began.
        while neighbours[walk[-1]]:
            walk.append(neighbours[walk[-1]].pop())
            neighbours[walk[-1]].remove(walk[-2])
        if len(walk) > 3:
            outlines.append(np.array(walk))
    return outlines


def middle_of(rings: Sequence[Ring]) -> tuple[float, float]:
    """A place for a label: the middle of a wide stretch of the largest ring, near its centre."""
    ring = max(rings, key=area_of)
    following = np.roll(ring, -1, axis=0)
    (left, top), (right, bottom) = ring.min(axis=0), ring.max(axis=0)
    best, best_width = (float(left + right) / 2, float(top + bottom) / 2), 0.0
    for share, weight in ((0.5, 1), (0.4, 0.85), (0.6, 0.85), (0.3, 0.6), (0.7, 0.6)):
        y = float(top + (bottom - top) * share)
        crosses = (ring[:, 1] <= y) != (following[:, 1] <= y)
        a, b = ring[crosses], following[crosses]
        xs = np.sort(a[:, 0] + (y - a[:, 1]) * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1])).tolist()
        for start, end in zip(xs[::2], xs[1::2], strict=True):
            if (end - start) * weight > best_width:
                best, best_width = ((start + end) / 2, y), (end - start) * weight
    return best
