"""Summing up what was measured."""

from collections.abc import Callable
from statistics import median

# Takes a figure's name and its value, as soon as it is known.
Record = Callable[[str, object], None]


def summarise_delays(delays: list[float | None]) -> dict[str, float | None]:
    seconds = [delay for delay in delays if delay is not None]
    return {
        "median": median(seconds) if seconds else None,
        "worst": max(seconds, default=None),
        "tried": len(delays),
        "timed_out": delays.count(None),
    }
