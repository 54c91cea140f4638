import json
import time
from collections import Counter

import httpx
import pytest

from tests.accounts import PASSWORD, Staff, from_address
from tests.installation import eventually
from tests.missing import send_tip, take_report, upload
from tests.nation import CHIYODA, FDMA, HANAKO, NOBODY, TARO, WAJIMA, Nation, ok, refused


def early_in_a_minute():
    if (second := time.time() % 60) > 50:
        time.sleep(60 - second)


def test_the_lookup_is_limited_by_address_and_only_the_proxy_may_say_which(strict):
    nation = Nation.open(strict)

    def statuses(address, claimed):
        with from_address(address, strict.internet_url) as http:
            path = f"/api/v1/public/incidents/{nation.id}/lookup"
            answers = (http.post(path, json={"name": "x"}, headers={"X-Forwarded-For": each}) for each in claimed)
            return Counter(answer.status_code for answer in answers)

    early_in_a_minute()
    many = [f"192.0.2.{n}" for n in range(25)]
    assert statuses("127.0.0.2", many) == {200: 20, 429: 5}
    assert statuses("127.0.0.3", many) == {200: 25}
    assert statuses("127.0.0.3", [f"2001:db8::{n}" for n in range(25)]) == {200: 20, 429: 5}
    with from_address("127.0.0.2", strict.internet_url) as http:
        page = http.post(f"/public/incidents/{nation.id}/lookup?lang=en", data={"name": "x"})
        assert (page.status_code, "This does not mean that there is no record" in page.text) == (429, True)


def test_tips_are_limited_by_address_on_the_page_and_in_the_api_together(strict):
    nation, tip = Nation.open(strict), {"name": "訓練　一", "message": "無事です"}
    path = f"/public/incidents/{nation.id}/missing"
    early_in_a_minute()
    with from_address("127.0.0.2", strict.internet_url) as http:
        claims = ({"X-Forwarded-For": f"192.0.2.{n}"} for n in range(6))
        answers = [http.post(f"/api/v1{path}/tips", json=tip, headers=claim) for claim in claims]
        assert [answer.status_code for answer in answers] == [202] * 4 + [429] * 2
        assert 0 < int(answers[-1].headers["Retry-After"]) <= 60
        assert http.post(f"{path}/tip", data=tip).status_code == 429
        assert http.get(f"/api/v1{path}").is_success
    ok(send_tip(nation, **tip))
    assert nation.get("/missing/tips", org=FDMA)["total"] == 5
    assert "anpi_tips_refused_total 3.0" in strict.http.get("/metrics").text


def test_a_missing_report_and_a_tip_take_text_up_to_their_limits(installation, nation):
    for field, limit in (("kana", 200), ("district", 200), ("address", 500), ("last_seen", 2000)):
        take_report(nation, "訓練　一", **{field: "あ" * limit})
        longer = {"name": "訓練　一", "municipality": WAJIMA, field: "あ" * (limit + 1)}
        assert refused(nation.post("/missing", longer), 422)["errors"][0]["field"] == field
    longest = {"name": "𠮷" * 200, "message": "𠮷" * 2000, "contact": "𠮷" * 500}
    ok(send_tip(nation, **longest))
    for field, text in longest.items():
        assert refused(send_tip(nation, **longest | {field: text + "あ"}), 422)["errors"][0]["field"] == field
    refused(send_tip(nation, "訓練　一", "x" * 32 * 1024), 413)
    refused(nation.post("/missing", {"description": "x" * 64 * 1024}), 413)


@pytest.mark.parametrize(("path", "fields"), [("/missing/imports", {}), ("/references", {"kind": "protected"})])
def test_a_file_of_too_many_people_is_refused_whole(installation, nation, path, fields):
    """It is over 1 MiB, which nginx lets through only where it is told to."""
    rows = "".join(f"訓練　{n}郎,石川県輪島市訓練町{n}番地の訓練住宅\n" for n in range(20_001))
    assert "20,000" in refused(upload(nation, path, f"氏名,住所\n{rows}", **fields), 422)["detail"]
    assert nation.get(path.removesuffix("/imports"))["total"] == 0


def test_the_replicas_share_one_limit(cluster):
    nation, (one, other) = Nation.open(cluster), cluster.urls("search")

    def statuses_within_one_minute(address):
        """None if the minute turned meanwhile. The other replica is asked too few times to reach the limit alone."""
        minute = time.time() // 60
        with from_address(address, "") as http:

            def look_up(url):
                return http.post(f"{url}/api/v1/public/incidents/{nation.id}/lookup", json={}).status_code

            statuses = Counter(look_up(one) for _ in range(1201))
            eventually(lambda: look_up(other) == 429 or time.time() // 60 != minute, seconds=20)
        return statuses if time.time() // 60 == minute else None

    assert (statuses_within_one_minute("127.0.0.4") or statuses_within_one_minute("127.0.0.14")) == {422: 1200, 429: 1}


def test_someone_hidden_gets_the_very_bytes_that_a_stranger_gets(installation, nation):
    nation.enter(TARO, protected=True, consent={"others": True})
    nation.enter(HANAKO, consent=NOBODY)
    nation.enter({"name": "公開　次郎"})
    nation.publish_all()

    def answers(name):
        page = installation.http.post(
            f"/public/incidents/{nation.id}/lookup", data={"name": name}, headers={"Accept-Encoding": "identity"}
        )
        varying = ("date", "x-request-id")
        return [
            (each.status_code, each.text.replace(name, ""), {k: v for k, v in each.headers.items() if k not in varying})
            for each in (nation.look_up(name=name), page)
        ]

    assert answers(TARO["name"]) == answers(HANAKO["name"]) == answers("架空　三郎") != answers("公開　次郎")


@pytest.mark.parametrize("criteria", [{}, {"sex": "male"}, {"status": "injured", "location_kind": "hospital"}])
def test_a_search_must_say_something_about_a_person(one_machine, criteria):
    nation = Nation.open(one_machine)
    for path in ("/search", "/search/export"):
        assert "about the person" in refused(nation.post(path, criteria, org=CHIYODA), 422)["detail"]


def test_unusual_searching_and_exporting_raise_one_alert_each(strict):
    nation, staff = Nation.open(strict), Staff(strict, "counter")

    def alerts():
        found = ok(strict.call("POST", "/audit/search", WAJIMA, "admin", json={"user": staff.user, "kind": "alert"}))
        return sorted(note["action"] for note in found["items"])

    def do(path, times):
        for _ in range(times):
            assert staff.call("POST", f"/incidents/{nation.id}/{path}", json={"name": "x"}).is_success

    do("search", 5), do("search/export", 1)
    assert alerts() == []
    do("search", 7), do("search/export", 2)  # Enough, even if the hour has just turned.
    assert {*alerts()} == {"exports", "searches"}
    assert 'anpi_alerts_total{measure="searches"} 1.0' in strict.http.get("/metrics").text


def test_an_unattended_browser_is_signed_out_but_a_busy_one_or_a_shelters_is_not(strict):
    nation = Nation.open(strict)
    with (
        httpx.Client(trust_env=False) as busy,
        httpx.Client(trust_env=False) as idle,
        httpx.Client(trust_env=False) as shelter,
    ):
        users = [Staff(strict, role).user for role in ("input", "counter", "counter")]
        for browser, user in zip((shelter, idle, busy), users, strict=True):
            browser.post(f"{strict.url}/sign-in", data={"user": user, "password": PASSWORD})
        for _ in range(14):
            time.sleep(0.5)
            busy.get(f"{strict.url}/incidents")
            idle.get(f"{strict.url}/incidents/{nation.id}/answers/watches/count")
        assert [each.get(f"{strict.url}/incidents").status_code for each in (busy, idle, shelter)] == [200, 303, 200]


def test_over_tls_a_cookie_is_bound_to_the_host_and_browsers_are_told_to_insist(strict):
    account = strict.accounts()[0]
    for address, secure in (("127.0.0.3", True), ("127.0.0.2", False)):
        with from_address(address, strict.url) as http:
            answer = http.post("/sign-in", data=account, headers={"X-Forwarded-Proto": "https"})
        cookie = answer.headers.get_list("set-cookie")[0]
        assert (cookie.startswith("__Host-"), "Secure" in cookie, "strict-transport-security" in answer.headers) == (
            secure,
        ) * 3


def test_an_answer_is_kept_for_the_set_period(one_machine):
    nation = Nation.open(one_machine)
    old, recent = (nation.inquire("relative")["id"] for _ in range(2))
    ok(nation.call("PUT", f"/inquiries/{old}/watch", org=CHIYODA))
    for id, days in ((old, 366), (recent, 364)):
        one_machine.sql(
            "inquiry", f"UPDATE inquiries SET answered_at = now() - interval '{days} days' WHERE id = $1", id
        )
    eventually(lambda: [each["id"] for each in nation.get("/inquiries", org=CHIYODA)["items"]] == [recent])
    assert nation.get("/watches", org=CHIYODA)["total"] == 0


def test_the_operator_can_let_a_locked_out_administrator_back_in(strict):
    admin = Staff(strict, "admin", WAJIMA)
    assert strict.anpi("accounts", "recover", f"demo-{WAJIMA}-organiser").returncode == 2
    password = json.loads(strict.anpi("accounts", "recover", admin.user).stdout)["password"]
    assert ok(admin.sign_in(password))["change_password"] == "required"
    eventually(lambda: admin.call("GET", "/account").status_code == 401)
