from tests.accounts import Staff
from tests.nation import EVERYBODY, FDMA, HANAKO, ISHIKAWA, NOBODY, TARO, WAJIMA, at, ok, refused

REASON = {"reason": "IDの漏洩"}


def test_what_a_leaked_id_entered_is_listed_and_withdrawn_in_one_step(installation, nation):
    leaked = Staff(installation, "input")

    def forge(*entries):
        return ok(leaked.call("POST", f"/incidents/{nation.id}/entries", json=entries))["ids"]

    nation.enter(TARO, written_at=at(9), location="訓練第一避難所", consent={"acquaintance": False})
    forged = forge(
        TARO | {"written_at": at(10), "location": "偽の居所"},
        TARO | {"written_at": at(11), "consent": {"acquaintance": True}, "consent_changed": True},
        {"name": "偽の　人"},
    )
    nation.publish_all()
    assert nation.inquire("acquaintance")["outcome"] == "answered"
    ok(nation.call("PUT", "/holds", {"entries": True}))
    forge({"name": "待たされた　偽"})

    page = ok(nation.post("/leak/entries", {"user": leaked.user, "limit": 2}))
    rest = ok(nation.post("/leak/entries", {"user": leaked.user, "after": page["next"]}))
    assert (page["total"], sorted(each["id"] for each in page["items"] + rest["items"])) == (3, sorted(forged))
    assert (
        ok(nation.post("/leak/withdrawal", {"user": leaked.user, "since": "2999-01-01", **REASON}, org=ISHIKAWA))[
            "count"
        ]
        == 0
    )
    assert ok(nation.post("/leak/withdrawal", {"user": leaked.user, **REASON}))["count"] == 4
    assert nation.inquire("acquaintance")["outcome"] == "not_held"
    nation.publish_all()
    assert [entry["location"] for entry in nation.area(FDMA)] == ["訓練第一避難所"]
    assert not nation.is_found("偽の人")


def test_only_what_came_after_the_leak_need_go(installation, nation):
    leaked = Staff(installation, "input")
    for person in (TARO, HANAKO):
        ok(leaked.call("POST", f"/incidents/{nation.id}/entries", json=person))
    since = nation.area()[1]["received_at"]
    assert ok(nation.post("/leak/withdrawal", {"user": leaked.user, "since": since, **REASON}))["count"] == 1
    assert [entry["name"] for entry in nation.area()] == [TARO["name"]]


def reload(nation, org=WAJIMA, without="\0"):
    export = nation.call("GET", "/area/export?format=csv", org=org).content
    cleaned = b"".join(line for line in export.splitlines(keepends=True) if without.encode() not in line)
    ok(nation.post("/leak/clearing", {"confirm": org, **REASON}, org=org))
    assert not [entry for entry in nation.area(org) if entry["body"] == org]
    ok(nation.upload(cleaned, org))
    return cleaned


def test_an_area_is_downloaded_cleared_and_loaded_again_as_it_was(nation):
    nation.enter(TARO, written_at=at(12), location="訓練第一避難所")
    nation.enter(TARO, written_at=at(9), location="遅れて届いた様式")
    nation.mark(nation.enter({"description": "幼児、黄色いリュック"}, written_at=at(8)), "departure", on="2025-09-02")
    nation.enter({"name": "守られる　人"}, written_at=at(7), protected=True)
    for hour, more in enumerate([{"consent": NOBODY}, {"consent": EVERYBODY, "consent_changed": True}, {}], 1):
        nation.enter(HANAKO, written_at=at(hour), **more)
    nation.mark(
        nation.enter({"name": "統合　子"}, consent={"family": False}), "merge", other=nation.enter({"name": "統合　子"})
    )
    nation.publish_all()
    nation.enter({"name": "未報告　者"})
    wanted = nation.area()
    nation.enter({"name": "偽の　人"})
    refused(nation.post("/leak/clearing", {"confirm": ISHIKAWA, **REASON}), 422)

    for _ in range(2):
        file = reload(nation, without="偽の")
        assert ok(nation.upload(file))["already_stored"] == len(wanted)
        nation.publish_all()
        assert nation.area() == wanted
        assert sorted(nation.area(FDMA), key=str) == sorted(wanted, key=str)
        assert [nation.is_found(name) for name in ("訓練華子", "未報告者", "守られる人", "偽の人")] == [
            True,
            True,
            False,
            False,
        ]
        assert nation.inquire("relative", {"name": "統合子"})["outcome"] == "not_held"


def test_whoever_the_file_did_not_bring_back_is_listed_and_can_be(nation):
    real = nation.enter(TARO, written_at=at(9), location="訓練第一避難所")
    forged = nation.enter(TARO, written_at=at(10), location="偽の居所")
    nation.mark(mistake := nation.enter({"name": "誤り　一"}), "withdrawal")
    nation.enter(HANAKO)
    reload(nation, without="偽の")
    assert [entry["id"] for entry in nation.get("/leak/missing")["items"]] == [real, forged]
    refused(nation.post(f"/area/{mistake}/reinstatement"), 409)
    nation.mark(real, "reinstatement")
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["location"] == "訓練第一避難所"
    assert nation.get("/leak/missing")["total"] == 0


def test_a_prefecture_that_loads_its_area_again_adopts_nothing_from_below(nation):
    nation.enter(TARO, written_at=at(9), consent={"others": False})
    nation.enter(TARO, written_at=at(10))
    nation.report()
    before = nation.area(ISHIKAWA)
    reload(nation, ISHIKAWA)
    assert nation.area(ISHIKAWA) == before


def test_a_forged_protection_goes_when_the_organiser_retracts_it(installation, nation):
    leaked = Staff(installation, "input")
    nation.enter(TARO, written_at=at(9))
    nation.publish_all()
    ok(leaked.call("POST", f"/incidents/{nation.id}/entries", json=TARO | {"protected": True}))
    assert not nation.is_found()
    ok(nation.post("/leak/withdrawal", {"user": leaked.user, "retract_refusals": True, **REASON}))
    assert nation.is_found()


def test_a_superseded_entry_comes_back_with_its_person_however_far_apart_the_two_were_stored(nation):
    others = [{"name": f"間　{n}"} for n in range(1005)]
    ids = ok(nation.post("/entries", [TARO | {"written_at": at(12)}, *others, TARO | {"written_at": at(9)}]))["ids"]
    ok(nation.post("/leak/clearing", {"confirm": WAJIMA, **REASON}))
    history = nation.mark(ids[0], "reinstatement")["items"]
    assert [each["state"] for each in history] == ["superseded", "current"]
