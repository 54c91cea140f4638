"""One name, written another way: by its long vowels, its characters' forms, a part in kana, or without a middle name.

The name that was asked for is expanded, and the index is left as it is. None of this ever makes two entries one person.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product

from shared.japanese.folding import KANJI, fold, loosen, spell_out
from shared.japanese.names import bare_names, name_forms, names_within
from shared.japanese.readings import readings_of, sound_of, writings_of
from shared.matching.foreign.names import (
    compare_foreign,
    distinctive_words,
    in_characters,
    is_the_same_word,
    joined_as_in,
    words_of,
)
from shared.matching.foreign.queries import queries_for_some_words, tests_for_other_forms
from shared.records.entry import Entry
from shared.records.terms import Query, Test, entry_passes

# A surname and a given name, in either order.
Halves = tuple[str, str]

_GAP = re.compile("[ ・·,、=]+")
_KANJI = re.compile(f"[{KANJI}々]")
_LONG_E = re.compile("(?<=[エケゲセゼテデネヘベペメレ])[イー]")
_LONGEST_UNSPACED = 16
_MOST_SPELLINGS = 100
# With this many words, the last two may both be surnames.
_WORDS_WITH_TWO_SURNAMES = 4
# One name is compared with many entries in a row. Callers must not change a result.
_cache_recent_names = lru_cache(maxsize=16)


def _bare(name: str) -> str:
    return fold(bare_names(name)[-1])


def _names_of(entry: Entry) -> list[str]:
    return [fold(name) for typed in (entry.name, entry.kana, entry.alias) if typed for name in names_within(typed)]


def is_a_reading(name: str) -> bool:
    """It is in kana, and so does not say how the name is written."""
    return bool(name_forms(_bare(name)).from_kana)


def has_kanji(name: str) -> bool:
    return _KANJI.search(name) is not None


def halves_of(name: str) -> list[Halves]:
    """A name without a space may be divided anywhere."""
    words = [word for word in _GAP.split(name) if word]
    if len(words) == 2:
        return [(words[0], words[1])]
    if len(words) == 1 and len(words[0]) <= _LONGEST_UNSPACED:
        return [(words[0][:cut], words[0][cut:]) for cut in range(1, len(words[0]))]
    return []


def _in_the_other_script(half: str) -> list[str]:
    return readings_of(half) if has_kanji(half) else writings_of(half)


def _tests_for_spellings(spellings: Iterator[Halves]) -> list[Test]:
    tests = []
    for halves in islice(spellings, _MOST_SPELLINGS):
        forms = name_forms(" ".join(halves))
        if forms.from_kana:
            tests += _tests_for_long_vowels(" ".join(halves))
        else:
            tests += [Test("name", form, True) for form in (*forms.written[-1:], *forms.reordered[-1:])]
    return list(dict.fromkeys(tests))


def _tests_for_long_vowels(name: str) -> list[Test]:
    """A romaji skeleton has no long vowels, but for the one in ケイコ, which is also written ケーコ."""
    if has_kanji(name):
        return []
    spellings = dict.fromkeys([name, _LONG_E.sub("イ", name), _LONG_E.sub("ー", name)])
    return [Test("from_kana", form, True) for each in spellings for form in name_forms(each).from_kana if form]


def _half_in_each_script(name: str) -> list[Halves]:
    """The half in kanji, and the half in kana."""
    found = []
    for first, second in halves_of(name):
        if has_kanji(first) and sound_of(second):
            found.append((first, second))
        elif sound_of(first) and has_kanji(second):
            found.append((second, first))
    return found


def _with_one_half_changed(name: str) -> Iterator[Halves]:
    for first, second in halves_of(name):
        yield from ((first, other) for other in _in_the_other_script(second))
        yield from ((other, second) for other in _in_the_other_script(first))


@_cache_recent_names
def tests_in_other_notation(name: str) -> list[Test]:
    """Whoever passes one of these has that name. Each is for a whole name, and so is quick."""
    name = _bare(name)
    mixed = (halves for halves in _with_one_half_changed(name) if has_kanji(halves[0]) != has_kanji(halves[1]))
    return [*_tests_for_long_vowels(name), *tests_for_other_forms(name), *_tests_for_spellings(mixed)]


def queries_in_other_notation(name: str) -> list[Query]:
    """They fetch those who may have that name. `is_in_other_notation` then decides."""
    name = _bare(name)
    queries = [] if has_kanji(name) else queries_for_some_words(name)
    if mixed := _half_in_each_script(name):
        queries.append([_tests_for_spellings(_with_one_half_changed(name))])
    for kanji, kana in mixed:
        # For a name that is not in the dictionary, when the record gives both how it is written and how it is read.
        sounds = [spelled.text for spelled in _tests_for_long_vowels(kana) if len(spelled.text) > 1]
        written = loosen(spell_out(kanji))
        ends = [Test("name", f"\n{written}", False), Test("name", f"{written}\n", False)]
        queries.append([ends, [Test("from_kana", sound, False) for sound in sounds]])
    return [query for query in queries if all(query)]


def _is_read(written: str, kana: str) -> bool:
    return sound_of(kana) in map(sound_of, readings_of(written))


def _both_orders(names: list[str]) -> list[Halves]:
    orders: list[Halves] = []
    for name in names:
        for first, second in halves_of(name):
            orders += [(first, second), (second, first)]
    return orders


def _has_these_halves(kanji: str, kana: str, entry: Entry) -> bool:
    """What the record says comes before the dictionary: 古林 is not 小林, though they are read alike."""
    names = _names_of(entry)
    written = [name for name in names if has_kanji(name)]
    read = [name for name in names if is_a_reading(name)]
    # How the record reads the half that was given in kanji.
    readings = [first for first, second in _both_orders(read) if sound_of(second) == sound_of(kana)]
    if not written:
        return any(_is_read(kanji, reading) for reading in readings)
    others = [second for first, second in _both_orders(written) if words_of(first) == words_of(kanji)]
    if not read:
        return any(sound_of(other) == sound_of(kana) or _is_read(other, kana) for other in others)
    if not others or not readings:
        return False
    is_divided = all(_GAP.search(name) for name in (*written, *read))
    return is_divided or not readings_of(kanji) or any(_is_read(kanji, reading) for reading in readings)


def _lacks_only_middle_names(asked: str, held: str) -> bool:
    """The shorter must not be just the beginning of the longer: Nguyen Thi is the start of many names."""
    a, b = words_of(asked), words_of(held)
    finding = compare_foreign(a, b)
    if in_characters(a) or finding not in ("name_same_words", "name_some_words"):
        return False
    short, long = sorted((distinctive_words(joined_as_in(a, b)), distinctive_words(joined_as_in(b, a))), key=len)
    if finding == "name_same_words" or len(short) == len(long):
        return True

    def keeps(word: str) -> bool:
        return any(is_the_same_word(word, other) for other in short)

    if not keeps(long[0]):
        return False
    if keeps(long[-1]) or (len(long) >= _WORDS_WITH_TWO_SURNAMES and keeps(long[-2])):
        return True
    # A residence card has SMITH MICHAEL JOHN for Michael Smith.
    return is_the_same_word(long[0], short[-1]) or "," in held


def is_in_other_notation(name: str, entry: Entry) -> bool:
    tests = tests_in_other_notation(name)
    name = _bare(name)
    return (
        entry_passes(entry, [tests])
        or any(_has_these_halves(kanji, kana, entry) for kanji, kana in _half_in_each_script(name))
        or any(_lacks_only_middle_names(name, held) for held in _names_of(entry))
    )


@_cache_recent_names
def tests_for_guessed_readings(name: str) -> list[Test]:
    """For the whole of a name in the other script: 中村 清 for なかむら きよし, or the other way about."""
    guesses = (
        guess
        for first, second in halves_of(_bare(name))
        if has_kanji(first) == has_kanji(second)
        for guess in product(_in_the_other_script(first), _in_the_other_script(second))
    )
    return _tests_for_spellings(guesses)


def cannot_be_compared(name: str, entry: Entry) -> bool:
    """One is only in kana, and the other is in kanji with no reading."""
    names = _names_of(entry)
    if is_a_reading(name):
        return any(map(has_kanji, names)) and not any(map(is_a_reading, names))
    return has_kanji(name) and bool(names) and all(map(is_a_reading, names))
