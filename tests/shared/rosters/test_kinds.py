from datetime import date
from io import BytesIO

import pytest

from shared.japanese.dates import now
from shared.problems import Invalid
from shared.rosters.kinds.entries import ENTRIES
from shared.rosters.kinds.named_people import NAMED_PEOPLE, NamedPerson
from shared.rosters.results import BadRow
from shared.rosters.roster import Roster

REGISTER = "住民基本台帳\n姓,名,生年月日,性別,住所\n訓練,太郎,S55.4.1,男,輪島市訓練町1\n〃,花子,S57.2.30,女,〃\n"


def rows(text, kind):
    with Roster(BytesIO(text.encode()), kind) as roster:
        return list(roster.read("test", {}, now()))


def test_a_register_is_rejected_as_entries_but_read_as_named_people():
    with pytest.raises(Invalid):
        rows(REGISTER, ENTRIES)
    taro, hanako = rows(REGISTER, NAMED_PEOPLE)
    assert (taro.row, taro.name, taro.birth_date, taro.sex) == (3, "訓練 太郎", date(1980, 4, 1), "male")
    assert taro.address == "輪島市訓練町1"
    assert isinstance(hanako, BadRow)
    assert (hanako.row, hanako.column) == (4, "生年月日")


def test_a_list_of_the_missing_gives_no_entry_but_names_its_people():
    text = "氏名,年齢,安否\n訓練　太郎,80,行方不明\n"
    assert [type(row) for row in rows(text, ENTRIES)] == [BadRow]
    (person,) = rows(text, NAMED_PEOPLE)
    assert isinstance(person, NamedPerson)
    assert (person.name, person.description) == ("訓練　太郎", "80歳")


def test_each_member_of_a_household_in_one_row_is_named():
    text = "世帯主氏名,住所,家族1氏名,家族2氏名\n訓練　太郎,輪島市訓練町1,訓練　花子,訓練　一郎\n"
    assert [person.name for person in rows(text, NAMED_PEOPLE)] == ["訓練　太郎", "訓練　花子", "訓練　一郎"]
