from xml.etree import ElementTree

import pytest

from shared.records.entry import Entry
from tests.nation import CHIYODA, EVERYBODY, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, at, ok, refused
from tests.rosters import read

FIELDS = set(Entry.__struct_fields__) - {"id"}


def entries(nation, org=WAJIMA):
    return [{field: entry.get(field) for field in [*FIELDS, "departed_on"]} for entry in nation.area(org)]


@pytest.mark.parametrize("query", ["format=xlsx", "format=csv", "layout=form3"])
def test_an_area_goes_into_another_whole_and_adds_nothing_to_its_own(nation, query):
    nation.mark(nation.enter(TARO, remarks="=1+1", consent={"family": ["name"]}), "departure")
    nation.enter({"description": "幼児"}, protected=True)
    answer = nation.call("GET", f"/area/export?{query}")
    assert (answer.headers["Cache-Control"], "attachment" in answer.headers["Content-Disposition"]) == (
        "no-store",
        True,
    )
    assert (
        ok(nation.upload(answer.content, org=ISHIKAWA))["accepted"]
        == ok(nation.upload(answer.content))["already_stored"]
        == 2
    )
    assert entries(nation, ISHIKAWA) == entries(nation)


def test_a_file_carries_what_an_earlier_entry_refused(nation):
    nation.enter(TARO, written_at=at(1), protected=True, consent={"acquaintance": False})
    nation.enter(TARO, written_at=at(2), consent=EVERYBODY)
    for answer in (nation.call("GET", "/area/export"), nation.post("/search/export", {"scope": "own"})):
        assert read(answer.content, "protected", "consent") == [(True, EVERYBODY | {"acquaintance": False})]


def test_a_search_exports_every_page_and_nobody_hidden(nation):
    people = [{"name": f"訓練 {n}", "protected": n == 0} for n in range(1100)]
    ok(nation.post("/entries", people))
    nation.publish_all()
    search = {"mode": "partial", "name": "訓練", "format": "csv"}
    answer = nation.post("/search/export", search, org=CHIYODA, role="counter")
    assert sorted(read(answer.content, "name")) == sorted(person["name"] for person in people[1:])
    assert read(nation.post("/search/export", search, org="jrc", role="red_cross").content, "name") == []


def test_pfif_has_only_what_ones_own_people_allowed_others(nation):
    nation.enter(
        TARO, written_at=at(9), kana="ショウボウ タロウ", location="<体育館>&", remarks="内輪", consent=EVERYBODY
    )
    nation.enter(HANAKO, location="病院", status="deceased", consent={"others": ["name"]})
    nation.enter({"name": "未確認 一"})
    nation.enter({"name": "拒否 二"}, consent={"others": False})
    nation.enter({"name": "居所だけ 三"}, consent={"others": ["location"]})
    nation.enter({"name": "保護 四"}, consent=EVERYBODY)
    nation.enter({"name": "珠洲 五"}, consent=EVERYBODY, org=SUZU)
    nation.publish_all(WAJIMA, SUZU)
    nation.enter({"name": "保護 四"}, protected=True, org=CHIYODA)

    def exported(org):
        content = nation.call("GET", "/pfif?domain=city.example", org=org).content
        people = [
            {each.tag.partition("1.4}")[2]: each.text for each in person.iter()}
            for person in ElementTree.fromstring(content)
        ]
        return content, {person["full_name"]: person for person in people}

    content, people = exported(WAJIMA)
    assert people.keys() == {TARO["name"], HANAKO["name"]} == exported(ISHIKAWA)[1].keys() - {"珠洲 五"}
    assert (
        people[HANAKO["name"]].keys().isdisjoint(["status", "sex", "date_of_birth", "home_city", "last_known_location"])
    )
    assert people[TARO["name"]]["person_record_id"].startswith("city.example/")
    assert [word for word in ("内輪", "病院", "死亡") if word.encode() in content] == []
    taro = (
        TARO["name"],
        "ショウボウ タロウ",
        "2004-06-18",
        TARO["address"],
        "<体育館>&",
        at(9),
    )
    assert taro in read(content, "name", "kana", "birth_date", "address", "location", "written_at")
    refused(nation.call("GET", "/pfif?domain=<a>"), 422)


def test_a_file_never_makes_a_permission_of_a_limit(nation):
    nation.enter(TARO, written_at=at(1), consent={"others": ["name", "location"]})
    nation.enter(TARO, written_at=at(2), status="deceased")
    nation.publish_all()
    for answer in (nation.call("GET", "/area/export"), nation.post("/search/export", {"name": TARO["name"]})):
        assert read(answer.content, "consent") == [{"others": False}]


def test_what_is_reported_after_form_3_applies_to_the_entries_that_it_carried(nation):
    deleted, _ = nation.enter(TARO), nation.enter({"name": "訓練 一"})
    ok(nation.upload(nation.call("GET", "/area/export?layout=form3").content, org=ISHIKAWA))
    assert len(nation.get("/changes", org=ISHIKAWA)["items"]) == 2
    nation.mark(deleted, "deletion")
    nation.publish_all()
    assert (nation.is_found(), nation.names_found(name="訓練 一")) == (False, ["訓練 一"])


def test_a_drills_file_does_not_go_into_a_real_incident(nation):
    nation.enter(TARO)
    real = {"id": f"{nation.id}-real", "name": "地震", "law": "disaster"}
    ok(nation.installation.call("POST", "/incidents", "fdma", "admin", json=real))
    answer = type(nation)(nation.installation, real["id"]).upload(nation.call("GET", "/area/export").content)
    assert "drill" in refused(answer, 422)["detail"]
