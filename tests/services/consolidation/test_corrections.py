"""A correction arrives wherever the mistake went, and is shown."""

from tests.nation import FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, at, ok, refused


def dead_and_then_alive(nation):
    death = nation.enter(TARO, status="deceased", written_at=at(9))
    return death, nation.enter(TARO, status="uninjured", written_at=at(10))


def review(nation, org=WAJIMA):
    return [
        (item["reason"], [each["kind"] for each in item["decisions"]])
        for item in nation.get("/review", org=org)["items"]
    ]


def test_a_settlement_can_be_undone_at_every_tier_and_made_again(nation):
    death, alive = dead_and_then_alive(nation)
    refused(nation.post(f"/area/{alive}/reopening"), 409)
    nation.mark(death, "settlement")
    nation.publish_all()
    nation.mark(death, "reopening")
    nation.publish_all()
    assert nation.states(FDMA) == {death: "conflict", alive: "conflict"}
    assert nation.inquire("relative")["outcome"] == "under_confirmation"
    nation.mark(alive, "settlement")
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["status"] == "uninjured"


def test_the_preview_of_a_report_shows_someone_confirmed_alive_as_alive(nation):
    _, alive = dead_and_then_alive(nation)
    nation.mark(alive, "settlement")
    changes = nation.get("/changes")["items"]
    assert [change["standing"]["status"] for change in changes] == ["uninjured"] * 3
    assert (changes[-1]["kind"], changes[-1]["entry"]["id"]) == ("settlement", alive)


def test_the_urgent_go_with_everyone_merged_with_them(nation):
    death = nation.enter({"name": TARO["name"]}, status="deceased", written_at=at(9))
    nation.publish_all()
    middle = nation.enter(TARO, name="消防　太朗", written_at=at(10))
    alive = nation.enter(TARO, status="uninjured", written_at=at(11))
    nation.enter(HANAKO)
    nation.mark(death, "merge", other=middle)
    nation.mark(middle, "merge", other=alive)
    nation.mark(alive, "settlement")
    for org in (WAJIMA, ISHIKAWA, FDMA):
        nation.report(org, urgent_only=True)
    assert nation.states(FDMA) == {alive: "current"}
    assert nation.inquire("relative")["answer"]["status"] == "uninjured"


def test_someone_deleted_does_not_come_back_from_behind_a_hold(nation):
    first = nation.enter(TARO, written_at=at(9))
    nation.publish_all()
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(TARO, written_at=at(10))
    other = nation.enter(HANAKO)
    nation.mark(first, "deletion")
    ok(nation.call("PUT", "/holds", {"entries": False}))
    nation.publish_all()
    assert (nation.states(), nation.states(FDMA), nation.is_found()) == ({other: "current"}, {other: "current"}, False)


def test_people_behind_a_hold_count_as_unreported_at_every_tier(nation):
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(TARO)
    assert nation.get("/changes")["held"] == 1
    for org in (WAJIMA, ISHIKAWA, FDMA):
        (wajima,) = (each for each in nation.get("/operations", org=org)["reporters"] if each["body"] == WAJIMA)
        assert (wajima["unreported"], wajima["held"], bool(wajima["waiting_since"])) == (1, 1, True)
    assert WAJIMA not in str(nation.get("/operations", org=SUZU)["reporters"])


def test_the_bodies_below_are_shown_a_deletion_and_an_undone_merge(nation):
    deleted, a, b = nation.enter(HANAKO), nation.enter(TARO), nation.enter(TARO, name="消防　次郎")
    nation.mark(a, "merge", other=b)
    nation.publish_all()
    nation.mark(deleted, "deletion", FDMA, reason="訓練用の架空の人")
    nation.mark(a, "undo", ISHIKAWA, other=b)
    assert review(nation) == [("decided_above", ["withdrawal"]), ("decided_above", ["reconsideration"])]
    assert review(nation, ISHIKAWA) == [("decided_above", ["withdrawal"])]
    assert [entry["overruled_by"] for entry in nation.area()] == [FDMA, ISHIKAWA]
    assert nation.get("/review")["items"][0]["decisions"][0]["reason"] == "訓練用の架空の人"
    nation.mark(deleted, "acknowledgement")
    assert review(nation) == [("decided_above", ["reconsideration"])]
    assert review(nation, ISHIKAWA) == [("decided_above", ["withdrawal"])]


def test_a_decision_above_about_another_bodys_hidden_entry_is_not_shown_below(nation):
    ours = nation.enter(TARO, written_at=at(9), status="deceased")
    theirs = nation.enter(TARO, SUZU, written_at=at(10), protected=True)
    namesake = nation.enter(TARO, SUZU, address="石川県珠洲市訓練町1番地", protected=True)
    nation.publish_all(WAJIMA, SUZU)
    nation.mark(theirs, "settlement", ISHIKAWA)
    nation.mark(ours, "distinction", ISHIKAWA, other=namesake)
    nation.mark(namesake, "withdrawal", ISHIKAWA)
    assert (review(nation), [entry.get("overruled_by") for entry in nation.area()]) == ([], [None])


def test_someone_hidden_as_a_namesake_is_marked_in_the_area_and_on_form_3_which_still_reads_back(nation):
    hider = nation.enter(TARO, protected=True)
    namesake = nation.enter(TARO, address="石川県輪島市訓練町1番地", remarks="毛布")
    marks = {entry["id"]: (entry["hidden"], entry.get("hidden_as_a_namesake")) for entry in nation.area()}
    assert marks == {hider: (True, None), namesake: (True, True)}
    form_3 = nation.call("GET", "/area/export?format=csv&layout=form3").content
    assert form_3.decode().count("【非表示】") == 1
    ok(nation.upload(form_3, ISHIKAWA))
    assert [entry.get("remarks") for entry in nation.area(ISHIKAWA) if entry["id"] == namesake] == ["毛布"]
    nation.mark(hider, "distinction", other=namesake)
    assert [entry["id"] for entry in nation.area() if entry.get("hidden")] == [hider]


def test_a_departure_before_the_arrival_is_refused(nation):
    nation.enter(TARO, written_at=at(9, day=3), location="訓練第一避難所")
    updated = nation.enter(TARO, written_at=at(9, day=5), location="訓練第一避難所")
    assert refused(nation.post(f"/area/{updated}/departure", {"on": "2025-09-02"}), 422)["errors"][0]["field"] == "on"
    assert nation.mark(updated, "departure", on="2025-09-04") == {"departed_on": "2025-09-04"}
