"""Who an inquiry is about. The expected outcomes are written from the rules."""

from datetime import date

import pytest

from services.inquiry.forms import Subject
from services.inquiry.identification import choose, compare, in_order
from services.inquiry.subjects import read_subject
from shared.problems import Invalid
from shared.records.terms import entry_passes
from shared.records.views import PublishedPerson, show
from tests.facts import record

TODAY = date(2025, 10, 1)
NAME = {"name": "山本 和子"}
OLD = NAME | {"kana": "ヤマモト カズコ", "birth_date": "1946-02-03", "sex": "女", "address": "輪島市訓練町1-2"}
YOUNG = OLD | {"birth_date": "1991-04-05", "address": "珠洲市演習町3"}
DEAD = OLD | {"status": "deceased"}
READING = {"name": "やまもと かずこ"}


def matches(subject, people, law="civil_protection"):
    """Their keys are their places among the people."""
    sought, found = read_subject(Subject(**subject), law), []
    for place, fields in enumerate(people):
        entry = show(record(person=fields), "current")
        if entry_passes(entry, sought.query_by_name()):
            as_given = entry_passes(entry, sought.query_as_given())
            found.append(compare(sought, place, PublishedPerson(entry, {}), as_given, TODAY))
    return in_order(sought, [match for match in found if match], TODAY)


@pytest.mark.parametrize(
    ("subject", "people", "expected"),
    [
        # A description rules nobody in or out.
        (NAME | {"description": "80歳くらい"}, [OLD | {"description": "白髪"}, YOUNG], "ambiguous"),
        (NAME | {"description": "白髪"}, [OLD | {"description": "白髪"}, YOUNG | {"description": "黒髪"}], "ambiguous"),
        (NAME | {"description": "長身"}, [OLD | {"description": "白髪"}], 0),
        ({"name": "不明"}, [{"name": "不明", "description": "白髪"}], "ambiguous"),
        ({"name": "山本 ○子"}, [{"name": "山本 ○子"}], "ambiguous"),
        # An age rules out whoever is more than ten years off.
        (NAME | {"age": 80}, [YOUNG, OLD], 1),
        (NAME | {"age": 69}, [OLD], 0),
        (NAME | {"age": 68}, [OLD], "not_held"),
        (NAME | {"age": 0}, [OLD], "not_held"),
        (NAME | {"age": "60代"}, [OLD], 0),
        (NAME | {"age": 80}, [NAME | {"birth_date": "35歳"}, NAME | {"birth_date": "80代"}], 1),
        (NAME | {"age": 80}, [OLD, NAME], "ambiguous"),
        # A reading alone, and a death, need the birth date or the whole address.
        (READING, [OLD], "ambiguous"),
        (READING, [READING], "ambiguous"),
        ({"name": "Kazuko Yamamoto"}, [OLD], "ambiguous"),
        ({"name": "Kazuko Yamamoto"}, [{"name": "YAMAMOTO KAZUKO"}], 0),
        (READING | {"age": 80, "sex": "女", "address": "輪島市"}, [OLD], "ambiguous"),
        (READING | {"birth_date": "S21.2.3"}, [YOUNG, OLD], 1),
        (READING | {"address": "輪島市訓練町1丁目2番"}, [YOUNG, OLD], 1),
        (NAME | {"kana": "ヤマモトカズコ"}, [READING], "ambiguous"),
        (NAME | {"kana": "ヤマモトカズコ"}, [OLD | {"name": "山元 一子"}], "not_held"),
        (NAME, [DEAD], "ambiguous"),
        (NAME | {"address": "輪島市"}, [DEAD | {"address": "輪島市"}], "ambiguous"),
        (NAME | {"address": "輪島市訓練町"}, [DEAD], "ambiguous"),
        (NAME | {"address": "輪島市三井町"}, [DEAD | {"address": "輪島市三井町"}], "ambiguous"),
        (NAME | {"address": "輪島市訓練町一丁目"}, [DEAD | {"address": "輪島市訓練町1丁目"}], "ambiguous"),
        (NAME | {"birth_date": "S21.2.3"}, [DEAD], 0),
        ({"name": "不明", "kana": "ヤマモト カズコ", "birth_date": "S21.2.3"}, [OLD], 0),
        # A municipality finds those who live there.
        (NAME | {"address": "輪島市"}, [YOUNG, OLD], 1),
        (NAME | {"address": "金沢市"}, [YOUNG, OLD], "not_held"),
        # A record that lacks an item, or spells it otherwise, is not ruled out by it.
        (NAME | {"sex": "女"}, [YOUNG, NAME], "ambiguous"),
        (NAME | {"address": "珠洲市"}, [YOUNG, NAME], "ambiguous"),
        (NAME | {"birth_date": "S21.2.3"}, [NAME], "ambiguous"),
        (NAME | {"birth_date": "S21.2.3"}, [NAME, OLD], 1),
        (NAME | {"nationality": "アメリカ"}, [OLD | {"nationality": "米国"}, YOUNG], "ambiguous"),
        (NAME | {"nationality": "米国"}, [OLD | {"nationality": "米国"}, YOUNG | {"nationality": "中国"}], 0),
        (NAME | {"nationality": "米国"}, [OLD | {"nationality": "米国"}, YOUNG | {"nationality": "USA"}], "ambiguous"),
        (NAME | {"nationality": "豪州"}, [OLD | {"nationality": "豪州"}, YOUNG | {"nationality": "豪"}], "ambiguous"),
        (NAME | {"nationality": "米国籍"}, [OLD | {"nationality": "アメリカ国籍"}], 0),
        (NAME | {"nationality": "Viet Nam"}, [OLD | {"nationality": "越南"}, YOUNG | {"nationality": "Laos"}], 0),
        (NAME | {"nationality": "Taiwan"}, [OLD | {"nationality": "台湾"}], 0),
        (NAME | {"nationality": "台湾"}, [OLD | {"nationality": "台湾"}, YOUNG | {"nationality": "中国"}], "ambiguous"),
        (NAME | {"nationality": "韓国"}, [OLD | {"nationality": "韓国"}, YOUNG | {"nationality": "朝鮮"}], "ambiguous"),
        (NAME | {"kana": "ヤマモト ワコ"}, [OLD, NAME], "ambiguous"),
        (
            NAME | {"kana": "ヤマモト ユウ"},
            [OLD | {"kana": "ヤマモト ユウ"}, YOUNG | {"kana": "ヤマモト ユー"}],
            "ambiguous",
        ),
    ],
)
def test_who_is_answered_about_at_once(subject, people, expected):
    outcome, match = choose(matches(subject, people), agreed=None)
    assert (match.key if match else outcome) == expected


def test_the_dead_cannot_have_agreed():
    living, dead = (matches(READING, [person]) for person in (OLD, DEAD))
    assert [choose(each, each[0].person.entry.id)[0] for each in (living, dead)] == ["answered", "ambiguous"]


def test_a_year_of_birth_and_an_age_that_disagree_are_refused():
    with pytest.raises(Invalid):
        matches(NAME | {"birth_date": "1991年", "age": 80}, [OLD])


def test_a_description_ranks_the_candidates_by_its_features_and_its_age():
    people = [YOUNG, OLD | {"birth_date": "1948-01-01"}, OLD | {"description": "杖、白髪"}]
    assert [match.key for match in matches(NAME | {"description": "白髪、80歳くらい"}, people)] == [2, 1, 0]


def test_the_disaster_law_takes_neither_an_age_nor_a_municipality_for_the_item():
    subject = OLD | {"address": "輪島市"}
    assert choose(matches(subject, [OLD], "disaster"), agreed=None)[0] == "ambiguous"
    with pytest.raises(Invalid) as refusal:
        matches(OLD | {"birth_date": "1946年"}, [OLD], "disaster")
    assert [error.field for error in refusal.value.errors] == ["subject.birth_date"]
