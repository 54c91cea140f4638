"""How each item of two entries compares, what that weighs, and how it is said.

A weight is roughly the log, in bits, of how much likelier the finding is for one person than for two. They were set
by judgement, not trained.
"""

import re
import unicodedata
from datetime import date
from itertools import product
from typing import NamedTuple

from rapidfuzz.distance import OSA, Postfix, Prefix

from shared.japanese.places import Place
from shared.matching.foreign.names import compare_foreign
from shared.matching.names import Name
from shared.matching.profiles import Profile, possible_birth_years
from shared.records.entry import Sex
from shared.translations.phrases import Phrase, _, pgettext


class Finding(NamedTuple):
    weight: int
    phrase: Phrase


FINDINGS = {
    "same_name": Finding(13, _("Same name")),
    "name_variant": Finding(13, _("The names differ only in a character's form or voicing")),
    "name_swapped": Finding(13, _("The name is in another order")),
    "name_as_reading": Finding(13, _("One name is the other's reading")),
    "name_as_alias": Finding(11, _("One name is the other's alias")),
    "name_slip_same_reading": Finding(11, _("One character of the name differs, with the same reading")),
    "name_same_words": Finding(11, _("The names differ only in order or lettering")),
    "name_other_forms": Finding(11, _("The same name in simplified or traditional characters")),
    "name_other_script": Finding(8, _("It may be the same name in another script")),
    "name_some_words": Finding(7, _("One name has only some of the other's words")),
    "name_words_alike": Finding(3, _("The names' words agree, but for an initial or a slip")),
    "name_shares_words": Finding(0, _("The names have some words in common")),
    "same_reading": Finding(7, _("The same reading, written differently")),
    "name_slip": Finding(3, _("One character of the name differs")),
    "other_surname": Finding(2, _("The same given name, with another surname")),
    "name_in_part": Finding(0, _("One name is a part of the other")),
    "name_missing": Finding(-2, _("The names cannot be compared")),
    "name_like_a_twins": Finding(-7, _("Name and reading each differ by a character, as twins' may")),
    "other_reading": Finding(-3, pgettext("of two entries that may be one person", "The readings differ")),
    "common_name": Finding(0, _("The name is a common one")),
    "same_birth_date": Finding(10, _("Same birth date")),
    "birth_date_slip": Finding(3, _("The birth dates are one slip apart")),
    "birth_date_close": Finding(2, _("The birth dates are within a month")),
    "birth_date_in_part": Finding(0, _("Two of year, month and day of birth agree")),
    "age_agrees": Finding(2, _("The age agrees")),
    "birth_date_missing": Finding(0, _("A birth date is missing")),
    "other_birth_date": Finding(-8, _("The birth dates or ages differ")),
    "same_address": Finding(9, _("Same address")),
    "address_variant": Finding(9, _("The addresses differ only in wording or a building")),
    "address_slip": Finding(7, _("One number of the address differs")),
    "address_in_part": Finding(6, _("One address stops short of the other")),
    "same_town": Finding(2, _("Another number in the same town")),
    "address_missing": Finding(0, _("An address is missing")),
    "other_address": Finding(-2, _("The addresses differ")),
    "crowded_address": Finding(0, _("Many people give this address")),
    "same_description": Finding(14, _("Same description")),
    "same_sex": Finding(0, _("Same sex")),
    "sex_missing": Finding(0, _("A sex is missing")),
    "other_sex": Finding(-5, _("The sexes differ")),
}
WEIGHTS = {code: finding.weight for code, finding in FINDINGS.items()}
# What was added to the wrong year of an era: 大正 for 昭和, 昭和 for 平成, 平成 for 令和.
_ERA_GAPS = (14, 63, 30)
_KANJI_THEN_KANA = re.compile("([^ァ-ヶa-z]+)([ァ-ヶ-]{2,})")


def is_a_slip(a: str, b: str) -> bool:
    """One character wrong, missing, extra or out of turn. In a long name in Latin letters, two."""
    most = 2 if min(len(a), len(b)) >= 12 and a.isascii() else 1
    return min(len(a), len(b)) > 1 and OSA.distance(a, b, score_cutoff=most) <= most


def _script(text: str) -> str:
    return unicodedata.name(text[0], "").partition(" ")[0]


def _match_in_any_order(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    """Whether the names are equal in some word order. A name with no space in it may be rotated at any point."""
    return bool(a and b) and (a[0] in b or b[0] in a or (len(a[0]) == len(b[0]) > 2 and a[0] in b[0] * 2))


def _nearly_match(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    return bool(a and b) and any(is_a_slip(x, y) for x, ys in ((a[0], b), (b[0], a)) for y in ys)


def _is_a_part(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    short, long = sorted((a[0], b[0]), key=len)
    if short.isascii() and len(long) - len(short) > 2:  # Without a middle name.
        return Prefix.similarity(short, long) + Postfix.similarity(short, long) >= len(short)
    return (len(short) <= 2 or len(long) - len(short) > 1) and (long.startswith(short) or long.endswith(short))


def _same_given_name(a: Name, b: Name) -> bool:
    x, y = ((each.written or each.reading)[0] for each in (a, b))
    given = {each.given for each in (a, b) if each.given} or {x[-2:] if a.written and min(len(x), len(y)) > 2 else x}
    return len(given) == 1 and x[0] != y[0] and x.endswith((*given,)) and y.endswith((*given,))


def _given_name_in_kana(a: Name, b: Name) -> str | None:
    """渡辺 さくら beside 渡辺 桜."""
    for x, y in ((a, b), (b, a)):
        parts = _KANJI_THEN_KANA.fullmatch(x.written[0])
        if parts and y.written[0].startswith(parts[1]) and not _KANJI_THEN_KANA.fullmatch(y.written[0]):
            if not y.reading:
                return "name_missing"
            return "name_as_reading" if y.reading[0].endswith(parts[2]) else None
    return None


def _when_both_are_written(a: Name, b: Name) -> list[str] | None:
    both_read = bool(a.reading and b.reading)
    read_alike = (
        _match_in_any_order(a.reading, b.reading)
        or _match_in_any_order(a.latin, b.sounds)
        or _match_in_any_order(a.sounds, b.latin)
    )
    if _match_in_any_order(a.written, b.written):
        if a.key == b.key:
            how = "same_name"
        elif a.written[0] == b.written[0]:
            how = "name_variant"
        else:
            how = "name_swapped"
        if both_read and not read_alike and not _nearly_match(a.reading, b.reading):
            return [how, "other_reading"]
        return [how]
    if _match_in_any_order(a.latin, b.latin) or (read_alike and bool(a.latin) != bool(b.latin)):
        return ["name_as_reading"]
    slip = _nearly_match(a.written, b.written)
    if not slip and (in_kana := _given_name_in_kana(a, b)):
        return [in_kana]
    if read_alike:
        return ["name_slip_same_reading" if slip else "same_reading"]
    if _is_a_part(a.written, b.written) and not (both_read and not _is_a_part(a.reading, b.reading)):
        return ["name_in_part"]
    if slip and not both_read:
        return ["name_slip"]
    if _same_given_name(a, b):
        return ["other_surname"]
    if slip and _nearly_match(a.reading, b.reading):
        return ["name_like_a_twins"]
    # Some characters are in kana on one side, or it is in Latin letters.
    if _nearly_match(a.written, b.reading) or _nearly_match(a.reading, b.written):
        return ["name_slip"]
    return ["name_missing"] if _script(a.written[0]) != _script(b.written[0]) and not (a.sounds or b.sounds) else None


def _compare_as_foreign(a: Name, b: Name) -> str | None:
    if not (a.foreign or b.foreign):
        return None
    pairs = product(a.foreign or [a.written[:1]], b.foreign or [b.written[:1]])
    # Brothers and sisters share words too, and differ in another.
    found = {compare_foreign(x, y) for x, y in pairs} - {"name_shares_words", "name_slip"}
    return max(sorted(filter(None, found)), key=lambda code: FINDINGS[code].weight, default=None)


def is_plain(name: Name) -> bool:
    """It is written out, with no alias, no Latin letters and no given name in kana."""
    return bool(name.written) and not (name.aliases or name.latin or _KANJI_THEN_KANA.fullmatch(name.written[0]))


def are_plainly_two(a: Name, b: Name) -> bool:
    """Quick, and true only if `compare_names` would find no more than a slip."""
    if not (is_plain(a) and is_plain(b)):
        return False
    return not (
        _match_in_any_order(a.written, b.written)
        or _match_in_any_order(a.reading, b.reading)
        or _compare_as_foreign(a, b)
    )


def _compare_as_japanese(a: Name, b: Name) -> list[str] | None:
    if any(
        alias in (*y.written, *y.reading, *y.aliases) and len(alias) > 2
        for x, y in ((a, b), (b, a))
        for alias in x.aliases
    ) and not (a.key and a.key == b.key):
        return ["name_as_alias"]
    if a.written and b.written:
        return _when_both_are_written(a, b)
    if _match_in_any_order(a.reading, b.reading):
        return ["same_name" if a.key == b.key else "name_as_reading"]
    for x, y in ((a, b), (b, a)):
        if _match_in_any_order(x.latin, y.sounds):
            return ["name_as_reading"]
        if (
            _nearly_match(x.reading, y.reading)
            or _nearly_match(x.written, y.reading)
            or _nearly_match(x.latin, y.sounds)
        ):
            return ["name_slip"]
    if a.reading and b.reading:
        if _is_a_part(a.reading, b.reading):
            return ["name_in_part"]
        return ["other_surname"] if _same_given_name(a, b) else None
    return ["name_missing"]


def compare_names(a: Name, b: Name) -> list[str] | None:
    """None if they are two different names."""
    findings = _compare_as_japanese(a, b)
    foreign = _compare_as_foreign(a, b)
    if foreign and (findings is None or FINDINGS[foreign].weight > FINDINGS[findings[0]].weight):
        return [foreign]
    return findings


def compare_dates(a: date, b: date) -> str:
    if a == b:
        return "same_birth_date"
    days, years = abs((a - b).days), abs(a.year - b.year)
    same = (a.year == b.year) + (a.month == b.month) + (a.day == b.day)
    if (
        days == 1
        or (same == 2 and (years in (1, *_ERA_GAPS) or OSA.distance(f"{a:%Y%m%d}", f"{b:%Y%m%d}") == 1))
        or (a.year, a.month, a.day) == (b.year, b.day, b.month)
    ):
        return "birth_date_slip"
    if days <= 31:
        return "birth_date_close"
    return "birth_date_in_part" if same == 2 else "other_birth_date"


def compare_births(a: Profile, b: Profile) -> str:
    if a.birth_date and b.birth_date:
        return compare_dates(a.birth_date, b.birth_date)
    first, second = possible_birth_years(a), possible_birth_years(b)
    if not first or not second:
        return "birth_date_missing"
    return "age_agrees" if first[0] <= second[1] and second[0] <= first[1] else "other_birth_date"


def compare_sexes(a: Sex | None, b: Sex | None) -> str:
    if not (a and b):
        return "sex_missing"
    return "same_sex" if a == b else "other_sex"


def compare_places(a: Place, b: Place) -> str:
    known = a.municipalities and b.municipalities and not (a.doubtful or b.doubtful)
    elsewhere = (known and {*a.municipalities}.isdisjoint(b.municipalities)) or (a.ward and b.ward and a.ward != b.ward)
    if not a.rest or not b.rest:
        return "other_address" if elsewhere else "address_missing"
    short, long = sorted((a.numbers, b.numbers), key=len)
    town, longer_town = sorted((a.town, b.town), key=len)
    if elsewhere:  # Municipalities merge, and people go on giving the old one.
        return "address_in_part" if short and a.rest == b.rest else "other_address"
    if town != longer_town:
        within = len(town) > 1 and town in longer_town
        alike = within or (short == long and OSA.distance(town, longer_town) <= min(2, len(longer_town) - 2))
        if not alike or (short and short != long[: len(short)]):
            return "other_address"
        return "address_slip" if short else "address_in_part"
    if short == long[: len(short)]:
        return "address_variant" if len(short) > 1 or (short and short == long) else "address_in_part"
    differences = sum(x != y for x, y in zip(short, long, strict=False))
    if (differences == 1 and len(short) > 1) or is_a_slip("-".join(short) + "-", "-".join(long) + "-"):
        return "address_slip"
    return "same_town"


def compare_addresses(a: Profile, b: Profile) -> str:
    if a.address and a.address == b.address:
        return "same_address" if a.place and a.place.numbers else "address_in_part"
    return compare_places(a.place, b.place) if a.place and b.place else "address_missing"
