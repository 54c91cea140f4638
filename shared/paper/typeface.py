"""Which font prints each character, and what stands in for those that none has."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from shared.paper.clusters import JOINERS, clusters
from shared.paper.direction import passages
from shared.paper.embedded_fonts import EmbeddedFonts
from shared.paper.fallback_fonts import FallbackFont, ShapedText, fallback_font
from shared.paper.parts import POINT
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual

_SELECTOR = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")
# NFC on a whole line would turn a name's compatibility kanji into the common form, so only these are composed.
_DECOMPOSED = re.compile(".[\u0300-\u036f\u3099\u309a]+|[\u1100-\u11ff\uac00-\ud7a3][\u1100-\u11ff]+")
# A Japanese font has a few of these, but cannot place accents, and lacks letters of most languages that use the rest.
_BETTER_ELSEWHERE = re.compile("[\x00-\x1f\xad\u0300-\u052f\u1100-\u11ff]")
_EUROPEAN_WORD = re.compile("((?![\u0300-\u036f])[A-Za-zÀ-ÖØ-öø-\u052f\u1e00-\u1fff]+)")
_SOUND_MARKS = re.compile("[\u3099\u309a]")


class Typeface:
    """A Japanese font and its fallbacks, in one document. `lacking` numbers the runs that could not be printed."""

    def __init__(self, fonts: EmbeddedFonts, path: Path, lacking: dict[str, int]) -> None:
        self._fonts = fonts
        self._own = fonts[path]
        self._lacking = lacking
        self._widths = self._own.widths()
        self._held = frozenset(self._widths) - frozenset(_BETTER_ELSEWHERE.findall("".join(self._widths)))
        # With the stand-ins for variants, which are not to be mistaken for private-use characters that were typed.
        self._plain = set(self._held)
        self._stretches = lru_cache(maxsize=4096)(self._find_stretches)

    def printable(self, line: str) -> str:
        """The other methods take only what this returns, or a part of it."""
        if self._held.issuperset(line) and not _SOUND_MARKS.search(line):
            return line
        line = "".join(c for c in line if c in JOINERS or unicodedata.category(c) != "Cf")
        line = _DECOMPOSED.sub(lambda found: unicodedata.normalize("NFC", found[0]), line)
        pairs = [pair for cluster in clusters(line) for pair in self._printed_as(cluster)]
        printed = []
        for lacks, run in groupby(pairs, lambda pair: pair[1] is None):
            found = list(run)
            if lacks:
                number = self._lacking.setdefault("".join(typed for typed, _ in found), len(self._lacking) + 1)
                printed.append(f"{'〓' * len(found)}[*{number}]")
            else:
                printed += [each for _, each in found if each]
        return "".join(printed)

    def _printed_as(self, cluster: str) -> Iterator[tuple[str, str | None]]:
        """Its parts, each with what to print, or None if no font has it. What has no ink is left out."""
        if _SELECTOR.match(cluster, 1) and (variant := self._own.variant(cluster[0], cluster[1])):
            self._widths[variant] = self._own.width(variant)
            self._plain.add(variant)
            yield cluster[:2], variant
            cluster = cluster[2:]
        cluster = _SELECTOR.sub("", cluster)
        if not (inked := "".join(c for c in cluster if c not in JOINERS)):
            return
        base, marks = inked[0], inked[1:]
        if self._held.issuperset(inked):
            yield inked, inked
        elif base.isspace():
            yield base, " "
            yield from self._printed_as(marks)
        elif unicodedata.category(base) not in ("Cc", "Co") and fallback_font(cluster):
            yield cluster, cluster
        elif base in self._held:
            yield from [(base, base), (marks, None)]
        else:
            yield inked, None

    def is_plain(self, printable: str) -> bool:
        """Whether it is all in the Japanese font, where each character has one glyph and one width."""
        return self._plain.issuperset(printable)

    def width(self, printable: str, size: float) -> float:
        if self.is_plain(printable):
            return sum(map(self._widths.__getitem__, printable)) * size
        return sum(self._width_of(stretch, size) for stretch in self._stretches(printable))

    def reach(self, printable: str) -> tuple[float, float]:
        """How far the fallback fonts' ink goes above and below the baseline, in ems."""
        if self.is_plain(printable):
            return 0, 0
        shaped = [each for each in self._stretches(printable) if isinstance(each, ShapedText)]
        return max((each.above for each in shaped), default=0), max((each.below for each in shaped), default=0)

    def draw(self, printable: str, size: float, x: float, baseline: float) -> None:
        if self.is_plain(printable):
            self._own.draw(printable, size, x, baseline)
            return
        for stretch in self._stretches(printable):
            if isinstance(stretch, str):
                self._own.draw(stretch, size, x, baseline)
            else:
                self._fonts[stretch.font].draw_shaped(stretch, size, x, baseline)
            x += self._width_of(stretch, size)

    def _width_of(self, stretch: str | ShapedText, size: float) -> float:
        return self.width(stretch, size) if isinstance(stretch, str) else stretch.width * size * POINT

    def _find_stretches(self, printable: str) -> list[str | ShapedText]:
        """From left to right. A plain string is in the Japanese font."""
        found: list[str | ShapedText] = []
        for passage, right_to_left in passages(printable):
            stretches: list[str | ShapedText] = []
            for font, together in groupby(self._with_fonts(passage, right_to_left), lambda pair: pair[1]):
                text = "".join(part for part, _ in together)
                if font:
                    stretches.append(font.shape(text, right_to_left))
                else:
                    stretches.append(text[::-1] if right_to_left else text)
            found += reversed(stretches) if right_to_left else stretches
        return found

    def _with_fonts(self, passage: str, right_to_left: bool) -> Iterator[tuple[str, FallbackFont | None]]:
        font = None
        for part in self._parts_in_one_font(passage):
            # HarfBuzz turns a bracket round.
            is_turned = right_to_left and unicodedata.mirrored(part[0])
            if self.is_plain(part) and not is_turned:
                font = None
            elif not (font and font.has(part)):
                font = fallback_font(part)
            yield part, font

    def _parts_in_one_font(self, passage: str) -> Iterator[str]:
        for part in _EUROPEAN_WORD.split(passage):
            # The whole of Wałęsa is in one font, and not only its ł and ę.
            if _EUROPEAN_WORD.fullmatch(part) and fallback_font(part):
                yield part
                continue
            for cluster in clusters(part):
                yield from [cluster] if self.is_plain(cluster) or fallback_font(cluster) else cluster


def note_on_missing_glyphs(lacking: Mapping[str, int], language: Language = "ja") -> str:
    lead = Bilingual(
        "〓は印字できない文字です。文字コード（Unicode）は次のとおりです。",
        "〓 is a character that cannot be printed. The Unicode code points are:",
    )
    runs = []
    for run, number in lacking.items():
        runs.append(f"[*{number}] " + " ".join(f"U+{ord(character):04X}" for character in run))
    return "　".join([lead.written(language), *runs])
