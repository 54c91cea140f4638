"""A name in the forms in which it is compared."""

import re

from msgspec import Struct

from shared.japanese import romaji
from shared.japanese.folding import fold, search_forms
from shared.japanese.names import bare_names, is_kana, name_forms, name_key
from shared.matching.foreign.names import Words, may_be_foreign, words_of
from shared.matching.name_words import read_word, written_word

_V = {"ヴァ": "バ", "ヴィ": "ビ", "ヴェ": "ベ", "ヴォ": "ボ", "ヴ": "ブ"}
# Model-labelled, from general knowledge of which surnames are the commonest.
_COMMON_SURNAMES = tuple(
    fold(
        "佐藤 鈴木 高橋 田中 伊藤 渡辺 山本 中村 小林 加藤 吉田 山田 佐々木 山口 松本 井上 木村 林 "
        "斎藤 斉藤 清水 山崎 森 "
        "池田 橋本 阿部 石川 山下 中島 石井 小川 前田 岡田 長谷川 藤田 後藤 近藤 村上 遠藤 青木 坂本 金城 比嘉 大城 "
        "nguyen tran kim 王 李 張 金"
    ).split()
)


class Name(Struct, frozen=True, array_like=True):
    """Each list has the name as it was given first, and then its other word orders."""

    key: str = ""
    written: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    # Romaji skeletons, of the reading and of a name in Latin letters.
    sounds: tuple[str, ...] = ()
    latin: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    given: str = ""
    common: bool = False
    # The words of each of its names, if one of them may be foreign.
    foreign: tuple[Words, ...] = ()


def _usable(typed: str | None) -> str:
    bare = bare_names(typed)[-1] if typed else ""
    return bare if bare and name_key(bare) else ""


def _without_v(name: str) -> str:
    folded = fold(name)
    return re.sub("ヴ[ァィェォ]?", lambda found: _V[found[0]], folded) if "ヴ" in folded else folded


def _foreign_names(name: str, kana: str, alias: str) -> tuple[Words, ...]:
    # A reading in kana is compared as a reading, unless it is the only name.
    reading = "" if name and is_kana(kana) else kana
    found = [each for each in (name, reading, alias) if each and may_be_foreign(each)]
    return tuple(map(words_of, dict.fromkeys([name, *found]))) if found else ()


def name_read_whole(name: str | None, kana: str | None, alias: str | None) -> Name:
    name = _usable(name)
    kana = _usable(kana)
    alias = bare_names(alias)[-1] if alias else ""
    in_kana = is_kana(name)
    key = name_key(name) or ""
    foreign = _foreign_names(name, kana, alias)
    name, kana = _without_v(name), _without_v(kana)
    own, read = name_forms(name), name_forms(name if in_kana else kana)
    words = fold(name or kana).split()
    return Name(
        key=key,
        written=() if in_kana else (*own.written[-1:], *own.reordered),
        reading=(*read.written[-1:], *read.reordered) if read.from_kana else (),
        sounds=tuple(read.from_kana),
        latin=tuple(own.from_latin),
        aliases=(
            *name_forms(alias).written[-1:],
            *(name_forms(kana).written[-1:] if in_kana or not read.from_kana else ()),
        ),
        given="".join(name_forms(words[1]).written[-1:]) if len(words) == 2 else "",
        common=fold(name).startswith(_COMMON_SURNAMES),
        foreign=foreign,
    )


def _two_words(typed: str) -> list[str] | None:
    words = fold(typed).split(" ")
    return words if len(words) == 2 and bare_names(typed) == [typed] else None


def _reading_from_words(kana: str) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """The reading and its sounds, in both word orders."""
    words = _two_words(kana)
    if not (words and (surname := read_word(words[0])) and (given := read_word(words[1]))):
        return None
    sounds = romaji.join([surname.sound, given.sound]), romaji.join([given.sound, surname.sound])
    return (surname.loose + given.loose, given.loose + surname.loose), sounds


def name_from_words(name: str, kana: str | None) -> Name | None:
    """What `name_read_whole` gives, in a quarter of the time. None unless it is a Japanese surname and given name."""
    words = _two_words(name)
    if not (words and (surname := written_word(words[0])) and (given := written_word(words[1]))):
        return None
    key = name_key(name)
    read = _reading_from_words(kana) if kana else ((), ())
    if not key or read is None or is_kana(name) or may_be_foreign(name):
        return None
    if surname.is_read_in_context or given.is_read_in_context:
        reordered = search_forms(words[1] + words[0])
    else:
        reordered = [given.loose + surname.loose]
    return Name(
        key=key,
        written=(surname.loose + given.loose, *reordered),
        reading=read[0],
        sounds=read[1],
        given=given.loose,
        common=words[0].startswith(_COMMON_SURNAMES),
    )


def name_of(name: str | None, kana: str | None = None, alias: str | None = None) -> Name:
    if name and not alias and (usual := name_from_words(name, kana)):
        return usual
    return name_read_whole(name, kana, alias)
