"""第5 3 and 第5 4(1)."""

import pytest

from tests.nation import CHIYODA, SUZU, TARO, WAJIMA, at, ok, refused

PEOPLE = {
    "taro": TARO | {"kana": "ショウボウ　タロウ", "status": "uninjured", "location": "第一小学校", "remarks": "車椅子"},
    "mitsukuni": {
        "name": "徳川　光圀（水戸　黄門）",
        "address": "東京都新宿区四ツ谷一丁目二番三号",
        "nationality": "日本国籍",
    },
    "saito": {
        "name": "齋藤　龍之介",
        "kana": "サイトウ　リュウノスケ",
        "address": "石川県鳳珠郡能登町宇出津5番地",
        "postal_code": "927-0400",
        "nationality": "－",
    },
    "child": {
        "description": "幼児、血液型B型、身長100cm以下、頭髪黒、目の色黒、右頬にほくろ、赤い帽子、父親の名前は消防太郎"
    },
    "jose": {
        "name": "José García",
        "address": "1-2,Kasumigaseki2-chome, Chiyoda-ku, Tokyo, Japan",
        "description": "100%_'",
    },
    "wang": {
        "name": "王　明",
        "kana": "ワン ミン（オウ アキラ）",
        "written_at": at(7),
        "nationality": "中国",
        "description": "ﾒｶﾞﾈ",
    },
    "unknown": {"name": "李　静", "nationality": "不明"},
}


@pytest.fixture(scope="module")
def crowd(open_incident):
    nation = open_incident()
    nation.keys = dict(zip(ok(nation.post("/entries", list(PEOPLE.values())))["ids"], PEOPLE, strict=True))
    nation.publish_all()
    return nation


@pytest.fixture(params=["shared", "own"])
def find(crowd, request):
    def find(mode, **fields):
        return {
            crowd.keys[item["id"]] for item in crowd.search(mode, WAJIMA, "organiser", scope=request.param, **fields)
        }

    return find


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"name": "消防太郎"}, "taro"),
        ({"name": "しょうぼう たろう"}, "taro"),
        ({"kana": "ｼﾖｳﾎｳﾀﾛｳ"}, "taro"),
        ({"name": "太郎　消防"}, "taro"),
        ({"name": "太郎消防"}, "taro"),
        ({"name": "Taro Shobo"}, "taro"),
        ({"name": "syoubou tarou"}, "taro"),
        ({"name": "水戸黄門"}, "mitsukuni"),
        ({"name": "徳川　光圀（水戸　黄門）"}, "mitsukuni"),
        ({"name": "消防太郎さん"}, "taro"),
        ({"name": "わん みん"}, "wang"),
        ({"kana": "オウ アキラ"}, "wang"),
        ({"written_at": "2025/9/1 7:00"}, "wang"),
        ({"name": "斉藤竜ノ介"}, "saito"),
        ({"name": "Ryūnosuke SAITOH"}, "saito"),
        ({"name": "GARCIA, jose"}, "jose"),
        ({"birth_date": "H16.6.18", "sex": "male"}, "taro"),
        ({"address": "千代田区霞が関二丁目一番二号"}, "taro"),
        ({"address": "東京都新宿区四谷1-2-3"}, "mitsukuni"),
        ({"address": "能登町宇出津5"}, "saito"),
        ({"postal_code": "9270400"}, "saito"),
        ({"location": "第1小学校", "status": "非該当"}, "taro"),
        ({"description": "めがね"}, "wang"),
    ],
)
def test_an_exact_search_ignores_notation(find, fields, expected):
    assert find("exact", **fields) == {expected}
    assert expected in find("partial", **fields)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"name": "太郎"}, {"taro"}),
        ({"name": "藤"}, {"saito"}),
        ({"name": "ウ"}, {"taro", "saito", "wang"}),
        ({"name": "saito"}, {"saito"}),
        ({"description": "頭髪黒"}, {"child"}),
        ({"description": "赤い帽子、身長１００ｃｍ"}, {"child"}),
        ({"address": "東京都"}, {"taro", "mitsukuni"}),
        ({"address": "霞ケ関2丁目"}, {"taro"}),
        ({"address": "kasumigaseki"}, {"jose"}),
        ({"description": "%"}, {"jose"}),
    ],
)
def test_a_partial_search_matches_any_part_and_an_exact_one_does_not(find, fields, expected):
    assert find("partial", **fields) == expected
    assert find("exact", **fields) == set()


@pytest.mark.parametrize(
    "fields",
    [
        {"name": "%"},
        {"name": "消_太郎"},
        {"name": "郎消"},
        {"name": "太郎", "sex": "female"},
        {"name": "'; DROP TABLE people"},
    ],
)
def test_what_is_not_there_is_not_found(find, fields):
    assert find("partial", **fields) == set()


def test_results_come_in_pages_with_their_total(crowd):
    body = {"mode": "partial", "address": "東京都", "limit": 1}
    first = ok(crowd.post("/search", body))
    second = ok(crowd.post("/search", body | {"after": first["next"]}))
    assert [crowd.keys[page["items"][0]["id"]] for page in (first, second)] == ["taro", "mitsukuni"]
    assert (first["total"], second["total"], second["next"]) == (2, 2, None)


@pytest.mark.parametrize(
    ("body", "field"),
    [({}, "name"), ({"name": "・"}, "name"), ({"birth_date": "2/30"}, "birth_date"), ({"name": "a\0"}, "name")],
)
def test_a_search_that_cannot_be_made_is_refused_and_not_answered_with_nobody(crowd, body, field):
    assert refused(crowd.post("/search", body), 422)["errors"][0]["field"] == field


def test_the_own_scope_is_the_organisers_own_area(crowd):
    assert crowd.search(org=SUZU, role="organiser", scope="own", name="消防太郎") == []
    refused(crowd.post("/search", {"scope": "own", "name": "消防太郎"}, role="counter"), 403)


def test_the_red_cross_sees_foreign_nationals_and_unknown_nationality_without_remarks(crowd):
    items = crowd.search(org="jrc", role="red_cross")
    assert {crowd.keys[item["id"]] for item in items} == {"child", "jose", "wang", "unknown"}
    assert not any("remarks" in item for item in items)
    assert crowd.search(org="jrc", role="red_cross", name="消防太郎") == []
    refused(crowd.post("/search", {"remarks": "1", "mode": "partial"}, org="jrc", role="red_cross"), 403)


def test_a_nationality_is_found_under_any_of_its_names_and_stays_as_typed(nation):
    typed = ["ﾍﾞﾄﾅﾑ人", "Việt Nam", "越南", "インドネシア", "India", "Nhật Bản"]
    ok(nation.post("/entries", [{"name": f"Guest {'ABCDEF'[n]}", "nationality": text} for n, text in enumerate(typed)]))
    nation.publish_all()

    def found(mode="exact", **asked):
        return {item["nationality"] for item in nation.search(mode, **asked)}

    for who in ({}, {"org": WAJIMA, "role": "organiser", "scope": "own"}, {"org": "jrc", "role": "red_cross"}):
        assert found(nationality="Vietnam", **who) == found("partial", nationality="ベトナ", **who) == {*typed[:3]}
        assert found(nationality="インド", **who) == {"India"}
    assert found(nationality="日本") == {"Nhật Bản"}
    assert found(org="jrc", role="red_cross") == {*typed[:5]}


def test_the_public_learns_only_whether_a_record_is_held(crowd):
    found = ok(crowd.look_up(name="しょうぼうたろう", birth_date="2004-06-18", sex="男", address="千代田区霞が関2-1-2"))
    assert found == ok(crowd.look_up(name="消防")) | {"found": True}
    assert "行方不明" in found["notice"]
    assert not crowd.is_found("消防")
    assert not crowd.is_found(birth_date="2004-06-19")


@pytest.mark.parametrize(
    "body", [{"name": "消防太郎", "location": "第一小学校"}, {"name": "消防", "mode": "partial"}, {"sex": "male"}]
)
def test_the_public_cannot_try_out_anything_else(crowd, body):
    refused(crowd.look_up(**body), 422)


def test_another_incident_finds_nobody(crowd, nation):
    assert crowd.is_found()
    assert not nation.is_found()


@pytest.mark.parametrize(("org", "scope"), [(CHIYODA, "shared"), (WAJIMA, "own")])
def test_an_earlier_entrys_reading_still_finds_the_person_but_its_location_does_not(nation, org, scope):
    nation.enter(TARO, kana="ショウボウ タロウ", written_at=at(9), location="A")
    nation.enter(TARO, written_at=at(10), location="B")
    nation.publish_all()
    assert [
        item["location"] for item in nation.search("exact", org, "organiser", scope=scope, name="しょうぼうたろう")
    ] == ["B"]
    assert nation.search("exact", org, "organiser", scope=scope, location="A") == []


def test_people_are_found_and_paged_however_high_a_restore_has_set_their_numbers(installation, nation):
    nation.enter(TARO)
    nation.publish_all()
    assert nation.names_found("partial", name="消防") == [TARO["name"]]
    after_ten_years = 10 * 365 * 86400 * 10_000
    installation.sql(
        "search", "UPDATE heads SET revision = revision + $1 WHERE incident = $2", after_ten_years, nation.id
    )
    for name in ("消防　次郎", "消防　三郎"):
        nation.enter(TARO, name=name)
        nation.publish_all()
        assert name in nation.names_found("partial", name="消防")
    search = {"mode": "partial", "name": "防", "limit": 2}
    first = ok(nation.post("/search", search))
    last = ok(nation.post("/search", search | {"after": first["next"]}))
    assert [each["name"] for each in last["items"]] == ["消防　三郎"]
