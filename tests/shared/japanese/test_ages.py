from datetime import date, timedelta

import pytest

from shared.japanese.ages import Age, age_described, age_on, read_age
from shared.problems import Unreadable
from shared.records import ages
from shared.records.terms import passes
from tests.facts import record

TODAY = date(2026, 6, 1)


@pytest.mark.parametrize(
    ("texts", "age"),
    [
        (["80", "８０歳くらい", "八十歳", "約80才", "about 80", "80 years old"], (80, 80)),
        (["80代", "80歳代後半", "80s"], (80, 89)),
        (["1946", "1946年生まれ", "昭和21年", "S21", "1946年3月"], (79, 80)),
        (["70〜80歳", "70-80"], (70, 80)),
        (["0", "生後6か月", "乳児"], (0, 0)),
    ],
)
def test_an_age_is_read_as_people_give_it(texts, age):
    assert {read_age(text, TODAY) for text in texts} == {age}


@pytest.mark.parametrize(
    "text", ["高齢", "131", "-1", "2030", "1700", "80-70", "昭和70年", "平成0年", "1946年13月", "²³⁴"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(Unreadable):
        read_age(text, TODAY)


@pytest.mark.parametrize(
    ("description", "age"),
    [
        ("白髪、眼鏡、80歳", (80, 80)),
        ("女性 80代 白髪", (80, 89)),
        ("5歳の女の子", (5, 5)),
        ("昭和21年", (79, 80)),
        ("身長160cm、160", None),
        ("5歳の孫を連れている", None),
        ("娘（5歳）", None),
        ("孫と一緒、5歳", None),
        ("妊婦、8か月", None),
        ("犬（12歳）同伴", None),
        ("With her son, 5 years old", None),
        ("娘と同居、80歳過ぎ", (80, 80)),
        ("母と一緒、5歳", (5, 5)),
        ("2020年 手術", None),
    ],
)
def test_a_description_gives_only_the_persons_own_age(description, age):
    assert age_described(description, TODAY) == age


def test_an_age_on_record_grows_with_time_but_not_after_death():
    living, dead = (record(person={"name": "某", "birth_date": "80歳"}, status=status) for status in (None, "deceased"))
    assert [ages.age_of(each.entry, date(2027, 10, 1)) for each in (living, dead)] == [(82, 82), (80, 80)]


@pytest.mark.parametrize("today", [TODAY, date(2028, 2, 29), date(2026, 12, 31)])
def test_a_search_by_age_rules_out_the_same_people_as_an_inquiry(today):
    asked = Age(5, 5)
    query = [ages.tests_for_age(asked, today)]
    for born in (today - timedelta(days) for days in [*range(400), *range(5400, 6300)]):
        assert passes({"birth_date": f"\n{born}\n"}, query) != asked.rules_out(age_on(born, today)), born
