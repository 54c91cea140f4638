"""A shared machine's speed drifts by half within minutes, so builds are measured by turns."""

from collections.abc import Awaitable, Callable, Sequence
from statistics import median
from typing import TypeVar

T = TypeVar("T")
ROUNDS = 3


async def measure_alternately(
    sides: Sequence[T], measure: Callable[[T], Awaitable[float]], rounds: int = ROUNDS
) -> list[float]:
    """The median for each side. The order is reversed after each round, so that no side always goes first."""
    results: list[list[float]] = [[] for _ in sides]
    order = list(zip(sides, results, strict=True))
    for _ in range(rounds):
        for side, its_results in order:
            its_results.append(await measure(side))
        order.reverse()
    return [median(each) for each in results]
