"""What is compared of an entry, and the blocks within which it is compared."""

import re
from datetime import date
from uuid import UUID

import msgspec
from msgspec import Struct

from shared.japanese.addresses import address_key
from shared.japanese.folding import fold, loosen, narrow
from shared.japanese.places import Place, place_of
from shared.matching.foreign.names import foreign_blocks
from shared.matching.names import Name, name_of
from shared.records.entry import Entry, Sex

_AGE = re.compile(
    r"(?:^|[、, (])(?:約|推定|年齢:?|満)? ?(\d{1,3})(?:[-~〜](\d{1,3}))?(歳代|代|歳|才)(以上|前後|"
    r"くらい|位|頃|ごろ)?(?!の[子孫息娘])"
)
_YEAR = re.compile(r"(?:^|、)((?:19|20)\d\d)(?:年(?:\d+月)?|[-/.]\d+)?(?:生まれ|生)?(?:、|$)")
_SHORTEST_DISTINCTIVE_DESCRIPTION = 8


class Profile(Struct, frozen=True, array_like=True, omit_defaults=True):
    name: Name
    birth_date: date | None
    # From an age, where there is no birth date: the first and the last year that it allows.
    birth_years: tuple[int, int] | None
    sex: Sex | None
    address: str | None
    place: Place | None
    # Only of someone who has no name.
    description: str = ""
    features: str = ""
    found_at: str = ""


_DECODER = msgspec.msgpack.Decoder(tuple[UUID, Profile])
_ENCODER = msgspec.msgpack.Encoder(uuid_format="bytes")


def _birth_years(entry: Entry) -> tuple[int, int] | None:
    text = narrow(entry.description or "")
    if year := _YEAR.search(text):
        return int(year[1]), int(year[1])
    if not (age := _AGE.search(text)):
        return None
    if age[4] == "以上":
        slack = 100
    elif age[4] or re.search("約|推定", text):
        slack = 5
    else:
        slack = 0
    oldest = int(age[2] or age[1]) + (9 if "代" in age[3] else 0)
    return entry.written_at.year - oldest - 1 - slack, entry.written_at.year - int(age[1]) + min(slack, 5)


def profile_of(entry: Entry) -> Profile:
    place = place_of(entry.address) if entry.address else None
    name = name_of(entry.name, entry.kana, entry.alias)
    features = found_at = description = ""
    if not (name.written or name.reading):
        features = fold(entry.description or "")
        description = loosen(features)
        found_at = " ".join(filter(None, (entry.death_place, entry.location_address, entry.location)))
    return Profile(
        name,
        entry.birth_date,
        None if entry.birth_date else _birth_years(entry),
        entry.sex,
        address_key(entry.address) if entry.address else None,
        place if place and (place.rest or place.municipalities) else None,
        description if len(description) >= _SHORTEST_DISTINCTIVE_DESCRIPTION else "",
        features,
        found_at,
    )


def possible_birth_years(profile: Profile) -> tuple[int, int] | None:
    if profile.birth_years:
        return profile.birth_years
    if profile.birth_date:
        return profile.birth_date.year, profile.birth_date.year
    return None


def name_blocks(name: Name) -> list[str]:
    """The same in any word order. The first tells how common the name is."""
    forms = [*name.written[:1], *name.sounds[:1], *name.latin[:1], *name.aliases]
    return [*dict.fromkeys(["n" + "".join(sorted(form)) for form in forms])]


def address_block(profile: Profile) -> str:
    place = profile.place
    return f"a{place.town}{'-'.join(numbers[:3])}" if place and (numbers := place.numbers) else ""


def blocks_of(profile: Profile) -> list[str]:
    """Two entries that are worth comparing share one. When a wide block is crowded, a narrower one still holds them."""
    names = name_blocks(profile.name)
    home = address_block(profile)
    town = profile.place.town[-2:] if profile.place else ""
    # One slip leaves one end of a name whole.
    spelled = (profile.name.written or profile.name.reading or ("",))[0]
    half = min(len(spelled) // 2, 4)
    ends = [f"<{spelled[:half]}", f">{spelled[-half:]}"] if half else []
    blocks = names.copy()
    if home:
        blocks.append(home)
    if profile.description:
        blocks.append(f"d{profile.description}")
    if profile.birth_date:
        born = profile.birth_date.isoformat()
        blocks += [born + each for each in names + ends]
        if town:
            blocks.append(f"{born}t{town}")
        for words in profile.name.foreign:
            blocks += [born + each for each in foreign_blocks(words)]
    if town:
        blocks += [f"t{town}{each}" for each in names]
    if home and ends:
        blocks.append(home + ends[1])
    return list(dict.fromkeys(blocks))


def stored_profile(person: UUID, profile: Profile) -> bytes:
    return _ENCODER.encode((person, profile))


def read_stored_profile(stored: bytes) -> tuple[UUID, Profile]:
    return _DECODER.decode(stored)
