"""An automatic report goes through every automatic tier at once, and stops where it would have stopped."""

from shared.messages.events import ReportSent
from shared.records.transport import Reference
from tests.installation import eventually
from tests.nation import FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, ok

TIERS = (WAJIMA, ISHIKAWA, FDMA)


def reported(nation):
    """By each tier."""
    sent = "SELECT coalesce(sum(count), 0) FROM reports WHERE incident = $1 AND sender = $2"
    return [nation.installation.sql("reporting", sent, nation.id, org)[0][0] for org in TIERS]


def test_every_tier_holds_it_and_reports_it_once(open_incident):
    nation = open_incident(auto_report=True)
    taro, hanako = nation.enter(TARO), nation.enter(HANAKO, org=SUZU)
    eventually(lambda: nation.is_found() and nation.is_found(HANAKO["name"]))
    assert nation.states(ISHIKAWA) == nation.states(FDMA) == {taro: "current", hanako: "current"}
    assert [nation.report(org) for org in TIERS] == [0, 0, 0]
    assert reported(nation) == [1, 2, 2]

    nation.mark(taro, "withdrawal")
    eventually(lambda: not nation.is_found())
    assert [item["id"] for item in nation.area(FDMA) if item["state"] == "current"] == [hanako]
    assert [nation.report(org) for org in TIERS] == [0, 0, 0]
    assert reported(nation) == [2, 3, 3]


def test_it_is_published_without_waiting_for_the_areas_above(open_incident):
    nation = open_incident(auto_report=True)
    # Placing anything in the prefecture's area waits for this row.
    in_the_way = "INSERT INTO tallies VALUES ($1, $2, $3, '', 'uninjured', false, 0, 0)"
    with nation.installation.uncommitted("consolidation", in_the_way, ISHIKAWA, nation.id, WAJIMA):
        taro = nation.enter(TARO, status="uninjured", location=None)
        eventually(nation.is_found)
        placed = nation.installation.sql("consolidation", "SELECT area FROM fact_sets WHERE incident = $1", nation.id)
        assert ISHIKAWA not in [row[0] for row in placed]
    eventually(lambda: nation.states(ISHIKAWA) == nation.states(FDMA) == {taro: "current"})


def test_it_stops_at_a_tier_that_holds_reports_and_goes_on_when_released(open_incident):
    nation = open_incident(auto_report=True)
    ok(nation.call("PUT", "/holds", {"reports": True}, org=ISHIKAWA))
    taro = nation.enter(TARO)
    eventually(lambda: nation.get("/holds", org=ISHIKAWA)["reports_waiting"] == 1)
    assert (reported(nation), nation.area(FDMA), nation.is_found()) == ([1, 0, 0], [], False)

    ok(nation.call("PUT", "/holds", {"reports": False}, org=ISHIKAWA))
    eventually(nation.is_found)
    assert (reported(nation), nation.states(FDMA)) == ([1, 1, 1], {taro: "current"})


def test_it_stops_at_a_tier_that_reports_by_hand(open_incident):
    nation = open_incident(auto_report=True)
    ok(nation.call("PUT", "/auto-report", {"enabled": False}, org=ISHIKAWA))
    nation.enter(TARO)
    eventually(lambda: nation.get("/changes", org=ISHIKAWA)["total"])
    assert (reported(nation), nation.area(FDMA), nation.is_found()) == ([1, 0, 0], [], False)
    assert nation.report(ISHIKAWA) == 1
    eventually(nation.is_found)
    assert reported(nation) == [1, 1, 1]


def test_a_hold_stops_it_before_reporting_has_its_copy(open_incident):
    nation = open_incident(auto_report=True)
    in_the_way = "INSERT INTO holds VALUES ($1, $2, false, false, 0)"
    with nation.installation.uncommitted("reporting", in_the_way, FDMA, nation.id):
        ok(nation.call("PUT", "/holds", {"reports": True}, org=FDMA))
        nation.enter(TARO)
        eventually(lambda: reported(nation)[1])
        assert reported(nation) == [1, 1, 0]
    eventually(lambda: nation.get("/holds", org=FDMA)["reports_waiting"] == 1)


def test_what_went_on_before_a_hold_is_let_in_and_not_reported_again(nation):
    taro = nation.enter(TARO)
    ok(nation.call("PUT", "/holds", {"reports": True}, org=ISHIKAWA))
    eventually(nation.area)
    (person,) = nation.installation.sql("consolidation", "SELECT person FROM facts WHERE incident = $1", nation.id)[0]
    reference = Reference(id=taro, person=str(person), body=WAJIMA, passed_on=True)
    nation.installation.deliver(ReportSent(incident=nation.id, area=ISHIKAWA, facts=[reference]))
    eventually(lambda: nation.states(ISHIKAWA) == {taro: "current"})
    assert (nation.get("/holds", org=ISHIKAWA)["reports_waiting"], nation.report(ISHIKAWA)) == (0, 0)
