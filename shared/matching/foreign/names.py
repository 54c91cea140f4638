"""How two names compare when either may be foreign: by some of their words, or across scripts."""

import re
from collections.abc import Iterator
from itertools import islice, product

from anyascii import anyascii
from rapidfuzz.distance import OSA

from shared.japanese import romaji
from shared.japanese.folding import KANJI, fold, loosen, spell_out
from shared.japanese.names import is_kana
from shared.matching.foreign.han import forms_of, hangul_of, is_han, is_hangul
from shared.matching.foreign.romanisation import LANGUAGES, spellings_of
from shared.matching.foreign.surnames import COMMON_SURNAMES, TWO_CHARACTER_SURNAMES
from shared.memo import memoized

# A name's words, as search folds them.
Words = tuple[str, ...]

MOST_WORDS = 10
_GAP = re.compile(r"[ ・·,、=./()]+|(?<![ァ-ヶ])-")
_KANJI = re.compile(f"[{KANJI}]")
_SHORTEST_WITH_A_SLIP = 5
_MOST_FORMS_BLOCKED = 16
# They join a name's words, and say little about whose it is.
_PARTICLES = re.compile("de|del|la|las|los|da|das|dos|di|y|e|bin|binti|bint|ibn|al|el|von|der|jr|sr|mr|mrs|ms")


@memoized
def words_of(name: str) -> Words:
    words = (loosen(spell_out(word)) for word in _GAP.split(fold(name)))
    return tuple(filter(None, words))[:MOST_WORDS]


def in_characters(words: Words) -> str:
    """A name in Chinese characters or in hangul, as one text with the surname first. Empty for any other."""
    if len(words) == 2 and len(words[1]) == 1 and is_hangul(words[0]):
        words = words[::-1] if len(words[0]) > 1 and words[0] not in TWO_CHARACTER_SURNAMES else words
    text = "".join(words)
    return text if is_han(text) or is_hangul(text) else ""


def surname_length(characters: str) -> int:
    """0 if this does not have the shape of a Chinese or Korean name."""
    if 3 <= len(characters) <= 4 and characters[:2] in TWO_CHARACTER_SURNAMES:
        return 2
    return 1 if 2 <= len(characters) <= 3 else 0


def may_be_foreign(name: str) -> bool:
    """False for most Japanese names, so that they cost no more work."""
    if not _KANJI.search(name):
        return len(words_of(name)) > 1 or not is_kana(name)
    folded = fold(name)
    if b"?" in folded.encode("cp932", "replace"):  # It has a character that Japan does not use.
        return True
    first = folded.partition(" ")[0]
    if len(first) > 1 and first != folded:
        return first in TWO_CHARACTER_SURNAMES
    length = len(folded.replace(" ", ""))
    return (length <= 3 and first[0] in COMMON_SURNAMES) or (length <= 4 and first[:2] in TWO_CHARACTER_SURNAMES)


@memoized
def in_ascii(word: str) -> str:
    """Ł as l, and Cyrillic or Greek in Latin letters."""
    return "".join(filter(str.isalnum, anyascii(word).lower()))


@memoized
def _sound(word: str) -> str:
    """On which a word in katakana may agree with one in Latin letters. Search has folded ペニャ to ヘニヤ."""
    sound = romaji.from_kana(word.replace("-", "ー")) or romaji.from_latin(in_ascii(word).replace("l", "r")) or word
    return sound.replace("iy", "y").translate(str.maketrans("gzdbpvcy", "ksthhhki"))


def is_the_same_word(a: str, b: str) -> bool:
    if a == b:
        return True
    if in_characters((a,)) or in_characters((b,)) or (is_kana(a) and is_kana(b)):
        return False
    if is_kana(a) or is_kana(b):
        return _sound(a) == _sound(b)
    return in_ascii(a) == in_ascii(b)


def _is_nearly_the_same_word(a: str, b: str) -> bool:
    """One is the other's initial, or they are one slip apart."""
    if in_characters((a,)) or in_characters((b,)):
        return False
    if is_kana(a) != is_kana(b):
        a, b = _sound(a), _sound(b)
    elif not is_kana(a):
        a, b = in_ascii(a), in_ascii(b)
    short, long = sorted((a, b), key=len)
    if len(short) == 1 and short.isascii():
        return long.startswith(short)
    return len(long) >= _SHORTEST_WITH_A_SLIP and OSA.distance(a, b) == 1


def distinctive_words(words: Words) -> Words:
    """Where a name has only two, one that looks like a particle is a name."""
    kept = tuple(word for word in words if not _PARTICLES.fullmatch(word))
    return kept if len(kept) >= 2 else words


def joined_as_in(words: Words, other: Words) -> Words:
    """Abdul Rahman as one word, if the other name has Abdulrahman."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] + word in other:
            joined[-1] += word
        else:
            joined.append(word)
    return tuple(joined)


def _by_words(a: Words, b: Words) -> str | None:
    short, long = sorted((distinctive_words(joined_as_in(a, b)), distinctive_words(joined_as_in(b, a))), key=len)
    unmatched = []
    rest = list(long)
    for word in short:
        if same := next((other for other in rest if is_the_same_word(word, other)), None):
            rest.remove(same)
        else:
            unmatched.append(word)
    shared = len(short) - len(unmatched)
    if not unmatched:
        if shared == 1:
            return "name_in_part" if rest and len(short[0]) > 1 else None
        return "name_some_words" if rest else "name_same_words"
    # Twins' names may be one slip apart, so a slip is allowed only beside a difference in length.
    if shared and len(unmatched) == 1 and any(_is_nearly_the_same_word(unmatched[0], other) for other in rest):
        if len(unmatched[0]) == 1 or min(map(len, rest)) == 1:
            return "name_some_words" if shared > 1 else "name_words_alike"
        return "name_words_alike" if len(short) < len(long) or is_kana(short[0]) != is_kana(long[0]) else "name_slip"
    return "name_shares_words" if shared > 1 else None


def orders_of(characters: str) -> list[str]:
    """With the surname first, and last."""
    length = surname_length(characters) or 2
    return list(dict.fromkeys([characters, characters[length:] + characters[:length]]))


def _is_spelled(spellings: list[list[str]], letters: str) -> bool:
    """`spellings` has those of each character in turn."""
    if not spellings:
        return not letters
    return any(
        letters.startswith(spelling) and _is_spelled(spellings[1:], letters[len(spelling) :])
        for spelling in spellings[0]
    )


def _romanises(characters: str, words: Words) -> bool:
    letters = "".join(words)
    if not (surname_length(characters) and letters.isascii()):
        return False
    for order, language in product(orders_of(characters), LANGUAGES):
        if _is_spelled([spellings_of(character, language) for character in order], letters):
            return True
    return False


def _in_other_characters(a: str, b: str) -> str | None:
    if len(a) != len(b):
        return None
    pairs = [(a, order) for order in orders_of(b)] + [(order, b) for order in orders_of(a)]
    if is_han(a) and is_han(b):
        for first, second in pairs:
            if all(y in forms_of(x) for x, y in zip(first, second, strict=True)):
                return "name_other_forms"
        return None
    for first, second in pairs:
        if all({*hangul_of(x)} & {*hangul_of(y)} for x, y in zip(first, second, strict=True)):
            return "name_other_script"
    return None


def compare_foreign(a: Words, b: Words) -> str | None:
    """A finding of `evidence.FINDINGS`, or None."""
    if not (a and b):
        return None
    first, second = in_characters(a), in_characters(b)
    if first and second:
        return _in_other_characters(first, second)
    if first or second:
        other_words = b if first else a
        return "name_other_script" if _romanises(first or second, other_words) else None
    return _by_words(a, b)


def foreign_blocks(words: Words) -> Iterator[str]:
    """Two names that `compare_foreign` finds alike mostly share one of these."""
    characters = in_characters(words)
    if not characters:
        yield from (f"w{in_ascii(word)}" for word in distinctive_words(words) if len(word) > 1)
        return
    for language in LANGUAGES if surname_length(characters) else ():
        surname = [spellings_of(character, language) for character in characters[: surname_length(characters)]]
        yield from (f"w{''.join(syllables)}" for syllables in product(*surname))
    # As `profiles.name_blocks` has them, since the name in Japan's characters may not look foreign at all.
    forms = product(*(sorted(forms_of(character)) for character in characters))
    yield from (f"n{''.join(sorted(form))}" for form in islice(forms, _MOST_FORMS_BLOCKED))
