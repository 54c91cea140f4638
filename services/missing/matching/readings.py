"""Compares two names by the dictionary, where one of them does not say how it is read. Pure functions."""

from itertools import product
from typing import Literal, NamedTuple

from shared.japanese import romaji
from shared.japanese.folding import loosen
from shared.japanese.readings import characters_unexplained, readings_of, sound_of
from shared.matching.evidence import is_a_slip
from shared.matching.names import Name
from shared.matching.notation import halves_of, has_kanji
from shared.memo import memoized_up_to

# `surname`: only that is known to agree.
Agreement = Literal["whole", "slip", "surname"]
_MOST_READINGS_OF_A_HALF = 25
# A name is compared in a form that has the first of each pair. The dictionary has both.
_LOOSENED = (("ノ", "之"), ("斉", "斎"), ("ケ", "ヶ"))


class Reading(NamedTuple):
    # As the dictionary has it, as a `Name` has it, and without long vowels.
    kana: str
    loose: str
    sound: str


@memoized_up_to(30_000)
def readings_of_half(half: str) -> list[Reading]:
    """Of a surname or a given name, the commonest first. One in kana is its own reading."""
    found = [half]
    if has_kanji(half):
        spellings = dict.fromkeys([half, *(half.replace(loose, usual) for loose, usual in _LOOSENED)])
        found = [reading for spelling in spellings for reading in readings_of(spelling)]
    readings = (Reading(each, loosen(each), sound_of(each)) for each in found[:_MOST_READINGS_OF_A_HALF])
    return [reading for reading in readings if reading.sound]


def written_halves(name: Name) -> list[tuple[str, str]]:
    """Every way in which it may be divided into surname and given name."""
    if name.written and name.given and name.written[0].endswith(name.given):
        return [(name.written[0].removesuffix(name.given), name.given)]
    return [halves for written in name.written for halves in halves_of(written)]


def guessed_readings(name: Name) -> list[tuple[Reading, Reading]]:
    guesses: list[tuple[Reading, Reading]] = []
    for surname, given in written_halves(name):
        guesses += product(readings_of_half(surname), readings_of_half(given))
    return guesses


def guessed_skeletons(name: Name) -> list[str]:
    """In both word orders, as a name in Latin letters is compared."""
    skeletons = []
    for surname, given in guessed_readings(name):
        halves = [romaji.from_kana(surname.kana) or "", romaji.from_kana(given.kana) or ""]
        skeletons += [romaji.join(halves), romaji.join(halves[::-1])]
    return skeletons


def _sounds(name: Name) -> set[str]:
    if name.reading:
        return set(map(_sound_of, name.reading))
    return {_shortened(surname.sound + given.sound) for surname, given in guessed_readings(name)}


@memoized_up_to(10_000)
def _sound_of(reading: str) -> str:
    return _shortened(sound_of(reading))


def _shortened(sound: str) -> str:
    """Where two halves meet, as in ノ|オ, a whole name's sound has one vowel."""
    for doubled in ("aa", "ii", "uu", "ee", "ei", "oo", "ou", "nn"):
        sound = sound.replace(doubled, doubled[0])
    return sound


def _has_that_surname(in_kanji: Name, reading: str) -> bool:
    surnames = [each.loose for surname, _given in written_halves(in_kanji) for each in readings_of_half(surname)]
    return any(len(surname) > 1 and reading.startswith(surname) for surname in surnames)


def _compare_with_a_reading(in_kanji: Name, reading: str) -> Agreement | None:
    """The dictionary lacks about half of all given names, so the characters are also read one by one."""
    unexplained = {characters_unexplained(written, reading) for written in in_kanji.written}
    if 0 in unexplained:
        return "whole"
    if 1 in unexplained and len(in_kanji.written[0]) > 2:
        return "slip"
    if any(is_a_slip(surname.loose + given.loose, reading) for surname, given in guessed_readings(in_kanji)):
        return "slip"
    return "surname" if _has_that_surname(in_kanji, reading) else None


def compare_by_dictionary(a: Name, b: Name) -> Agreement | None:
    """A name may be read in any way, so a given name that the dictionary reads otherwise rules nobody out."""
    if a.latin or b.latin:
        in_latin, other = (a, b) if a.latin else (b, a)
        is_only_in_kanji = not (other.latin or other.reading)
        return "whole" if is_only_in_kanji and not set(in_latin.latin).isdisjoint(guessed_skeletons(other)) else None
    if a.reading and b.reading:
        return None
    if not _sounds(a).isdisjoint(_sounds(b)):
        return "whole"
    for in_kanji, in_kana in ((a, b), (b, a)):
        if in_kanji.written and in_kana.reading and not in_kana.written:
            return _compare_with_a_reading(in_kanji, in_kana.reading[0])
    return None
