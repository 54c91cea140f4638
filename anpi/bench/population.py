"""Invented people in households, about as varied as Japan's. A seed always gives the same ones."""

from collections.abc import Iterator
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from anpi.bench.names import given_names, surnames

_CITIES = ["輪島市", "珠洲市", "七尾市", "金沢市", "小松市", "加賀市", "羽咋市", "白山市"]
HEADINGS = "氏名,フリガナ,生年月日,性別,住所,負傷の有無,避難所,親族への回答,知人への回答,公表,支援措置"


class Person(NamedTuple):
    """`again` is "same" for another spelling of the row before, and "slip" for a mistake in it."""

    name: str
    kana: str
    birth_date: str
    sex: str
    address: str
    injured: bool
    location: str
    public: bool
    protected: bool
    again: str = ""

    def as_row(self) -> str:
        return ",".join(
            [
                self.name,
                self.kana,
                self.birth_date,
                self.sex,
                self.address,
                "あり" if self.injured else "なし",
                self.location,
                "可",
                "可",
                "可" if self.public else "不可",
                "○" if self.protected else "",
            ]
        )

    def as_entry(self) -> dict[str, object]:
        return {
            "name": self.name,
            "kana": self.kana,
            "birth_date": self.birth_date,
            "sex": self.sex,
            "address": self.address,
            "status": "injured" if self.injured else "uninjured",
            "location": self.location,
            "consent": {"family": True, "acquaintance": True, "others": self.public},
            "protected": self.protected,
        }


def people(seed: str) -> Iterator[Person]:
    """Of 100 rows, about 3 are someone again in another spelling, and 2 again with a slip. 1 household in 500 hides."""
    random = Random(seed)
    town_names = surnames().ranked[16:1000]
    while True:
        surname = surnames().draw(random)
        town = f"石川県{random.choice(_CITIES)}{random.choice(town_names).written}町"
        numbers = random.randrange(1, 10), random.randrange(1, 40), random.randrange(1, 30)
        shelter = f"第{random.randrange(1, 300)}避難所"
        protected = random.random() < 0.002
        taken = set()
        for _ in range(random.choices([1, 2, 3, 4, 5], [38, 28, 17, 12, 5])[0]):
            sex = random.choice("男女")
            given = given_names(sex).draw(random)
            if given.written in taken:
                continue
            taken.add(given.written)
            born = date(1930, 1, 1) + timedelta(random.randrange(34_000))
            name, kana = f"{surname.written}　{given.written}", f"{surname.reading}　{given.reading}"
            injured = random.random() < 0.08
            public = random.random() < 0.6
            address = town + "{}丁目{}番{}号".format(*numbers)
            person = Person(name, kana, str(born), sex, address, injured, shelter, public, protected)
            yield person
            if (lot := random.randrange(100)) < 3:
                yield person._replace(address=town[3:] + "{}-{}-{}".format(*numbers), again="same")
            elif lot < 5 and not protected:
                yield person._replace(birth_date=str(born + timedelta(1)), again="slip")
