"""Rows, dealt out over pages. Nothing is ever cut off: a row that is too tall runs on."""

from collections.abc import Sequence

from shared.paper.parts import Row
from shared.paper.typesetter import SetCell, SetRow

# A row no taller than this moves to the next page whole, and none begins in less room than that.
_KEPT_WHOLE, _LEAST_ROOM = 45.0, 20.0
_ROUNDING = 0.01


def with_room_to_write(rows: Sequence[SetRow], room: float) -> list[SetRow]:
    """Each row at the height that it asks for, or as near as lets them all stay on one page."""
    wanted = [max(row.row.height - row.height, 0) for row in rows]
    spare = room - sum(row.height for row in rows)
    share = 1 if spare < 0 or spare >= sum(wanted) else spare / sum(wanted)
    return [row._replace(height=row.height + more * share) for row, more in zip(rows, wanted, strict=True)]


def paginate(rows: Sequence[SetRow], room: float, headings: Row | None) -> list[list[SetRow]]:
    pages: list[list[SetRow]] = [[]]
    left = room
    repeated: list[SetRow] = []
    as_set = {id(row.row): row for row in rows}
    for row in rows:
        own_headings = [as_set[id(each)] for each in row.row.under]
        if row.row.opens_a_page:
            left = 0
        while row.height > left + _ROUNDING:
            if row.height > _KEPT_WHOLE and left >= _LEAST_ROOM:
                first, row = _split(row, left)
                pages[-1].append(first)
            elif own_headings and pages[-1] and pages[-1][-1] is own_headings[-1]:
                del pages[-1][-len(own_headings) :]
            pages.append([*(own_headings or repeated)] if row.row.ruled == "cells" else [])
            left = max(room - sum(each.height for each in pages[-1]), _KEPT_WHOLE)
        pages[-1].append(row)
        left -= row.height
        if row.row is headings:
            repeated = [row]
    return pages


def _split(row: SetRow, room: float) -> tuple[SetRow, SetRow]:
    here: list[SetCell] = []
    rest: list[SetCell] = []
    for cell in row.cells:
        count = 0
        used = 2 * cell.inset
        for line in cell.lines:
            used += line.height
            if used > room:
                break
            count += 1
        at_the_top = cell._replace(cell=cell.cell._replace(top=True))
        here.append(at_the_top._replace(lines=cell.lines[:count]))
        rest.append(at_the_top._replace(lines=cell.lines[count:] or cell.continued))
    return SetRow(row.row, here, room), SetRow(row.row, rest, max(cell.height for cell in rest))
