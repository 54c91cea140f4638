"""The cells of a table's rows as their owner meant them: without blanks around, leftovers of the form or tick boxes."""

import re
from itertools import chain, zip_longest

from shared.rosters.files.personal_numbers import PERSONAL_NUMBER
from shared.rosters.files.sheets import Beside, Marked
from shared.rosters.headers.headings import Column
from shared.rosters.headers.tick_boxes import MAY_HAVE_BOXES, with_boxes_read
from shared.rosters.tables import surroundings
from shared.rosters.tables.table import Table
from shared.sheets.wording import unguard

# What a printed form leaves in a cell that nobody filled in.
_UNFILLED = re.compile(
    r"男\s*[・･/／、]\s*女|有\s*[・･/／]\s*無|可\s*[・･/／]\s*(?:否|不可)|[明大昭平令治正和成MTSHR・･/\s]*年\s*月\s*日生?"
    r"|〒[\s\-－]*|(?:[(（]\s*[)）]\s*)?歳"
)


def _may_restrict(column: Column | None, cell: str) -> bool:
    return (column is not None and column.as_their_own().restricts) or surroundings.is_a_warning(cell)


def _as_seen(table: Table, row: list[str]) -> list[str]:
    """What its format hides is left out, unless that could lose a restriction. A merged cell counts once."""
    return [
        ""
        if (isinstance(cell, Marked) and cell.invisible and not _may_restrict(column, cell))
        or (isinstance(cell, Beside) and not table.verbatim)
        else cell
        for cell, column in zip_longest(row, table.columns[: len(row)])
    ]


def _tidy_cells(table: Table, cells: set[str]) -> dict[str, str]:
    tidy = dict(zip(cells, map(str.strip, cells), strict=True))
    if not table.verbatim and (unfilled := set(filter(_UNFILLED.fullmatch, tidy.values()))):
        tidy = {cell: "" if text in unfilled else text for cell, text in tidy.items()}
    if table.guarded:
        tidy = {cell: unguard(text) for cell, text in tidy.items()}
    return tidy


def clean_rows(table: Table, rows: list[list[str]]) -> list[list[str]]:
    """Each row then has a cell for every column. Equal cells are one object, which is quick to compare and to keep."""
    if not table.sheet.is_text and {Marked, Beside}.intersection(map(type, chain.from_iterable(rows))):
        rows = [_as_seen(table, row) for row in rows]
    tidy = _tidy_cells(table, set(chain.from_iterable(rows)))
    tidy_cell = tidy.__getitem__
    width = len(table.columns)
    rows = [list(map(tidy_cell, row)) for row in rows]
    if min(map(len, rows)) < width:
        rows = [row + [""] * (width - len(row)) for row in rows]
    for n in table.places.get(PERSONAL_NUMBER, ()):
        for row in rows:
            row[n] = ""
    with_boxes = set() if table.verbatim else set(filter(MAY_HAVE_BOXES.search, tidy.values()))
    return [row if with_boxes.isdisjoint(row) else with_boxes_read(table.columns, row) for row in rows]
