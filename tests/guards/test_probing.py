"""Entering a hidden person must tell a counter as little as it can, and is told to those who hide them."""

import pytest

from tests.nation import CHIYODA, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, Nation, ok, refused


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine)


def figures(nation, role):
    nation.area()
    people = nation.get("/operations", role=role)["people"]
    return people["by_body"], sorted(people["by_location"], key=str), nation.get("/damage", role=role)["records"]


@pytest.mark.parametrize("hiding", [{"protected": True}, {"consent": NOBODY}])
@pytest.mark.parametrize(
    "probe", [{}, {"status": "deceased"}, {"protected": True}, {"address": None}, {"written_at": "2020-01-01T00:00"}]
)
def test_a_counters_figures_move_the_same_for_someone_hidden_as_for_a_stranger(one_machine, hiding, probe):
    seen = []
    for held in (TARO, HANAKO):
        nation = Nation.open(one_machine)
        nation.enter(held, location="避難所", status="uninjured", **hiding)
        ok(nation.post("/entries", TARO | {"location": "窓口", "status": "injured"} | probe, role="counter"))
        seen.append(figures(nation, "counter"))
    assert seen[0] == seen[1]
    assert seen[0][0][0]["people"] == 2


def test_an_organiser_still_counts_the_person_once(nation):
    nation.enter(TARO, protected=True)
    ok(nation.post("/entries", TARO, role="counter"))
    assert figures(nation, "organiser")[0][0]["people"] == 1


def alerts(nation, org=WAJIMA):
    return nation.get("/review/alerts", org=org)["items"]


@pytest.mark.parametrize("hiding", [{"protected": True}, {"consent": NOBODY}])
def test_only_the_body_that_hides_someone_is_told_who_else_entered_them(nation, hiding):
    hidden = nation.enter(TARO, **hiding)
    nation.publish_all()
    nation.enter(TARO, location="同じIDの更新")
    nation.enter(HANAKO, org=SUZU)
    nation.enter(TARO, org=SUZU, birth_date="1950-01-01")
    assert alerts(nation) == []

    ok(nation.post("/entries", {"name": "消防太郎", "location": "秘密の場所"}, org=CHIYODA, role="counter"))
    ok(nation.post("/entries", TARO, role="counter"))
    found = alerts(nation)
    assert [(each["body"], each["user"], each["entry"]["id"]) for each in found] == [
        (WAJIMA, f"demo-{WAJIMA}-counter", hidden),
        (CHIYODA, f"demo-{CHIYODA}-counter", hidden),
    ]
    assert "秘密の場所" not in str(found)
    assert alerts(nation, CHIYODA) == alerts(nation, ISHIKAWA) == alerts(nation, SUZU) == []

    acknowledgement = f"/review/alerts/{found[0]['id']}/acknowledgement"
    refused(nation.post(acknowledgement, org=SUZU), 404)
    assert ok(nation.post(acknowledgement)) == ok(nation.post(acknowledgement)) == {"total": 1}
    assert alerts(nation) == found[1:]


def test_an_entry_that_claims_a_change_of_mind_is_told_too(nation):
    nation.enter(TARO, consent=NOBODY)
    nation.area()
    ok(nation.post("/entries", TARO | {"consent": {"family": True}, "consent_changed": True}, role="counter"))
    assert len(alerts(nation)) == 1
