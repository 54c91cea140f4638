"""A sheet as an A4 handout for the press. Pure functions."""

from collections.abc import Sequence

from services.reporting.summaries import contents
from services.reporting.summaries.summary import Summary
from shared.bodies import bodies
from shared.incidents import Incident
from shared.paper.parts import PORTRAIT, Cell, Document, Row, Text, filled, paragraph
from shared.paper.pdf_writer import render

_NAME_WIDTH = 30.0
# Where a heading is too long for its column, and would otherwise break within a word.
_BREAKS = {"うち": "うち\n", "（": "\n（", "のうち\n": "の\nうち", "避難所の": "避難所の\n"}


def _heading(number: int, title: str, unit: str = "") -> Row:
    left = Cell(PORTRAIT - 50, [Text(" ", 5), filled(f"{number}　{title}", 10.5), Text(" ", 2)], padding=0)
    return Row([left, Cell(50, [Text(" ", 7), Text(unit, 8, align="right")], padding=0)], ruled="none")


def _broken(heading: str) -> str:
    for whole, broken in _BREAKS.items():
        heading = heading.replace(whole, broken)
    return heading


def _figures(name: str, cells: Sequence[contents.Cell], size: float) -> Row:
    width = (PORTRAIT - _NAME_WIDTH) / len(cells)
    boxes = [Cell(_NAME_WIDTH, [filled(name, min(size, 9))], 1.2)]
    for cell in cells:
        parts = [filled(cell.in_words.japanese, size if cell.figure is not None else 8, "right")]
        if cell.change:
            parts.append(filled(f"（{cell.change_in_words}）", 7, "right"))
        boxes.append(Cell(width, parts, 1))
    return Row(boxes, 5.5)


def _table(number: int, table: contents.Table, issuer: str) -> list[Row]:
    width = (PORTRAIT - _NAME_WIDTH) / len(table.headings)
    names = [Cell(width, [Text(_broken(each.japanese), 7.5, align="centre")], 0.6) for each in table.headings]
    head = [
        _heading(number, table.title.japanese, f"（単位：{table.unit.japanese}）"),
        Row([Cell(_NAME_WIDTH, [Text(contents.BODY.japanese, 8, align="centre")], 1), *names], 7),
    ]
    rows = [_figures(contents.TOTAL.japanese, table.total, 9.5)._replace(height=8)]
    rows += [_figures(contents.name_of(row.body, issuer).japanese, cells, 8.5) for row, cells in table.rows]
    return [*head, *(row._replace(under=head) for row in rows)]


def summary_on_paper(incident: Incident, summary: Summary) -> bytes:
    issuer = bodies()[summary.body].name
    title = f"被害・避難等の状況（第{summary.number}報）"
    as_of = contents.as_of_in_words(summary.as_of).japanese
    rows = [
        paragraph(filled(as_of, 10.5, "right"), filled(issuer, 10.5, "right")),
        paragraph(filled(incident.name, 12, "centre"), filled(title, 16, "centre"), height=18),
    ]
    if summary.previous_as_of:
        since = f"第{summary.number - 1}報（{contents.as_of_in_words(summary.previous_as_of).japanese}）"
        rows.append(paragraph(Text(f"（　）内は、{since}からの増減です。", 8.5)))
    tables = contents.tables_of(summary)
    for number, table in enumerate(tables, 1):
        rows += _table(number, table, summary.body)
    rows.append(_heading(len(tables) + 1, contents.OUTSTANDING.japanese))
    rows += [paragraph(Text(line.japanese, 9, lead="・")) for line in contents.outstanding_in_words(summary)]
    rows.append(paragraph(Text(" ", 6)))
    rows += [paragraph(Text(note.japanese, 8, lead=f"注{n}　")) for n, note in enumerate(contents.NOTES, 1)]
    corner = [Text("災害対策本部資料（報道提供用）" if incident.law == "disaster" else "対策本部資料（報道提供用）")]
    return render(Document(title, rows, corner, f"{issuer}　第{summary.number}報　{as_of}", incident.drill))
