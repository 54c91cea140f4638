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


@pytest.mark.parametrize("has_a_hidden_namesake", [False, True])
@pytest.mark.parametrize("probe", [TARO, TARO | {"protected": True}, {"name": TARO["name"], "protected": True}])
def test_a_counters_entry_moves_nobody_else_from_their_shelter(nation, probe, has_a_hidden_namesake):
    """It may be her home town that protects her, while the town that shelters her does not know."""
    nation.enter(TARO, org=SUZU, protected=True)
    for person in (TARO, HANAKO):
        nation.enter(person, location="A小学校")
    if has_a_hidden_namesake:
        nation.enter({"name": TARO["name"]}, protected=True)

    def by_location():
        return {each["location"]: each["people"] for each in figures(nation, "counter")[1]}

    before = by_location()
    ok(nation.post("/entries", probe | {"location": "窓口"}, role="counter"))
    own_place = "" if probe.get("protected") else "窓口"
    assert by_location() == before | {own_place: before.get(own_place, 0) + 1}


def test_someone_marked_as_another_person_after_a_merge_hides_nobody(nation):
    protected = nation.enter(TARO, protected=True)
    namesake = nation.enter(TARO, address="石川県輪島市訓練町9番地", location="B公民館")
    nation.mark(protected, "merge", other=namesake)
    nation.mark(protected, "distinction", other=namesake)
    assert nation.get("/review")["items"] == []
    assert "B公民館" in [each["location"] for each in figures(nation, "organiser")[1]]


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


@pytest.mark.parametrize("protected_by", [WAJIMA, SUZU])
def test_claiming_to_hide_someone_does_not_trace_them(nation, protected_by):
    nation.enter({"name": TARO["name"]}, org=CHIYODA, protected=True)
    nation.area(CHIYODA)
    nation.enter(TARO, org=protected_by, protected=True)
    nation.area(protected_by)
    nation.enter(TARO, location="避難所")
    assert [(each["body"], each["user"]) for each in alerts(nation, CHIYODA)] == [(None, None)] * 2


def test_another_body_is_not_named_if_its_entry_refuses_someone_close(nation):
    nation.enter(TARO, protected=True)
    nation.area()
    nation.enter(TARO, org=SUZU, consent={"family": False})
    assert [(each["body"], each["user"]) for each in alerts(nation)] == [(None, None)]


def test_an_entry_that_claims_a_change_of_mind_is_told_too(nation):
    nation.enter(TARO, consent=NOBODY)
    nation.area()
    ok(nation.post("/entries", TARO | {"consent": {"family": True}, "consent_changed": True}, role="counter"))
    assert len(alerts(nation)) == 1
