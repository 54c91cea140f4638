"""A shelter's own page."""

import httpx
import pytest

from tests.accounts import Staff, bearer
from tests.installation import eventually
from tests.missing import load_list
from tests.nation import CHIYODA, ISHIKAWA, NOBODY, SUZU, WAJIMA, at, ok, refused
from tests.shared.paper.reading import text
from tests.shelters import add_shelter, move, on_the_roster, resident, shelters, tie
from tests.situation import Pages


@pytest.fixture
def school(nation):
    shelter = add_shelter(nation)
    tie(nation, shelter)
    return shelter


def by_the_day_shift(nation, *people):
    return ok(nation.post("/entries", [*people], role="counter"))["ids"]


def printed(nation, shelter, role, **order):
    answer = nation.post(f"/shelters/{shelter}/people/file", order, role=role)
    assert answer.is_success, answer.text
    return text(answer.content)


def test_the_night_shift_sees_the_day_shifts_people_by_household_and_can_check_them_out(nation, school):
    other = add_shelter(nation, "訓練公民館")
    spring, alone, summer, elsewhere = by_the_day_shift(
        nation,
        resident("一春", household="A", care=["dialysis"], remarks="内緒"),
        resident("二秋"),
        resident("一夏", household="A", location="鳳至小"),
        resident("別所", location="訓練公民館"),
    )
    assert on_the_roster(nation, school) == ["一春", "一夏", "二秋"]
    assert nation.get(f"/shelters/{school}/people", role="input")["items"][0]["care"] == ["dialysis"]
    refused(nation.call("GET", f"/shelters/{other}/people", role="input"), 404)
    refused(nation.post(f"/shelters/{other}/counts", {"people": 1}, role="input"), 404)
    for who in ({"role": "counter"}, {"org": ISHIKAWA}, {"org": SUZU}):
        refused(nation.call("GET", f"/shelters/{school}/people", **who), 404)

    ok(nation.post(f"/shelters/{school}/roll-calls", {"entries": [summer]}, role="input"))
    assert ["seen_at" in each for each in nation.get(f"/shelters/{school}/people")["items"]] == [False, True, False]
    refused(nation.post(f"/shelters/{school}/departures", {"entries": [spring, elsewhere]}, role="input"), 409)
    for _ in range(2):
        ok(nation.post(f"/shelters/{school}/departures", {"entries": [spring, summer]}, role="input"))
    assert (on_the_roster(nation, school), shelters(nation)["鳳至小学校"]["people"]) == (["二秋"], 1)
    ok(nation.post(f"/shelters/{school}/departures", {"entries": [summer], "undo": True}, role="input"))
    assert on_the_roster(nation, school) == ["一夏", "二秋"]

    with Pages(nation.installation, WAJIMA, "input") as clerk:
        recalled = [
            clerk.http.get(f"/incidents/{nation.id}/terminal/entries/{id}").status_code for id in (alone, elsewhere)
        ]
    assert recalled == [200, 404]


def test_on_the_internet_it_is_closed_until_the_admin_opens_it_and_shows_nobody_hidden(nation, school):
    by_the_day_shift(nation, resident("一春"), resident("拒否", consent=NOBODY), resident("保護", protected=True))
    installation = nation.installation
    address = f"{installation.internet_url}/api/v1/incidents/{nation.id}/shelters/{school}"

    def from_afar(role="input"):
        return httpx.get(f"{address}/people", headers=bearer(installation.token(WAJIMA, role)), trust_env=False)

    refused(from_afar(), 404)
    refused(nation.call("PUT", f"/shelters/{school}/internet", {"open": True}), 403)
    refused(nation.call("PUT", f"/shelters/{school}/internet", {"open": True}, org=ISHIKAWA, role="admin"), 404)
    ok(nation.call("PUT", f"/shelters/{school}/internet", {"open": True}, role="admin"))
    assert ([each["name"] for each in ok(from_afar())["items"]], ok(from_afar())["total"]) == (["一春"], 1)
    refused(from_afar("organiser"), 404)
    assert on_the_roster(nation, school) == ["一春", "拒否"]
    assert "hidden" not in nation.call("GET", f"/shelters/{school}/people", role="input").text
    ok(nation.call("PUT", f"/shelters/{school}/internet", {"open": False}, role="admin"))
    refused(from_afar(), 404)


def test_a_protected_person_is_in_no_household_and_on_no_paper_unless_the_organiser_adds_her(nation, school):
    later, abroad, listed, held = (
        resident(name, household="A") for name in ("後保護", "他町保護", "名簿保護", "保留保護")
    )
    _, protected, *_ = by_the_day_shift(
        nation,
        resident("一春", household="A"),
        resident("先保護", household="A", protected=True),
        later,
        abroad,
        listed,
        held,
    )
    nation.enter(later, protected=True, written_at="2025-09-01T09:00")
    nation.enter(abroad, org=SUZU, protected=True)
    ok(load_list(nation, "protected", {name: listed[name] for name in ("name", "birth_date", "sex", "address")}))
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(held, protected=True)
    seen = {each["name"]: each.get("household") for each in nation.get(f"/shelters/{school}/people")["items"]}
    assert (len(seen), [name for name, household in seen.items() if household]) == (6, ["一春"])
    assert on_the_roster(nation, school) == ["一春"]
    refused(nation.post(f"/shelters/{school}/departures", {"entries": [protected]}, role="input"), 409)
    for paper in (printed(nation, school, "input", add=[protected]), printed(nation, school, "organiser")):
        assert ("一春" in paper, "保護" in paper) == (True, False)
    assert printed(nation, school, "organiser", add=[protected]).count("保護") == 1


def test_an_id_of_another_body_gains_nothing_by_being_named(nation, school):
    nation.enter(resident("一春"))
    stranger = Staff(nation.installation, "input", SUZU)
    tie(nation, school, stranger.user)
    assert stranger.call("GET", f"/incidents/{nation.id}/shelters/{school}/people").status_code == 404
    refused(nation.call("GET", f"/shelters/{school}/people", role="input"), 404)


def test_a_long_roster_comes_whole(nation, school):
    """It takes more than one message, both for its number of people and for their length."""
    people = [{"name": f"名簿{n}", "location": "鳳至小", "contact": "あ" * 2000 * (n < 200)} for n in range(1500)]
    ok(nation.post("/entries", people))
    eventually(lambda: shelters(nation)["鳳至小学校"]["people"] == 1500)
    assert nation.get(f"/shelters/{school}/people?limit=1")["total"] == 1500


@pytest.mark.parametrize("who_knows_her_former_name", [WAJIMA, SUZU])
def test_someone_who_is_protected_under_a_name_of_an_earlier_entry_is_on_no_roster_or_manifest(
    nation, school, who_knows_her_former_name
):
    person = resident("佐藤　花子", household="A")
    nation.enter(person, who_knows_her_former_name, alias="山田　花子", written_at=at(8))
    entry = nation.enter(person, written_at=at(9))
    if who_knows_her_former_name == SUZU:
        nation.publish_all(SUZU)
        assert nation.is_found(person["name"])
    assert on_the_roster(nation, school) == [person["name"]]
    ok(load_list(nation, "protected", person | {"name": "山田　花子"}))
    assert on_the_roster(nation, school) == []
    assert "花子" not in printed(nation, school, "organiser")
    transfer = ok(move(nation, [entry]))["id"]
    refused(nation.call("GET", f"/transfers/{transfer}", org=CHIYODA), 404)


def test_a_stale_page_does_not_check_out_someone_who_has_come_back(nation, school):
    person = resident("再来")
    check_out = {"entries": [nation.enter(person)]}
    ok(nation.post(f"/shelters/{school}/departures", check_out, role="input"))
    nation.enter(person)
    refused(nation.post(f"/shelters/{school}/departures", check_out, role="input"), 409)
    assert on_the_roster(nation, school) == ["再来"]
