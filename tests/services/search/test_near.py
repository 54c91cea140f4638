import pytest

from tests.nation import CHIYODA, TARO, WAJIMA, ok

PEOPLE = {
    "太郎": TARO | {"kana": "ショウボウ タロウ"},
    "年齢だけ": {"name": "訓練 一子", "birth_date": "80歳", "address": "輪島市"},
    "名無し": {"description": "幼児、赤い帽子", "sex": "女"},
    "京都": {"name": "試験 京", "address": "京都府京都市中京区試験通演習上る訓練町12-3"},
    "町だけ": {"name": "試験 町", "address": "演習町5-6"},
    "隠れ": {"name": "秘密 花子", "protected": True},
}


@pytest.fixture(scope="module")
def published(open_incident):
    nation = open_incident()
    ok(nation.post("/entries", [person | {"location": label} for label, person in PEOPLE.items()]))
    nation.publish_all()
    return nation


def near(nation, org=CHIYODA, role="counter", **fields):
    page = ok(nation.post("/search", fields, org=org, role=role))
    assert page["items"] == []
    return [(each["entry"]["location"], *each["reasons"]) for each in page["near"]]


@pytest.mark.parametrize(
    "name", ["消防太朗", "清防 太郎", "消防郎太", "消太郎", "消防太一郎", "太朗 消防", "しょうぼうたろお", "Taro Shobu"]
)
def test_one_slip_in_a_name(published, name):
    assert near(published, name=name) == [("太郎", "One character of the name differs")]


@pytest.mark.parametrize("born", ["2004-06-19", "2004-08-18", "2005-06-18", "昭和16年6月18日"])
def test_one_slip_in_a_date(published, born):
    assert near(published, name="消防太郎", birth_date=born) == [("太郎", "The birth dates are one slip apart")]


def test_giving_more_does_not_find_less(published):
    for fields in (
        {"name": "消防太朗", "kana": "ショウボウタロ"},
        {"name": "焼亡 多老", "kana": "ショウボウタロウ"},
        {"name": "消防太郎", "birth_date": "2004-06-19", "address": "千代田区"},
        TARO | {"name": "訓練 別名"},
    ):
        assert [each[0] for each in near(published, **fields)] == ["太郎"]


def test_a_record_that_lacks_what_was_asked_for(published):
    assert near(published, name="訓練一子", birth_date="S20.1.1", sex="女") == [
        ("年齢だけ", "The record has no birth date", "The record has no sex")
    ]
    assert near(published, mode="partial", name="迷子", description="赤い帽子") == [
        ("名無し", "The record has no name")
    ]


def test_nobody_unlike_or_hidden_is_offered_but_an_organiser_sees_their_own(published):
    assert near(published, name="消火次郎") == near(published, name="秘密花代") == []
    assert near(published, name="消防太朗", birth_date="1950-01-01") == []
    assert near(published, "jrc", "red_cross", name="消防太朗") == []
    assert near(published, WAJIMA, "organiser", scope="own", name="秘密花代")[0][0] == "隠れ"
    assert not published.is_found("消防太朗")


def test_a_slip_is_found_behind_hundreds_who_share_the_surname(nation):
    ok(nation.post("/entries", [{"name": "佐藤 一郎"}] * 310 + [{"name": "佐藤 九美", "location": "最後"}]))
    nation.publish_all()
    assert [each[0] for each in near(nation, name="佐藤 久美")] == ["最後"]


def test_the_nearest_comes_first(nation):
    for label, change in {"遠い": {"address": "金沢市9-9"}, "近い": {"address": TARO["address"] + " 101"}}.items():
        nation.enter(TARO | change, location=label)
    nation.publish_all()
    assert [each[0] for each in near(nation, **TARO)] == ["近い", "遠い"]


@pytest.mark.parametrize(
    ("address", "found"),
    [
        ("中京区訓練町12-3", ["京都"]),
        ("京都市訓練12番地3", ["京都"]),
        ("訓練町12-3", ["京都"]),
        ("京都市上京区訓練町12-3", []),
        ("奈良市訓練町12-3", []),
        ("石川県輪島市演習町五丁目6", ["町だけ"]),
    ],
)
def test_an_address_matches_when_one_side_leaves_out_its_city_ward_or_crossing(published, address, found):
    assert [entry["location"] for entry in published.search(address=address)] == found
