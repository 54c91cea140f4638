"""The characters that must stay together: in one font, and on one line."""

import unicodedata

JOINERS = "\u200c\u200d"
# Thai and Lao write some vowels as letters of their own, before or after their consonant.
_VOWELS_BEFORE, _VOWELS_AFTER = "เแโใไເແໂໃໄ", "ะาำๅະາຳ"
_VIRAMA = 9


def _is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M")


def clusters(text: str) -> list[str]:
    """Each character, with the marks and joiners that follow it."""
    found: list[str] = []
    for character in text:
        if found and (_is_mark(character) or character in JOINERS):
            found[-1] += character
        else:
            found.append(character)
    return found


def syllables(word: str) -> list[str]:
    """Written syllables: a consonant, with what is stacked on it or placed around it."""
    found: list[str] = []
    for cluster in clusters(word):
        if found and (cluster[0] in _VOWELS_AFTER or _awaits_a_consonant(found[-1])):
            found[-1] += cluster
        else:
            found.append(cluster)
    return found


def _awaits_a_consonant(syllable: str) -> bool:
    last = (syllable.rstrip(JOINERS) or syllable)[-1]
    return last in _VOWELS_BEFORE or unicodedata.combining(last) == _VIRAMA
