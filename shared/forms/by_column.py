"""Rules applied to a column of many rows. A roster repeats itself, so a rule sees each distinct value once."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

V = TypeVar("V", bound=Hashable)
R = TypeVar("R")


def for_each(rule: Callable[[V], R], column: Sequence[V]) -> list[R]:
    """The rule's result for each row. Rows with equal values share one."""
    distinct = set(column)
    results = dict(zip(distinct, map(rule, distinct), strict=True))
    return list(map(results.__getitem__, column))


def filled_values(column: Iterable[V | None]) -> Iterable[V]:
    return filter(None, set(column))


def rows_holding(values: Iterable[V], column: Sequence[V | None]) -> list[int]:
    wanted = set(values)
    return [row for row, value in enumerate(column) if value in wanted] if wanted else []


def rows_where(test: Callable[[V], object], column: Sequence[V | None]) -> list[int]:
    """The rows whose value passes. A blank never does."""
    return rows_holding(filter(test, filled_values(column)), column)


def filled_rows(column: Sequence[object]) -> list[int]:
    return [row for row, value in enumerate(column) if value] if any(column) else []


def blank_rows(column: Sequence[object]) -> list[int]:
    return [] if all(column) else [row for row, value in enumerate(column) if not value]


def joined(columns: Sequence[Sequence[str]], between: str, length: int) -> list[str]:
    """Each row's filled cells as one text. `length` is the number of rows."""
    filled = list(filter(any, columns))
    if len(filled) < 2:
        return list(filled[0]) if filled else [""] * length
    return [between.join(filter(None, cells)) for cells in zip(*filled, strict=True)]


def first_of_each(columns: Sequence[Sequence[str]], length: int) -> list[str]:
    """Each row's first filled cell."""
    filled = list(filter(any, columns))
    firsts = list(filled[0]) if filled else [""] * length
    for column in filled[1:]:
        for row in blank_rows(firsts):
            firsts[row] = column[row]
    return firsts


def first_filled(preferred: Sequence[str], other: Sequence[str]) -> list[str]:
    return first_of_each([preferred, other], len(preferred))
