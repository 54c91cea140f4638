"""Ages, as people give them: 80, 80歳くらい, 80代, or a year of birth."""

import re
from datetime import date
from typing import NamedTuple

from shared.japanese.dates import read_era_year
from shared.japanese.folding import narrow
from shared.japanese.numerals import arabic_numerals
from shared.problems import Unreadable
from shared.translations.phrases import _

OLDEST = 130
# People misjudge an age, even a relative's, by about this much.
YEARS_OF_LEEWAY = 10

_BEFORE = r"(?:年齢:?|aged?:?)?(?:約|およそ|推定|満|about|around)?"
_ROUGHLY = r"(?:くらい|ぐらい|位|頃|ごろ|ころ|前後|程度|ほど|過ぎ|すぎ|近く)?"
_YEARS_OLD = r"歳|才|さい|years?(?:old)?"
_MONTHS_OLD = r"[かヶヵカケ]月|months?(?:old)?"
_IN_YEARS = re.compile(
    rf"{_BEFORE}(?P<first>\d{{1,3}})(?:[歳才]?(?:[-~〜ー]|から)(?P<last>\d{{1,3}}))?(?P<unit>{_YEARS_OLD})?"
    rf"(?:半|\d{{1,2}}(?:{_MONTHS_OLD}))?(?P<bound>以上|以下|未満)?{_ROUGHLY}"
)
_IN_DECADES = re.compile(
    rf"{_BEFORE}(?P<first>\d{{1,2}}0)(?:代?[-~〜ー](?P<last>\d{{1,2}}0))?(?:[歳才]?代|s)(?:前半|半ば|後半)?{_ROUGHLY}"
)
_IN_MONTHS = re.compile(rf"{_BEFORE}(?:生後)?(?P<months>\d{{1,2}})(?:{_MONTHS_OLD}){_ROUGHLY}")
_YEAR_OF_BIRTH = re.compile(
    r"(?:西暦|born(?:in)?)?(?:(?P<western>\d{4})|(?P<in_era>[^\d.]{1,2}\.?(?:\d{1,2}|元)))"
    rf"(?:(?P<decade>年代)|年|(?:年|[./-])(?:0?[1-9]|1[0-2])月?)?{_ROUGHLY}(?:生(?:まれ|れ)?)?"
)
_BETWEEN_FEATURES = re.compile(r"[、,，;。\n]")
_SEX = re.compile(r"の?(?:[男女]の子|[男女][性児子]?)")
# In 5歳の孫を連れている and 犬（12歳）, the age is someone else's. So may a child's age be that follows, as in
# 妊婦、8か月.
_DEPENDANT = re.compile(
    r"[孫娘妊犬猫]|息子|(?<![男女])の子|^\s*子|子[ど供連]|[長次三][男女]|ペット"
    r"|\b(?:grand(?:son|daughter|child)|son|daughter|child|children|baby|pregnant|dog|cat)s?\b",
    re.IGNORECASE,
)
_COMPANION = re.compile("[父母夫妻兄弟姉妹親連]|同[伴行]|付き?添")
_GROWN_UP = 20


class Age(NamedTuple):
    """In full years. The two are equal when it is known exactly."""

    youngest: int
    oldest: int

    def years_from(self, other: "Age") -> int:
        return max(0, self.youngest - other.oldest, other.youngest - self.oldest)

    def rules_out(self, other: "Age | None") -> bool:
        return other is not None and self.years_from(other) > YEARS_OF_LEEWAY

    def with_leeway(self) -> "Age":
        return Age(max(0, self.youngest - YEARS_OF_LEEWAY), self.oldest + YEARS_OF_LEEWAY)


_IN_WORDS = {"新生児": Age(0, 0), "乳児": Age(0, 0), "乳幼児": Age(0, 6), "幼児": Age(1, 6)}


def age_on(born: date, day: date) -> Age:
    years = day.year - born.year
    if (day.month, day.day) < (born.month, born.day):
        years -= 1
    return Age(years, years)


def _in_years(match: re.Match[str]) -> Age:
    first, last = int(match["first"]), int(match["last"] or match["first"])
    if match["bound"] == "以上":
        return Age(first, OLDEST)
    return Age(0 if match["bound"] else first, last)


def _by_year_of_birth(match: re.Match[str], day: date) -> Age | None:
    year = int(match["western"]) if match["western"] else read_era_year(match["in_era"])
    if year is None or year > day.year:
        return None
    last_year = year + 9 if match["decade"] else year
    return Age(max(0, day.year - last_year - 1), day.year - year)


def _age_in(text: str, day: date) -> Age | None:
    text = arabic_numerals(narrow(text).lower().replace(" ", ""))
    if match := _IN_YEARS.fullmatch(text):
        age: Age | None = _in_years(match)
    elif match := _IN_DECADES.fullmatch(text):
        age = Age(int(match["first"]), int(match["last"] or match["first"]) + 9)
    elif match := _IN_MONTHS.fullmatch(text):
        age = Age(int(match["months"]) // 12, int(match["months"]) // 12)
    elif match := _YEAR_OF_BIRTH.fullmatch(text):
        age = _by_year_of_birth(match, day)
    else:
        age = _IN_WORDS.get(text)
    return age if age and age.youngest <= age.oldest <= OLDEST else None


def read_age(text: str, today: date) -> Age:
    age = _age_in(text, today)
    if age is None:
        raise Unreadable(
            _(
                "This does not read as an age. "
                "Give one of up to {oldest}, as in 80, about 80 or 80s, or a year of birth.",
                oldest=OLDEST,
            )
        )
    return age


def stated_age(text: str, day: date) -> Age | None:
    """Where other things are written too, a bare number may be a height or a room, and is no age."""
    tidy = arabic_numerals(narrow(text))
    if _IN_YEARS.fullmatch(tidy) and not re.search(r"[^\d\s~〜ー-]", tidy):
        return None
    return _age_in(text, day)


def age_described(description: str | None, day: date) -> Age | None:
    """The age that a description written on that day gives for the person themselves."""
    if not description:
        return None
    ages: list[Age] = []
    has_a_dependant = False
    for feature in _BETWEEN_FEATURES.split(description):
        if _DEPENDANT.search(feature):
            has_a_dependant = True
            continue
        if _COMPANION.search(feature):
            continue
        feature = _SEX.sub(" ", narrow(feature))
        words = re.split(r"[ ・()]+", feature)
        whole = stated_age(feature, day)
        # A year stands on its own where it is that of birth. Beside other words it may be any year.
        found = [whole] if whole else [stated_age(word, day) for word in words if re.search("[歳才代]|生まれ", word)]
        ages += [age for age in found if age and not (has_a_dependant and age.oldest < _GROWN_UP)]
    return Age(min(age.youngest for age in ages), max(age.oldest for age in ages)) if ages else None
