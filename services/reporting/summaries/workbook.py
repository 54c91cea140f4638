"""A sheet as a workbook. Figures are numbers, and the changes have a worksheet of their own."""

from io import BytesIO
from typing import Any

from services.reporting.figures.words import UNKNOWN
from services.reporting.summaries import contents
from services.reporting.summaries.summary import Summary
from shared.bodies import bodies
from shared.incidents import Incident
from shared.messages.headquarters_questions import ReportedFigure
from shared.sheets.wording import DRILL
from shared.sheets.writers import as_plain_text
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual

_FIGURES, _CHANGES = Bilingual("本部資料", "Figures"), Bilingual("前報からの増減", "Changes")
_CODE = Bilingual("団体コード", "Body code")
_AT_LEAST = Bilingual('#,##0"以上"', '#,##0"+"')


class _Writer:
    def __init__(self, book: Any, incident: Incident, summary: Summary, language: Language) -> None:
        self._book, self._incident, self._summary, self._language = book, incident, summary, language
        self._bold = book.add_format({"bold": True})
        self._heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E6E6E6", "text_wrap": True})
        self._number = book.add_format({"num_format": "#,##0", "align": "right"})
        self._at_least = book.add_format({"num_format": _AT_LEAST.written(language)})
        self._change = book.add_format({"num_format": "+#,##0;-#,##0;0"})

    def _title(self) -> str:
        summary = self._summary
        at = f"{summary.as_of:%Y-%m-%d %H:%M}"
        which = Bilingual(f"第{summary.number}報 {at}現在", f"No. {summary.number}, as of {at}").written(self._language)
        drill_mark = DRILL if self._incident.drill else ""
        return as_plain_text(f"{drill_mark}{self._incident.name} {bodies()[summary.body].name} {which}")

    def _shown(self, cell: contents.Cell, is_of_changes: bool) -> tuple[object, Any]:
        if is_of_changes:
            return cell.change, self._change
        if cell.figure is None or cell.in_words is UNKNOWN:
            return UNKNOWN.written(self._language), self._number
        if isinstance(cell.figure, ReportedFigure):
            return cell.figure.value, self._at_least if cell.figure.at_least else self._number
        return cell.figure, self._number

    def add_worksheet(self, name: Bilingual) -> None:
        summary, language = self._summary, self._language
        sheet = self._book.add_worksheet(name.written(language))
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 10, 19)
        sheet.write_string(0, 0, self._title(), self._bold)
        line = 2
        for table in contents.tables_of(summary):
            sheet.write_string(line, 0, f"{table.title.written(language)} ({table.unit.written(language)})", self._bold)
            headings = [contents.BODY, _CODE, *table.headings]
            sheet.write_row(line + 1, 0, [each.written(language) for each in headings], self._heading)
            line += 2
            rows = [(contents.name_of(row.body, summary.body), row.body, cells) for row, cells in table.rows]
            for label, code, cells in [(contents.TOTAL, "", table.total), *rows]:
                sheet.write_row(line, 0, [label.written(language), code])
                for column, cell in enumerate(cells, 2):
                    sheet.write(line, column, *self._shown(cell, name is _CHANGES))
                line += 1
            line += 1
        sheet.write_string(line, 0, contents.OUTSTANDING.written(language), self._bold)
        outstanding = [each.written(language) for each in contents.outstanding_in_words(summary)]
        sheet.write_column(line + 1, 0, [*outstanding, "", *(note.written(language) for note in contents.NOTES)])


def summary_as_workbook(incident: Incident, summary: Summary, language: Language) -> BytesIO:
    import xlsxwriter  # Slow to import, and seldom needed.

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        writer = _Writer(book, incident, summary, language)
        writer.add_worksheet(_FIGURES)
        if summary.previous_as_of:
            writer.add_worksheet(_CHANGES)
    return file
