"""Many people's rows under one table, by column."""

import gc
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import islice, zip_longest
from typing import TypeVar

from shared.forms.by_column import first_of_each, joined, rows_holding
from shared.problems import Invalid
from shared.rosters.tables.table import Line

V = TypeVar("V", bound=Hashable)
R = TypeVar("R")

# In one row: each field's filled cells, from left to right.
Cells = dict[str, list[str]]


def collect_garbage_seldom() -> None:
    """For a process that is there to read a roster. Python would otherwise walk through each batch many times."""
    gc.freeze()
    gc.set_threshold(100_000)


class Batch:
    """Its lines have one table and one context. A row is named by its place among them."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self.length = len(lines)
        self.table, self.context = lines[0].table, lines[0].context
        width = len(self.table.columns)
        rows = [line.cells for line in lines]
        # The cells of each of the table's columns, as they were typed.
        self.typed: list[tuple[str, ...]] = list(islice(zip_longest(*rows, fillvalue=""), width))
        # For a row that has any, the cells beyond the headings.
        self.beyond = {row: cells[width:] for row, cells in enumerate(rows) if len(cells) > width}
        self.notes = {row: line.notes for row, line in enumerate(lines) if line.notes}
        # Only a row's first fault is told, so the order in which the rules are applied matters.
        self.faults: dict[int, Invalid] = {}

    def refuse(self, rows: Iterable[int], fault: Invalid) -> None:
        for row in rows:
            self.faults.setdefault(row, fault)

    def read(self, rule: Callable[[V], R], column: Sequence[V], if_refused: R) -> list[R]:
        """The rule's result for each row. It sees each distinct value once, and may refuse it."""
        results: dict[V, R] = {}
        faults: dict[V, Invalid] = {}
        for value in set(column):
            try:
                results[value] = rule(value)
            except Invalid as fault:
                results[value], faults[value] = if_refused, fault.with_traceback(None)
        for row in rows_holding(faults, column):
            self.faults.setdefault(row, faults[column[row]])
        return list(map(results.__getitem__, column))


class Fields:
    """A batch's columns, under the field that each gives. A column that nobody filled in is left out."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._columns: dict[str, list[list[str]]] = {}

    def __contains__(self, field: str) -> bool:
        return field in self._columns

    def names(self) -> list[str]:
        return list(self._columns)

    def add(self, field: str, column: Sequence[str]) -> None:
        if any(column):
            self._columns.setdefault(field, []).append(list(column))

    def remove(self, field: str) -> None:
        self._columns.pop(field, None)

    def give_if_blank(self, row: int, field: str, text: str) -> None:
        if field not in self._columns:
            self._columns[field] = [[""] * self.batch.length]
        if not any(column[row] for column in self._columns[field]):
            self._columns[field][0][row] = text

    def columns(self, *fields: str) -> list[list[str]]:
        return [column for field in fields for column in self._columns.get(field, ())]

    def joined(self, *fields: str, between: str = " ") -> list[str]:
        return joined(self.columns(*fields), between, self.batch.length)

    def first(self, field: str) -> list[str]:
        return first_of_each(self.columns(field), self.batch.length)

    def read(
        self, rule: Callable[..., R], fields: Iterable[str], *others: Sequence[Hashable], if_refused: R
    ) -> list[R]:
        """Gives the rule a row's `Cells` for these fields, and then its value in each of the other columns."""
        present = [field for field in fields if field in self._columns]
        field_of_each = [field for field in present for _ in self._columns[field]]

        def read_one(values: tuple[Hashable, ...]) -> R:
            cells: Cells = {}
            for field, cell in zip(field_of_each, values, strict=False):
                if cell:
                    cells.setdefault(field, []).append(str(cell))
            return rule(cells, *values[len(field_of_each) :])

        rows = list(zip(*self.columns(*present), *others, strict=True)) or [()] * self.batch.length
        return self.batch.read(read_one, rows, if_refused)
