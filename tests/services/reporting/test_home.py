"""What each role's home page says needs doing."""

import re

import pytest

from tests.installation import eventually
from tests.missing import take_report
from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, at, ok
from tests.shelters import add_shelter, resident, tie
from tests.situation import Pages, shake

_JOB = re.compile(r'<li[^>]*>\s*<a href="/incidents/\w+/([^"]+)">\s*<strong>(\d+)</strong>\s*<span>([^<]+)')


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, by=ISHIKAWA)


def home(nation, org, role="organiser"):
    with Pages(nation.installation, org, role) as pages:
        return pages.http.get(f"/incidents/{nation.id}/home?lang=en")


def jobs(nation, org, role="organiser"):
    found = _JOB.findall(home(nation, org, role).raise_for_status().text)
    return {name.strip(): int(count) for _, count, name in found}


def test_each_role_is_told_what_waits_for_it_and_each_line_leads_to_a_page(nation):
    assert jobs(nation, WAJIMA) == {}
    shake(nation, {"1720400": "5-", "1720500": "6+"})
    ok(nation.call("PUT", "/damage/response", {"noticed_at": at(9)}, org=SUZU))
    for hour in (10, 9):
        nation.enter(TARO, written_at=at(hour))
    nation.enter(HANAKO, org=ISHIKAWA)
    take_report(nation, "白米　千代")
    ok(nation.post("/cards", {"text": "橋に段差", "source": "消防団"}))
    tie(nation, add_shelter(nation), f"demo-{WAJIMA}-input")
    full = add_shelter(nation, "集会所", capacity=5)
    ok(nation.post(f"/shelters/{full}/counts", {"people": 6, "needs": ["water"]}))
    nation.get("/changes"), nation.get("/changes", org=ISHIKAWA)

    cards = {"Information cards that nobody has taken up": 1}
    of_both = cards | {
        "A damage report that your body owes": 1,
        "Missing people not yet checked for publication": 1,
        "Shelters over capacity": 1,
        "Shelters that ask for supplies or staff": 1,
        "Shelters with no head count in 24 hours": 1,
    }
    assert jobs(nation, WAJIMA) == of_both | {
        "Records that need your decision": 1,
        "Changes that you have yet to report": 2,
    }
    assert jobs(nation, ISHIKAWA) == of_both | {
        "Hard-hit municipalities that are silent": 1,
        "Changes that you have yet to publish": 1,
        "Bodies that have changes yet to report": 1,
    }
    assert jobs(nation, WAJIMA, "counter") == cards
    assert jobs(nation, WAJIMA, "input") == {"Your shelter&#39;s head count, not reported in 24 hours": 1}
    with Pages(nation.installation, ISHIKAWA) as pages:
        for path, _, _ in _JOB.findall(home(nation, ISHIKAWA).text):
            pages.http.get(f"/incidents/{nation.id}/{path}").raise_for_status()
    assert [home(nation, org).status_code for org in (CHIYODA, FDMA)] == [404, 404]
    ok(nation.post("/closure", org=ISHIKAWA, role="admin"))
    assert jobs(nation, WAJIMA) == {}


def test_a_counter_learns_nothing_of_a_hidden_person_from_its_home_page(nation):
    reporter = {"name": "届出　太", "relation": "relative", "contact": "090-0000-0000"}
    people = {"輪島　潜": True, "門前　明": False}
    for name, is_protected in people.items():
        person = resident(name)
        entry = nation.enter(person, protected=is_protected)
        nation.report(), ok(nation.post("/publications", org=ISHIKAWA))
        report = take_report(nation, name, reporter=reporter, birth_date=person["birth_date"])
        eventually(lambda report=report: nation.get(f"/missing/{report}")["candidates"])
        ok(nation.post(f"/missing/{report}/resolution", {"state": "found", "basis": "確認", "entry": entry}))
        if is_protected:
            ok(nation.post("/entries", person, role="counter"))
            nation.area()
            assert jobs(nation, WAJIMA, "counter") == {}
            assert jobs(nation, WAJIMA)["Hidden people whom another ID has entered"] == 1
    assert jobs(nation, WAJIMA, "counter") == {"Reporters of missing people to call back": 1}
    assert jobs(nation, WAJIMA)["Reporters of missing people to call back"] == 2
    assert "figures" not in home(nation, WAJIMA, "counter").text
