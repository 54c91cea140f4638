"""What else goes into a row's remarks: cells that have no field, and warnings from wherever they were written."""

from collections.abc import Iterator, Mapping, Sequence

from shared.forms.by_column import filled_values, for_each, joined, rows_where
from shared.forms.remarks import asks_for_protection, mentions_abuse
from shared.japanese.folding import is_placeholder
from shared.rosters.headers.headings import letter_of
from shared.rosters.tables.batches import Batch
from shared.rosters.words.marks import NO, word_of

_KEPT_IN_REMARKS = (None, "household", "relationship")


def _only_in(rows: list[int], cells: Sequence[str]) -> list[str]:
    chosen = [""] * len(cells)
    for row in rows:
        chosen[row] = cells[row]
    return chosen


def _labelled(label: str, cells: Sequence[str]) -> list[str]:
    return [f"{label}: {cell}" if cell else "" for cell in cells]


def _as_a_column(texts: Mapping[int, Sequence[str]], length: int) -> list[str]:
    column = [""] * length
    for row, each in texts.items():
        column[row] = "\n".join(filter(None, each))
    return column


def _columns_kept_in_remarks(batch: Batch, names: Sequence[str]) -> Iterator[list[str]]:
    """Under a heading about abuse, anything but a plain no is kept, and the heading then protects the person."""
    for n, (column, cells) in enumerate(zip(batch.table.columns, batch.typed, strict=True)):
        label = column.heading.strip("-") or letter_of(batch.table.offset + n)
        if column.field == "household" and batch.table.verbatim:
            continue
        if column.field in _KEPT_IN_REMARKS:
            yield _labelled(label, cells)
        elif column.field == "abuse" and word_of(column.choice) not in NO:
            yield _labelled(label, _only_in(rows_where(lambda cell: word_of(cell) not in NO, cells), cells))
        elif column.field == "serial":
            is_nameless = for_each(lambda name: is_placeholder(word_of(name)), names)
            yield _labelled(label, _only_in([row for row in range(batch.length) if is_nameless[row]], cells))
    yield _as_a_column(batch.beyond, batch.length)


def _warnings(batch: Batch) -> Iterator[list[str]]:
    """A note of abuse protects wherever it was written, and so is copied to the remarks."""
    if batch.table.verbatim:
        return
    yield [batch.context.protection] * batch.length
    yield _as_a_column(batch.notes, batch.length)
    for column, cells in zip(batch.table.columns, batch.typed, strict=True):
        if column.field in (*_KEPT_IN_REMARKS, "remarks", "abuse", "ignore"):
            continue
        if mentions_abuse("|".join(filled_values(cells))):
            yield _labelled(column.heading, _only_in(rows_where(asks_for_protection, cells), cells))


def all_remarks(batch: Batch, written: list[list[str]], names: Sequence[str]) -> list[str]:
    """`written` are the columns of remarks. A row's serial number is kept only if it has no real name in `names`."""
    return joined([*written, *_columns_kept_in_remarks(batch, names), *_warnings(batch)], "\n", batch.length)
