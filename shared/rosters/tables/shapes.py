"""Rows that cannot be trusted whatever they say: cut short, struck through, or holding a formula's error."""

import re

from shared.forms.by_column import rows_where
from shared.problems import Invalid, invalid
from shared.rosters.tables.batches import Batch
from shared.rosters.tables.table import Line, Table
from shared.translations.phrases import _

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!|#{3,})")


def check_has_names(table: Table) -> None:
    if table.account_name_at is not None and not table.named_at and "description" not in table.fields:
        raise invalid(
            table.header.headings[table.account_name_at],
            _(
                "This column names whoever was signed in to the form, who may be a clerk. "
                "Say which column has the names. If everyone answered for themselves, map this one to name."
            ),
        )


def check_length(line: Line) -> None:
    columns, cells = line.table.columns, line.cells
    if line.length is not None and 0 < line.table.header.length < len(cells) and any(cells[line.table.header.length :]):
        raise invalid(
            f"{line.table.header.length + 1}",
            _(
                "This row has more cells than there are headings. "
                'Put quotes (") around a cell with a comma, or add one.'
            ),
        )
    if (
        line.length is not None
        and line.length < len(columns)
        and any(
            column.own_field in ("protected", "abuse") or (column.own_field and column.circle is False)
            for column in columns[line.length :]
        )
    ):
        # A blank there would mean "may be told", and the cell may only have been cut off.
        raise invalid(
            columns[line.length].heading, _("The row ends before this column. Check that the file was not cut short.")
        )


def _check_is_not_struck(line: Line) -> None:
    columns = line.table.columns
    for column in (columns[n] for n in line.struck if n < len(columns)):
        if column.field not in (None, "ignore", "serial", "remarks"):
            raise invalid(
                column.heading,
                _("This is struck through. Delete what no longer holds, and take the line off what does."),
            )


def _refuse_spreadsheet_errors(batch: Batch) -> None:
    for column, cells in zip(batch.table.columns, batch.typed, strict=True):
        if column.field not in (None, "ignore", "serial", "age") and "#" in "".join(cells):
            fault = invalid(
                column.heading,
                _("This is a formula's error, or a formula with no result. Type the value and save again."),
            )
            batch.refuse(rows_where(_SPREADSHEET_ERROR.fullmatch, cells), fault)


def refuse_misshapen_rows(batch: Batch) -> None:
    width = len(batch.table.columns)
    headings = batch.table.header.length
    for row, line in enumerate(batch.lines):
        is_uneven = line.length is not None and (line.length < width or len(line.cells) > headings)
        if line.struck or is_uneven:
            try:
                _check_is_not_struck(line)
                check_length(line)
            except Invalid as fault:
                batch.refuse([row], fault.with_traceback(None))
    if not batch.table.verbatim:
        _refuse_spreadsheet_errors(batch)
