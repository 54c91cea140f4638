"""The languages on offer: English, in which the texts are written, and every language that has a catalogue."""

import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from shared.translations.catalogues import Domain, catalogue, languages_with

# The name of a folder in `locales/`, or "en".
Language = str
# Workbooks and rescue markings are made in these two, whatever the catalogues offer.
FileLanguage = Literal["ja", "en"]

DEFAULT_LANGUAGE = "ja"
SOURCE_LANGUAGE = "en"
# Any others follow these, in alphabetical order.
_LISTED_FIRST = ("ja", "easy", "en", "zh", "ko", "vi")


class Locale(NamedTuple):
    code: Language
    # For HTML's `lang`. Easy Japanese has a code of its own, but its tag is "ja".
    tag: str
    # What it calls itself.
    name: str


@cache
def languages(domain: Domain = "messages") -> tuple[Language, ...]:
    offered = {SOURCE_LANGUAGE, *languages_with(domain)}
    first = [code for code in _LISTED_FIRST if code in offered]
    return (*first, *sorted(offered.difference(first)))


@cache
def locale_of(code: Language, domain: Domain = "messages") -> Locale:
    texts = catalogue(code, domain)
    declared = re.search(r"^Language: *(\S+)", texts.header, re.MULTILINE)
    tag = declared[1] if declared else code
    # Translators: Not the word for English, but what your own language calls itself.
    name = texts.pgettext("the name of this language", "English")
    return Locale(code, tag.replace("_", "-"), name)


def locales(domain: Domain = "messages") -> list[Locale]:
    return [locale_of(code, domain) for code in languages(domain)]


def offered_or_default(code: str | None, domain: Domain = "messages") -> Language:
    return code if code and code in languages(domain) else DEFAULT_LANGUAGE


@lru_cache(maxsize=64)  # Every request of the API asks.
def preferred_language(preference: str, domain: Domain = "messages") -> Language:
    """Goes by the first language of an Accept-Language header, or by a locale's name such as en_GB.UTF-8."""
    wanted = re.split("[,;.]", preference, maxsplit=1)[0].strip().lower().replace("-", "_")
    for spelling in (wanted, wanted.partition("_")[0]):
        for code in languages(domain):
            if code.lower() == spelling:
                return code
    return DEFAULT_LANGUAGE
