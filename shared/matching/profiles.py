"""What is compared of an entry, and the blocks within which it is compared."""

import re
from datetime import date

from msgspec import Struct

from shared.japanese.addresses import address_key
from shared.japanese.folding import fold, loosen, narrow
from shared.japanese.names import bare_names, is_kana, name_forms, name_key
from shared.japanese.places import Place, place_of
from shared.matching.foreign.names import Words, foreign_blocks, may_be_foreign, words_of
from shared.records.entry import Entry, Sex

_AGE = re.compile(
    r"(?:^|[、, (])(?:約|推定|年齢:?|満)? ?(\d{1,3})(?:[-~〜](\d{1,3}))?(歳代|代|歳|才)(以上|前後|"
    r"くらい|位|頃|ごろ)?(?!の[子孫息娘])"
)
_YEAR = re.compile(r"(?:^|、)((?:19|20)\d\d)(?:年(?:\d+月)?|[-/.]\d+)?(?:生まれ|生)?(?:、|$)")
_V = {"ヴァ": "バ", "ヴィ": "ビ", "ヴェ": "ベ", "ヴォ": "ボ", "ヴ": "ブ"}
_SHORTEST_TELLING_DESCRIPTION = 8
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


class Profile(Struct, frozen=True, array_like=True):
    name: Name
    birth_date: date | None
    # From an age, where there is no birth date: the first and the last year that it allows.
    birth_years: tuple[int, int] | None
    sex: Sex | None
    address: str | None
    place: Place | None
    # Only of someone who has no name.
    description: str = ""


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


def name_of(name: str | None, kana: str | None = None, alias: str | None = None) -> Name:
    name, kana, alias = _usable(name), _usable(kana), bare_names(alias)[-1] if alias else ""
    in_kana = is_kana(name)
    key, foreign = name_key(name) or "", _foreign_names(name, kana, alias)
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


def _birth_years(entry: Entry) -> tuple[int, int] | None:
    text = narrow(entry.description or "")
    if year := _YEAR.search(text):
        return int(year[1]), int(year[1])
    if not (age := _AGE.search(text)):
        return None
    slack = 100 if age[4] == "以上" else 5 if age[4] or re.search("約|推定", text) else 0
    oldest = int(age[2] or age[1]) + (9 if "代" in age[3] else 0)
    return entry.written_at.year - oldest - 1 - slack, entry.written_at.year - int(age[1]) + min(slack, 5)


def profile_of(entry: Entry) -> Profile:
    place = place_of(entry.address) if entry.address else None
    name = name_of(entry.name, entry.kana, entry.alias)
    description = "" if name.written or name.reading else loosen(fold(entry.description or ""))
    return Profile(
        name,
        entry.birth_date,
        None if entry.birth_date else _birth_years(entry),
        entry.sex,
        address_key(entry.address) if entry.address else None,
        place if place and (place.rest or place.municipalities) else None,
        description if len(description) >= _SHORTEST_TELLING_DESCRIPTION else "",
    )


def name_blocks(name: Name) -> list[str]:
    """The same in any word order. The first tells how common the name is."""
    forms = [*name.written[:1], *name.sounds[:1], *name.latin[:1], *name.aliases]
    return [*dict.fromkeys(["n" + "".join(sorted(form)) for form in forms])]


def address_block(profile: Profile) -> str:
    place = profile.place
    return f"a{place.town}{'-'.join(numbers[:3])}" if place and (numbers := place.numbers) else ""


def blocks_of(profile: Profile) -> list[str]:
    """Two entries that are worth comparing share one. When a wide block is crowded, a narrower one still holds them."""
    names, home = name_blocks(profile.name), address_block(profile)
    born = str(profile.birth_date or "")
    town = profile.place.town[-2:] if profile.place else ""
    # One slip leaves one end of a name whole.
    spelled = (profile.name.written or profile.name.reading or ("",))[0]
    half = min(len(spelled) // 2, 4)
    ends = [f"<{spelled[:half]}", f">{spelled[-half:]}"] if half else []
    blocks = [*names, home, profile.description and f"d{profile.description}"]
    if born:
        blocks += [f"{born}{each}" for each in (*names, *ends, *([f"t{town}"] if town else []))]
        blocks += [f"{born}{each}" for words in profile.name.foreign for each in foreign_blocks(words)]
    if town:
        blocks += [f"t{town}{each}" for each in names]
    if home:
        blocks += [f"{home}{each}" for each in ends[1:]]
    return list(dict.fromkeys(filter(None, blocks)))
