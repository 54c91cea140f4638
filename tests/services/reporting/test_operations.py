"""The figures, which are kept up as facts arrive and so could drift from what the lists hold."""

from collections import Counter
from datetime import datetime

from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, at, ok, refused

SLIP = TARO | {"name": "消防　太朗"}
KINDS = ("uninjured", "injured", "deceased", "unstated", "departed")


def figures(nation, org=WAJIMA):
    """Having checked them against the area's list, in which nobody may be in conflict."""
    page, listed, by_body = nation.get("/area", org=org), Counter(), Counter()
    for entry in page["items"]:
        place = "" if entry.get("hidden") else entry.get("location", "")
        for kind in ("people", entry.get("status", "unstated"), *["departed"] * ("departed_on" in entry)):
            listed[entry["body"], place, kind] += 1
            by_body[entry["body"], "", kind] += 1
    people = nation.get("/operations", org=org)["people"]
    for rows, expected in ((people["by_location"], listed), (people["by_body"], by_body)):
        assert +Counter({(r["body"], r["location"], k): r[k] for r in rows for k in ("people", *KINDS)}) == expected
    assert (page["total"], people["locations"]) == (len(page["items"]), len({key[:2] for key in listed}))
    return {row["location"]: row["people"] for row in people["by_location"]}


def reporters(nation, org):
    return {each["body"]: each for each in nation.get("/operations", org=org)["reporters"]}


def unreported(nation, org=WAJIMA):
    """Having checked that the list of changes and the operations room agree with what is listed."""
    changes = nation.get("/changes", org=org)
    own = reporters(nation, org)[org]
    assert changes["total"] == own["unreported"] == len(changes["items"])
    assert (own["waiting_since"] is None) == (not changes["items"])
    return changes["total"]


def test_the_figures_follow_supersession_withdrawal_and_departure(nation):
    first = nation.enter(TARO, written_at=at(1), status="uninjured", location="第一")
    other = nation.enter(HANAKO, location="第一")
    assert figures(nation) == {"第一": 2}
    later = nation.enter(TARO, written_at=at(2), status="injured", location="病院")
    assert figures(nation) == {"第一": 1, "病院": 1}
    nation.mark(later, "withdrawal")
    assert figures(nation) == {"第一": 2}
    nation.mark(first, "departure")
    assert figures(nation) == {"第一": 2}
    assert nation.get("/operations")["people"]["by_body"][0]["departed"] == 1
    ok(nation.call("DELETE", f"/area/{first}/departure"))
    nation.mark(other, "deletion")
    assert figures(nation) == {"第一": 1}
    nation.mark(first, "withdrawal")
    assert figures(nation) == {}


def test_the_figures_follow_a_merge_and_its_undoing_up_the_tiers(nation):
    one = nation.enter(TARO, written_at=at(1), location="第一")
    other = nation.enter(SLIP, org=SUZU, written_at=at(2), location="第二", status="injured")
    nation.publish_all(WAJIMA, SUZU)
    nation.mark(one, "merge", other=other, org=ISHIKAWA)
    assert [figures(nation, org) for org in (WAJIMA, ISHIKAWA, FDMA)] == [
        {"第一": 1},
        {"第二": 1},
        {"第一": 1, "第二": 1},
    ]
    nation.report(ISHIKAWA)
    assert figures(nation, FDMA) == {"第二": 1}
    nation.mark(one, "undo", other=other, org=ISHIKAWA)
    nation.report(ISHIKAWA)
    assert figures(nation, ISHIKAWA) == figures(nation, FDMA) == {"第一": 1, "第二": 1}


def test_someone_in_conflict_is_two_entries_and_one_person(nation):
    dead = nation.enter(TARO, written_at=at(1), status="deceased", location="安置所")
    nation.enter(TARO, written_at=at(2), location="第一")
    assert nation.get("/area")["total"] == 2
    assert [row["people"] for row in nation.get("/operations")["people"]["by_body"]] == [1]
    nation.mark(dead, "settlement")
    assert figures(nation) == {"安置所": 1}


def test_someone_hidden_is_counted_at_no_location(nation):
    nation.enter(TARO, written_at=at(1), location="叔母の家")
    nation.enter(HANAKO, location="友人の家", consent=NOBODY)
    assert figures(nation) == {"叔母の家": 1, "": 1}
    protecting = nation.enter(TARO, written_at=at(2), location="叔母の家", protected=True)
    nation.report()
    for org in (WAJIMA, ISHIKAWA):
        assert figures(nation, org) == {"": 2}
        assert "の家" not in nation.call("GET", "/operations", org=org, role="counter").text
    nation.mark(protecting, "protection-lift", reason="本人の申出")
    assert figures(nation) == {"叔母の家": 1, "": 1}


def test_a_merge_with_someone_hidden_takes_the_location_out_of_the_figures(nation):
    hiding = nation.enter(SLIP, written_at=at(1), protected=True)
    known = nation.enter(TARO, written_at=at(2), location="叔母の家")
    nation.mark(known, "merge", other=hiding)
    assert figures(nation) == {"": 1}
    nation.mark(known, "undo", other=hiding)
    assert figures(nation) == {"叔母の家": 1, "": 1}


def test_someone_who_may_be_the_one_hiding_is_counted_at_no_location(nation):
    nation.enter(TARO | {"address": "石川県輪島市訓練町9番地1"}, location="叔母の家")
    hiding = nation.enter(TARO, protected=True)
    [other] = nation.states().keys() - {hiding}

    def places():
        nation.area()
        return {row["location"]: row["people"] for row in nation.get("/operations")["people"]["by_location"]}

    assert places() == {"": 2}
    nation.mark(other, "distinction", other=hiding)
    assert places() == {"叔母の家": 1, "": 1}


def test_whoever_has_kept_a_change_waiting_longest_comes_first(nation):
    nation.enter(TARO, org=SUZU)
    assert unreported(nation, SUZU) == 1
    nation.enter(HANAKO), nation.enter(SLIP), nation.enter({"name": "訓練 都"}, org=CHIYODA)
    assert (unreported(nation), unreported(nation, CHIYODA)) == (2, 1)
    nation.enter({"name": "訓練 後"}, org=SUZU)
    assert unreported(nation, SUZU) == 2

    below = reporters(nation, ISHIKAWA)
    assert [(body, each["unreported"]) for body, each in below.items()][:2] == [(SUZU, 2), (WAJIMA, 2)]
    assert (len(below), CHIYODA in below, {each["last_report"] for each in below.values()}) == (20, False, {None})
    assert [body for body in reporters(nation, FDMA) if not body.startswith("000", 2)] == [SUZU, WAJIMA, CHIYODA, FDMA]

    nation.report(SUZU)
    assert unreported(nation, ISHIKAWA) == 2
    below = reporters(nation, ISHIKAWA)
    assert list(below)[:3] == [WAJIMA, ISHIKAWA, SUZU]
    assert datetime.fromisoformat(below[SUZU]["last_report"]) > datetime.fromisoformat(below[WAJIMA]["waiting_since"])
    refused(nation.call("GET", "/operations", role="input"), 403)


def test_the_count_of_what_is_unreported_follows_every_way_out(nation):
    dead = nation.enter(TARO, status="deceased")
    mistaken, staying = nation.enter(SLIP), nation.enter(HANAKO)
    nation.mark(mistaken, "departure")
    assert unreported(nation) == 4
    nation.mark(mistaken, "withdrawal")
    assert unreported(nation) == 2
    assert (nation.report(urgent_only=True), unreported(nation)) == (1, 1)
    nation.mark(dead, "withdrawal")
    assert (unreported(nation), nation.report(direct=True), unreported(nation)) == (2, 3, 0)
    nation.mark(staying, "departure")
    assert unreported(nation) == 1
    ok(nation.call("PUT", "/auto-report", {"enabled": True}))
    nation.mark(nation.enter({"name": "訓練 自動"}), "withdrawal")
    assert unreported(nation) == 0


def test_activity_counts_an_entry_once_and_a_change_for_each_tier(nation):
    nation.enter(TARO), nation.enter(HANAKO, org=SUZU)
    nation.publish_all(WAJIMA, SUZU)

    def totals(org):
        steps = nation.get("/operations?period=4h", org=org)["activity"]
        return sum(step["entries"] for step in steps), sum(step["reported"] for step in steps)

    assert [totals(org) for org in (WAJIMA, ISHIKAWA, FDMA, CHIYODA)] == [(1, 1), (2, 4), (2, 6), (0, 0)]
