from tests.nation import FDMA, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, at, ok, refused


def review(nation, org=WAJIMA):
    return [
        (item["reason"], {entry["id"] for entry in item["entries"]}) for item in nation.get("/review", org=org)["items"]
    ]


def test_図4_6_an_update_is_a_new_entry_and_the_old_one_stays_as_history(nation):
    old = nation.enter(TARO, written_at=at(9), location="A")
    new = nation.enter(TARO, written_at=at(10), location="B", name="消防太郎", address="千代田区霞が関2-1-2")
    assert nation.states() == {new: "current"}
    history = nation.get(f"/area/{new}/history")["items"]
    assert [(item["id"], item["state"]) for item in history] == [(old, "superseded"), (new, "current")]


def test_an_area_is_seen_by_its_own_body_alone_and_in_its_own_incident(nation, open_incident):
    id = nation.enter(TARO)
    assert list(nation.states()) == [id]
    assert nation.area(SUZU) == nation.area(ISHIKAWA) == nation.area(FDMA) == open_incident().area() == []
    refused(nation.post(f"/area/{id}/withdrawal", org=SUZU), 404)
    refused(nation.call("GET", f"/area/{id}/history", org=ISHIKAWA), 404)


def test_the_area_comes_in_pages(nation):
    ids = ok(nation.post("/entries", [{"name": f"訓練 {n}"} for n in range(5)]))["ids"]
    first = nation.get("/area?limit=3")
    second = nation.get(f"/area?limit=3&after={first['next']}")
    assert [item["id"] for item in first["items"] + second["items"]] == ids
    assert (first["total"], second["next"]) == (5, None)


def test_the_prefecture_consolidates_by_intakes_time_whoever_reports_first(nation):
    nation.enter(TARO, org=WAJIMA, written_at=at(9))
    later = nation.enter(TARO, org=SUZU, written_at=at(10))
    nation.report(SUZU)
    nation.area(ISHIKAWA)
    nation.report(WAJIMA)
    assert nation.states(ISHIKAWA) == {later: "current"}


def test_a_settled_conflict_is_settled_at_every_tier(nation):
    newer, older = nation.enter(TARO, written_at=at(10)), nation.enter(TARO, written_at=at(9))
    nation.publish_all()
    assert nation.states(FDMA) == {newer: "conflict", older: "conflict"}
    nation.mark(older, "settlement")
    nation.publish_all()
    assert nation.states(FDMA) == {older: "current"}
    assert [item["id"] for item in nation.search(name="消防太郎")] == [older]
    refused(nation.post(f"/area/{older}/settlement"), 409)


def test_図4_7_equal_name_and_birth_date_are_highlighted_and_not_merged(nation):
    ids = {nation.enter(TARO), nation.enter(TARO, address="埼玉県川越市霞ヶ関東2番3号")}
    assert nation.states() == dict.fromkeys(ids, "current")
    assert review(nation) == [("same_name_and_birth_date", ids)]
    nation.mark(min(ids), "distinction", other=max(ids))
    assert review(nation) == []


def test_the_review_list_has_the_most_pressing_first(nation):
    other = HANAKO | {"name": "訓練 実"}
    conflict = {nation.enter(other, written_at=at(10)), nation.enter(other, written_at=at(9))}
    limited = {nation.enter({"name": "訓練 限"}, remarks="居所は教えないで")}
    covered = {nation.enter(HANAKO, protected=True), nation.enter({"name": HANAKO["name"]})}
    death = {nation.enter(TARO, status="deceased"), nation.enter(TARO)}
    assert review(nation) == [
        ("death_in_conflict", death),
        ("may_be_someone_hidden", covered),
        ("limit_in_remarks", limited),
        ("conflict", conflict),
    ]


def test_someone_hidden_is_still_counted_reported_and_seen_by_organisers(nation):
    nation.enter(TARO, consent=NOBODY)
    nation.publish_all()
    assert [item["hidden"] for org in (WAJIMA, ISHIKAWA, FDMA) for item in nation.area(org)] == [True] * 3


def test_図4_8_what_is_deleted_before_it_is_reported_never_leaves(nation):
    nation.mark(nation.enter(TARO), "withdrawal")
    assert (nation.area(), nation.report()) == ([], 0)


def test_図4_9_and_10_a_deletion_after_the_report_goes_up_as_a_notice_and_spares_other_bodies_entries(nation):
    at_suzu = nation.enter(TARO, org=SUZU, written_at=at(8))
    nation.enter(TARO, written_at=at(9))
    last = nation.enter(TARO, written_at=at(10))
    nation.publish_all(WAJIMA, SUZU)
    nation.mark(last, "deletion", reason="誤入力")
    assert nation.area() == []
    assert [(change["kind"], change["entry"]["name"]) for change in nation.get("/changes")["items"]] == [
        ("withdrawal", TARO["name"])
    ] * 2
    assert nation.states(ISHIKAWA) == {last: "current"}
    nation.publish_all()
    assert nation.states(ISHIKAWA) == nation.states(FDMA) == {at_suzu: "current"}
    assert [item["id"] for item in nation.search(name="消防太郎")] == [at_suzu]


def test_a_deleted_person_leaves_the_shared_area_and_can_be_entered_again(nation):
    id = nation.enter(TARO)
    nation.publish_all()
    nation.mark(id, "deletion")
    nation.publish_all()
    assert not nation.is_found()
    nation.enter(TARO)
    nation.publish_all()
    assert nation.is_found()


def test_図4_11_a_departure_is_a_dated_mark_that_is_reported_and_told_with_the_location(nation):
    id = nation.enter(TARO, written_at=at(9), location="A避難所")
    nation.publish_all()
    ok(nation.post(f"/area/{id}/departure", {"on": "令和7年9月3日"}, role="input"))
    nation.publish_all()
    assert nation.area(FDMA)[0]["departed_on"] == nation.inquire("relative")["answer"]["departed_on"] == "2025-09-03"
    ok(nation.call("DELETE", f"/area/{id}/departure"))
    assert "departed_on" not in nation.area()[0]


def test_a_departure_reported_late_does_not_hide_the_arrival_elsewhere(nation):
    stay = nation.enter(TARO, written_at=at(9), location="A避難所")
    nation.enter(TARO, org=SUZU, written_at=at(9, day=2), location="B避難所")
    nation.mark(stay, "departure", on="2025-09-05")
    nation.publish_all(SUZU, WAJIMA)
    answer = nation.inquire("relative")["answer"]
    assert (answer["location"], "departed_on" in answer) == ("B避難所", False)


def test_a_clerk_records_no_departure_for_someone_elses_entry_or_in_the_future(nation):
    id = nation.enter(TARO)
    refused(nation.post(f"/area/{id}/departure", role="counter"), 404)
    refused(nation.post(f"/area/{id}/departure", {"on": "2999-01-01"}), 422)


def test_図4_4_held_entries_wait_and_their_sender_is_told(nation):
    before = ok(nation.post("/entries", HANAKO))
    ok(nation.call("PUT", "/holds", {"entries": True}))
    assert (before["held"], ok(nation.post("/entries", TARO))["held"], ok(nation.upload("氏名\n訓練\n"))["held"]) == (
        False,
        True,
        True,
    )
    assert (len(nation.area()), nation.get("/holds")["entries_waiting"], nation.report()) == (1, 2, 1)
    assert ok(nation.call("PUT", "/holds", {"entries": False}))["entries_waiting"] == 0
    assert (len(nation.area()), nation.report()) == (3, 2)


def test_図4_5_held_reports_wait_while_the_bodys_own_entries_go_in(nation):
    ok(nation.call("PUT", "/holds", {"reports": True}, org=ISHIKAWA))
    reported, own = nation.enter(TARO), nation.enter(HANAKO, org=ISHIKAWA)
    assert ok(nation.post("/reports"))["held"]
    assert nation.states(ISHIKAWA).keys() == {own}
    ok(nation.call("PUT", "/holds", {"reports": False}, org=ISHIKAWA))
    assert nation.states(ISHIKAWA).keys() == {own, reported}
