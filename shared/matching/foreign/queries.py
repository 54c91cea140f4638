"""Queries that fetch whoever may have a foreign name in another form. `names.compare_foreign` then decides.

The name that was asked for is expanded, and the index is left as it is. So they find everyone ever stored, on either
engine, and cost an entry nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, permutations, product

from shared.japanese.names import is_kana, name_forms
from shared.matching.foreign.han import Language, forms_of, hangul_of, is_han
from shared.matching.foreign.names import (
    Words,
    distinctive_words,
    in_ascii,
    in_characters,
    orders_of,
    surname_length,
    words_of,
)
from shared.matching.foreign.romanisation import (
    LANGUAGES,
    characters_read,
    characters_spelled,
    is_a_syllable,
    spellings_of,
)
from shared.matching.foreign.surnames import TWO_CHARACTER_SURNAMES
from shared.records.terms import Query, Test

# OpenSearch takes 1,024 clauses in one query.
_MOST_IN_A_CONDITION = 400
_MOST_WORDS_COMBINED = 6
_LONGEST_SYLLABLE = 7


def _any_of(tests: Iterable[Test]) -> list[Test]:
    return list(dict.fromkeys(islice(tests, _MOST_IN_A_CONDITION)))


def _whole_names(characters: Sequence[Iterable[str]]) -> Iterator[Test]:
    """Every name that has one of the given characters in each place."""
    for name in map("".join, product(*characters)):
        yield from (Test("name", order, True) for order in orders_of(name))


def _query_by_first_and_last(first: Iterable[str], last: Iterable[str]) -> Query:
    """Too many characters share a reading to list each name that they make."""
    return [
        _any_of(Test("name", f"\n{character}", False) for character in first),
        _any_of(Test("name", f"{character}\n", False) for character in last),
    ]


def _romanised_tests(characters: str, language: Language) -> Iterator[Test]:
    length = surname_length(characters)
    for syllables in product(*(spellings_of(character, language) for character in characters)):
        surname = "".join(syllables[:length])
        given = syllables[length:]
        # The index has each order of a name's words.
        for name in dict.fromkeys([f"{surname} {''.join(given)}", f"{surname} {' '.join(given)}"]):
            yield Test("from_latin", name_forms(name).from_latin[0], True)


def _in_other_forms(characters: str, most: int = _MOST_IN_A_CONDITION) -> list[Test]:
    forms = [sorted(forms_of(character)) for character in characters] if is_han(characters) else []
    return _any_of(islice(_whole_names(forms), most)) if any(len(each) > 1 for each in forms) else []


def tests_for_other_forms(name: str) -> list[Test]:
    """For the same name in simplified, traditional or Japanese characters."""
    return _in_other_forms(in_characters(words_of(name)), _MOST_IN_A_CONDITION // 4)


def _for_characters(characters: str) -> Iterator[Query]:
    yield [_in_other_forms(characters)]
    if not surname_length(characters):
        return
    yield [_any_of(_whole_names([hangul_of(character) for character in characters]))]
    if not is_han(characters):
        yield _query_by_first_and_last(characters_read(characters[0], "ko"), characters_read(characters[-1], "ko"))
    for language in LANGUAGES:
        tests = dict.fromkeys(islice(_romanised_tests(characters, language), 10 * _MOST_IN_A_CONDITION))
        yield [_any_of(tests)]


def _last_syllables(given: str, language: Language) -> list[str]:
    """Of a given name of one or two syllables, however it may be divided."""
    return [
        given[cut:]
        for cut in range(min(len(given), _LONGEST_SYLLABLE + 1))
        if is_a_syllable(given[cut:], language) and (cut == 0 or is_a_syllable(given[:cut], language))
    ]


def _surname_beginnings(surname: str, language: Language) -> list[str]:
    beginnings = characters_spelled(surname, language)
    for characters in sorted(TWO_CHARACTER_SURNAMES):
        if surname in map("".join, product(*(spellings_of(character, language) for character in characters))):
            beginnings.append(characters)
    return beginnings


def _surnames_and_given_names(words: Words) -> list[tuple[str, str]]:
    if len(words) > 1:
        return [(words[0], "".join(words[1:])), (words[-1], "".join(words[:-1]))]
    return [(words[0][:cut], words[0][cut:]) for cut in range(2, min(len(words[0]), _LONGEST_SYLLABLE))]


def _for_romanised(words: Words) -> Iterator[Query]:
    for (surname, given), language in product(_surnames_and_given_names(words), LANGUAGES):
        if endings := _last_syllables(given, language):
            last = dict.fromkeys(character for ending in endings for character in characters_spelled(ending, language))
            yield _query_by_first_and_last(_surname_beginnings(surname, language), last)


def _tests_for_word(word: str) -> list[Test]:
    tests = [Test("name", spelling, False) for spelling in dict.fromkeys([word, in_ascii(word)]) if spelling]
    forms = name_forms(word)
    tests += [Test("from_latin", sound, False) for sound in forms.from_kana if len(sound) > 2]
    return tests + [Test("from_kana", sound, False) for sound in forms.from_latin if len(sound) > 2]


def _halves(word: str) -> tuple[str, str]:
    length = max(3, len(word) // 2)
    return word[:length], word[-length:]


def _words_to_look_for(words: Words) -> list[str]:
    return [word for word in distinctive_words(words) if len(word) > 1][:_MOST_WORDS_COMBINED]


def _tests_for_word_subsets(words: list[str]) -> list[Test]:
    chosen = [*permutations(words, 1), *permutations(words, 2), *permutations(words, 3), *combinations(words, 4)]
    return _any_of(Test("name", "".join(some), True) for some in chosen)


def queries_for_some_words(name: str) -> list[Query]:
    """For a record that has all of the name's words and more, or only some of them, or initials for some."""
    words = _words_to_look_for(words_of(name))
    if len(words) < 2:
        return []
    having_more: Query = [_tests_for_word(word) for word in words]
    if len(words) == 2:
        return [having_more]
    with_initials = [_tests_for_word(words[0]), _tests_for_word(words[-1]) + _tests_for_word(words[-2])]
    return [having_more, [_tests_for_word_subsets(words)], with_initials]


def _for_words(all_words: Words) -> Iterator[Query]:
    words = _words_to_look_for(all_words)
    if not words or (len(words) == 1 and is_kana(words[0])):
        return
    yield [_tests_for_word(word) for word in words]
    if len(words) == 1:
        return
    yield [_tests_for_word_subsets(words)]
    # It has some of them and others besides, or one is misspelled. A slip leaves one half of a word whole.
    for word in words:
        halves = [half for other in words if other != word for half in _halves(other)]
        yield [_tests_for_word(word), _any_of(Test("name", half, False) for half in halves)]


def queries_for(name: str) -> list[Query]:
    """Few or none for a Japanese name."""
    words = words_of(name)
    if characters := in_characters(words):
        queries = list(_for_characters(characters))
    else:
        queries = list(_for_words(words))
        if words and "".join(words).isascii():
            queries += _for_romanised(words)
    return [query for n, query in enumerate(queries) if all(query) and query not in queries[:n]]
