"""The fonts for what the Japanese ones lack, and the glyphs that HarfBuzz makes of a text in them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pylopdf_fonts_ko
import pylopdf_fonts_zh_cn
import uharfbuzz

from shared.paper.clusters import JOINERS

_FOLDER = Path(__file__).parents[1] / "data/fonts"


class Glyph(NamedTuple):
    """`x` and `y` are in ems, to the right and up from the start of the baseline."""

    number: int
    x: float
    y: float
    # Where the characters that it shows begin in the text. Several glyphs may share them.
    cluster: int


class ShapedText(NamedTuple):
    """The glyphs are from left to right. `above` and `below` are how far the ink reaches from the baseline, in ems."""

    font: Path
    text: str
    right_to_left: bool
    glyphs: list[Glyph]
    width: float
    above: float
    below: float


class FallbackFont:
    def __init__(self, path: Path) -> None:
        self._path = path
        face = uharfbuzz.Face(uharfbuzz.Blob.from_file_path(path))
        self._font = uharfbuzz.Font(face)
        self._em = face.upem
        self._held = frozenset(map(chr, face.unicodes)) | frozenset(JOINERS)

    def has(self, text: str) -> bool:
        return self._held.issuperset(text)

    def shape(self, text: str, right_to_left: bool) -> ShapedText:
        buffer = uharfbuzz.Buffer()
        buffer.add_codepoints(list(map(ord, text)))
        buffer.direction = "rtl" if right_to_left else "ltr"
        buffer.language = "und"  # Or else the server's locale would choose among a letter's forms.
        buffer.flags = uharfbuzz.BufferFlags.REMOVE_DEFAULT_IGNORABLES
        buffer.guess_segment_properties()
        uharfbuzz.shape(self._font, buffer)
        glyphs = []
        pen = 0
        above = 0
        below = 0
        em = self._em
        for info, place in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
            glyphs.append(Glyph(info.codepoint, (pen + place.x_offset) / em, place.y_offset / em, info.cluster))
            pen += place.x_advance
            if ink := self._font.get_glyph_extents(info.codepoint):
                top = place.y_offset + ink.y_bearing
                above, below = max(above, top), max(below, -(top + ink.height))
        return ShapedText(self._path, text, right_to_left, glyphs, pen / em, above / em, below / em)


@cache
def _fallback_fonts() -> list[FallbackFont]:
    """Noto Sans, for Latin, Greek and Cyrillic, sorts first."""
    paths = [*sorted(_FOLDER.glob("*.ttf")), pylopdf_fonts_ko.sans_path(), pylopdf_fonts_zh_cn.sans_path()]
    return [FallbackFont(path) for path in paths]


def fallback_font(text: str) -> FallbackFont | None:
    """The first that has all of it."""
    return next((font for font in _fallback_fonts() if font.has(text)), None)
