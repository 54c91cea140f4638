"""An incident that a prefecture or a municipality opens, and its adoption."""

import re

import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, at, ok, refused


@pytest.fixture
def own(installation):
    return Nation.open(installation, by=ISHIKAWA)


def publish(nation, org):
    return ok(nation.post("/publications", org=org))["count"]


def adopt(nation, org=FDMA):
    return nation.post("/adoption", org=org, role="admin")


def is_listed(nation, org, role):
    return nation.id in [each["id"] for each in ok(nation.installation.call("GET", "/incidents", org, role))["items"]]


def test_only_the_opener_those_below_and_fdmas_admin_know_of_it(own):
    known_to = [(ISHIKAWA, "organiser"), (SUZU, "input"), (FDMA, "admin")]
    unknown_to = [(CHIYODA, "admin"), (FDMA, "organiser"), ("jrc", "red_cross")]
    assert [is_listed(own, *who) for who in known_to + unknown_to] == [True] * 3 + [False] * 3
    assert own.get("", org=FDMA, role="admin")["top"] == ISHIKAWA
    own.enter(TARO)
    notes = ok(own.installation.call("POST", "/audit/search", FDMA, "admin", json={"limit": 200}))["items"]
    assert {note["action"] for note in notes if note["incident"] == own.id} == {"open_incident"}


def test_the_opener_publishes_and_nothing_goes_above_it(own):
    own.enter(TARO)
    refused(own.post("/reports", {"direct": True}), 422)
    refused(own.post("/publications"), 403)
    assert own.report() == 1
    refused(own.post("/reports", org=ISHIKAWA), 403)
    assert own.names_found(org=SUZU, name=TARO["name"]) == []
    assert publish(own, ISHIKAWA) == 1
    assert own.names_found(org=SUZU, name=TARO["name"]) == [TARO["name"]]


def test_it_has_public_pages_only_if_the_top_tier_says_so(own):
    own.enter(TARO)
    own.report()
    publish(own, ISHIKAWA)
    refused(own.look_up(name=TARO["name"]), 404)
    refused(own.call("PUT", "/public-lookup", {"enabled": True}, role="admin"), 403)
    assert ok(own.call("PUT", "/public-lookup", {"enabled": True}, ISHIKAWA, "admin"))["public_lookup"]
    assert own.is_found()
    ok(adopt(own))
    assert own.is_found()
    ok(own.call("PUT", "/public-lookup", {"enabled": False}, FDMA, "admin"))
    refused(own.look_up(name=TARO["name"]), 404)


def test_an_issued_list_of_the_missing_is_public_by_itself(installation):
    own = Nation.open(installation, by=ISHIKAWA, drill=False)
    path = f"/api/v1/public/incidents/{own.id}/missing"
    report = ok(own.post("/missing", {"name": "朝市　さくら", "municipality": WAJIMA}))["id"]
    ok(own.post(f"/missing/{report}/check", {"cleared": True}))
    refused(own.installation.http.get(path), 404)
    assert own.id not in installation.http.get("/public").text
    ok(own.post("/missing/editions", org=ISHIKAWA))
    assert re.findall(rf"{own.id}/(\w+)", installation.http.get("/public").text) == ["missing"]
    assert [each["name"] for each in ok(own.installation.http.get(path))["editions"][0]["items"]] == ["朝市　さくら"]
    refused(own.look_up(name="朝市　さくら"), 404)


def test_what_was_published_reaches_further_only_once_the_new_top_tier_publishes_it(own):
    own.enter(TARO, location="輪島中学校")
    own.enter({"name": "SMITH JOHN", "nationality": "米国"})
    own.report()
    publish(own, ISHIKAWA)
    answered = own.inquire("relative", org=SUZU)["id"]
    own.enter(HANAKO)
    own.report()
    refused(adopt(own, CHIYODA), 404)
    refused(adopt(own, WAJIMA), 403)
    assert [ok(adopt(own))["top"] for _ in range(2)] == [FDMA, FDMA]

    def found_outside():
        return [
            bool(own.search(name=TARO["name"])),
            bool(own.search("partial", name="消防")),
            own.inquire("relative")["outcome"] == "answered",
            own.is_found(),
            bool(own.search(org="jrc", role="red_cross", name="SMITH JOHN")),
            own.get("/residents", org=CHIYODA)["total"] == 1,
        ]

    assert found_outside() == [False] * 6
    assert ok(own.post("/search", {"name": "消防　太朗"}, org=CHIYODA))["near"] == []
    assert own.inquire("relative", org=SUZU)["answer"]["location"] == "輪島中学校"
    refused(own.post("/publications", org=ISHIKAWA), 403)
    assert publish(own, FDMA) == 2
    assert found_outside() == [True] * 6
    assert own.get(f"/inquiries/{answered}", org=SUZU)["since"] == "unchanged"
    assert own.search(name=HANAKO["name"]) == []
    assert (own.report(ISHIKAWA), publish(own, FDMA)) == (1, 1)
    assert own.names_found(name=HANAKO["name"]) == [HANAKO["name"]]
    refused(own.post("/closure", org=ISHIKAWA, role="admin"), 403)
    refused(adopt(own, ISHIKAWA), 403)


def test_a_restriction_from_outside_binds_what_was_published_before_the_adoption(own):
    own.enter(TARO, consent=EVERYBODY, location="輪島中学校", written_at=at(10))
    own.report()
    publish(own, ISHIKAWA)
    ok(adopt(own))
    own.enter(TARO, org=CHIYODA, location="千代田の避難所", written_at=at(9))
    assert own.inquire("relative", own_area=True)["answer"]["location"] == "千代田の避難所"
    own.enter(TARO, org=CHIYODA, protected=True)
    assert own.inquire("relative", org=SUZU)["outcome"] == "not_held"


@pytest.mark.parametrize("adopters", [[ISHIKAWA, FDMA], [FDMA]])
def test_a_towns_incident_that_reports_by_itself_climbs_to_whoever_adopts_it(installation, adopters):
    town = Nation.open(installation, by=WAJIMA, auto_report=True)
    town.enter(TARO)
    eventually(lambda: town.search(org=WAJIMA, name=TARO["name"]))
    assert not is_listed(town, ISHIKAWA, "admin")
    for org in (SUZU, ISHIKAWA):
        refused(town.call("GET", "", org=org, role="admin"), 404)
    for org in adopters:
        ok(adopt(town, org))
        eventually(lambda: town.search(org=SUZU, name=TARO["name"]))
    town.enter(HANAKO)
    for person in (TARO, HANAKO):
        eventually(lambda person=person: town.search(name=person["name"]))
    eventually(lambda: [len(town.area(org)) for org in (ISHIKAWA, FDMA)] == [2, 2])


def test_damage_is_reported_at_once_and_reaches_fdma_with_the_adoption(own):
    for org, figures in ((WAJIMA, {"dead": 2}), (ISHIKAWA, {})):
        ok(own.post("/damage/reports", {"form": "overview", "figures": figures}, org=org))
    refused(own.post("/damage/reports", {"form": "overview", "prefecture_unreachable": True}), 422)
    notice = {"kind": "urgent", "text": "応援を求めます", "incident": own.id}
    refused(own.installation.call("POST", "/notices", ISHIKAWA, "organiser", json=notice | {"to": [FDMA]}), 422)
    refused(own.installation.call("POST", "/notices", FDMA, "organiser", json=notice | {"to": [ISHIKAWA]}), 422)
    sent = ok(own.installation.call("POST", "/notices", ISHIKAWA, "organiser", json=notice | {"to": [SUZU]}))["id"]
    refused(own.installation.call("GET", f"/notices/{sent}", FDMA, "organiser"), 404)
    ok(own.installation.call("POST", f"/notices/{sent}/replies", SUZU, "organiser", json={}))
    assert own.id not in str(ok(own.installation.call("GET", "/annual-report?drill=true", FDMA, "organiser")))
    ok(adopt(own))
    assert own.get("/damage", org=FDMA)["totals"]["dead"]["value"] == 2
