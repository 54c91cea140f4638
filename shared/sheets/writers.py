"""Writes rows to a temporary file, as CSV or as a workbook. No cell is ever a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from tempfile import TemporaryDirectory
from typing import IO, Literal, NamedTuple

from shared.sheets.wording import guard

Format = Literal["xlsx", "csv"]
Rows = Iterable[Sequence[str]]

MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
MOST_ROWS = 1_000_000
# LibreOffice does not fit a row to its text by itself, and each height that is set stays in memory.
_ROWS_FITTED = 50_000


class Layout(NamedTuple):
    name: str
    headings: Sequence[str]
    above: Sequence[Sequence[str]] = ()
    # For a template: what some of the columns offer.
    choices: dict[str, list[str]] | None = None


def csv_text(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(guard, row) for row in rows)
    return text.getvalue()


class CsvWriter:
    def __init__(self, file: IO[bytes], layout: Layout) -> None:
        self._file = file
        file.write("\ufeff".encode())  # Without it, Excel takes the file for Shift_JIS.
        self.write([*layout.above, layout.headings])

    def write(self, rows: Rows) -> None:
        self._file.write(csv_text(rows).encode())

    def close(self) -> None:
        self._file.flush()


def _width(heading: str) -> int:
    if any(word in heading for word in ("住所", "備考", "ID")):
        return 40
    return 20 if any(word in heading for word in ("氏名", "フリガナ", "日", "情報", "状況", "現在の居所")) else 12


def _lines(text: str, width: int) -> int:
    return sum(1 + len(line.encode("cp932", "replace")) // width for line in text.split("\n"))


def as_plain_text(text: str) -> str:
    """XlsxWriter would pass text within <r> and </r> through as markup."""
    return f"{text} " if text.endswith("</r>") else text


class XlsxWriter:
    def __init__(self, file: IO[bytes], layout: Layout) -> None:
        import xlsxwriter  # Slow to import, and seldom needed.

        self._scratch = TemporaryDirectory(prefix="anpi-")
        self._book = xlsxwriter.Workbook(
            file, {"constant_memory": True, "tmpdir": self._scratch.name, "use_zip64": True}
        )
        self._layout = layout
        # As text, what is typed later stays as typed too: 1-2-3 does not become a date.
        self._text = self._book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        self._bold = self._book.add_format(
            {"bold": True, "bottom": 1, "bg_color": "#E6E6E6", "text_wrap": True, "valign": "top"}
        )
        self._begin_a_sheet(layout.name)

    def _begin_a_sheet(self, name: str) -> None:
        layout = self._layout
        self._sheet = sheet = self._book.add_worksheet(name)
        self._row = 0
        self._widths: list[int] = []
        top = len(layout.above)
        for column, heading in enumerate(layout.headings):
            sheet.set_column(column, column, _width(heading), self._text)
            if choices := (layout.choices or {}).get(heading):
                sheet.data_validation(top + 1, column, MOST_ROWS, column, {"validate": "list", "source": choices})
        sheet.freeze_panes(top + 1, 1)
        sheet.set_landscape()
        sheet.set_paper(8)  # A3
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
        self.write(layout.above, self._book.add_format())
        self._widths = [_width(heading) for heading in layout.headings]
        self.write([layout.headings], self._bold)

    def write(self, rows: Rows, style: object = None) -> None:
        for row in rows:
            if self._row > len(self._layout.above) + MOST_ROWS:  # Excel opens no longer sheet.
                self._begin_a_sheet(f"{self._layout.name} {len(self._book.worksheets()) + 1}")
            if self._row < _ROWS_FITTED and (lines := max(map(_lines, row, self._widths), default=1)) > 1:
                self._sheet.set_row(self._row, min(16 * lines, 400))
            for column, text in enumerate(row):
                if text:
                    self._sheet.write_string(self._row, column, as_plain_text(text), style)
            self._row += 1

    def close(self) -> None:
        with self._scratch:
            self._book.close()


WRITERS: dict[Format, type[CsvWriter] | type[XlsxWriter]] = {"csv": CsvWriter, "xlsx": XlsxWriter}
