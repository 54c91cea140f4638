"""Excel 97-2003 workbooks. The format is read whole, and holds 65,536 rows a sheet."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import xlrd

from shared.rosters.files import markup, sheets
from shared.rosters.files.number_formats import NumberFormat
from shared.rosters.files.sheets import Marked, Merge, Row, Sheet
from shared.translations.phrases import _

LARGEST_XLS = 32 * 1024 * 1024


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    keys = {style.format_key for style in book.xf_list}
    codes = {key: each.format_str for key, each in book.format_map.items()}
    formats = {key: NumberFormat(key, codes.get(key), bool(book.datemode)) for key in keys}
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}

    def shown(cell: Any) -> str:
        format = formats[book.xf_list[cell.xf_index].format_key]
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            number = format.show_number(cell.value)
            return number if sheet.show_zero_values or number != "0" else ""
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else format.show_text(str(cell.value))

    def marked(place: tuple[int, int], cell: Any) -> str:
        runs, note = sheet.rich_text_runlist_map.get(place, ()), sheet.cell_note_map.get(place)
        fonts = [book.xf_list[cell.xf_index].font_index, *(font for _, font in runs)]
        struck = not struck_fonts.isdisjoint(fonts)
        if struck or note:
            return Marked(shown(cell), struck, comment=note.text if note else "")
        return shown(cell)

    def rows() -> Iterator[Row]:
        for row in range(sheet.nrows):
            yield row + 1, [marked((row, column), cell) for column, cell in enumerate(sheet.row(row))]

    merges = [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
    with markup.or_damaged():
        yield from sheets.with_merges(rows(), merges)


def read_xls(file: BinaryIO) -> list[Sheet]:
    file.seek(0)
    content = file.read(LARGEST_XLS + 1)
    if len(content) > LARGEST_XLS:
        raise sheets.refusal(_("An .xls file may have 32 MiB at most. Save it as .xlsx or CSV."))
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    except Exception:  # xlrd fails on a damaged file in any way at all.
        raise sheets.damaged() from None
    return [Sheet(sheet.name, partial(_rows, book, sheet), bool(sheet.visibility)) for sheet in book.sheets()]
