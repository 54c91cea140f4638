"""The next of kin are told first, and 災害関連死 is counted apart."""

from tests.installation import eventually
from tests.nation import CHIYODA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, at, ok, refused


def require(nation, org=ISHIKAWA, required=True):
    return ok(nation.call("PUT", "/next-of-kin", {"required": required}, org=org))


def untold(nation):
    with nation.installation.browser(WAJIMA, "organiser") as browser:
        is_listed = TARO["name"] in browser.get(f"/incidents/{nation.id}/area?only=kin_not_told").text
        assert ("only=kin_not_told" in browser.get(f"/incidents/{nation.id}/home").text) == is_listed
    return is_listed


def is_made_public(nation):
    with nation.installation.browser(WAJIMA, "organiser") as browser:
        listed = browser.get(f"/incidents/{nation.id}/public-list?kind=deceased").text
    return TARO["name"] in listed, "太郎" in nation.call("GET", "/pfif?domain=example.jp").text


def test_a_death_is_under_confirmation_everywhere_until_the_next_of_kin_are_told(nation):
    death = nation.enter(TARO, status="deceased", consent={"others": True})
    nation.enter(HANAKO)
    nation.publish_all()

    def outcomes():
        return {nation.inquire("relative")["outcome"], nation.inquire("relative", org=WAJIMA, own_area=True)["outcome"]}

    for org in (SUZU, CHIYODA):
        require(nation, org)
    assert (outcomes(), is_made_public(nation)) == ({"answered"}, (True, True))
    require(nation)
    assert nation.get("/next-of-kin") == {"required": False, "required_by": [ISHIKAWA]}
    assert (outcomes(), is_made_public(nation), untold(nation)) == ({"under_confirmation"}, (False, False), True)
    assert nation.search(name=TARO["name"])[0]["kin_not_told"]
    assert nation.inquire("relative", HANAKO)["outcome"] == "answered"
    assert nation.mark(death, "kin-notice", reason="長男に電話")["kin_told_at"]
    assert (outcomes(), is_made_public(nation), untold(nation)) == ({"answered"}, (True, True), False)
    nation.mark(death, "kin-notice", told=False)
    assert outcomes() == {"under_confirmation"}
    require(nation, required=False)
    assert outcomes() == {"answered"}


def test_being_told_outlasts_a_correction_and_not_the_withdrawal_of_the_death(nation):
    require(nation, WAJIMA)
    living = nation.enter(TARO, written_at=at(8))
    refused(nation.post(f"/area/{living}/kin-notice"), 409)
    first = nation.enter(TARO, status="deceased", written_at=at(9))
    nation.mark(first, "kin-notice")
    second = nation.enter(TARO, status="deceased", death_place="自宅", written_at=at(10))
    assert nation.inquire("relative", org=WAJIMA, own_area=True)["answer"]["death_place"] == "自宅"
    for entry in (first, second):
        nation.mark(entry, "withdrawal")
    nation.enter(TARO, status="deceased", written_at=at(11))
    nation.publish_all()
    assert nation.inquire("relative")["outcome"] == "under_confirmation"


def test_a_related_death_is_counted_among_the_dead_and_apart_and_stays_in_the_areas(nation):
    refused(nation.post("/entries", HANAKO | {"death_kind": "related"}), 422)
    nation.enter(HANAKO, status="deceased", death_kind="直接死")
    nation.enter(TARO, status="deceased", written_at=at(9))
    related = nation.enter(TARO, status="deceased", death_kind="災害関連死", written_at=at(10))
    nation.publish_all()

    def counted(org):
        [count] = nation.get("/operations", org=org)["people"]["by_body"]
        return count["people"], count["deceased"], count["related_deaths"]

    assert counted(WAJIMA) == counted(ISHIKAWA) == (2, 2, 1)
    assert "death_kind" not in nation.search(name=TARO["name"])[0]
    ok(nation.upload(nation.call("GET", "/area/export?format=csv").content, org=SUZU))
    assert sorted(each["death_kind"] for each in nation.area(SUZU)) == ["direct", "related"]
    nation.mark(related, "withdrawal")
    assert counted(WAJIMA) == (2, 2, 0)


def test_the_rule_holds_when_another_body_enters_the_death_too_and_the_search_can_be_called_off(nation):
    require(nation, SUZU)
    nation.enter(TARO, org=SUZU, status="deceased", written_at=at(9))
    for hour in (10, 11):
        death = nation.enter(TARO, org=ISHIKAWA, status="deceased", written_at=at(hour))
        nation.publish_all(SUZU)
        assert nation.inquire("relative")["outcome"] == "under_confirmation"
    report = ok(nation.post("/missing", TARO | {"municipality": WAJIMA}))["id"]
    eventually(lambda: nation.get(f"/missing/{report}")["candidates"])
    ok(nation.post(f"/missing/{report}/resolution", {"state": "deceased", "basis": "照合", "entry": death}))


def test_the_telling_of_a_death_that_proved_false_does_not_release_a_later_one(nation):
    require(nation, WAJIMA)
    nation.mark(nation.enter(TARO, status="deceased", written_at=at(9)), "kin-notice")
    nation.mark(nation.enter(TARO, status="injured", written_at=at(10)), "settlement")
    death = nation.enter(TARO, status="deceased", written_at=at(9, day=20))
    assert nation.inquire("relative", org=WAJIMA, own_area=True)["outcome"] == "under_confirmation"
    nation.mark(death, "kin-notice")
    assert nation.inquire("relative", org=WAJIMA, own_area=True)["outcome"] == "answered"
