"""One key for all the names of a country. A name that may mean two countries, such as コンゴ or 朝鮮, has none."""

import csv
import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from shared.japanese.folding import KANJI, fold, loosen, says_nothing
from shared.memo import memoized

JAPAN = "JP"
# What may follow a name in Japanese or Chinese: ベトナム人, 米国籍, タイ国籍.
_ENDINGS = ("人", "籍", "国籍", "国")
_TAKES_AN_ENDING = re.compile(f"[ァ-ヶ{KANJI}]-?$")


class _Country(NamedTuple):
    japanese: str
    english: str
    # All its names, loosened as search terms are. The commonest come first.
    forms: list[str]


def _loose(text: str) -> str:
    return loosen(fold(text))


@cache
def _countries() -> dict[str, _Country]:
    lines = (files("shared") / "data/countries.csv").read_text(encoding="utf-8").splitlines()
    return {
        row["code"]: _Country(row["ja"], row["en"], _loose(row["names"]).split("|")) for row in csv.DictReader(lines)
    }


@cache
def _codes_by_form() -> dict[str, str]:
    return {form: code for code, country in _countries().items() for form in country.forms}


@memoized
def country_of(typed: str) -> str | None:
    """The ISO 3166 code of the one country that this names."""
    form = _loose(typed)
    stems = [form.removesuffix(ending) for ending in _ENDINGS]
    for name in [form, *filter(_TAKES_AN_ENDING.search, stems)]:
        if code := _codes_by_form().get(name):
            return code
    return None


def nationality_key(typed: str) -> str:
    """The country's code if it is known, or else the folded text. It is empty for a blank or a placeholder."""
    folded = fold(typed)
    return "" if says_nothing(folded) else country_of(typed) or folded


def nationality_name(key: str, language: str) -> str:
    """In Japanese for "ja", and otherwise in English. A key that is no country's code is its own name."""
    country = _countries().get(key)
    if country is None:
        return key
    return country.japanese if language == "ja" else country.english


def forms_of_country(code: str) -> list[str]:
    """Every loosened text for which `country_of` gives this code. The commonest come first."""
    forms = []
    for form in _countries()[code].forms:
        forms.append(form)
        if _TAKES_AN_ENDING.search(form):
            forms += [form + ending for ending in _ENDINGS]
    return [form for form in dict.fromkeys(forms) if _codes_by_form().get(form, code) == code]


def countries_named_in_part(typed: str) -> list[str]:
    """The codes of the countries whose usual Japanese or English name holds this text."""
    piece = _loose(typed)
    return [code for code, country in _countries().items() if piece in "|".join(country.forms[:2])]
