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


class XlsxWriter:
    def __init__(self, file: IO[bytes], layout: Layout) -> None:
        import xlsxwriter  # Slow to import, and seldom needed.

        self._scratch = TemporaryDirectory(prefix="anpi-")
        self._book = xlsxwriter.Workbook(
            file, {"constant_memory": True, "tmpdir": self._scratch.name, "use_zip64": True}
        )
        self._sheet = sheet = self._book.add_worksheet(layout.name)
        self._row = 0
        # As text, what is typed later stays as typed too: 1-2-3 does not become a date.
        text = self._book.add_format({"num_format": "@"})
        bold = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#E6E6E6", "text_wrap": True})
        top = len(layout.above)
        for column, heading in enumerate(layout.headings):
            wide = any(word in heading for word in ("住所", "備考", "情報", "状況", "現在の居所", "ID"))
            sheet.set_column(column, column, 40 if wide else 20 if "日" in heading else 16, text)
            if choices := (layout.choices or {}).get(heading):
                sheet.data_validation(top + 1, column, MOST_ROWS, column, {"validate": "list", "source": choices})
        sheet.freeze_panes(top + 1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
        self.write(layout.above)
        self.write([layout.headings], bold)

    def write(self, rows: Rows, style: object = None) -> None:
        for row in rows:
            for column, text in enumerate(row):
                if text:  # The library would pass text within <r> and </r> through as markup.
                    self._sheet.write_string(self._row, column, f"{text} " if text.endswith("</r>") else text, style)
            self._row += 1

    def close(self) -> None:
        with self._scratch:
            self._book.close()


WRITERS: dict[Format, type[CsvWriter] | type[XlsxWriter]] = {"csv": CsvWriter, "xlsx": XlsxWriter}
