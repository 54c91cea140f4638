import re
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import asyncpg
import httpx
import pytest

from services.registry.audit.audit_labels import ACTIONS, about_in_words
from services.registry.audit.period import read_period
from shared.japanese.dates import now
from shared.problems import Invalid
from tests.accounts import PASSWORD, Staff
from tests.installation import eventually
from tests.missing import as_csv, candidates_of, load_list, missing_ids_of_one_of_each, upload
from tests.nation import FDMA, HANAKO, INQUIRER, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok, refused
from tests.routes import DECLARED


def notes(installation, org=WAJIMA, **wanted):
    page = ok(installation.call("POST", "/audit/search", org, "admin", json=wanted))
    assert page["complete"]
    return page["items"][::-1]


def test_the_trail_tells_what_an_id_did_and_to_whom_without_naming_them(installation, nation):
    taro, hanako = nation.enter(TARO), nation.enter(HANAKO)
    nation.publish_all()
    staff, here = Staff(installation, "organiser"), f"/incidents/{nation.id}"
    refused(staff.sign_in("wrong"), 401)
    ok(staff.call("POST", f"{here}/search", json={"name": TARO["name"]}))
    ok(staff.call("GET", f"{here}/area/{hanako}/history"))
    assert staff.call("GET", f"{here}/area/export").is_success
    ok(staff.call("POST", f"{here}/inquiries", json={"inquirer": INQUIRER | {"relation": "relative"}, "subject": TARO}))
    ok(staff.call("POST", f"{here}/area/{taro}/merge", json={"other": hanako}))
    ok(staff.call("POST", f"{here}/area/{taro}/withdrawal", json={}))
    refused(staff.call("GET", "/accounts"), 403)

    found = sorted(notes(installation, user=staff.user), key=lambda note: note["at"])
    assert [(note["kind"], note["status"], {*note["entries"]}) for note in found] == [
        ("sign_in", 201, set()),
        ("account", 200, set()),
        ("sign_in", 401, set()),
        ("search", 200, {taro}),
        ("view", 200, {hanako}),
        ("export", 200, {taro, hanako}),
        ("answer", 201, {taro}),
        ("merge", 200, {taro, hanako}),
        ("deletion", 200, {taro, hanako}),
        ("view", 403, set()),
    ]
    assert {(note["address"], note["zone"]) for note in found} == {("127.0.0.1", "government")}
    assert not re.search("消防|照会", str(found))
    assert {note["kind"] for note in notes(installation, FDMA, entry=hanako)} == {"view", "export", "merge", "deletion"}
    assert notes(installation, SUZU, user=staff.user) == notes(installation, user=staff.user, since="2999-01-01") == []
    refused(installation.call("POST", "/audit/search", SUZU, "admin", json={"org": WAJIMA}), 403)


def test_the_trail_tells_what_an_id_did_about_missing_people_without_naming_them(installation, nation):
    taro = nation.enter(TARO)
    staff, here = Staff(installation, "organiser"), f"/incidents/{nation.id}"
    sought = TARO | {"municipality": WAJIMA, "reporter": {"name": "照会　一郎"}}
    report = ok(staff.call("POST", f"{here}/missing", json=sought))["id"]
    eventually(lambda: candidates_of(nation, report))
    ok(staff.call("GET", f"{here}/missing/{report}"))
    ok(staff.call("POST", f"{here}/missing/{report}/check", json={"cleared": True}))
    found = {"state": "found", "basis": "消防団が確認", "entry": taro}
    ok(staff.call("POST", f"{here}/missing/{report}/resolution", json=found))
    file = {"file": ("消防.csv", as_csv(HANAKO))}
    listed = ok(staff.call("POST", f"{here}/references", files=file, data={"kind": "residents", "title": "消防"}))["id"]
    ok(staff.call("GET", f"{here}/references/{listed}/unaccounted"))
    assert staff.call("GET", f"{here}/references/{listed}/sheets/file?format=xlsx").is_success
    ok(staff.call("POST", f"{here}/references/{listed}/erasure", json={}))
    refused(staff.call("POST", f"{here}/missing/editions", json={}), 403)

    noted = sorted(notes(installation, user=staff.user), key=lambda note: note["at"])[2:]
    assert [(note["kind"], note["status"], note["about"], note["entries"]) for note in noted] == [
        ("change", 201, report, []),
        ("view", 200, report, [taro]),
        ("change", 200, report, []),
        ("change", 200, f"{report} found", [taro]),
        ("change", 201, f"{listed} residents 1", []),
        ("view", 200, listed, []),
        ("export", 200, listed, []),
        ("deletion", 200, f"{listed} residents 1", []),
        ("change", 403, "", []),
    ]
    assert not re.search("消防|照会|華子", str(noted))


def test_a_request_that_is_rejected_for_its_body_is_noted_with_its_entry(installation, nation):
    taro = nation.enter(TARO)
    refused(nation.post(f"/area/{taro}/merge", {"no_such_field": 1}), 422)
    assert [note["status"] for note in notes(installation, entry=taro)] == [422]


def test_single_entries_have_a_line_for_each_id_and_minute(installation, nation):
    clerk, began = Staff(installation, "input"), now()

    def enter(number):
        ok(clerk.call("POST", f"/incidents/{nation.id}/entries", json={"name": f"訓練　{number}郎"}))

    with ThreadPoolExecutor(4) as terminals:
        list(terminals.map(enter, range(12)))
    minutes = {at.isoformat()[:16] for at in (began, now())}
    lines = notes(installation, user=clerk.user, kind="entry")
    assert 1 <= len(lines) == len({line["at"][:16] for line in lines}) <= len(minutes)
    assert (lines[0]["incident"], lines[0]["address"]) == (nation.id, "127.0.0.1")


def test_an_ids_page_has_its_issue_and_reset_in_japanese_from_a_date_to_the_same_date(one_machine):
    nation, first_day = Nation.open(one_machine), now().date()
    admin = Staff(one_machine, "admin")
    staff = Staff(one_machine, "organiser", by=admin)
    ok(staff.call("POST", f"/incidents/{nation.id}/search", json={"name": "消防", "mode": "partial"}))
    ok(staff.call("POST", f"/incidents/{nation.id}/damage/reports", json={"form": "status"}))
    ok(admin.call("POST", "/accounts/reset", json={"user": staff.user}))
    with httpx.Client(base_url=one_machine.url, trust_env=False, follow_redirects=True) as browser:
        browser.post("/sign-in", data={"user": admin.user, "password": PASSWORD})
        page = browser.post("/audit", data={"user": staff.user, "since": first_day, "until": now().date()}).text
    shown = re.sub("<[^>]*>", " ", page[page.index("<tbody>") : page.index("</tbody>")])
    for words in ("IDの発行", "初期パスワードの再発行", "共用領域 部分一致 氏名", "輪島市 被害状況即報 1"):
        assert words in shown
    assert not re.search("[a-z]{2}", re.sub(f"{staff.user}|{admin.user}|{nation.id}", "", shown))


def test_an_id_issued_from_a_file_by_fdma_has_that_line_without_the_other_bodies_ids(one_machine):
    users = [f"{uuid4().hex}{uuid4().hex}" for _ in range(6)]
    rows = "".join(f"{user},admin,{SUZU}\n" for user in users[:-1]) + f"{users[-1]},admin,{WAJIMA}\n"
    ok(
        one_machine.call(
            "POST", "/accounts/imports", FDMA, "admin", files={"file": ("x.csv", f"user,role,org\n{rows}")}
        )
    )
    assert [(note["action"], note["about"]) for note in notes(one_machine, account=users[-1])] == [
        ("import_accounts", users[-1])
    ]
    assert notes(one_machine, account=users[0]) == []


def test_every_audited_route_has_words_and_an_id_is_never_translated():
    assert {route.name for route in DECLARED.values() if route.audit_kind} - ACTIONS.keys() == set()
    assert about_in_words("work_on_account", "test reset", "ja") == "test 初期パスワードの再発行"


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [("2026-01-01", 86400), ("令和8年1月1日", 86400), ("2026-01-01 0:00", 60), ("2026年1月1日 16時10分", 60)],
)
def test_a_period_from_a_time_to_the_same_time_is_all_of_that_time(typed, seconds):
    since, until = read_period(typed, typed)
    assert (until - since).total_seconds() == seconds


def test_a_period_that_ends_before_it_starts_is_refused_and_a_second_is_exact():
    with pytest.raises(Invalid):
        read_period("2026-01-02", "2026-01-01")
    assert read_period(None, "2026-01-01T16:10:00+09:00")[1].isoformat() == "2026-01-01T16:10:00+09:00"


def test_nothing_is_shown_that_could_not_be_noted(strict):
    nation = Nation.open(strict)
    nation.enter(TARO)
    strict.sql(
        "consolidation", "ALTER TABLE outbox ADD CONSTRAINT no_notes CHECK (subject NOT LIKE '%.notes.%') NOT VALID"
    )
    try:
        assert refused(nation.call("GET", "/area"), 500)["code"] == "internal_error"
    finally:
        strict.sql("consolidation", "ALTER TABLE outbox DROP CONSTRAINT no_notes")
    assert len(nation.area()) == 1


def test_no_change_is_made_that_could_not_be_noted(strict):
    def everything(service):
        tables = strict.sql(service, "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
        aside = {"outbox", "audit_trail", "volumes", "rulings", "unmatched", "profiles", "suspects", "failures"}
        aside |= {"progress", "entry_runs", "candidates", "tip_counts"}
        return {
            name: {*strict.sql(service, f"SELECT t::text FROM {name} t")} for (name,) in tables if name not in aside
        }

    nation = Nation.open(strict)
    taro, hanako = nation.enter(TARO), nation.enter(HANAKO)
    ids = missing_ids_of_one_of_each(nation, "訓練")
    report, reference = f"/missing/{ids['missing_report']}", f"/references/{ids['reference']}"
    eventually(lambda: not (nation.get(report)["comparing"] or nation.get(reference)["comparing"]))
    nation.get("/changes")
    nation.get("/damage")
    nation.get("/inquiries")
    ok(nation.post("/search", {"name": "消防"}))
    new_id = {"user": "never-issued", "role": "input"}
    changes = [
        ("intake", lambda: nation.upload("氏名\n別の 人\n")),
        ("intake", lambda: nation.post("/entries", {"name": "別の 人"}, org=SUZU)),
        ("consolidation", lambda: nation.post(f"/area/{taro}/deletion")),
        ("consolidation", lambda: nation.post(f"/area/{taro}/merge", {"other": hanako})),
        ("consolidation", lambda: nation.call("PUT", "/holds", {"entries": True})),
        ("consolidation", lambda: nation.post("/leak/clearing", {"confirm": WAJIMA, "reason": "漏えい"})),
        ("reporting", lambda: nation.post("/reports")),
        ("reporting", lambda: nation.call("PUT", "/auto-report", {"enabled": True})),
        ("inquiry", lambda: nation.post("/inquiries", {"inquirer": INQUIRER | {"relation": "other"}, "subject": TARO})),
        ("situation", lambda: nation.call("PUT", "/damage/response", {"noticed_at": "2025-09-01T10:00"})),
        ("missing", lambda: nation.post("/missing", {"name": "別の 人", "municipality": WAJIMA})),
        ("missing", lambda: upload(nation, "/missing/imports", "氏名\n別の 人\n")),
        ("missing", lambda: nation.post(f"{report}/resolution", {"state": "withdrawn", "basis": "取下げ"})),
        ("missing", lambda: nation.post(f"{report}/family", {"answer": "objects"})),
        ("missing", lambda: nation.post("/missing/editions", org=ISHIKAWA)),
        ("missing", lambda: nation.post(f"/missing/tips/{ids['tip']}/handling")),
        ("missing", lambda: nation.post(f"/missing/confirmations/{ids['confirmation']}", {"same": True})),
        ("missing", lambda: load_list(nation, "protected", TARO)),
        ("missing", lambda: nation.post(f"/references/{ids['protected_list']}/erasure", {"reason": "解除"})),
        ("shelters", lambda: nation.post("/shelters", {"name": "別の避難所"})),
        ("registry", lambda: strict.call("POST", "/accounts", WAJIMA, "admin", json=new_id)),
    ]
    strict.token(WAJIMA, "admin")
    for service, change in changes:
        before = everything(service)
        strict.sql(service, "ALTER TABLE outbox ADD CONSTRAINT no_notes CHECK (subject NOT LIKE '%.notes.%') NOT VALID")
        try:
            refused(change(), 500)
        finally:
            strict.sql(service, "ALTER TABLE outbox DROP CONSTRAINT no_notes")
        assert everything(service) == before, service


def test_the_trail_cannot_be_changed_and_whoever_forces_it_is_found_out(strict):
    for _ in range(4):
        notes(strict)
    whole = strict.anpi("audit", "verify")
    assert whole.returncode == 0, whole.stderr
    head = whole.stdout.split()[-1]
    for statement in ("UPDATE audit_trail SET about = ''", "DELETE FROM audit_trail", "TRUNCATE audit_trail"):
        with pytest.raises(asyncpg.RaiseError, match="append-only"):
            strict.sql("registry", statement)

    strict.sql("registry", "ALTER TABLE audit_trail DISABLE TRIGGER append_only")
    for statement, finding in [
        (f"DELETE FROM audit_trail WHERE sequence >= {head.split(':')[0]}", "once went on to|not the one expected"),
        ("DELETE FROM audit_trail WHERE sequence = 3", "Note 3 is missing"),
        ("UPDATE audit_trail SET \"user\" = 'someone-else' WHERE sequence = 2", "Note 2 has been changed"),
    ]:
        strict.sql("registry", statement)
        checked = strict.anpi("audit", "verify", "--expect", head)
        assert checked.returncode == 1
        assert re.search(finding, checked.stderr)
