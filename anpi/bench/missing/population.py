"""The invented residents of a prefecture, and what their entries say. A seed always gives the same ones.

Wajima stands in for a large city, because the drill has accounts for it.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate, count, islice
from random import Random
from typing import NamedTuple

from anpi.bench.installation import SUZU, WAJIMA
from anpi.bench.names import given_names_without_dictionary, real_names, surnames_without_dictionary
from anpi.bench.population import Person
from shared.bodies import bodies
from shared.japanese.dates import now

SPACE = "　"
ROSTER_HEADINGS = "氏名,フリガナ,生年月日,年齢,性別,住所,負傷の有無,避難所,親族への回答"
# Roughly their populations, in thousands.
_OUTSIDE_THE_CITY = {
    "172014": 460,
    "172022": 50,
    "172031": 106,
    SUZU: 13,
    "172065": 63,
    "172073": 20,
    "172090": 35,
    "172103": 110,
    "172111": 49,
    "172120": 57,
    "173240": 6,
    "173614": 37,
    "173657": 27,
    "173843": 19,
    "173860": 12,
    "174076": 17,
    "174611": 8,
    "174637": 16,
}
_MEAN_DISTRICT = 400


class District(NamedTuple):
    municipality: str
    name: str

    @property
    def municipality_with_county(self) -> str:
        body = bodies()[self.municipality]
        return body.county + body.name


class Resident(NamedTuple):
    """The truth about someone. The last three fields say what their entry has, if they are entered."""

    name: str
    kana: str
    born: date
    sex: str
    district: District
    house_number: str
    household: int
    entered_with_name: bool
    entered_with_kana: bool
    entered_with_birth_date: bool

    @property
    def address(self) -> str:
        return f"石川県{self.district.municipality_with_county}{self.district.name}{self.house_number}"

    @property
    def age(self) -> int:
        today = now().date()
        years = today.year - self.born.year
        return years - 1 if (today.month, today.day) < (self.born.month, self.born.day) else years

    @property
    def has_real_name(self) -> bool:
        return real_names().issuperset(self.name.split(SPACE))

    def as_person(self) -> Person:
        """With nothing left out."""
        return Person(self.name, self.kana, str(self.born), self.sex, self.address, False, "第1避難所", True, False)

    def as_roster_row(self) -> str:
        name = self.name if self.entered_with_name else ""
        kana = self.kana if self.entered_with_kana else ""
        born, age = (str(self.born), "") if self.entered_with_birth_date else ("", str(self.age))
        shelter = f"第{self.household % 300 + 1}避難所"
        return ",".join([name, kana, born, age, self.sex, self.address, "なし", shelter, "可"])


class Region:
    """Districts hold 400 people on average. Their sizes are log-normal, so that a few hold thousands."""

    def __init__(self, populations: dict[str, float]) -> None:
        names = [name.written + "町" for name in surnames_without_dictionary().ranked[16:4000]]
        self._districts: list[District] = []
        sizes: list[float] = []
        for code, population in populations.items():
            random = Random(code)
            chosen = random.sample(names, max(1, round(population / _MEAN_DISTRICT)))
            shares = [random.lognormvariate(0, 1) for _ in chosen]
            scale = population / sum(shares)
            self._districts += [District(code, name) for name in chosen]
            sizes += [share * scale for share in shares]
        self._weights = list(accumulate(sizes))

    def residents(self, seed: str) -> Iterator[Resident]:
        """Of 100 entries, 12 have no reading and 8 have only a reading. 10 have an age and no birth date."""
        random = Random(seed)
        for household in count(1):
            surname = surnames_without_dictionary().draw(random)
            district = random.choices(self._districts, cum_weights=self._weights)[0]
            house_number = f"{random.randrange(1, 200)}番地{random.randrange(1, 30)}"
            taken: set[str] = set()
            for _ in range(random.choices([1, 2, 3, 4, 5], [38, 28, 17, 12, 5])[0]):
                sex = random.choice("男女")
                given = given_names_without_dictionary(sex).draw(random)
                if not taken.isdisjoint(given):
                    continue
                taken.update(given)
                lot = random.randrange(100)
                yield Resident(
                    name=surname.written + SPACE + given.written,
                    kana=surname.reading + SPACE + given.reading,
                    born=date(1930, 1, 1) + timedelta(random.randrange(34_000)),
                    sex=sex,
                    district=district,
                    house_number=house_number,
                    household=household,
                    entered_with_name=lot >= 8,
                    entered_with_kana=lot < 88,
                    entered_with_birth_date=random.random() >= 0.1,
                )


class Prefecture:
    """Half of the city's residents are entered. The rest of the entries are of people from outside it."""

    def __init__(self, entries: int, city_residents: int) -> None:
        self.entries = entries
        self.entries_in_city = city_residents // 2
        self.entries_outside = entries - self.entries_in_city
        scale = self.entries_outside / sum(_OUTSIDE_THE_CITY.values())
        outside = {code: thousands * scale for code, thousands in _OUTSIDE_THE_CITY.items()}
        self.city = Region({WAJIMA: city_residents})
        self.outside = Region(outside)

    def entered_in_city(self) -> Iterator[Resident]:
        return islice(self.city.residents("entered in the city"), self.entries_in_city)

    def entered_outside(self) -> Iterator[Resident]:
        return islice(self.outside.residents("entered outside"), self.entries_outside)
