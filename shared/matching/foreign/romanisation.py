"""The ways in which a Chinese or Korean syllable is spelled in a passport.

Pinyin and Korea's Revised Romanization come first in each list. The other spellings are model-labelled.
"""

import re
from functools import cache
from itertools import product

from shared.matching.foreign.han import Language, characters_by_reading, forms_of, hangul_of, pinyin_of
from shared.memo import memoized

LANGUAGES: tuple[Language, ...] = ("zh", "ko")

# Wade-Giles, without its apostrophes, is what most passports of Taiwan have.
_PINYIN_PARTS = re.compile("([zcs]h|[bpmfdtnlgkhjqxrzcs]?)(.*)")
_WADE_GILES_INITIALS = {
    "b": "p", "d": "t", "g": "k", "j": "ch", "q": "ch", "x": "hs", "zh": "ch", "z": "ts", "c": "ts", "r": "j",
}  # fmt: skip
_WADE_GILES_FINALS = {"ong": "ung", "iong": "iung", "ian": "ien", "ie": "ieh", "ue": "ueh", "ve": "ueh", "v": "u"}
_WADE_GILES_SYLLABLES = {
    "zhi": "chih", "chi": "chih", "shi": "shih", "ri": "jih", "zi": "tzu", "ci": "tzu", "si": "szu ssu", "er": "erh",
    "ge": "ko", "ke": "ko", "he": "ho", "gui": "kuei", "kui": "kuei", "luo": "lo", "zhuo": "cho", "ruo": "jo",
    "zuo": "tso", "duo": "to", "tuo": "to", "nuo": "no", "yi": "i", "ye": "yeh", "yan": "yen", "you": "yu",
    "yong": "yung", "yue": "yueh", "li": "lee",
}  # fmt: skip

# In the order in which Unicode composes hangul. A dash is no letter.
_INITIALS = "g,k kk,gg n d,t tt r,l m b,p pp s,sh ss - j,ch jj ch k t p h"
_VOWELS = "a ae ya yae eo,u,o e yeo,yu,you,yo ye o wa wae oe,oi yo u,oo wo we wi yu,yoo,you eu,u ui,ee,i i,ee"
_FINALS = {0: "-", 1: "k", 4: "n", 7: "t", 8: "l", 16: "m", 17: "p,b", 21: "ng"}
_FIRST_SYLLABLE, _VOWEL_COUNT, _FINAL_COUNT = 0xAC00, 21, 28
_CUSTOMARY = {
    "이": "lee yi rhee li ri rhie", "리": "rhee yi", "박": "park", "임": "lim rim", "림": "im", "노": "noh roh ro",
    "로": "roh noh", "오": "oh", "우": "woo", "운": "woon", "웅": "woong", "유": "ryu", "류": "yu yoo", "나": "ra la",
    "안": "ahn", "아": "ah", "고": "koh goh", "서": "suh", "허": "huh hur", "최": "choy", "곽": "kwack",
    "배": "pai bai", "인": "yin", "일": "yil", "희": "hee", "계": "kay", "혜": "hae", "성": "seoung",
    "경": "kyeoung", "규": "kyoo", "권": "kweon", "원": "weon", "엄": "uhm", "신": "shinn", "조": "joe",
    "백": "paik baik", "정": "jeoung joung",
}  # fmt: skip


def _chinese_spellings(pinyin: str) -> list[str]:
    initial, final = _PINYIN_PARTS.findall(pinyin)[0]
    wade_giles = _WADE_GILES_INITIALS.get(initial, initial) + _WADE_GILES_FINALS.get(final, final)
    spellings = [pinyin.replace("v", "u"), pinyin, pinyin.replace("v", "yu")]
    return list(dict.fromkeys([*spellings, *_WADE_GILES_SYLLABLES.get(pinyin, wade_giles).split()]))


def _korean_spellings(syllable: str) -> list[str]:
    rest, final = divmod(ord(syllable) - _FIRST_SYLLABLE, _FINAL_COUNT)
    initial, vowel = divmod(rest, _VOWEL_COUNT)
    if final not in _FINALS:  # No name ends a syllable so.
        return []
    parts = (_INITIALS.split()[initial], _VOWELS.split()[vowel], _FINALS[final])
    choices = [part.split(",") for part in parts]
    regular = ["".join(letters).replace("-", "") for letters in product(*choices)]
    return list(dict.fromkeys([*regular, *_CUSTOMARY.get(syllable, "").split()]))


@memoized
def _in_chinese(character: str) -> list[str]:
    return list(dict.fromkeys(each for pinyin in pinyin_of(character) for each in _chinese_spellings(pinyin)))


@memoized
def _in_korean(character: str) -> list[str]:
    return list(dict.fromkeys(each for hangul in hangul_of(character) for each in _korean_spellings(hangul)))


def spellings_of(character: str, language: Language) -> list[str]:
    """Of a Chinese character, or of a syllable of hangul."""
    return _in_chinese(character) if language == "zh" else _in_korean(character)


@cache
def _readings_by_spelling(language: Language) -> dict[str, list[str]]:
    if language == "zh":
        readings = {pinyin: _chinese_spellings(pinyin) for pinyin in characters_by_reading("zh")}
    else:
        # KS X 1001 has the 2,350 syllables in use, as two bytes each.
        syllables = [each for each in map(chr, range(_FIRST_SYLLABLE, 0xD7A4)) if len(each.encode("euc_kr")) == 2]
        readings = {syllable: _korean_spellings(syllable) for syllable in syllables}
    found: dict[str, list[str]] = {}
    for reading, spellings in readings.items():
        for spelling in spellings:
            found.setdefault(spelling, []).append(reading)
    return found


def characters_read(reading: str, language: Language) -> list[str]:
    characters = characters_by_reading(language).get(reading, "")
    if language == "zh":
        return list(characters)
    return [reading, *characters, *(form for character in characters for form in sorted(forms_of(character)))]


def characters_spelled(spelling: str, language: Language) -> list[str]:
    """Every Chinese character, and every syllable of hangul, that may be spelled so."""
    readings = _readings_by_spelling(language).get(spelling, [])
    return list(dict.fromkeys(character for reading in readings for character in characters_read(reading, language)))


def is_a_syllable(spelling: str, language: Language) -> bool:
    return spelling in _readings_by_spelling(language)
