from tests.accounts import Staff
from tests.nation import FDMA, HANAKO, ISHIKAWA, TARO, WAJIMA, at, ok, refused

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


def without_ids(entries):
    return sorted(({k: v for k, v in entry.items() if k != "id"} for entry in entries), key=str)


def test_an_area_is_downloaded_cleared_and_loaded_again_with_its_times(nation):
    nation.enter(TARO, written_at=at(12), location="訓練第一避難所")
    nation.enter(TARO, written_at=at(9), location="遅れて届いた様式")
    nation.mark(nation.enter({"description": "幼児、黄色いリュック"}, written_at=at(8)), "departure", on="2025-09-02")
    nation.enter(HANAKO, written_at=at(7), protected=True)
    nation.enter({"name": "偽の　人"})
    nation.publish_all()
    wanted = without_ids(entry for entry in nation.area() if entry.get("name") != "偽の　人")
    export = nation.call("GET", "/area/export?format=csv").content
    cleaned = b"".join(line for line in export.splitlines(keepends=True) if "偽の".encode() not in line)
    refused(nation.post("/leak/clearing", {"confirm": ISHIKAWA, **REASON}), 422)

    for count in (5, 4):  # The same file loads again after a second clearing.
        assert ok(nation.post("/leak/clearing", {"confirm": WAJIMA, **REASON}))["count"] == count
        assert nation.area() == []
        assert ok(nation.upload(cleaned))["already_stored"] == 0
        assert ok(nation.upload(cleaned))["already_stored"] == 4
        nation.publish_all()
        for org in (WAJIMA, FDMA):
            assert [
                (e["written_at"], e["received_at"], e["state"], e.get("departed_on"))
                for e in without_ids(nation.area(org))
            ] == [(e["written_at"], e["received_at"], e["state"], e.get("departed_on")) for e in wanted]
    assert nation.inquire("relative")["answer"]["location"] == "訓練第一避難所"
    assert not nation.is_found(HANAKO["name"])
    assert not nation.is_found("偽の人")
    assert ok(nation.upload(nation.call("GET", "/area/export").content))["already_stored"] == 4
