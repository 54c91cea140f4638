from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, ok, refused


def test_表4_6_nothing_leaves_an_area_until_its_organiser_reports(nation):
    id = nation.enter(TARO)
    for sender, receiver in ((WAJIMA, ISHIKAWA), (ISHIKAWA, FDMA)):
        assert nation.area(receiver) == []
        assert ok(nation.post("/reports", org=sender))["receiver"] == receiver
        assert nation.states(receiver) == {id: "current"}
        assert not nation.is_found()
        assert nation.search(name="消防太郎") == []
        assert nation.inquire("relative")["outcome"] == "not_held"
    assert nation.report(FDMA) == 1
    assert nation.is_found()


def test_a_report_carries_the_changes_since_the_last_one(nation):
    nation.enter(TARO)
    assert [nation.report(), nation.report()] == [1, 0]
    nation.enter(HANAKO)
    assert nation.report() == 1


def test_prefectures_and_fdma_enter_records_too(nation):
    nation.enter(TARO, org=ISHIKAWA)
    nation.enter(HANAKO, org=FDMA)
    assert [nation.report(ISHIKAWA), nation.report(FDMA)] == [1, 2]


def test_only_fdma_publishes_and_it_does_not_report(nation):
    refused(nation.post("/publications", org=ISHIKAWA), 403)
    refused(nation.post("/reports", org=FDMA), 403)


def test_a_report_from_the_list_carries_only_what_the_list_showed(nation):
    shown = nation.enter(TARO)
    through = nation.get("/changes")["through"]
    nation.enter(HANAKO)
    assert nation.get("/changes")["total"] == 2
    assert nation.report(through=through) == 1
    assert nation.states(ISHIKAWA).keys() == {shown}


def test_表4_4_the_dead_and_the_seriously_injured_can_be_sent_first(nation):
    nation.enter({"name": "訓練 軽"}, status="injured", condition="軽症：右手打撲（転倒）")
    urgent = {nation.enter(TARO, status="deceased"), nation.enter(HANAKO, status="injured", condition="重症：意識不明")}
    assert nation.report(urgent_only=True) == 2
    assert nation.states(ISHIKAWA).keys() == urgent
    nation.mark(min(urgent), "withdrawal")
    assert [nation.report(urgent_only=True), nation.report()] == [1, 1]


def test_図4_12_the_history_marks_what_has_not_been_passed_on(nation):
    nation.enter(TARO)
    nation.report()

    def received():
        return [
            (each["sender"], each["sent_by"], each["count"], each["passed_on"])
            for each in nation.get("/reports", org=ISHIKAWA)["items"]
        ]

    assert received() == [(WAJIMA, "demo-172049-organiser", 1, False)]
    nation.report(ISHIKAWA)
    assert received() == [(ISHIKAWA, "demo-170003-organiser", 1, False), (WAJIMA, "demo-172049-organiser", 1, True)]
    assert nation.get("/reports", org=SUZU)["items"] == []


def test_every_body_sees_a_notice_of_each_publication(nation):
    nation.enter(TARO)
    nation.publish_all()
    assert [notice["count"] for notice in nation.get("/publications", org=CHIYODA, role="counter")["items"]] == [1]


def test_with_automatic_reporting_a_roster_goes_the_whole_way(open_incident):
    nation = open_incident(auto_report=True)
    ok(
        nation.upload(
            "氏名,負傷（疾病）の該当\n" + "".join(f"訓練 {n},{'死亡' if n % 99 == 0 else ''}\n" for n in range(1200))
        )
    )
    eventually(lambda: ok(nation.post("/search", {"mode": "partial", "name": "訓練"}))["total"] == 1200)
    assert {each["sent_by"] for each in nation.get("/reports")["items"]} == {None}
    assert nation.report() == 0


def test_one_body_can_switch_automatic_reporting_off_and_on(open_incident):
    nation = open_incident(auto_report=True)
    ok(nation.call("PUT", "/auto-report", {"enabled": False}, org=FDMA))
    nation.enter(TARO)
    eventually(lambda: nation.get("/changes", org=FDMA)["total"])
    assert (nation.is_found(), nation.get("/auto-report", org=FDMA), nation.get("/auto-report")) == (
        False,
        {"enabled": False},
        {"enabled": True},
    )
    ok(nation.call("PUT", "/auto-report", {"enabled": True}, org=FDMA))
    eventually(nation.is_found)


def test_the_direct_route_takes_what_is_stuck_at_the_prefecture_which_catches_up_later(nation):
    ok(nation.call("PUT", "/holds", {"reports": True}, org=ISHIKAWA))
    ids = {nation.enter(TARO)}
    nation.report()
    ids.add(nation.enter(HANAKO))
    assert nation.report(direct=True) == 2
    assert (nation.states(FDMA).keys(), nation.report(FDMA)) == (ids, 2)

    ok(nation.call("PUT", "/holds", {"reports": False}, org=ISHIKAWA))
    assert (nation.states(ISHIKAWA).keys(), nation.report(ISHIKAWA), nation.report(FDMA)) == (ids, 2, 0)
    refused(nation.post("/reports", {"direct": True}, org=ISHIKAWA), 422)


def test_a_deletion_follows_an_entry_that_went_the_direct_route(nation):
    id = nation.enter(TARO)
    nation.report(direct=True)
    nation.mark(id, "withdrawal")
    nation.report()
    assert nation.report(ISHIKAWA) == 1
    assert nation.area(FDMA) == []
