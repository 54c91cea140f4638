import random
from datetime import date, timedelta
from itertools import permutations, product

import pytest

from shared.matching import population, suspects
from shared.matching.outlines import may_be_suspects, outline_of
from shared.matching.population import suspects_among
from shared.matching.profiles import profile_of
from shared.matching.suspects import Member
from tests.facts import entry

ONE = {
    "name": "鳥越 翔太",
    "kana": "トリゴエ ショウタ",
    "birth_date": "1980-04-12",
    "sex": "男",
    "address": "石川県輪島市訓練町1丁目2番3号",
}
ELSEWHERE = "東京都港区試験5-6-7"


def pairs(people):
    members = [Member(n, profile_of(entry(person | {"written_at": "2025-09-01"}))) for n, person in enumerate(people)]
    return {(min(a, b), max(a, b)): found for a, b, found in suspects_among(members)}


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ({"name": "翔太鳥越", "kana": None}, "name_swapped"),
        ({"name": "とりごえしょうた", "kana": None}, "name_as_reading"),
        ({"name": "Shota TORIGOE", "kana": None, "address": ELSEWHERE}, "name_as_reading"),
        ({"name": "鳥越 翔大", "kana": None}, "name_slip"),
        ({"name": "鳥越 翔大", "address": ELSEWHERE}, "name_slip_same_reading"),
        ({"name": "鳥声 正太"}, "same_reading"),
        ({"name": "岩城 翔太", "kana": "イワキ ショウタ"}, "other_surname"),
        ({"name": "朴 成民", "kana": None, "alias": "鳥越 翔太"}, "name_as_alias"),
        ({"name": "鳥越 しょうた", "kana": None}, "name_as_reading"),
        ({"name": "岩城翔太", "kana": None}, "other_surname"),
        ({"birth_date": None, "address": None, "description": "3歳の子を連れている、45歳、2020年に手術"}, "age_agrees"),
        ({"name": "鳥越", "kana": None}, "name_in_part"),
        ({"name": "不明", "kana": None}, "name_missing"),
        ({"birth_date": "1980-04-21"}, "birth_date_slip"),
        ({"birth_date": "1980-12-04", "address": ELSEWHERE}, "birth_date_slip"),
        ({"birth_date": "45歳"}, "age_agrees"),
        ({"birth_date": None, "sex": None, "address": None}, "birth_date_missing"),
        ({"birth_date": "1955-01-30"}, "other_birth_date"),
        ({"sex": "女"}, "other_sex"),
        ({"address": "訓練町1-2-3 コーポ101"}, "address_variant"),
        ({"address": "輪島市訓練町1-2-4", "birth_date": None}, "address_slip"),
        ({"address": "輪島市訓練町", "birth_date": None}, "address_in_part"),
        ({"address": ELSEWHERE}, "other_address"),
    ],
)
def test_a_suspect_says_what_differs(change, finding):
    assert finding in pairs([ONE, ONE | change])[0, 1].findings
    assert pairs([ONE | change, ONE]) == pairs([ONE, ONE | change])


@pytest.mark.parametrize(
    "change",
    [
        {"name": "鳥越 健太", "kana": "トリゴエ ケンタ"},
        {"name": "鳥越 大輔", "kana": None},
        {"name": "鳥越 健太", "kana": None, "birth_date": "1983-09-30"},
        {"name": "鳥越 健太", "kana": None, "birth_date": "12歳"},
        {"name": "鳥越 花", "kana": "トリゴエ ハナ", "birth_date": None, "sex": "女"},
        {"birth_date": "1951-10-30", "address": ELSEWHERE},
        {"birth_date": "1951-10-30", "address": "輪島市訓練町8-9-10"},
        {"birth_date": "80代", "address": None},
    ],
    ids=["twin", "twin", "brother", "son", "wife", "namesake", "namesake in town", "older namesake"],
)
def test_households_twins_and_namesakes_are_not_suspects(change):
    assert pairs([ONE, ONE | change]) == {}


@pytest.mark.parametrize(
    ("a", "b", "finding"),
    [
        ({"name": "グエン ヴァン ミン"}, {"name": "グエン バン ミン"}, "name_as_reading"),
        ({"name": "NGUYEN VAN MINH"}, {"name": "Nguyen Minh"}, "name_some_words"),
        ({"name": "김민수"}, {"name": "金 民秀"}, "name_other_script"),
        ({"name": "สมชาย ใจดี"}, {"name": "Somchai Jaidee"}, "name_missing"),
        (*[dict.fromkeys(ONE) | {"description": "タグ番号12、赤い上着"}] * 2, "same_description"),
    ],
)
def test_foreign_names_and_the_nameless(a, b, finding):
    assert finding in pairs([ONE | {"kana": None} | each for each in (a, b)])[0, 1].findings


def test_a_common_name_counts_for_less_but_equal_name_and_birth_date_are_always_listed():
    moved = ONE | {"address": ELSEWHERE}
    namesakes = [ONE | {"birth_date": f"19{n:02}-08-30", "address": f"奈良市{n}-9"} for n in range(70)]
    rare, common = pairs([ONE, moved])[0, 1], pairs([ONE, moved, *namesakes])[0, 1]
    assert (common.score < rare.score, "common_name" in common.findings) == (True, True)


@pytest.mark.parametrize("shared", [["address"], ["birth_date"], ["address", "birth_date"], ["name", "kana"]])
def test_the_work_grows_in_step_when_thousands_share_an_item_and_a_slip_is_still_found(monkeypatch, shared):
    def comparisons(count):
        dice = random.Random(0)
        people = [
            {
                "name": "".join(chr(0x4E00 + dice.randrange(2000)) for _ in range(4)),
                "birth_date": str(date(1930, 1, 1) + timedelta(dice.randrange(30_000))),
                "sex": "男",
                "address": f"輪島市{chr(0x5000 + n)}町{n}-1",
            }
            | {field: ONE[field] for field in shared}
            for n in range(count)
        ]
        calls.clear()
        assert (0, 1) in pairs([ONE, ONE | {"name": "鳥越 翔大"}, *people])
        return len(calls)

    calls = []
    monkeypatch.setattr(population, "may_be_suspects", lambda *each: calls.append(1) or may_be_suspects(*each))
    assert comparisons(3000) < 3000


def test_outlines_rule_out_only_pairs_that_the_full_comparison_would():
    names = [
        {},
        {"name": "翔太 鳥越", "kana": None},
        {"name": "鳥声 正太"},
        {"name": "鳥越 しょうた", "kana": None},
        {"name": "Shota TORIGOE", "kana": None},
        {"name": "朴 成民", "kana": None, "alias": "鳥越 翔太"},
        {"name": "鳥越 大輔", "kana": "トリゴエ ダイスケ"},
        {"name": None, "kana": None, "description": "タグ番号12、赤い上着"},
    ]
    births = ["1980-04-12", "1980-09-12", "1955-01-30", None]
    addresses = [ONE["address"], "輪島市訓錬町1-2-3", "輪島市訓練町1-2-4", "輪島市上訓練町1-2-3", ELSEWHERE]
    profiles = [
        profile_of(entry(ONE | name | {"birth_date": born, "sex": sex, "address": address}))
        for name, born, sex, address in product(names, births, "男女", addresses)
    ]
    outlined = [(profile, outline_of(profile)) for profile in profiles]
    ruled_out = [(a, b) for (a, first), (b, second) in permutations(outlined, 2) if not may_be_suspects(first, second)]
    assert len(ruled_out) > len(profiles)
    assert [pair for pair in ruled_out if suspects.suspicion(*pair)] == []
