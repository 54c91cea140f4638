"""Suspects, and an organiser's decisions about them."""

import asyncio

import pytest

from services.consolidation.suspects import suspect_list
from shared.messages.events import Area
from shared.runtime import database
from tests.installation import eventually
from tests.nation import FDMA, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, Nation, at, refused
from tests.rosters import read

SLIP = TARO | {"name": "消防　太朗"}
MOVED = TARO | {"address": "石川県輪島市訓練町9番地1"}


def suspects(nation, org=WAJIMA):
    page = eventually(lambda: (page := nation.get("/suspects", org=org))["unmatched"] == 0 and page)
    assert page["total"] == len(page["items"])
    return [{entry["id"] for entry in item["entries"]} for item in page["items"]]


def places(nation):
    return sorted(entry["location"] for entry in nation.search("partial", name="消防"))


@pytest.fixture
def two(nation):
    return nation.enter(TARO, written_at=at(1), location="第一"), nation.enter(SLIP, written_at=at(2), location="第二")


def test_suspects_are_ranked_with_their_reasons_and_are_not_merged(nation, two):
    moved = nation.enter(MOVED, written_at=at(3))
    nation.enter(HANAKO)
    assert suspects(nation) == [{*two}, {two[0], moved}]
    assert nation.get("/suspects")["items"][0]["reasons"][0] == "One character of the name differs"
    assert set(nation.states().values()) == {"current"}
    nation.mark(moved, "withdrawal")
    assert suspects(nation) == [{*two}]


def test_a_pair_from_two_municipalities_is_a_suspect_only_where_both_have_come(nation):
    pair = {nation.enter(TARO), nation.enter(SLIP, org=SUZU)}
    nation.report(), nation.report(SUZU)
    assert [suspects(nation, org) for org in (WAJIMA, SUZU, ISHIKAWA, FDMA)] == [[], [], [pair], []]


def test_a_merge_travels_with_the_next_report_and_can_be_undone(nation, two):
    nation.publish_all()
    history = nation.mark(two[0], "merge", other=two[1], reason="本人に確認")
    assert [entry["state"] for entry in history["items"]] == ["superseded", "current"]
    assert [(each["kind"], {each["entry"], each["other"]}) for each in history["decisions"]] == [("merge", {*two})]
    assert (list(nation.states()), suspects(nation), len(nation.area(ISHIKAWA))) == ([two[1]], [], 2)
    assert places(nation) == ["第一", "第二"]

    nation.publish_all()
    assert (list(nation.states(FDMA)), places(nation)) == ([two[1]], ["第二"])
    assert nation.inquire("relative")["answer"]["location"] == "第二"
    assert nation.search(org=WAJIMA, role="organiser", scope="own", name=TARO["name"])[0]["id"] == two[1]

    assert nation.mark(two[1], "undo", other=two[0])["decisions"] == []
    assert (suspects(nation), places(nation)) == ([{*two}], ["第一", "第二"])
    nation.publish_all()
    assert (len(nation.area(FDMA)), places(nation)) == (2, ["第一", "第二"])
    refused(nation.post(f"/area/{two[0]}/undo", {"other": two[1]}), 409)


def test_marking_two_people_clears_the_suspect_up_the_tiers_until_it_is_undone(nation, two):
    nation.mark(two[0], "distinction", other=two[1])
    nation.report()
    assert (suspects(nation), suspects(nation, ISHIKAWA)) == ([], [])
    nation.mark(two[1], "undo", other=two[0], org=ISHIKAWA)
    assert (suspects(nation), suspects(nation, ISHIKAWA)) == ([], [{*two}])


@pytest.mark.parametrize("restriction", [{"protected": True}, {"consent": NOBODY}])
def test_what_either_withholds_is_withheld_of_both_at_once(nation, restriction):
    known = nation.enter(TARO, location="第一")
    nation.publish_all()
    hiding = nation.enter(SLIP, **restriction)
    assert nation.is_found()
    nation.mark(known, "merge", other=hiding)
    assert not nation.is_found()
    nation.publish_all()
    assert (nation.is_found(), nation.is_found(SLIP["name"])) == (False, False)
    nation.mark(known, "undo", other=hiding)
    assert (nation.is_found(), nation.is_found(SLIP["name"])) == (True, False)


def test_one_of_three_is_taken_out_again(nation, two):
    third = nation.enter(MOVED, written_at=at(3))
    nation.mark(two[0], "distinction", other=third)
    nation.mark(two[0], "merge", other=two[1])
    nation.mark(third, "merge", other=two[1])
    assert list(nation.states()) == [third]
    nation.mark(third, "distinction", other=two[0])
    assert (set(nation.states()), suspects(nation)) == ({two[1], third}, [])


def test_a_merge_holds_although_the_entry_that_it_was_made_on_is_never_reported(nation, two):
    mistaken = nation.enter(TARO, written_at=at(3), location="誤り")
    nation.mark(mistaken, "merge", other=two[1])
    nation.mark(mistaken, "withdrawal")
    nation.publish_all()
    assert places(nation) == ["第二"]


def test_a_merged_death_is_never_superseded_by_the_living(nation):
    dead, living = nation.enter(TARO, written_at=at(1), status="deceased"), nation.enter(SLIP, written_at=at(2))
    nation.mark(dead, "merge", other=living)
    nation.publish_all()
    assert nation.get("/review")["items"][0]["reason"] == "death_in_conflict"
    assert nation.inquire("relative")["outcome"] == "under_confirmation"
    nation.mark(living, "deletion")
    assert nation.area() == []


def test_a_merge_needs_two_people_of_ones_own_area(nation, two):
    refused(nation.post(f"/area/{two[0]}/merge", {"other": two[0]}), 409)
    refused(nation.post(f"/area/{two[0]}/merge", {"other": nation.enter(SLIP, org=SUZU)}), 404)


def test_a_merge_that_a_higher_tier_undid_can_be_made_again(nation, two):
    nation.mark(two[0], "merge", other=two[1])
    nation.report()
    nation.mark(two[0], "undo", other=two[1], org=ISHIKAWA)
    nation.mark(two[0], "merge", other=two[1])
    nation.publish_all()
    assert places(nation) == ["第二"]


def test_someone_identified_keeps_their_name_although_their_last_entry_has_none(nation):
    known = nation.enter(TARO, written_at=at(1))
    nation.mark(known, "merge", other=nation.enter({"description": "赤い上着"}, written_at=at(2), location="病院"))
    nation.publish_all()
    answer = nation.inquire("relative")["answer"]
    assert (answer["name"], answer["location"], nation.search(org="jrc", role="red_cross")) == (
        TARO["name"],
        "病院",
        [],
    )
    assert read(nation.call("GET", "/area/export").content, "name", "birth_date") == [(TARO["name"], "2004-06-18")]


def test_a_cover_reaches_across_a_merge_before_it_is_reported(nation, two):
    nation.publish_all()
    nation.enter(MOVED, protected=True, org=SUZU)
    assert places(nation) == ["第二"]
    nation.mark(two[0], "merge", other=two[1])
    assert places(nation) == []


def test_a_distinction_that_came_through_a_merge_goes_with_it(nation):
    hiding = nation.enter(TARO, protected=True)
    x, y = (nation.enter(TARO | {"address": f"輪島市訓練町{n}-1"}, location=str(n)) for n in (1, 2))
    nation.mark(x, "merge", other=y)
    nation.mark(x, "distinction", other=hiding)
    nation.mark(x, "undo", other=y)
    nation.publish_all()
    assert places(nation) == ["1"]


def test_a_large_area_is_given_the_suspects_that_a_small_one_is(one_machine, monkeypatch):
    nation = Nation.open(one_machine)
    for person in (TARO, SLIP, MOVED, HANAKO):
        nation.enter(person)
    nation.enter(HANAKO | {"name": "訓練　華于"}, org=SUZU)
    assert len(suspects(nation)) == 2

    async def listed():
        engine = database.connect(one_machine.settings("consolidation").database_url, "consolidation")
        async with engine.connect() as connection:
            pairs = await suspect_list.likeliest_first(connection, Area(nation.id, WAJIMA))
        await engine.dispose()
        return pairs

    when_small = asyncio.run(listed())
    monkeypatch.setattr(suspect_list, "_SMALL_AREA", 0)
    assert (asyncio.run(listed()), len(when_small)) == (when_small, 2)
