"""Reads the catalogues, `locales/LANGUAGE/DOMAIN.po`.

They are read as translators write them, so there is no compiled copy to build or to fall out of date. Babel's own
reader is several times slower, which every run of the `anpi` command would pay for. A test holds the two alike.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Literal

LOCALES = Path(__file__).parent / "locales"

# The staff's pages, the API and the command; the pages' scripts; the public pages; the words of forms and files.
Domain = Literal["messages", "scripts", "public", "terms"]

# As in gettext's own compiled files, a key is the context, this character and the English text.
_AFTER_CONTEXT = "\x04"
_STRINGS = r'(?:".*"\s*)+'
_ENTRY = re.compile(
    rf"^(?P<comments>(?:#.*\n)*)(?:msgctxt\s+(?P<context>{_STRINGS}))?"
    rf"msgid\s+(?P<text>{_STRINGS})msgstr\s+(?P<translation>{_STRINGS})",
    re.MULTILINE,
)
_FUZZY = re.compile(r"^#,.*\bfuzzy\b", re.MULTILINE)


def key_of(context: str | None, text: str) -> str:
    return f"{context}{_AFTER_CONTEXT}{text}" if context else text


def _unquoted(strings: str) -> str:
    joined = "".join(line.strip()[1:-1] for line in strings.split("\n"))
    if "\\" in joined:
        return str(json.loads(f'"{joined}"', strict=False))
    return joined


def parse(source: str) -> dict[str, str]:
    """The translations that are ready for use. The header is the translation of the empty text."""
    translations = {}
    for entry in _ENTRY.finditer(source):
        translation = _unquoted(entry["translation"])
        if translation and not _FUZZY.search(entry["comments"]):
            translations[key_of(_unquoted(entry["context"] or ""), _unquoted(entry["text"]))] = translation
    return translations


class Catalogue:
    """One language's translations in one domain. A text that it lacks stays English."""

    def __init__(self, translations: dict[str, str]) -> None:
        self.header = translations.pop("", "")
        self.translations = translations

    def gettext(self, text: str, /, **values: object) -> str:
        return self.pgettext(None, text, **values)

    def pgettext(self, context: str | None, text: str, /, **values: object) -> str:
        translation = self.translations.get(key_of(context, text), text)
        return translation.format_map(values) if values else translation


@cache
def languages_with(domain: Domain) -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in LOCALES.glob(f"*/{domain}.po")))


@cache
def catalogue(language: str, domain: Domain) -> Catalogue:
    if language not in languages_with(domain):
        return Catalogue({})
    return Catalogue(parse((LOCALES / language / f"{domain}.po").read_text(encoding="utf-8")))
