"""A closed incident still answers about people, so it still takes their restrictions."""

import pytest

from tests.installation import eventually
from tests.missing import (
    good_body_for,
    ids_in,
    load_list,
    missing_ids_of_one_of_each,
    public_names,
    publish,
    send_tip,
    take_report,
)
from tests.nation import EVERYBODY, FDMA, HANAKO, NOBODY, TARO, WAJIMA, Nation, ok, refused
from tests.routes import DECLARED
from tests.shelters import good_shelter_body_for, shelter_ids_of_one_of_each
from tests.situation import Pages

JIRO = TARO | {"name": "消防　次郎"}


@pytest.fixture
def nation(one_machine):
    nation = Nation.open(one_machine, auto_report=True)
    for person in (TARO, HANAKO, JIRO):
        nation.enter(person, location="避難所")
    eventually(lambda: len(nation.search(location="避難所")) == 3)
    ok(nation.post("/closure", org=FDMA, role="admin"))
    return nation


def test_an_entry_or_a_row_that_restricts_is_taken_and_nothing_else(nation):
    assert ok(nation.post("/entries", TARO | {"protected": True}, role="input"))["in_force"]
    imported = ok(nation.upload(f"氏名,支援措置\n{HANAKO['name']},該当\n別の 人,\n"))
    assert (imported["accepted"], "1 rows that hold no refusal" in imported["warnings"][-1]) == (1, True)
    assert nation.names_found(location="避難所") == [JIRO["name"]]

    for body in (JIRO, [JIRO | {"consent": NOBODY}, JIRO], [JIRO | {"consent": NOBODY}] * 30 + [JIRO]):
        assert refused(nation.post("/entries", body), 409)["code"] == "closed"
    assert refused(nation.upload("氏名\n別の 人\n"), 409)["code"] == "closed"
    assert nation.is_found(JIRO["name"])


def test_what_else_such_an_entry_says_is_not_passed_on(nation):
    nation.enter(TARO, status="deceased", consent={"acquaintance": False})
    stored = ok(nation.post("/entries", {"name": "新しい 人", "consent": {"others": False}}, role="input"))
    assert [(each["field"], "closed" in each["message"]) for each in stored["warnings"]] == [("incident", True)]
    eventually(lambda: nation.get("/changes")["total"] == 2)
    assert [(each.get("status"), each["consent"]) for each in nation.search(name=TARO["name"])] == [
        (None, {"acquaintance": False})
    ]
    assert not nation.is_found("新しい 人")
    ok(nation.call("DELETE", "/closure", org=FDMA, role="admin"))
    eventually(lambda: nation.is_found("新しい 人"))


def test_an_organiser_may_narrow_but_not_otherwise_decide(nation):
    taro, hanako, _ = nation.states()
    assert nation.mark(taro, "remarks-review", limits={"family": False})["in_force"]
    assert nation.inquire("relative")["outcome"] == "not_held"
    for kind, body in (("withdrawal", {}), ("deletion", {}), ("departure", {}), ("merge", {"other": taro})):
        assert refused(nation.post(f"/area/{hanako}/{kind}", body), 409)["code"] == "closed"
    for wider in ({}, {"family": ["status"]}, {"acquaintance": False}):
        refused(nation.post(f"/area/{taro}/remarks-review", {"limits": wider}), 409)
    nation.mark(taro, "remarks-review", limits={"family": False, "acquaintance": False})


def test_a_merge_is_taken_only_if_it_passes_on_more_than_the_usual_refusal_of_others(nation):
    taro, hanako, _ = nation.states()
    usual = nation.enter({"name": "普通 の人"}, consent={"others": False})
    refused(nation.post(f"/area/{usual}/merge", {"other": hanako}), 409)
    nation.mark(nation.enter({"name": "旧姓 太郎"}, protected=True), "merge", other=taro)
    assert not nation.is_found()


def test_the_first_review_of_remarks_may_not_tell_more_than_the_status(nation):
    ok(nation.upload(f"氏名,備考\n{HANAKO['name']},居所は教えないで\n"))
    (limited,) = [each["id"] for each in nation.area() if each.get("remarks")]
    refused(nation.post(f"/area/{limited}/remarks-review", {"limits": {"others": False}}), 409)
    nation.mark(limited, "remarks-review", limits={"family": ["status"], "acquaintance": False, "others": False})


@pytest.mark.parametrize("refusal", [NOBODY, {"family": False}])
def test_a_merge_may_not_let_a_change_of_mind_lift_a_refusal(one_machine, refusal):
    nation = Nation.open(one_machine, auto_report=True)
    refusing = nation.enter(TARO, consent=refusal)
    allowing = nation.enter(HANAKO, consent=EVERYBODY, consent_changed=True)
    ok(nation.post("/closure", org=FDMA, role="admin"))
    for entry, other in ((refusing, allowing), (allowing, refusing)):
        assert refused(nation.post(f"/area/{entry}/merge", {"other": other}), 409)["code"] == "closed"


def test_a_new_list_that_protects_is_taken_and_no_protection_is_lifted(nation):
    loaded = ok(load_list(nation, "protected", HANAKO))
    assert (loaded["in_force"], nation.is_found(HANAKO["name"])) == (True, False)
    for answer in (
        load_list(nation, "residents", TARO),
        load_list(nation, "protected", TARO, replaces=loaded["id"], reason="解除"),
        nation.post(f"/references/{loaded['id']}/erasure", {"reason": "解除"}),
    ):
        assert refused(answer, 409)["code"] == "closed"
    assert (nation.is_found(HANAKO["name"]), nation.is_found()) == (False, True)


def test_the_public_list_is_taken_down_and_only_what_keeps_a_name_off_it_is_taken(one_machine):
    nation = Nation.open(one_machine)
    failed, objected, left = reports = [
        take_report(nation, name) for name in ("朝市　一郎", "白米　千代", "曽々木　剛")
    ]
    publish(nation, *reports)
    assert len(public_names(nation)) == 3
    ok(nation.post("/closure", org=FDMA, role="admin"))
    assert public_names(nation) == []
    for path in ("", "/feed"):
        assert "曽々木" not in one_machine.http.get(f"/public/incidents/{nation.id}/missing{path}").text

    ok(nation.post(f"/missing/{failed}/check", {"cleared": False}))
    ok(nation.post(f"/missing/{objected}/family", {"answer": "objects"}))
    for answer in (
        nation.post(f"/missing/{failed}/check", {"cleared": True}),
        nation.post(f"/missing/{objected}/family", {"answer": "consents"}),
        nation.post(f"/missing/{objected}/family", {"answer": None}),
        send_tip(nation, "曽々木　剛"),
    ):
        assert refused(answer, 409)["code"] == "closed"
    with Pages(one_machine, WAJIMA) as pages:
        striking_off = {"action": "resolve", "state": "withdrawn", "basis": "取下げ"}
        assert pages.http.post(f"/incidents/{nation.id}/missing/reports/{left}", data=striking_off).status_code == 409
    ok(nation.call("DELETE", "/closure", org=FDMA, role="admin"))
    assert public_names(nation) == ["曽々木　剛"]


def test_every_other_change_about_missing_people_is_refused_but_a_register_can_be_erased(one_machine):
    nation = Nation.open(one_machine)
    ids = missing_ids_of_one_of_each(nation, "訓練") | {"incident": nation.id}
    ok(nation.post("/closure", org=FDMA, role="admin"))
    tested_above = ("/check", "/family", "/references", "/erasure")
    for method, path in DECLARED:
        is_theirs = path.startswith(("/api/v1/incidents/{incident}/missing", "/api/v1/incidents/{incident}/references"))
        if is_theirs and method != "GET" and not path.endswith(tested_above):
            own = path.removeprefix("/api/v1").format(**ids_in(path, ids))
            answer = one_machine.call(method, own, WAJIMA, "organiser", json=good_body_for(path, ids))
            assert refused(answer, 409)["code"] == "closed", path
    assert nation.get("/missing")["total"] == 4
    ok(nation.post(f"/references/{ids['reference']}/erasure"))


def test_shelters_are_read_and_printed_but_not_changed(one_machine):
    nation = Nation.open(one_machine)
    ids = shelter_ids_of_one_of_each(nation, "訓練") | {"incident": nation.id}
    ok(nation.post("/closure", org=FDMA, role="admin"))
    for (method, path), route in DECLARED.items():
        if path.startswith(("/api/v1/incidents/{incident}/shelters", "/api/v1/incidents/{incident}/transfers")):
            body = None if method == "GET" else good_shelter_body_for(path, ids)
            role = "organiser" if "organiser" in route.access.roles else "admin"
            answer = one_machine.call(method, path.removeprefix("/api/v1").format(**ids), WAJIMA, role, json=body)
            assert answer.status_code == (409 if route.audit_kind == "change" else 200), path
