"""What callers say about the people whom they are looking for."""

from collections.abc import Callable
from itertools import chain, islice
from random import Random
from typing import NamedTuple

from anpi.bench.missing.population import SPACE, Prefecture, Resident

_KANA = "アイウエオカキクケコサシスセソタチツテトナニノハヒフホマミムメモヤユヨラリルロワ"
_KANJI = "田山川本村野井原木島藤中松子美夫雄一和正幸弘恵治司代江明"
_SEXES = {"男": "male", "女": "female"}


def _places(text: str) -> list[int]:
    return [place for place, character in enumerate(text) if character != SPACE]


def _with_one_replaced(text: str, places: list[int], characters: str, random: Random) -> str:
    place = random.choice(places)
    return text[:place] + random.choice(characters.replace(text[place], "")) + text[place + 1 :]


def with_wrong_kanji(name: str, random: Random) -> str:
    kanji = [place for place, character in enumerate(name) if "一" <= character <= "鿿"]
    return _with_one_replaced(name, kanji, _KANJI, random)


def _with_wrong_kana(kana: str, random: Random) -> str:
    return _with_one_replaced(kana, _places(kana), _KANA, random)


def _with_missing_kana(kana: str, random: Random) -> str:
    place = random.choice(_places(kana))
    return kana[:place] + kana[place + 1 :]


def _with_swapped_kana(kana: str, random: Random) -> str:
    pairs = {place: kana[place : place + 2] for place in range(len(kana) - 1)}
    place = random.choice([place for place, pair in pairs.items() if SPACE not in pair and pair[0] != pair[1]])
    return kana[:place] + pairs[place][::-1] + kana[place + 2 :]


def _unchanged(text: str, _: Random) -> str:
    return text


def _without_space(text: str, _: Random) -> str:
    return text.replace(SPACE, "")


class Kind(NamedTuple):
    percent: int
    # "name" or "kana": the only one of the two that the report gives.
    field: str
    change: Callable[[str, Random], str] = _unchanged
    entry_has_field: bool = True

    def suits(self, resident: Resident) -> bool:
        has_field = resident.entered_with_name if self.field == "name" else resident.entered_with_kana
        return has_field == self.entry_has_field


KINDS = {
    "kanji": Kind(32, "name"),
    "kanji_without_space": Kind(10, "name", _without_space),
    "kanji_of_kana_only_entry": Kind(6, "name", entry_has_field=False),
    "wrong_kanji": Kind(8, "name", with_wrong_kanji),
    "reading": Kind(20, "kana"),
    "reading_of_kanji_only_entry": Kind(9, "kana", entry_has_field=False),
    "wrong_kana": Kind(5, "kana", _with_wrong_kana),
    "missing_kana": Kind(5, "kana", _with_missing_kana),
    "swapped_kana": Kind(5, "kana", _with_swapped_kana),
}


class Report(NamedTuple):
    kind: str
    resident: Resident
    is_there: bool
    body: dict[str, object]


def exact_report(resident: Resident) -> dict[str, object]:
    return {
        "name": resident.name,
        "kana": resident.kana,
        "municipality": resident.district.municipality,
        "district": resident.district.name,
        "age": resident.age,
        "sex": _SEXES[resident.sex],
    }


def _rough_report(resident: Resident, kind: Kind, random: Random) -> dict[str, object]:
    """The age is off by up to three years. Of 100 reports, 5 have no district and 15 have no sex."""
    body = exact_report(resident)
    del body["name"], body["kana"]
    body[kind.field] = kind.change(getattr(resident, kind.field), random)
    body["age"] = max(0, resident.age + random.randint(-3, 3))
    if random.random() < 0.05:
        del body["district"]
    if random.random() < 0.15:
        del body["sex"]
    return body


def reports(prefecture: Prefecture, count: int, seed: str = "reports") -> list[Report]:
    """Three in four are of people who are there. No two are of one person."""
    random = Random(seed)
    everyone = chain(prefecture.entered_in_city(), prefecture.entered_outside())
    # Ten people for each report leave enough for the kinds that need a rare entry.
    entered = list(islice(everyone, 0, None, max(1, prefecture.entries // (count * 10))))
    random.shuffle(entered)
    absent_in_city = prefecture.city.residents(f"{seed}, absent in the city")
    absent_outside = prefecture.outside.residents(f"{seed}, absent outside")
    made = []
    for number, name in enumerate(random.choices([*KINDS], [kind.percent for kind in KINDS.values()], k=count)):
        kind = KINDS[name]
        is_there = number % 4 != 3
        if is_there:
            resident = next(filter(kind.suits, entered))
            entered.remove(resident)
        elif random.randrange(prefecture.entries) < prefecture.entries_in_city:
            resident = next(absent_in_city)
        else:
            resident = next(absent_outside)
        made.append(Report(name, resident, is_there, _rough_report(resident, kind, random)))
    return made
