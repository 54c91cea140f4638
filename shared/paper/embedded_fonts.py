"""The fonts of one PDF, and the drawing of glyphs in them. Only this module reaches into fpdf2's fonts."""

from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, cast

from shared.paper.fallback_fonts import Glyph, ShapedText
from shared.paper.parts import POINT

if TYPE_CHECKING:
    from fpdf import FPDF
    from fpdf.fonts import TTFFont

_PRIVATE_USE = 0xF0000


class EmbeddedFont:
    """fpdf2 finds a glyph by one code point, so a glyph that has none is lent one for private use."""

    def __init__(self, pdf: "FPDF", path: Path) -> None:
        self._pdf = pdf
        self._name = path.stem.lower()
        pdf.add_font(self._name, fname=path)
        self._font = cast("TTFFont", pdf.fonts[self._name])
        # It is the font's own table, which may have no room for the stand-ins.
        self._font.cmap = dict(self._font.cmap)
        self._stand_ins: dict[tuple[str, str], str] = {}

    def widths(self) -> dict[str, float]:
        """Of each character, in millimetres at one point."""
        return {chr(code): width * POINT / 1000 for code, width in self._font.cw.items()}

    def width(self, character: str) -> float:
        return self._font.cw[ord(character)] * POINT / 1000

    def variant(self, base: str, selector: str) -> str | None:
        """The character that stands for a variation sequence, if the font has it."""
        name = dict(self._font.ttfont["cmap"].getcmap(0, 5).uvsDict.get(ord(selector), ())).get(ord(base))
        return self._stand_in(name, base + selector) if name else None

    def draw(self, text: str, size: float, x: float, baseline: float) -> None:
        if (self._pdf.font_family, self._pdf.font_size_pt) != (self._name, size):
            self._pdf.set_font(self._name, size=size)
        self._pdf.text(x, baseline, text)

    def draw_shaped(self, shaped: ShapedText, size: float, x: float, baseline: float) -> None:
        em = size * POINT
        for typed, glyphs in _as_copied(shaped):
            # Where glyphs and characters are not one for one, the PDF is told what to copy and search for.
            is_simple = len(typed) == len(glyphs) == 1
            if not is_simple:
                self._pdf._out(f"/Span <</ActualText <FEFF{typed.encode('utf-16-be').hex()}>>> BDC")
            for glyph in glyphs:
                stand_in = self._stand_in(self._font.ttfont.getGlyphName(glyph.number), shaped.text[glyph.cluster])
                self.draw(stand_in, size, x + glyph.x * em, baseline - glyph.y * em)
            if not is_simple:
                self._pdf._out("EMC")

    def _stand_in(self, name: str, typed: str) -> str:
        if (name, typed) not in self._stand_ins:
            font = self._font
            code = _PRIVATE_USE + len(self._stand_ins)
            font.cmap[code], font.glyph_ids[code] = name, font.ttfont.getGlyphID(name)
            font.cw[code] = round(font.scale * font.ttfont["hmtx"][name][0])
            self._stand_ins[name, typed] = chr(code)
        return self._stand_ins[name, typed]

    def name_glyphs(self) -> None:
        typed: dict[object, tuple[int, ...]] = {
            (ord(code),): tuple(map(ord, text)) for (_, text), code in self._stand_ins.items()
        }
        for glyph, _ in self._font.subset.items():
            if glyph:
                glyph.unicode = typed.get(glyph.unicode, glyph.unicode)


class EmbeddedFonts:
    """A font is loaded only for a document that needs it."""

    def __init__(self, pdf: "FPDF") -> None:
        self._pdf = pdf
        self._fonts: dict[Path, EmbeddedFont] = {}

    def __getitem__(self, path: Path) -> EmbeddedFont:
        if path not in self._fonts:
            self._fonts[path] = EmbeddedFont(self._pdf, path)
        return self._fonts[path]

    def name_glyphs(self) -> None:
        """Once all is drawn, so that each glyph is copied and searched for as what was typed."""
        for font in self._fonts.values():
            font.name_glyphs()


def _as_copied(shaped: ShapedText) -> list[tuple[str, list[Glyph]]]:
    """The parts of the text, each with its glyphs."""
    text = shaped.text
    starts = sorted({glyph.cluster for glyph in shaped.glyphs})
    # A viewer turns right-to-left text round itself, and so must be given it piece by piece.
    if not shaped.right_to_left and not len(text) == len(starts) == len(shaped.glyphs):
        return [(text, shaped.glyphs)]
    ends = dict(zip(starts, [*starts[1:], len(text)], strict=False))
    by_cluster = groupby(shaped.glyphs, lambda glyph: glyph.cluster)
    return [(text[start : ends[start]], list(glyphs)) for start, glyphs in by_cluster]
