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
from shared.matching.profiles import Profile
from shared.problems import Phrase
from shared.records.entry import Sex


class Finding(NamedTuple):
    weight: int
    phrase: Phrase


FINDINGS = {
    code: Finding(weight, Phrase(ja, en))
    for code, weight, ja, en in [
        ("same_name", 13, "氏名が一致", "Same name"),
        ("name_variant", 13, "氏名は字体や濁点だけが違う", "The names differ only in a character's form or voicing"),
        ("name_swapped", 13, "姓と名の順が逆", "The name is in another order"),
        ("name_as_reading", 13, "氏名がもう一方の読みと一致", "One name is the other's reading"),
        ("name_as_alias", 11, "氏名がもう一方の通称と一致", "One name is the other's alias"),
        (
            "name_slip_same_reading",
            11,
            "氏名が1文字違いで、読みは一致",
            "One character of the name differs, with the same reading",
        ),
        ("name_same_words", 11, "氏名は語の順やつづり方だけが違う", "The names differ only in order or lettering"),
        (
            "name_other_forms",
            11,
            "氏名は簡体字・繁体字などの字体だけが違う",
            "The same name in simplified or traditional characters",
        ),
        (
            "name_other_script",
            8,
            "同じ氏名を別の文字（漢字・ハングル・ローマ字）で書いた可能性",
            "It may be the same name in another script",
        ),
        (
            "name_some_words",
            7,
            "一方の氏名は、もう一方から一部の語を省いたもの",
            "One name has only some of the other's words",
        ),
        (
            "name_words_alike",
            3,
            "氏名の語がほぼ一致（頭文字やつづりの違い）",
            "The names' words agree, but for an initial or a slip",
        ),
        ("name_shares_words", 0, "氏名の一部の語が一致", "The names have some words in common"),
        ("same_reading", 7, "読みは一致し、漢字が違う", "The same reading, written differently"),
        ("name_slip", 3, "氏名が1文字違い", "One character of the name differs"),
        ("other_surname", 2, "名は一致し、姓が違う", "The same given name, with another surname"),
        ("name_in_part", 0, "一方の氏名がもう一方の一部", "One name is a part of the other"),
        ("name_missing", -2, "氏名を比べられない", "The names cannot be compared"),
        (
            "name_like_a_twins",
            -7,
            "氏名も読みも1文字違い（双子の可能性）",
            "Name and reading each differ by a character, as twins' may",
        ),
        ("other_reading", -3, "読みが違う", "The readings differ"),
        ("common_name", 0, "よくある氏名", "The name is a common one"),
        ("same_birth_date", 10, "生年月日が一致", "Same birth date"),
        ("birth_date_slip", 3, "生年月日が1か所違い", "The birth dates are one slip apart"),
        ("birth_date_close", 2, "生年月日が1か月以内の違い", "The birth dates are within a month"),
        ("birth_date_in_part", 0, "生年月日の年・月・日のうち2つが一致", "Two of year, month and day of birth agree"),
        ("age_agrees", 2, "年齢が合う", "The age agrees"),
        ("birth_date_missing", 0, "生年月日の記載がない", "A birth date is missing"),
        ("other_birth_date", -8, "生年月日か年齢が違う", "The birth dates or ages differ"),
        ("same_address", 9, "住所が一致", "Same address"),
        ("address_variant", 9, "住所は書き方や建物名だけが違う", "The addresses differ only in wording or a building"),
        ("address_slip", 7, "番地が1か所違い", "One number of the address differs"),
        ("address_in_part", 6, "一方の住所が途中まで", "One address stops short of the other"),
        ("same_town", 2, "同じ町の別の番地", "Another number in the same town"),
        ("address_missing", 0, "住所を比べられない", "An address is missing"),
        ("other_address", -2, "住所が違う", "The addresses differ"),
        ("crowded_address", 0, "多くの人がいる住所", "Many people give this address"),
        ("same_description", 14, "識別情報が一致", "Same description"),
        ("same_sex", 0, "性別が一致", "Same sex"),
        ("sex_missing", 0, "性別の記載がない", "A sex is missing"),
        ("other_sex", -5, "性別が違う", "The sexes differ"),
    ]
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


def _meet(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    """In some word order. A name with no space in it can be turned anywhere."""
    return bool(a and b) and (a[0] in b or b[0] in a or (len(a[0]) == len(b[0]) > 2 and a[0] in b[0] * 2))


def _nearly_meet(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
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
            return "name_missing" if not y.reading else "name_as_reading" if y.reading[0].endswith(parts[2]) else None
    return None


def _when_both_are_written(a: Name, b: Name) -> list[str] | None:
    both_read = bool(a.reading and b.reading)
    read_alike = _meet(a.reading, b.reading) or _meet(a.latin, b.sounds) or _meet(a.sounds, b.latin)
    if _meet(a.written, b.written):
        how = "same_name" if a.key == b.key else "name_variant" if a.written[0] == b.written[0] else "name_swapped"
        return (
            [how, "other_reading"] if both_read and not read_alike and not _nearly_meet(a.reading, b.reading) else [how]
        )
    if _meet(a.latin, b.latin) or (read_alike and bool(a.latin) != bool(b.latin)):
        return ["name_as_reading"]
    slip = _nearly_meet(a.written, b.written)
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
    if slip and _nearly_meet(a.reading, b.reading):
        return ["name_like_a_twins"]
    # Some characters are in kana on one side, or it is in Latin letters.
    if _nearly_meet(a.written, b.reading) or _nearly_meet(a.reading, b.written):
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
    return not (_meet(a.written, b.written) or _meet(a.reading, b.reading) or _compare_as_foreign(a, b))


def _compare_as_japanese(a: Name, b: Name) -> list[str] | None:
    if any(
        alias in (*y.written, *y.reading, *y.aliases) and len(alias) > 2
        for x, y in ((a, b), (b, a))
        for alias in x.aliases
    ) and not (a.key and a.key == b.key):
        return ["name_as_alias"]
    if a.written and b.written:
        return _when_both_are_written(a, b)
    if _meet(a.reading, b.reading):
        return ["same_name" if a.key == b.key else "name_as_reading"]
    for x, y in ((a, b), (b, a)):
        if _meet(x.latin, y.sounds):
            return ["name_as_reading"]
        if _nearly_meet(x.reading, y.reading) or _nearly_meet(x.written, y.reading) or _nearly_meet(x.latin, y.sounds):
            return ["name_slip"]
    if a.reading and b.reading:
        return (
            ["name_in_part"]
            if _is_a_part(a.reading, b.reading)
            else ["other_surname"]
            if _same_given_name(a, b)
            else None
        )
    return ["name_missing"]


def compare_names(a: Name, b: Name) -> list[str] | None:
    """None if they are two different names."""
    findings, foreign = _compare_as_japanese(a, b), _compare_as_foreign(a, b)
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
    return "birth_date_close" if days <= 31 else "birth_date_in_part" if same == 2 else "other_birth_date"


def compare_births(a: Profile, b: Profile) -> str:
    if a.birth_date and b.birth_date:
        return compare_dates(a.birth_date, b.birth_date)
    first, second = (each.birth_years or (each.birth_date and (each.birth_date.year,) * 2) for each in (a, b))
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
    return (
        "address_slip"
        if (differences == 1 and len(short) > 1) or is_a_slip("-".join(short) + "-", "-".join(long) + "-")
        else "same_town"
    )


def compare_addresses(a: Profile, b: Profile) -> str:
    if a.address and a.address == b.address:
        return "same_address" if a.place and a.place.numbers else "address_in_part"
    return compare_places(a.place, b.place) if a.place and b.place else "address_missing"
