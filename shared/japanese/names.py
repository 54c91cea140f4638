"""Names of people."""

import re
import unicodedata
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from shared.japanese import romaji
from shared.japanese.folding import KANJI, fold, is_placeholder, search_forms, spell_out
from shared.memo import memoized, memoized_up_to

# About as many different ones as a million people have.
GIVEN_NAMES = 50_000
_WORDS_OF_NAMES = 80_000
_GAP = re.compile("[ ・·,、=]+")
_ALIAS = re.compile(r"(.*[^\s(（])\s*[(（](?:通称[\s:：]*)?([^()（）]+)[)）]")
# What stands in brackets may instead tell two people apart: a number, a letter, or a place in the family.
_NOT_AN_ALIAS = re.compile(
    r".*\d.*|[a-z甲乙丙]|[一二三四]|第.+|.*(?:[長次二三四五][男女]|双子|番目|人目)|[兄弟姉妹父母夫妻子孫男女大小上下仮]|[男女]児|[上下]ノ子"
)
_NOT_YET_NAMED = re.compile(
    r"ベビー|赤チャン|新生児|乳幼?児|[男女]児|第.子|ノ子(?:供|ドモ)?$|未命名|名無シ|^同上$|\bbaby\b"
)
_HONORIFICS = ("様", "さま", "さん", "殿", "ちゃん", "くん")
_AFTER_A_NAME = re.compile(rf"\s*(?:[?？]+|{'|'.join(_HONORIFICS)})$")
_ENDINGS = (*")）?？\n", *_HONORIFICS)
_KANA = re.compile("[ァ-ヶ][ァ-ヶーヽヾ ・=-]*")
_A_KANJI = re.compile(f"[{KANJI}]")
_MOST_WORDS_REORDERED = 5


class NameForms(NamedTuple):
    written: list[str]
    reordered: list[str]
    # Romaji skeletons in each word order. They are kept apart because a skeleton has no long vowels: it may
    # join kana to Latin letters, but not ユキ to ユウキ.
    from_kana: list[str]
    from_latin: list[str]


@memoized
def name_key(name: str) -> str | None:
    """The name's part of the identity key, or None if it is not really a name."""
    folded = fold(name)
    return None if is_placeholder(folded) or _NOT_YET_NAMED.search(folded) else spell_out(_GAP.sub("", folded))


@memoized_up_to(_WORDS_OF_NAMES)
def _from_kana(word: str) -> str:
    return romaji.from_kana(spell_out(word)) or ""


@memoized
def _from_latin(word: str) -> str:
    return romaji.from_latin(word) or ""


def _orders(words: list[str]) -> list[list[str]]:
    if not 1 < len(words) <= _MOST_WORDS_REORDERED:
        return [words]
    if len(words) == 2:
        return [words, words[::-1]]
    return [*(words[n:] + words[:n] for n in range(len(words))), words[::-1]]


def _skeletons(words: list[str], of_a_word: Callable[[str], str]) -> list[str]:
    """Empty unless every word is in that script."""
    skeletons = [*map(of_a_word, words)]
    return [*map(romaji.join, _orders(skeletons))] if all(skeletons) else []


@memoized
def name_forms(name: str) -> NameForms:
    folded = fold(name)
    words = [*filter(None, _GAP.split(folded))]
    if not words:
        return NameForms([], [], [], [])
    written, *reordered = map(search_forms, map("".join, _orders(words)))
    if _A_KANJI.search(folded):
        return NameForms(written, [*chain(*reordered)], [], [])
    from_kana = _skeletons(words, _from_kana)
    return NameForms(written, [*chain(*reordered)], from_kana, [] if from_kana else _skeletons(words, _from_latin))


def ends_in_brackets(name: str) -> bool:
    return name.endswith((")", "）"))


def split_alias(name: str) -> tuple[str, str | None]:
    """On the forms an alias (通称) stands in brackets beside the name (第4 1(3)ア)."""
    match = ends_in_brackets(name) and _ALIAS.fullmatch(name)
    if not match or _NOT_AN_ALIAS.fullmatch(fold(match[2])):
        return name, None
    return match[1], match[2].strip() or None


def bare_names(name: str) -> list[str]:
    """The name as typed, and without what was added to it: something in brackets, an honorific, a question mark."""
    if not name.endswith(_ENDINGS):
        return [name] if name else []
    match = _ALIAS.fullmatch(name)
    outside = match[1] if match else name
    return [each for each in dict.fromkeys([name, outside, _AFTER_A_NAME.sub("", outside)]) if each]


@memoized
def names_within(name: str) -> list[str]:
    """Every name that someone entered like this goes by."""
    alias = split_alias(name)[1]
    return [*bare_names(name), *([alias] if alias else [])]


def is_kana(name: str) -> bool:
    return _KANA.fullmatch(fold(name)) is not None


def is_latin(name: str) -> bool:
    letters = [*filter(str.isalpha, fold(name))]
    return bool(letters) and all(unicodedata.name(letter, "").startswith("LATIN") for letter in letters)
