from io import BytesIO
from xml.etree import ElementTree

import openpyxl
import pypdfium2

from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, WAJIMA, ok, refused
from tests.services.missing.desk import AGE, KIKU, REPORT, SON


def test_a_name_needs_the_municipalitys_check_and_the_prefectures_approval(nation, desk):
    id = desk.report(org=CHIYODA)
    assert desk.issue()["count"] == 0
    for org in (CHIYODA, FDMA):
        refused(desk.act(id, "check", org, cleared=True), 403)
    desk.clear(id)
    assert desk.public_names() == []
    for org in (WAJIMA, FDMA):
        refused(nation.post("/missing/editions", org=org), 403)
    issued = desk.issue()
    assert (issued["number"], issued["count"], desk.public_names()) == (2, 1, [KIKU["name"]])
    assert [desk.show(id, org)["publication"] for org in (WAJIMA, CHIYODA)] == ["published", None]


def test_a_prefecture_checks_with_a_reason_and_never_against_the_municipality(desk):
    id = desk.report()
    assert refused(desk.act(id, "check", ISHIKAWA, cleared=True), 422)["errors"][0]["field"] == "reason"
    ok(desk.act(id, "check", ISHIKAWA, cleared=True, reason="庁舎が被災"))
    assert desk.issue()["count"] == 1
    ok(desk.act(id, "check", cleared=False))
    assert desk.public_names() == []
    for cleared in (False, True):
        answer = desk.act(id, "check", ISHIKAWA, cleared=cleared, reason="庁舎が被災")
    refused(answer, 409)


def test_only_the_listed_items_are_published_in_any_form(desk):
    secrets = {"address": "河井町4部51番地", "last_seen": "秘密の場所", "description": "秘密の特徴", "reporter": SON}
    id = desk.report(kana=KIKU["kana"], district="河井町4部51", age=None, birth_date="1945-01-01", sex="女", **secrets)
    desk.clear(id)
    ok(desk.act(id, "feared-dead", feared_dead=True))
    desk.issue()
    (edition,) = ok(desk.public())["editions"]
    assert (edition["body"], edition["number"]) == (ISHIKAWA, 1)
    assert edition["items"] == [
        {"name": KIKU["name"], "kana": KIKU["kana"], "municipality": WAJIMA, "municipality_name": "輪島市"}
        | {"district": "河井町", "sex": "female", "age": AGE}
    ]
    answers = [desk.public(path, prefix="") for path in ("", "/feed", "/file?format=xlsx", "/file?format=pdf")]
    page, feed, workbook, pdf = answers
    texts = [
        page.text,
        "".join(ElementTree.fromstring(feed.content).itertext()),
        str([*openpyxl.load_workbook(BytesIO(workbook.content)).active.values]),
        pypdfium2.PdfDocument(pdf.content)[0].get_textpage().get_text_range(),
    ]
    for text in texts:
        assert "菊枝" in text
        assert not any(secret in text for secret in ("4部", "秘密", "一郎", "1945", "行方不明者", id))
    assert all("noindex" in each.headers["x-robots-tag"] for each in (*answers, desk.public()))


def test_the_public_loses_a_name_at_once_and_staff_keep_each_edition_as_issued(nation, desk):
    stays, goes = desk.report(), desk.report(name="瀬戸　茂")
    desk.clear(stays, goes)
    desk.issue()
    assert "瀬戸" in desk.public(prefix="").text
    desk.strike_off(goes, "deceased")
    assert desk.public_names() == [KIKU["name"]]
    assert "瀬戸" not in desk.public(prefix="").text + desk.public("/feed", prefix="").text
    desk.clear(desk.report(name="新規　花子"))
    issued = desk.issue()
    assert (issued["count"], issued["added"], issued["removed"]) == (2, 1, 1)
    (edition,) = ok(desk.public())["editions"]
    assert [edition["items"][place]["name"] for place in edition["added"]] == ["新規　花子"]
    assert len(nation.get(f"/missing/editions/{ISHIKAWA}/1")["items"]) == 2
    refused(nation.call("GET", f"/missing/editions/{ISHIKAWA}/1", org=CHIYODA), 404)


def test_an_objection_keeps_off_every_report_that_may_be_of_that_person(desk):
    first, again = desk.report(), desk.report(org=CHIYODA, age=AGE + 1)
    desk.clear(first, again)
    assert desk.issue()["count"] == 2
    ok(desk.act(again, "family", CHIYODA, answer="objects"))
    assert desk.public_names() == []
    ok(desk.act(first, "distinction", other=again))
    assert desk.issue()["count"] == 1


def test_joined_reports_are_published_once(desk):
    first, again = desk.report(), desk.report(age=AGE + 1)
    desk.clear(again)
    desk.issue()
    ok(desk.act(first, "joining", other=again))
    assert desk.public_names() == [KIKU["name"]]
    desk.clear(first)
    assert desk.issue()["count"] == 1


def test_a_prefecture_may_require_consent_and_publish_age_bands(nation, desk):
    asked, unasked = desk.report(age=83), desk.report(name="瀬戸　茂")
    desk.clear(asked, unasked)
    ok(desk.act(asked, "family", answer="consents"))
    ok(nation.call("PUT", "/missing/policy", {"needs_family_consent": True, "age_bands": True}, org=ISHIKAWA))
    desk.issue()
    assert [item["age"] for item in ok(desk.public())["editions"][0]["items"]] == ["80代"]


def test_an_amended_name_is_checked_and_approved_again(nation, desk):
    id = desk.report()
    desk.clear(id)
    desk.issue()
    ok(nation.call("PUT", f"/missing/{id}", REPORT | {"description": "赤い帽子"}))
    assert desk.public_names() == [KIKU["name"]]
    ok(nation.call("PUT", f"/missing/{id}", REPORT | {"name": "浜野　菊江"}))
    desk.clear(id)
    assert desk.public_names() == []
    desk.issue()
    assert desk.public_names() == ["浜野　菊江"]


def test_an_approval_is_of_the_names_that_were_shown(nation, desk):
    digest = nation.get("/missing/editions/next", org=ISHIKAWA)["digest"]
    desk.clear(desk.report())
    refused(nation.post("/missing/editions", {"digest": digest}, org=ISHIKAWA), 409)


def test_a_crowd_of_readers_still_loses_a_protected_name(nation, desk):
    desk.clear(desk.report())
    desk.issue()
    assert all(desk.public_names() for _ in range(100))
    nation.enter(KIKU, org=SUZU, protected=True)
    eventually(lambda: not desk.public_names())


def test_a_tip_reaches_the_persons_home_and_strikes_nobody_off(installation, nation, desk):
    id = desk.report(org=CHIYODA)
    desk.issue()
    answers = []
    for name in ("浜野菊枝", "誰も探していない"):
        tip = {"name": name, "message": "無事です", "contact": "090-0000-0002"}
        answers.append(installation.http.post(f"/api/v1/public/incidents/{nation.id}/missing/tips", json=tip))
    assert [(each.status_code, each.content) for each in answers] == [(202, answers[0].content)] * 2
    totals = [nation.get("/missing/tips", org=org)["total"] for org in (WAJIMA, ISHIKAWA, FDMA, CHIYODA, SUZU)]
    assert totals == [1, 2, 2, 0, 0]
    (tip,) = nation.get("/missing/tips")["items"]
    assert [(each["id"], each["state"]) for each in tip["reports"]] == [(id, "sought")]
    refused(nation.post(f"/missing/tips/{tip['id']}/handling", org=SUZU), 404)
    ok(nation.post(f"/missing/tips/{tip['id']}/handling"))
    assert [nation.get(f"/missing/tips?handled={each}")["total"] for each in ("false", "true")] == [0, 1]


def test_an_amendment_does_not_get_round_an_objection_or_a_failed_check(nation, desk):
    objected, other = desk.report(), desk.report(org=SUZU)
    ok(desk.act(objected, "family", answer="objects"))
    assert desk.show(other)["alike"]
    ok(nation.call("PUT", f"/missing/{objected}", REPORT | {"name": "瀬戸　茂"}))
    desk.clear(other)
    assert desk.issue()["count"] == 0

    moved = desk.report(org=SUZU, name="本谷　ハル")
    ok(desk.act(moved, "check", cleared=False))
    ok(nation.call("PUT", f"/missing/{moved}", REPORT | {"name": "本谷　ハル", "municipality": SUZU}, org=SUZU))
    ok(desk.act(moved, "check", SUZU, cleared=False))
    refused(desk.act(moved, "check", SUZU, cleared=True), 409)


def test_only_the_body_that_recorded_an_objection_withdraws_it_and_the_name_is_then_approved_again(desk):
    id = desk.report(org=SUZU)
    desk.clear(id)
    desk.issue()
    ok(desk.act(id, "family", answer="objects"))
    ok(desk.act(id, "family", SUZU, answer="objects"))
    refused(desk.act(id, "family", SUZU, answer="consents"), 409)
    ok(desk.act(id, "family", answer="consents"))
    assert desk.public_names() == []
    desk.issue()
    assert desk.public_names() == [REPORT["name"]]


def test_a_second_click_issues_no_second_edition(nation, desk):
    desk.clear(desk.report())
    desk.issue()
    approval = {"digest": nation.get("/missing/editions/next", org=ISHIKAWA)["digest"]}
    ok(nation.post("/missing/editions", approval, org=ISHIKAWA))
    refused(nation.post("/missing/editions", approval, org=ISHIKAWA), 409)


def test_a_tip_waits_for_each_municipality_that_seeks_someone_of_that_name(installation, nation, desk):
    desk.report()
    desk.report(org=SUZU, municipality=SUZU, district="飯田町")
    tip = {"name": REPORT["name"], "message": "見かけました"}
    ok(installation.http.post(f"/api/v1/public/incidents/{nation.id}/missing/tips", json=tip))
    (waiting,) = nation.get("/missing/tips")["items"]
    ok(nation.post(f"/missing/tips/{waiting['id']}/handling", {"handled": True}))
    assert [nation.get("/missing/tips", org=org)["total"] for org in (WAJIMA, SUZU, ISHIKAWA)] == [0, 1, 1]
    ok(nation.post(f"/missing/tips/{waiting['id']}/handling", {"handled": True}, org=SUZU))
    assert nation.get("/missing/tips", org=ISHIKAWA)["total"] == 0
