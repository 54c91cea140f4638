"""Texts that are made before it is known who will read them. `say` puts one into a language."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from shared.translations.catalogues import catalogue
from shared.translations.languages import FileLanguage, Language


class Phrase(ABC):
    __slots__ = ()

    @abstractmethod
    def say(self, language: Language) -> str: ...

    @property
    def ja(self) -> str:
        """For showing. What is stored, parsed or printed on a form takes `Bilingual.japanese` instead."""
        return self.say("ja")

    @property
    def en(self) -> str:
        return self.say("en")


def _said(value: object, language: Language) -> object:
    return value.say(language) if isinstance(value, Phrase) else value


@cache
def _translation(language: Language, context: str | None, text: str) -> str:
    return catalogue(language, "messages").pgettext(context, text)


# This and `_Joined` are not frozen, since that is slower to make and a roster may have a fault in every row.
@dataclass(unsafe_hash=True, slots=True)
class _Translated(Phrase):
    context: str | None
    text: str
    values: tuple[tuple[str, object], ...]

    def say(self, language: Language) -> str:
        translation = _translation(language, self.context, self.text)
        if not self.values:
            return translation
        return translation.format_map({name: _said(value, language) for name, value in self.values})


def _(text: str, /, **values: object) -> Phrase:
    """A text of the catalogue, as `_("Row {number}", number=3)`. A value may itself be a phrase."""
    return _Translated(None, text, tuple(values.items()))


def pgettext(context: str, text: str, /, **values: object) -> Phrase:
    """For an English text that has several translations. The context tells them apart."""
    return _Translated(context, text, tuple(values.items()))


@dataclass(unsafe_hash=True, slots=True)
class _Joined(Phrase):
    separator: Phrase | str
    parts: tuple[Phrase | str, ...]

    def say(self, language: Language) -> str:
        return str(_said(self.separator, language)).join(str(_said(part, language)) for part in self.parts)


def joined(separator: Phrase | str, parts: Iterable[Phrase | str]) -> Phrase:
    return _Joined(separator, tuple(parts))


def listed(parts: Iterable[Phrase | str]) -> Phrase:
    return joined(pgettext("between the items of a list", ", "), parts)


def file_language(language: Language) -> FileLanguage:
    return "ja" if language == "ja" else "en"


@dataclass(frozen=True, slots=True)
class Bilingual(Phrase):
    """Text that is stored, or goes into a file, in both languages. No catalogue can change it."""

    japanese: str
    english: str

    def written(self, language: Language) -> str:
        return self.japanese if language == "ja" else self.english

    def say(self, language: Language) -> str:
        return self.written(language)


class Term(Bilingual):
    """A word of a form or a file that pages show too. Further languages translate it for the pages alone."""

    __slots__ = ()

    def say(self, language: Language) -> str:
        if language == "ja":
            return self.japanese
        return catalogue(language, "terms").pgettext(self.japanese, self.english)
