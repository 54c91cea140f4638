"""Addresses: one key however the numbers were written, with an omitted prefecture or 郡 completed."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from shared.bodies import bodies, full_name
from shared.japanese.folding import KANJI, fold, is_placeholder, loosen, search_forms, spell_out
from shared.japanese.numerals import NUMERALS, arabic_numerals, has_numerals, read_number
from shared.memo import memoized

_POSTAL_CODE = re.compile(r"(?:〒\s*)?(\d{3})[-－‐−ー―]?(\d{4})(?![\d\-－])[\s,、]*")
_PREFECTURE = re.compile("東京都|北海道|京都府|大阪府|.{2,3}県")
_GAP = re.compile("[,、 ]+")
# Most addresses have none, and so skip the slower patterns that are about kana.
_KANA = re.compile("[ァ-ヶ]")
_KE = re.compile(f"(?<=[{KANJI}])[ヶヵガカ](?=[{KANJI}])|ヶ")
_NEEDLESS_SPACE = re.compile(rf"(?<![\d{NUMERALS}]) | (?![\d{NUMERALS}])")
_COUNTER = "丁|番|号|条|線|地割|部|区|組|ノ町|階"
# A run of numerals is a number where a counter, a dash or the end follows. In 三木 and 一の坂 it is a name.
_NUMBER = re.compile(rf"(?<![\d{NUMERALS}])[{NUMERALS}]+(?={_COUNTER}|[ノ之丿ー\- ]+[\d{NUMERALS}]|$)")
_LOT_LETTER = "[ァ-ヶa-z甲乙丙丁]"
_NUMBER_AFTER_NUMBER = re.compile(
    rf"(?:(?<=\d[ノ之丿ー\-番])|(?<=\d番地)|(?<=\d丁目))[{NUMERALS}]+(?= |[ー\-]{_LOT_LETTER}\d)"
)
_BETWEEN_NUMBERS = re.compile(rf"(?<=\d)(?:丁目|丁|番地|番|号|[ノ之丿ー\- ])+(?={_LOT_LETTER}?\d)")
_AFTER_NUMBER = re.compile(r"(?<=\d)(?:丁目|丁$|番地|番(?![町丁館])|号(?![館棟線])室?|-$)")
_AFTER_LOT_LETTER = re.compile(rf"(?<={_LOT_LETTER})[ノー\-](?=\d)")
_AZA = re.compile("大字|(?<!文)字")
_LINKING_KANA = re.compile(f"(?<=[{KANJI}])[ケツノ](?=[{KANJI}])")
_NOT_A_PLACE = re.compile("内|在住|以下.*|同上|同左|同ジ|上記.*|ノ?自宅|[町村]内")


class Address(NamedTuple):
    # Every municipality, in full, that the beginning can mean: none if it names none, two for 府中市.
    municipalities: tuple[str, ...]
    beginning: str
    rest: str


def _fold(text: str) -> str:
    folded = _GAP.sub(" ", spell_out(fold(text))).strip()
    if " " in folded:
        folded = _NEEDLESS_SPACE.sub("", folded)
    return _KE.sub("ケ", folded) if _KANA.search(folded) else folded


@cache
def _beginnings() -> dict[str, tuple[str, ...]]:
    """Each way of writing a municipality, and what it can stand for."""
    found: dict[str, set[str]] = defaultdict(set)
    for body in bodies().values():
        if body.tier != "municipality" or body.reports_to is None:
            continue
        prefecture = bodies()[body.reports_to].name
        for ward in ("", *body.wards):
            full = _fold(prefecture + body.county + body.name + ward)
            for start in (prefecture, prefecture[:-1], ""):
                for county in {body.county, ""}:
                    found[_fold(start + county + body.name + ward)].add(full)
    return {spelling: tuple(sorted(meanings)) for spelling, meanings in found.items()}


def _number(run: re.Match[str]) -> str:
    if number := read_number(run[0]):
        return number
    # 十三一丁目 is the first 丁目 of 十三.
    return run[0][:-1] + (read_number(run[0][-1]) or "") if run.string.startswith("丁目", run.end()) else run[0]


def _read_rest(rest: str) -> str:
    if "字" in rest:
        rest = _AZA.sub("", rest)
    if has_numerals(rest):
        rest = _NUMBER_AFTER_NUMBER.sub(_number, _NUMBER.sub(_number, rest))
    rest = _AFTER_LOT_LETTER.sub("", _BETWEEN_NUMBERS.sub("-", rest))
    return _AFTER_NUMBER.sub("", rest).replace(" ", "")


@memoized
def read_address(text: str) -> Address:
    folded = _fold(split_postal_code(text)[1])
    beginnings = _beginnings()
    for end in range(min(len(folded), 16), 1, -1):
        if meanings := beginnings.get(folded[:end]):
            return Address(meanings, folded[:end], _read_rest(folded[end:]))
    return Address((), "", _read_rest(folded))


@cache
def _codes_by_full_name() -> dict[str, str]:
    codes: dict[str, str] = {}
    for code, body in bodies().items():
        if body.tier == "municipality":
            codes |= {_fold(full_name(code) + ward): code for ward in ("", *body.wards)}
    return codes


def municipality_codes(text: str) -> tuple[str, ...]:
    """Of every municipality that the address can begin with."""
    return tuple(_codes_by_full_name()[name] for name in read_address(text).municipalities)


def starts_with_a_postal_code(text: str) -> bool:
    return _POSTAL_CODE.match(text) is not None


def split_postal_code(text: str) -> tuple[str | None, str]:
    """Form 1 has the postal code in front of the address."""
    match = _POSTAL_CODE.match(text)
    return (fold(f"{match[1]}-{match[2]}"), text[match.end() :]) if match else (None, text)


@memoized
def address_key(text: str) -> str | None:
    """The address's part of the identity key, or None if it does not tell where in a municipality someone lives."""
    municipalities, beginning, rest = read_address(text)
    if is_placeholder(rest) or _NOT_A_PLACE.fullmatch(rest):
        return None
    if not municipalities and not any(map(str.isdigit, rest)):
        return None
    return (municipalities[0] if len(municipalities) == 1 else beginning) + rest


def split_address(text: str) -> tuple[str, str, str]:
    """The prefecture, the municipality and the rest, as they were typed."""
    municipalities, beginning, _ = read_address(text)
    end = next((n for n in range(min(len(text), 40) + 1) if _fold(text[:n]) == beginning), 0) if municipalities else 0
    prefecture = _PREFECTURE.match(text[:end])
    start = prefecture.end() if prefecture else 0
    return text[:start], text[start:end].strip(), text[end:].strip()


def loosen_address(read: str) -> str:
    loose = loosen(read)
    return arabic_numerals(_LINKING_KANA.sub("", loose) if _KANA.search(loose) else loose)


@memoized
def address_forms(text: str) -> list[str]:
    """The forms under which an address is searched: completed in each possible way, and as it was typed."""
    municipalities, _, rest = read_address(text)
    completed = [loosen_address(municipality + rest) for municipality in municipalities or ("",)]
    return [form for form in dict.fromkeys([*completed, *search_forms(fold(text))]) if form]
