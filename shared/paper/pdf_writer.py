"""A document, drawn as a PDF. Text is only ever placed as it is, so nothing in it is taken for markup."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from pylopdf_fonts_jp import sans_path, serif_path

from shared.paper.embedded_fonts import EmbeddedFonts
from shared.paper.pagination import paginate, with_room_to_write
from shared.paper.parts import POINT, PORTRAIT, SIDE_WIDTH, Cell, Document, Face, Text, filled, paragraph
from shared.paper.typeface import Typeface, note_on_missing_glyphs
from shared.paper.typesetter import BASELINE, Run, SetCell, SetRow, Typesetter

if TYPE_CHECKING:
    from fpdf import FPDF

_EDGE, _HEAD = 10.0, 11.0
_RULE, _BOLD_RULE = 0.2, 0.4
_DRILL_WIDTH, _PAGE_NUMBER_WIDTH = 30.0, 24.0


def render(document: Document) -> bytes:
    # Importing it takes half a second, which a service should not spend in starting.
    from fpdf import FPDF

    pdf = FPDF("portrait" if document.width == PORTRAIT else "landscape", "mm", "A4")
    pdf.set_title(f"【訓練】{document.title}" if document.drill else document.title)
    pdf.set_lang("ja")

    lacking: dict[str, int] = {}
    fonts = EmbeddedFonts(pdf)
    faces: dict[Face, Typeface] = {
        "printed": Typeface(fonts, serif_path(), lacking),
        "filled": Typeface(fonts, sans_path(), lacking),
    }
    writer = _PageWriter(pdf, faces, document)
    rows = [writer.setter.row(row) for row in document.rows]
    if lacking:
        note = paragraph(Text(" ", 4), filled(note_on_missing_glyphs(lacking), 8), width=document.width)
        rows.append(writer.setter.row(note))
    pages = paginate(with_room_to_write(rows, writer.room), writer.room, document.headings)
    for number, page in enumerate(pages, 1):
        writer.page(page, number, len(pages))
    fonts.name_glyphs()
    return bytes(pdf.output())


class _PageWriter:
    def __init__(self, pdf: "FPDF", faces: Mapping[Face, Typeface], document: Document) -> None:
        self._pdf = pdf
        self._faces = faces
        self._document = document
        self.setter = Typesetter(faces)
        self._left = (pdf.w - document.width) / 2
        self._corner = self.setter.cell(Cell(document.width - _DRILL_WIDTH, document.corner, 0))
        footer = Text(" ".join(document.footer.split()), 7.5)
        self._footer = self.setter.cell(Cell(document.width - _PAGE_NUMBER_WIDTH, [footer], 0))
        self._foot = pdf.h - _EDGE - max(self._footer.height, 3.6)
        self.room = self._foot - 2 - _EDGE - _HEAD

    def page(self, rows: Sequence[SetRow], number: int, of: int) -> None:
        pdf = self._pdf
        left = self._left
        width = self._document.width
        pdf.add_page()
        self._margins(number, of)
        y = _EDGE + _HEAD
        for (ruled, side), together in groupby(rows, lambda row: (row.row.ruled, row.row.side)):
            top = y
            for row in together:
                self._row(row, left + SIDE_WIDTH if side else left, y)
                y += row.height
            if ruled == "around":
                pdf.rect(left, top, width, y - top)
            if side:
                self._side(side, top, y - top)

    def _margins(self, number: int, of: int) -> None:
        pdf = self._pdf
        right = self._left + self._document.width
        self._lines(self._corner, self._left, _EDGE)
        self._lines(self._footer, self._left, self._foot)
        if of > 1 or self._document.headings:
            count = Cell(_PAGE_NUMBER_WIDTH, [Text(f"{number}/{of}", 8, align="right")], 0)
            self._lines(self.setter.cell(count), right - _PAGE_NUMBER_WIDTH, self._foot)
        if self._document.drill:
            # In black and framed, so that it survives a fax.
            pdf.set_line_width(2 * _BOLD_RULE)
            pdf.rect(right - _DRILL_WIDTH, _EDGE - 1, _DRILL_WIDTH, 10)
            mark = self.setter.cell(Cell(_DRILL_WIDTH, [filled("訓練", 20, "centre")], 0))
            self._lines(mark, right - _DRILL_WIDTH, _EDGE + 4 - mark.height / 2)
        pdf.set_line_width(_RULE)

    def _row(self, row: SetRow, x: float, y: float) -> None:
        for each in row.cells:
            cell = each.cell
            if row.row.ruled == "cells":
                self._pdf.rect(x, y, cell.width, row.height)
            if cell.underlined:
                self._pdf.line(x, y + row.height, x + cell.width, y + row.height)
            self._lines(each, x, y + each.inset + (0 if cell.top else (row.height - each.height) / 2))
            x += cell.width

    def _side(self, label: str, y: float, height: float) -> None:
        self._pdf.rect(self._left, y, SIDE_WIDTH, height)
        step = min((height - 4) / len(label), 9)
        size = min(step / POINT, 10)
        # Beside the tail end of a long row, there may be no room to read it.
        if size >= 6:
            x = (SIDE_WIDTH - size * POINT) / 2
            for n, character in enumerate(label):
                middle = y + height / 2 + (n - (len(label) - 1) / 2) * step
                self._run(Run(x, character, "printed", size), self._left, middle)

    def _lines(self, cell: SetCell, x: float, y: float) -> None:
        for line in cell.lines:
            for run in line.runs:
                self._run(run, x, y + line.height / 2)
            y += line.height

    def _run(self, run: Run, x: float, middle: float) -> None:
        pdf = self._pdf
        em = run.size * POINT
        face = self._faces[run.face]
        face.draw(run.text, run.size, x + run.x, middle + em * BASELINE)
        if run.circled:
            width = face.width(run.text.strip(), run.size)
            centre = x + run.x + face.width(run.text, run.size) / 2
            height = em + 2.6
            across = width + 2.6 + (width - em) * 0.3
            pdf.set_line_width(_BOLD_RULE)
            pdf.ellipse(centre - across / 2, middle - height / 2, across, height)
            pdf.set_line_width(_RULE)
