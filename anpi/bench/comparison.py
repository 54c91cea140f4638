"""The figures of two builds side by side, with what this build must reach."""

from collections.abc import Callable
from typing import Any, NamedTuple

Figures = dict[str, dict[str, Any]]


class Target(NamedTuple):
    words: str
    # Given this build's figure, and how many times better that is than the other's.
    holds: Callable[[float, float], bool]


def _times_better(times: int, words: str) -> Target:
    return Target(words, lambda _, better: better >= times)


def _at_most(limit: float) -> Target:
    return Target(f"at most {limit:g}", lambda figure, _: figure <= limit)


def _at_least(limit: float) -> Target:
    return Target(f"at least {limit:g}", lambda figure, _: figure >= limit)


class Measure(NamedTuple):
    name: str
    unit: str
    more_is_better: bool
    # The keys that lead to it among one build's figures.
    keys: tuple[str, ...]
    must: Target | None = None


class Comparison(NamedTuple):
    """`ratio` is how many times better this build is. `holds` is None where there is no must."""

    measure: str
    unit: str
    product: float
    against: float | None
    ratio: float | None
    must: str | None
    holds: bool | None


_FIVE_TIMES, _NO_SLOWER = _times_better(5, "5x faster"), _times_better(1, "no slower")
_ENTRY_DELAY = "p99_seconds_to_searchable_at_200_a_second"


def _read_measures() -> list[Measure]:
    reads = [("Exact search", "exact_search"), ("Partial search", "partial_search"), ("Lookup", "lookup")]
    measures = []
    for engine, engine_key in [("", ""), (", with OpenSearch", "_with_opensearch")]:
        for name, measure in reads:
            for which, key in [("", "product"), (", not seen before", "not_seen_before")]:
                keys = (measure, f"{key}{engine_key}")
                measures.append(Measure(f"{name}{which}{engine}", "a second", True, keys, _NO_SLOWER))
    return measures


_MEASURES = [
    Measure("anpi check", "rows/s", True, ("import", "check_rows_a_second"), _FIVE_TIMES),
    Measure("Upload until stored", "rows/s", True, ("import", "product"), _FIVE_TIMES),
    Measure("Upload until searchable", "rows/s", True, ("pipeline", "product")),
    Measure("Upload until searchable and compared", "rows/s", True, ("pipeline", "with_suspects"), _FIVE_TIMES),
    Measure("The same, for the second file", "rows/s", True, ("pipeline", "with_suspects_second_file")),
    Measure("Into FDMA's area, from behind a hold", "rows/s", True, ("pipeline", "ceiling", "fdma_area")),
    Measure("The same, until searchable", "rows/s", True, ("pipeline", "ceiling", "shared_area")),
    Measure("Disk for each person", "bytes", False, ("pipeline", "bytes_a_person"), _times_better(4, "4x less")),
    Measure("Single entries", "entries/s", True, ("entry", "product")),
    Measure("Single entries, against a bare INSERT", "x", True, ("entry", "ratio_to_baseline"), _at_least(0.5)),
    Measure("Entry until searchable, 99th percentile", "s", False, ("entry", _ENTRY_DELAY), _at_most(1)),
    *_read_measures(),
    Measure("The area's first page", "ms", False, ("pipeline", "list_page_ms"), _at_most(1000)),
    Measure("Ready after a restart", "s", False, ("entry", "restart_seconds")),
    Measure("Ready after kill -9 in mid-import", "s", False, ("import", "seconds_to_ready_after_kill"), _at_most(10)),
    Measure("Largest process", "MB", False, ("pipeline", "peak_megabytes"), _at_most(400)),
    Measure("Growth of a record's cost", "x", False, ("pipeline", "record_growth"), _at_most(1.5)),
]


def _figure(figures: Figures, keys: tuple[str, ...]) -> float | None:
    found: Any = figures
    for key in keys[:-1]:
        found = found.get(key, {})
    figure: float | None = found.get(keys[-1])
    return figure


def _compare_measure(measure: Measure, product: float, against: float | None) -> Comparison:
    must = measure.must
    if against is None:
        return Comparison(measure.name, measure.unit, product, None, None, must.words if must else None, None)
    better = product / against if measure.more_is_better else against / product
    if must is None:
        return Comparison(measure.name, measure.unit, product, against, better, None, None)
    return Comparison(measure.name, measure.unit, product, against, better, must.words, must.holds(product, better))


def compare(product: Figures, against: Figures) -> list[Comparison]:
    """Whatever this run did not measure is left out."""
    # Their must is a ratio to Splink, which the benchmark does not run.
    duplicates = [
        Measure(f"anpi duplicates, {int(rows):,} rows", "s", False, ("import", "duplicates_seconds", rows))
        for rows in product["import"]["duplicates_seconds"]
    ]
    return [
        _compare_measure(measure, figure, _figure(against, measure.keys))
        for measure in _MEASURES + duplicates
        if (figure := _figure(product, measure.keys)) is not None
    ]
