"""Excel 97-2003 workbooks. The format is read whole, and holds 65,536 rows a sheet."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import xlrd

from services.intake.rosters.files import sheets
from services.intake.rosters.files.sheets import Merge, Row, Sheet

LARGEST_XLS = 32 * 1024 * 1024


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    keys = {style.format_key for style in book.xf_list}
    codes = {key: each.format_str for key, each in book.format_map.items()}
    readers = {key: sheets.number_reader(key, codes.get(key), bool(book.datemode)) for key in keys}

    def shown(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return readers[book.xf_list[cell.xf_index].format_key](cell.value)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else str(cell.value)

    merges = [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
    return sheets.with_merges(((n + 1, [shown(cell) for cell in sheet.row(n)]) for n in range(sheet.nrows)), merges)


def read_xls(file: BinaryIO) -> list[Sheet]:
    file.seek(0)
    if len(content := file.read(LARGEST_XLS + 1)) > LARGEST_XLS:
        raise sheets.refusal(
            ".xls は32 MiBまでです。.xlsx かCSVで保存してください。",
            "An .xls file may have 32 MiB at most. Save it as .xlsx or CSV.",
        )
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    except Exception:  # xlrd fails on a damaged file in any way at all.
        raise sheets.damaged() from None
    return [Sheet(sheet.name, partial(_rows, book, sheet), bool(sheet.visibility)) for sheet in book.sheets()]
