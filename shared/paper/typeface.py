"""The characters that a font can print, and what stands in for the others."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from shared.paper.parts import POINT

if TYPE_CHECKING:
    from fpdf.fonts import TTFFont

_SELECTORS = "\ufe00-\ufe0f\U000e0100-\U000e01ef"
_ACCENTS = "\u0300-\u036f\u3099\u309a"
_CLUSTER = re.compile(f"(.)([{_SELECTORS}]*)([{_ACCENTS}]*)")
_NEVER_ALONE = re.compile(f"[{_SELECTORS}{_ACCENTS}\x00-\x1f\xad]")
_SELECTOR = re.compile(f"[{_SELECTORS}]")
_PRIVATE_USE = 0xF0000


class Typeface:
    """One font in one document. `lacking` numbers the runs of characters that could not be printed."""

    def __init__(self, font: "TTFFont", lacking: dict[str, int], lender: Callable[[str], "TTFFont | None"]) -> None:
        self._font = font
        self._lender = lender
        self._borrowed: dict[str, str] = {}
        self._lacking = lacking
        self._widths = {chr(code): width * POINT / 1000 for code, width in font.cw.items()}
        self._held = frozenset(self._widths)
        self._stand_ins: dict[str, str] = {}

    def width(self, printable: str, size: float) -> float:
        return sum(map(self._widths.__getitem__, printable)) * size

    def printable(self, line: str) -> str:
        if self._held.issuperset(line) and not _NEVER_ALONE.search(line):
            return line
        # Only accents are composed. NFC on the whole line would turn a name's compatibility kanji into the common form.
        pieces = [
            piece
            for base, selectors, accents in _CLUSTER.findall(line)
            for piece in (unicodedata.normalize("NFC", base + accents) if accents else [base + selectors[:1]])
        ]
        glyphs = [(piece, glyph) for piece in pieces if (glyph := self._glyph(piece)) != ""]
        printed = []
        for lacks, run in groupby(glyphs, lambda pair: pair[1] is None):
            found = list(run)
            if lacks:
                number = self._lacking.setdefault("".join(piece for piece, _ in found), len(self._lacking) + 1)
                printed.append(f"{'〓' * len(found)}[*{number}]")
            else:
                printed += [glyph for _, glyph in found if glyph]
        return "".join(printed)

    def _glyph(self, piece: str) -> str | None:
        """Empty for what has no ink, and None for what the font lacks."""
        base = piece[0]
        category = unicodedata.category(base)
        if category == "Cf" or _SELECTOR.match(base):
            return ""
        if piece != base and (variant := self._variant(piece)):
            return variant
        if base in self._held and category != "Cc":
            return base
        if base.isspace():
            return " "
        if category != "Cc" and (other := self._lender(base)):
            self._borrowed[base], self._widths[base] = other.fontkey, other.cw[ord(base)] * POINT / 1000
            return base
        return None

    def by_font(self, printable: str) -> Iterator[tuple[str, str]]:
        """The stretches of text, each with the name of the font that has its characters."""
        if not self._borrowed:
            yield self._font.fontkey, printable
            return
        for name, stretch in groupby(printable, lambda character: self._borrowed.get(character, self._font.fontkey)):
            yield name, "".join(stretch)

    def _variant(self, sequence: str) -> str | None:
        """fpdf2 finds a glyph by one code point, so a variation sequence is lent one for private use."""
        if sequence not in self._stand_ins:
            base, selector = map(ord, sequence)
            font = self._font
            name = dict(font.ttfont["cmap"].getcmap(0, 5).uvsDict.get(selector, ())).get(base)
            if name is None:
                return None
            code = _PRIVATE_USE + len(self._stand_ins)
            font.cmap[code], font.glyph_ids[code] = name, font.ttfont.getGlyphID(name)
            font.cw[code] = round(font.scale * font.ttfont["hmtx"][name][0])
            self._widths[chr(code)] = font.cw[code] * POINT / 1000
            self._stand_ins[sequence] = chr(code)
        return self._stand_ins[sequence]

    def name_variants(self) -> None:
        """Once all is drawn, so that a variant is copied and searched for as what was typed."""
        typed: dict[object, tuple[int, ...]] = {
            (ord(code),): tuple(map(ord, sequence)) for sequence, code in self._stand_ins.items()
        }
        for glyph, _ in self._font.subset.items():
            if glyph:
                glyph.unicode = typed.get(glyph.unicode, glyph.unicode)
