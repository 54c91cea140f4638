"""An abuser may report the victim missing."""

import re

import httpx
import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, ISHIKAWA, NOBODY, SUZU, WAJIMA, ok, refused
from tests.services.missing.desk import AGE, KIKU, REPORT, SON, Desk

REFUGE = "珠洲の秘密の避難所"
HERSELF = KIKU | {"address": "石川県珠洲市飯田町7番地", "location": REFUGE}
_VARYING = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}|[0-9a-f]{24}|\d{4}-\d\d-\d\d[T ][\d:.+]+|\d+年\d+月\d+日 \d+[:時]\d+")


def all_that_a_reporter_and_a_counter_get(desk, id):
    nation, installation = desk.nation, desk.nation.installation
    counter = {"org": CHIYODA, "role": "counter"}
    answers = [nation.call("GET", f"/missing{path}", **counter) for path in ("", f"/{id}", "/taken", "/callbacks")]
    answers += [nation.post(f"/missing/{id}/{action}", **counter) for action in ("callback", "confirmation")]
    answers += [nation.call("GET", f"/missing/editions{path}", **counter) for path in ("", f"/{ISHIKAWA}/1")]
    answers += [nation.post("/search", {"name": KIKU["name"]}, **counter), nation.look_up(name=KIKU["name"])]
    answers += [desk.public(), desk.public(prefix=""), desk.public("/feed", prefix="")]
    account = next(each for each in installation.accounts() if (each["org"], each["role"]) == (CHIYODA, "counter"))
    with httpx.Client(base_url=installation.url, trust_env=False) as browser:
        browser.post("/sign-in", data=account)
        for page in ("new", "callbacks", "register", f"reports/{id}"):
            answers.append(browser.get(f"/incidents/{nation.id}/missing/{page}"))
    texts = [f"{each.status_code} {each.text}" for each in answers]
    texts.append(nation.inquire("relative", {"name": KIKU["name"]})["outcome"])
    return [_VARYING.sub("…", text.replace(nation.id, "…")) for text in texts]


def test_a_reporter_and_a_counter_cannot_tell_a_protected_woman_from_one_who_was_never_entered(open_incident):
    entered, never = Desk(open_incident(auto_report=True)), Desk(open_incident(auto_report=True))
    entered.nation.enter(HERSELF, org=SUZU, protected=True)
    ids = {}
    for desk in (entered, never):
        ids[desk] = desk.report(org=CHIYODA, reporter=SON | {"relation": "夫"})
        desk.clear(desk.report(name="瀬戸　茂"))
    entered.clear(ids[entered])  # Her old town knows nothing of the protection. In the other, it has not checked yet.

    def compare():
        for desk in (entered, never):
            desk.issue()
        seen = all_that_a_reporter_and_a_counter_get(entered, ids[entered])
        assert seen == all_that_a_reporter_and_a_counter_get(never, ids[never])
        assert "瀬戸" in "".join(seen)

    compare()
    (entry,) = entered.candidates(ids[entered], ISHIKAWA)
    amended = REPORT | {"last_seen": REFUGE}
    ok(entered.nation.call("PUT", f"/missing/{ids[entered]}", amended, org=ISHIKAWA))
    entered.strike_off(ids[entered], org=ISHIKAWA, entry=entry, basis=REFUGE)
    compare()


@pytest.mark.parametrize("hiding", [{"protected": True}, {"consent": NOBODY}])
def test_only_an_area_that_holds_her_sees_her_and_the_others_see_one_withheld_candidate(nation, desk, hiding):
    id = desk.report(org=CHIYODA)
    entry = nation.enter(HERSELF, org=SUZU, **hiding)
    nation.enter({"name": KIKU["name"], "location": REFUGE}, org=SUZU)
    for org in (WAJIMA, CHIYODA, ISHIKAWA):
        (candidate,) = desk.show(id, org)["candidates"]
        assert candidate.keys() == {"id", "withheld"}
        assert candidate["id"] != entry
    assert desk.listed("only=candidates") == [id]
    nation.publish_all(SUZU)
    held = desk.show(id, ISHIKAWA)["candidates"]
    assert [(each["entry"]["location"], each["entry"]["hidden"]) for each in held] == [(REFUGE, True)] * 2
    refused(desk.act(id, "resolution", state="found", basis="x", entry=entry), 409)
    desk.strike_off(id, org=ISHIKAWA, entry=entry, basis=f"{REFUGE}で確認")
    for org in (WAJIMA, CHIYODA):
        text = nation.call("GET", "/missing", org=org).text
        assert not any(secret in text for secret in ("珠洲", SUZU, ISHIKAWA, entry))


@pytest.mark.parametrize(
    ("entry", "report", "is_kept_off"),
    [
        ({}, {}, True),
        ({}, {"age": None, "district": None}, True),
        ({"kana": None}, {"name": None, "kana": "はまの きくえ"}, True),
        ({"name": "浜野　陽翔里", "kana": None}, {"name": None, "kana": "ハマノ ヒトリ"}, True),
        ({"name": KIKU["kana"], "kana": None}, {}, True),
        ({"address": KIKU["address"]}, {"name": "浜野　菊江"}, True),
        ({}, {"age": AGE - 40}, False),
        ({}, {"name": "浜野　一郎"}, False),
    ],
)
def test_a_report_that_may_be_of_her_is_never_published_whatever_was_checked(nation, desk, entry, report, is_kept_off):
    desk.clear(desk.report(**report))
    assert desk.issue()["count"] == 1
    nation.enter(HERSELF | entry, org=SUZU, protected=True)
    assert len(ok(desk.public())["editions"][0]["items"]) == desk.issue()["count"] == (0 if is_kept_off else 1)


def test_the_collecting_body_confirms_without_being_named(nation, desk):
    id = desk.report(org=CHIYODA, reporter=SON)
    refused(desk.act(id, "confirmation"), 409)
    entry = nation.enter(HERSELF, org=SUZU, protected=True)
    assert desk.candidates(id) == ["withheld"]
    for _ in range(2):
        ok(desk.act(id, "confirmation"))
    assert (desk.show(id)["confirmation"], nation.get("/missing/confirmations")["total"]) == ("asked", 0)
    (request,) = nation.get("/missing/confirmations", org=SUZU)["items"]
    assert (request["asked_by"], request["entry"]["id"]) == (WAJIMA, entry)
    assert SON["name"] not in str(request)
    refused(nation.post(f"/missing/confirmations/{request['id']}", {"same": False}), 404)
    ok(nation.post(f"/missing/confirmations/{request['id']}", {"same": True}, org=SUZU))
    shown = desk.show(id)
    assert (shown["confirmation"], shown["state"]) == ("confirmed", "sought")
    assert SUZU not in str(shown)


def test_a_namesake_is_published_once_the_collecting_body_says_that_it_is_someone_else(nation, desk):
    id = desk.report()
    desk.clear(id)
    nation.enter(HERSELF, org=SUZU, protected=True)
    assert desk.candidates(id) == ["withheld"]
    ok(desk.act(id, "confirmation"))
    (request,) = nation.get("/missing/confirmations", org=SUZU)["items"]
    ok(nation.post(f"/missing/confirmations/{request['id']}", {"same": False}, org=SUZU))
    assert (desk.candidates(id), desk.issue()["count"]) == ([], 1)


def test_a_later_protection_takes_the_reporter_off_the_counters_list(automatic):
    desk, nation = automatic, automatic.nation
    id, entry = desk.report(reporter=SON), nation.enter(KIKU)
    eventually(lambda: nation.is_found(KIKU["name"]))
    assert desk.candidates(id) == [entry]
    desk.strike_off(id, entry=entry)
    assert desk.calls() == {id: "inquire"}
    nation.enter(KIKU, org=SUZU, protected=True)
    assert desk.calls() == {}


def test_ruling_her_out_counts_for_publication_only_if_she_was_known_to_be_hiding(nation, desk):
    id, entry = desk.report(), nation.enter(KIKU)
    assert desk.candidates(id) == [entry]
    ok(desk.act(id, "dismissal", entry=entry))
    desk.clear(id)
    protecting = nation.enter(KIKU, protected=True)
    assert (desk.candidates(id), desk.issue()["count"]) == ([protecting], 0)
    ok(desk.act(id, "dismissal", entry=protecting))
    assert (desk.candidates(id), desk.issue()["count"]) == ([], 1)


def test_another_bodys_basis_stays_withheld_when_the_report_is_amended_to_someone_else(nation, desk):
    id = desk.report(org=CHIYODA)
    nation.enter(HERSELF, org=SUZU, protected=True)
    desk.strike_off(id, org=ISHIKAWA, basis=REFUGE)
    ok(nation.call("PUT", f"/missing/{id}", REPORT | {"name": "瀬戸　茂"}, org=CHIYODA))
    assert [each["basis"] for each in desk.show(id, CHIYODA)["resolutions"]] == [None]
    assert [each["basis"] for each in desk.show(id, ISHIKAWA)["resolutions"]] == [REFUGE]


def test_someone_who_is_hidden_as_a_namesake_is_withheld_and_keeps_the_name_off(nation, desk):
    """The report is under the alias, which the hider's own entry does not have."""
    id = desk.report(name="山田　花子")
    desk.clear(id)
    assert desk.issue()["count"] == 1
    nation.enter(HERSELF, org=SUZU, protected=True)
    nation.enter({"name": KIKU["name"], "alias": "山田　花子", "birth_date": KIKU["birth_date"]}, org=SUZU)
    assert desk.candidates(id) == ["withheld"]
    assert desk.public_names() == []


@pytest.mark.parametrize(
    ("entry", "name"),
    [
        ({}, "山田 菊枝（旧姓 浜野）"),
        ({}, "浜野菊枝 81歳"),
        ({"name": "山田　菊枝（旧姓 浜野）", "kana": None}, "浜野　菊枝"),
        ({"kana": None}, "Kikue Hamano"),
    ],
)
def test_something_added_to_her_name_does_not_get_it_published(nation, desk, entry, name):
    desk.clear(desk.report(name=name))
    nation.enter(HERSELF | entry, org=SUZU, protected=True)
    assert desk.issue()["count"] == 0


def test_a_no_about_one_of_two_joined_reports_does_not_publish_the_other(nation, desk):
    first, second = desk.report(), desk.report(district="鳳至町")
    desk.clear(first, second)
    ok(desk.act(first, "joining", other=second))
    nation.enter(HERSELF, org=SUZU, protected=True)
    assert desk.candidates(first) == ["withheld"]
    ok(desk.act(first, "confirmation"))
    one, other = nation.get("/missing/confirmations", org=SUZU)["items"]
    ok(nation.post(f"/missing/confirmations/{one['id']}", {"same": False}, org=SUZU))
    assert desk.issue()["count"] == 0
    ok(nation.post(f"/missing/confirmations/{other['id']}", {"same": False}, org=SUZU))
    assert desk.issue()["count"] == 1


def test_a_no_can_be_changed_to_yes_and_a_stale_no_does_not_undo_that(nation, desk):
    id = desk.report()
    desk.clear(id)
    nation.enter(HERSELF, org=SUZU, protected=True)
    assert desk.candidates(id) == ["withheld"]
    ok(desk.act(id, "confirmation"))
    (request,) = nation.get("/missing/confirmations", org=SUZU)["items"]
    path = f"/missing/confirmations/{request['id']}"
    ok(nation.post(path, {"same": False}, org=SUZU))
    assert desk.issue()["count"] == 1
    assert nation.get("/missing/confirmations?denied=true", org=SUZU)["items"] == [request]
    ok(nation.post(path, {"same": True}, org=SUZU))
    refused(nation.post(path, {"same": False}, org=SUZU), 409)
    assert desk.public_names() == []
