import re
from uuid import uuid4

import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, HANAKO, INQUIRER, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok, refused
from tests.situation import Pages

CALLER = {"name": "照会　一郎", "contact": "090-0000-0000", "address": "東京都港区", "relation": "relative"}
HOME_CHECK = {"birth_date": "S40.1.2", "sex": "male", "municipality": "港区", "official": "区民課　佐藤"}


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, auto_report=True)


def log(nation, org=WAJIMA, **call):
    return ok(nation.post("/calls", call, org=org, role="counter"))


def step(nation, call, name, role="counter", **more):
    return nation.post(f"/calls/{call['id']}/steps", {"step": name, **more}, role=role)


def test_one_scrap_is_a_call_that_a_colleague_finishes_and_no_other_body_sees(nation):
    refused(nation.post("/calls", {"note": " ", "subject": {"name": ""}}), 422)
    scrap = {"id": str(uuid4()), "subject": {"birth_date": "戦前らしい"}}
    call = log(nation, **scrap)
    assert log(nation, **scrap) == call
    refused(nation.post("/calls", scrap | {"note": "別の電話"}, role="counter"), 409)
    path, more = f"/calls/{call['id']}", {"inquirer": CALLER, "revision": 1}
    assert ok(nation.call("PUT", path, more))["inquirer"] == CALLER
    refused(nation.call("PUT", path, more | {"note": "古い画面"}), 409)
    for org in (SUZU, ISHIKAWA):
        assert (nation.get("/calls", org=org)["total"], nation.call("GET", path, org=org).status_code) == (0, 404)
    assert Nation.open(nation.installation).call("GET", path).status_code == 404


def test_a_call_to_return_has_one_taker_and_stays_listed_until_it_is_done(nation):
    assert (
        refused(nation.post("/calls", {"note": "番号なし", "step": "to_return"}), 422)["errors"][0]["field"]
        == "inquirer.contact"
    )
    call = log(nation, inquirer=CALLER, step="to_return")
    taken = ok(step(nation, call, "take", seen=call["steps"]))
    refused(step(nation, call, "take", "organiser"), 409)
    refused(step(nation, call, "take", "organiser", seen=call["steps"]), 409)
    assert ok(step(nation, call, "take", "organiser", seen=taken["steps"]))["taken_by"] == f"demo-{WAJIMA}-organiser"
    missed = ok(step(nation, call, "not_reached", "organiser"))
    assert (missed["state"], missed["taken_by"]) == ("to_return", None)
    with Pages(nation.installation, WAJIMA, "counter") as pages:
        count = f"/incidents/{nation.id}/calls/count"
        assert pages.http.get(count).json() == {"found": 1}
        ok(step(nation, call, "done"))
        assert pages.http.get(count).json() == {"found": 0}
    assert nation.get("/calls?done=true")["total"] == 1
    refused(step(nation, call, "take"), 409)


def test_a_watch_from_a_call_tells_nothing_and_shows_whoever_comes_or_is_there(nation):
    nation.enter(HANAKO)
    eventually(lambda: nation.search(name=HANAKO["name"]))
    lacking = refused(nation.post("/calls", {"subject": TARO, "step": "watch"}), 422)["errors"]
    assert ("inquirer.relation" in [each["field"] for each in lacking], nation.get("/calls")["total"]) == (True, 0)
    for subject in (HANAKO, TARO):
        call = log(nation, inquirer=CALLER, subject=subject, step="watch")
        assert (call["state"], nation.get(f"/inquiries/{call['inquiry']}")["answer"]) == ("done", {})
    ok(step(nation, call, "watch"))
    eventually(lambda: nation.get("/watches")["found"] == 1)
    nation.enter(TARO)
    eventually(lambda: nation.get("/watches")["found"] == 2)
    assert nation.get("/watches")["total"] == 2


def test_a_call_becomes_one_missing_report_with_all_that_was_said(nation):
    subject = {
        "name": "鳳至　留吉",
        "age": "80代",
        "sex": "male",
        "address": "珠洲市飯田町1-2",
        "last_seen": "元日の朝",
    }
    bad = nation.post("/calls", {"subject": subject | {"birth_date": "S20.13.45"}, "step": "missing_report"})
    assert refused(bad, 422)["errors"][0]["field"] == "subject.birth_date"
    nowhere = nation.post("/calls", {"subject": {"name": "鳳至"}, "step": "missing_report"}, org=ISHIKAWA)
    assert refused(nowhere, 422)["errors"][0]["field"] == "subject.municipality"
    call = log(nation, CHIYODA, inquirer=CALLER, subject=subject, step="missing_report")
    refused(nation.post(f"/calls/{call['id']}/steps", {"step": "missing_report"}, org=CHIYODA), 409)
    (report,) = nation.get("/missing/taken", org=CHIYODA, role="counter")["items"]
    assert (report["id"], report["municipality"], report["last_seen"]) == (call["missing_report"], SUZU, "元日の朝")
    assert report["reporter"] == {key: CALLER[key] for key in ("name", "relation", "contact")}
    noted = ok(nation.installation.call("POST", "/audit/search", CHIYODA, "admin", json={"kind": "change"}))["items"]
    assert ("take_missing_report", report["id"]) in [(note["action"], note["about"]) for note in noted]


def test_the_desk_shows_the_same_for_someone_hidden_as_for_a_stranger(one_machine):
    def seen(nation):
        call = log(nation, inquirer=CALLER, subject=TARO, step="watch")
        ok(step(nation, call, "missing_report"))
        with Pages(one_machine, WAJIMA, "counter") as pages:
            paths = ("calls?done=true", f"calls/{call['id']}", f"answers/{call['inquiry']}", "answers/watches")
            shown = "".join(pages.http.get(f"/incidents/{nation.id}/{path}").raise_for_status().text for path in paths)
        return re.sub(r"[0-9a-f-]{12,}|\d+", "", shown)

    hiding, empty = (Nation.open(one_machine, auto_report=True) for _ in range(2))
    hiding.enter(TARO, protected=True)
    hiding.area()
    assert seen(hiding) == seen(empty)


def test_a_call_is_kept_no_longer_than_an_answer(nation):
    log(nation, note="古い電話"), log(nation, SUZU, note="新しい電話")
    aged = "UPDATE calls SET logged_at = now() - interval '366 days' WHERE incident = $1 AND body = $2"
    nation.installation.sql("inquiry", aged, nation.id, WAJIMA)
    eventually(lambda: nation.get("/calls")["total"] == 0)
    assert nation.get("/calls", org=SUZU)["total"] == 1


def test_nothing_is_told_to_someone_whom_their_municipality_does_not_confirm(nation):
    asked = {
        "inquirer": INQUIRER | {"relation": "relative", "identity_document": "call_to_municipality"},
        "subject": TARO,
    }
    denied = asked | {"home_check": HOME_CHECK | {"result": "not_confirmed"}}
    assert refused(nation.post("/inquiries", denied), 422)["errors"][0]["field"] == "home_check.result"
    assert ok(nation.post("/inquiries", denied | {"refuse": "本人確認ができない"}))["outcome"] == "refused"
    ok(nation.post("/inquiries", asked))
    check = HOME_CHECK | {"result": "confirmed"}
    id = ok(nation.post("/inquiries", asked | {"home_check": check, "undertaking": True}))["id"]
    kept = nation.get(f"/inquiries/{id}")["inquiry"]
    assert (kept["home_check"], kept["undertaking"]) == (check, True)


def test_a_watch_follows_a_correction_of_its_call_and_answers_no_unchecked_caller(nation):
    call = log(nation, inquirer=CALLER, subject={"name": "聞き　違い"}, step="watch")
    corrected = ok(nation.call("PUT", f"/calls/{call['id']}", {"inquirer": CALLER, "subject": TARO}))
    (watch,) = nation.get("/watches")["items"]
    assert (watch["inquiry"]["id"], watch["inquiry"]["subject"]) == (corrected["inquiry"], TARO)
    refused(nation.post("/inquiries", watch["inquiry"]["inquiry"]), 422)
    with nation.installation.browser(WAJIMA, "counter") as browser:
        answer = f"/incidents/{nation.id}/answers/{corrected['inquiry']}"
        assert ("form-5" in browser.get(answer).text, browser.get(f"{answer}/form-5.pdf").status_code) == (False, 409)


def test_an_older_counters_form_takes_nothing_from_a_call_and_another_person_leaves_it_alone(nation):
    call = log(nation, inquirer=CALLER, subject={"name": "鳳至　留吉"})
    more = {"inquirer": CALLER | {"contact": "090-1111-1111"}, "subject": {"name": "鳳至　留吉", "age": "80代"}}
    ok(nation.call("PUT", f"/calls/{call['id']}", more))
    form = {f"inquirer.{name}": text for name, text in (INQUIRER | CALLER).items()}
    form |= {"call": call["id"], "call_revision": 1, "action": "not_held"}
    with nation.installation.browser(WAJIMA, "counter") as browser:
        for subject in ({"subject.name": "鳳至　留吉", "subject.sex": "male"}, {"subject.name": "鳳至　ハル"}):
            assert browser.post(f"/incidents/{nation.id}/counter", data=form | subject).status_code == 303
    stored = nation.get(f"/calls/{call['id']}")
    assert (stored["inquirer"]["contact"], stored["subject"]) == ("090-1111-1111", more["subject"] | {"sex": "male"})


def test_later_inquiries_neither_mix_two_people_into_a_call_nor_lose_its_watch(nation):
    call = log(nation, inquirer=CALLER, subject={"kana": "ふげし　とめきち"}, step="watch")
    form = {f"inquirer.{name}": text for name, text in (INQUIRER | CALLER).items()}
    form |= {"call": call["id"], "call_revision": 1, "action": "not_held"}
    with nation.installation.browser(WAJIMA, "counter") as browser:
        for subject in ({"subject.name": "鳳至　ハル"}, {"subject.kana": "ふげし　とめきち"}):
            assert browser.post(f"/incidents/{nation.id}/counter", data=form | subject).status_code == 303
    assert nation.get(f"/calls/{call['id']}")["subject"] == call["subject"]
    ok(nation.call("PUT", f"/calls/{call['id']}", {"inquirer": CALLER, "subject": TARO}))
    assert [watch["inquiry"]["subject"] for watch in nation.get("/watches")["items"]] == [TARO]
