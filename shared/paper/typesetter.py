"""A cell's parts, broken into lines."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shared.paper.clusters import syllables
from shared.paper.parts import POINT, Cell, Choice, Face, Row, Text, filled
from shared.paper.typeface import Typeface

# In ems. BASELINE is from the middle of a line down to its baseline.
_LEADING, _MOST_LEADING, BASELINE = 1.36, 2.8, 0.38
_CHOICE_SIZE, _CHOICE_HEIGHT, _CHOICE_GAP, _BRACKETS = 10, 7.0, 12.0, 36.0
# Latin, the alphabets from Greek to Khmer, their joiners and ligatures, and hangul.
_LETTERS = r"0-9A-Za-z\u00c0-\u1fff\u200c\u200d\uac00-\ud7a3\ufb00-\ufdff\ufe70-\ufefc"
# Never parted: a word in those or katakana, or a number, with the marks that may not end or begin a line (禁則).
_UNBROKEN = re.compile(rf"[（(「【\[]*(?:[*{_LETTERS}][+{_LETTERS}]*|[ァ-ヶー]+|.)[、。，．,.・：:）)」】\]ー ]*")


class Run(NamedTuple):
    """`x` is from the cell's left edge."""

    x: float
    text: str
    face: Face
    size: float
    circled: bool = False


class Line(NamedTuple):
    height: float
    runs: list[Run]


class SetCell(NamedTuple):
    cell: Cell
    lines: list[Line]
    continued: list[Line]

    @property
    def inset(self) -> float:
        """Above the first line and below the last."""
        return self.cell.padding * 0.6

    @property
    def height(self) -> float:
        return sum(line.height for line in self.lines) + 2 * self.inset


class SetRow(NamedTuple):
    row: Row
    cells: list[SetCell]
    height: float


class Typesetter:
    def __init__(self, faces: Mapping[Face, Typeface]) -> None:
        self._faces = faces

    def row(self, row: Row) -> SetRow:
        cells = [self.cell(cell) for cell in row.cells]
        return SetRow(row, cells, max(cell.height for cell in cells))

    def cell(self, cell: Cell) -> SetCell:
        left = cell.padding
        room = cell.width - 2 * cell.padding
        lines: list[Line] = []
        for part in cell.parts:
            lines += self._text(part, left, room) if isinstance(part, Text) else self._choice(part, left, room)
        return SetCell(cell, lines, list(self._text(cell.continued, left, room)) if cell.continued else [])

    def _text(self, text: Text, left: float, room: float) -> Iterator[Line]:
        face = self._faces[text.face]
        size = text.size
        lead = [Run(left, text.lead, text.face, size, text.lead_circled)] if text.lead else []
        hang = face.width(text.lead, size)
        for typed in text.text.splitlines():
            for line in _wrap(face, face.printable(typed), size, room - hang):
                spare = 0 if text.align == "left" else room - hang - face.width(line, size)
                x = left + hang + (spare / 2 if text.align == "centre" else spare)
                yield Line(size * POINT * _leading(face, line), [*lead, Run(x, line, text.face, size)])
                lead = []

    def _choice(self, choice: Choice, left: float, room: float) -> Iterator[Line]:
        printed = self._faces["printed"]
        size = _CHOICE_SIZE
        runs = []
        x = 0.0
        for option in choice.options:
            runs.append(Run(x, option, "printed", size, option == choice.chosen))
            x += printed.width(option, size) + _CHOICE_GAP
        x -= _CHOICE_GAP
        below: list[Line] = []
        if choice.specify is not None:
            inside = list(self._text(filled(choice.specify, size, "centre"), x + 6, _BRACKETS))
            if len(inside) > 1:
                below = list(self._text(filled(choice.specify, size), left, room))
                inside = list(self._text(filled("下記", size, "centre"), x + 6, _BRACKETS))
            runs.append(Run(x + 2, "（", "printed", size))
            runs += [run for line in inside for run in line.runs]
            runs.append(Run(x + 6 + _BRACKETS, "）", "printed", size))
            x += 8 + _BRACKETS
        yield Line(_CHOICE_HEIGHT, [run._replace(x=run.x + left + (room - x) / 2) for run in runs])
        yield from below


def _leading(face: Typeface, line: str) -> float:
    """Scripts that stack their letters, such as Myanmar and Khmer, need a taller line than Japanese."""
    above, below = face.reach(line)
    return min(max(_LEADING, 2 * (above - BASELINE), 2 * (below + BASELINE)), _MOST_LEADING)


def _wrap(face: Typeface, text: str, size: float, room: float) -> Iterator[str]:
    if face.width(text, size) <= room:
        yield text
        return
    line = ""
    used = 0.0
    is_plain = face.is_plain(text)
    for piece, width in _pieces(face, text, size, room):
        # A letter that joins its neighbour changes the width of both.
        longer = used + width if is_plain or face.is_plain(piece) else face.width(line + piece, size)
        if line and longer > room:
            yield line
            line = ""
            longer = width
        line += piece
        used = longer
    yield line


def _pieces(face: Typeface, text: str, size: float, room: float) -> Iterator[tuple[str, float]]:
    """Words, or the syllables of a word that no line can hold, or the characters of such a syllable, with widths."""
    for word in _UNBROKEN.findall(text):
        if (width := face.width(word, size)) <= room:
            yield word, width
            continue
        for syllable in syllables(word):
            for piece in [syllable] if face.width(syllable, size) <= room else syllable:
                yield piece, face.width(piece, size)
