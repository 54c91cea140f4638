"""Folding removes what is only notation. It touches keys, never what was typed."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.resources import files

from shared.japanese.numerals import NUMERALS, arabic_numerals
from shared.memo import Memo, memoized

KANJI = "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
# Enough for the different cells in the rows of a roster that are read together.
_TEXTS_OF_A_BATCH = 10_000
# No folding makes it, changes it or joins it to a neighbour.
_BETWEEN_TEXTS = "\0"
_INVISIBLE = [0xAD, 0x2060, 0xFEFF, *range(0x200B, 0x2010), *range(0x202A, 0x202F)]
_VARIATION_SELECTORS = [*range(0xFE00, 0xFE10), *range(0xE0100, 0xE01F0)]
_DASHES = "‐‑‒–—―−─━⁃˗﹘"
_SPACED_VOICING = re.compile(" ([\u3099\u309a])")
_REPEAT = re.compile("(.)([々ヽヾ])")
_DASH_AFTER_KANA = re.compile("(?<=[ァ-ヶ])-")
_NOT_KNOWN = re.compile(
    r"[\W_ー〇x]*|ナシ|無シ?|フメイ|未記入|未確認|確認中|調査中|unknown|none|null|n/a|(?:氏名|性別)?(?:不明|不詳|未詳|未定)"
)
# Each choice begins with a plain character, which lets the search skip quickly over all others.
_PARTLY_KNOWN = re.compile(rf"不明|不詳|未詳|未定|\?|\*|○|◯|●|□|■|△|×|〓|〇(?<![\d{NUMERALS}]〇)")


class _Replacements:
    """`str.translate` is slow on Japanese, and most texts hold few of a table's characters or none."""

    def __init__(self, table: dict[int, str | None]) -> None:
        # A character that is missing from the table costs `translate` more than one that is in it.
        unchanged = [*range(0x80), *range(0x30A0, 0x3100)]
        self._table = {code: chr(code) for code in unchanged} | table
        common = "".join(chr(code) for code in table if code <= 0xFFFF)
        self._may_apply = re.compile(f"[{re.escape(common)}\U00010000-\U0010ffff]")

    def made_in(self, text: str) -> str:
        return text.translate(self._table) if self._may_apply.search(text) else text


@cache
def _notation() -> _Replacements:
    table: dict[int, str | None] = dict.fromkeys([*_INVISIBLE, *_VARIATION_SELECTORS])
    table |= {code: chr(code + 0x60) for code in [*range(0x3041, 0x3097), 0x309D, 0x309E]}
    table |= dict.fromkeys(map(ord, _DASHES), "-")
    for row in csv.DictReader((files("shared") / "data/variants.csv").read_text(encoding="utf-8").splitlines()):
        table |= dict.fromkeys(map(ord, row["variants"]), row["usual"])
    return _Replacements(table)


@cache
def _sounds() -> _Replacements:
    table: dict[int, str | None] = dict.fromkeys([*range(0x300, 0x370), 0x3099, 0x309A, *map(ord, " ・·,、。.'’=")])
    table |= dict(
        zip(map(ord, "ァィゥェォッャュョヮヵヶヰヱヲ斎之đー"), "アイウエオツヤユヨワカケイエオ斉ノd-", strict=True)
    )
    return _Replacements(table)


def narrow(text: str) -> str:
    """One width for everything, and single spaces."""
    # Normalising is slow unless there is nothing to do, and often the wide space is all that there is.
    text = text.replace("\u3000", " ")
    if not unicodedata.is_normalized("NFKC", text):
        text = unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text))  # NFKC, but quicker on kanji.
    if "\u3099" in text or "\u309a" in text:  # A voicing mark typed on its own, as in カ゛.
        text = unicodedata.normalize("NFC", _SPACED_VOICING.sub(r"\1", text))
    return " ".join(text.split())


def _fold(text: str) -> str:
    """Ignores width, Latin case, hiragana against katakana and the forms of one character. Keeps spaces."""
    return _notation().made_in(narrow(text).casefold()).strip()


def as_one_text(rule: Callable[[str], str], texts: list[str]) -> list[str]:
    """The rule's result for each text. One call on them all is several times quicker than one on each.

    It is for a rule such as `narrow`, which goes by characters and strips its result.
    """
    results = rule(_BETWEEN_TEXTS.join(texts)).split(_BETWEEN_TEXTS)
    if len(results) != len(texts):  # A text holds the separator.
        return list(map(rule, texts))
    return list(map(str.strip, results))


_folded = Memo(_fold, _TEXTS_OF_A_BATCH)
fold = _folded.__getitem__


def fold_ahead(texts: Iterable[str]) -> None:
    """For a column whose cells are about to be given to `fold`."""
    _folded.learn(texts, partial(as_one_text, _fold))


def _repeated(match: re.Match[str]) -> str:
    return match[1] + unicodedata.normalize("NFC", match[1] + ("\u3099" if match[2] == "ヾ" else ""))


def spell_out(folded: str) -> str:
    """Writes 佐々木 as 佐佐木, and a dash that stands for a long vowel as ー."""
    if "々" in folded or "ヽ" in folded or "ヾ" in folded:
        folded = _REPEAT.sub(_repeated, folded)
    return _DASH_AFTER_KANA.sub("ー", folded) if "-" in folded else folded


def loosen(folded: str) -> str:
    """For search: also ignores spaces, punctuation, voicing marks, accents, small kana, 斎/斉 and ノ/之."""
    return unicodedata.normalize("NFC", _sounds().made_in(unicodedata.normalize("NFD", folded)))


def search_forms(folded: str) -> list[str]:
    """The forms under which text is searched.

    Numerals and 々 are read in context, so a piece of a text may not read as it does in the whole. The form
    that leaves them alone is kept too, and so any piece finds the whole.
    """
    as_typed = loosen(folded)
    spelled = spell_out(folded)
    read = arabic_numerals(as_typed if spelled == folded else loosen(spelled))
    return [*filter(None, [read] if read == as_typed else [read, as_typed])]


def says_nothing(folded: str) -> bool:
    """Whether this is only a way of writing "not known", such as 不明, 未定 or ？."""
    return _NOT_KNOWN.fullmatch(folded) is not None


@memoized
def is_placeholder(folded: str) -> bool:
    """Whether this, or a part of it, is marked as not known. Such text identifies nobody."""
    return says_nothing(folded) or _PARTLY_KNOWN.search(folded) is not None
