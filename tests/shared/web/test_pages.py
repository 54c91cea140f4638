import re
from uuid import uuid4

import httpx
import pytest

from tests.nation import TARO, WAJIMA, ok
from tests.shared.paper.reading import text

STAFF = ("input", "counter", "organiser", "admin", "red_cross")


@pytest.fixture(scope="module")
def browsers(installation):
    clients = {role: httpx.Client(base_url=installation.url, trust_env=False, timeout=60) for role in (*STAFF, None)}
    for account in installation.accounts():
        if account["org"] in (WAJIMA, "jrc"):
            assert clients[account["role"]].post("/sign-in", data=account).status_code == 303
    yield clients
    for client in clients.values():
        client.close()


def test_a_page_is_not_cached_and_loads_nothing_from_elsewhere(browsers, nation):
    answer = browsers["organiser"].get(f"/incidents/{nation.id}/area")
    assert answer.headers["cache-control"] == "no-store"
    assert "default-src 'none'" in answer.headers["content-security-policy"]
    assert not re.search("(src|href|action)=.(https?:)?//", answer.text)


def test_a_form_from_another_site_is_refused(browsers, nation):
    nation.enter(TARO)
    for headers in ({"Origin": "http://elsewhere.example"}, {"Sec-Fetch-Site": "same-site"}):
        answer = browsers["organiser"].post(
            f"/incidents/{nation.id}/report/automatic", data={"enabled": "true"}, headers=headers
        )
        assert answer.status_code == 403
    assert nation.report() == 1


@pytest.mark.parametrize("elsewhere", ["//elsewhere.example", "https://elsewhere.example", "/\\elsewhere.example"])
def test_signing_in_leads_to_no_other_site(installation, elsewhere):
    answer = httpx.post(
        f"{installation.url}/sign-in", data=installation.accounts()[0] | {"next": elsewhere}, trust_env=False
    )
    assert answer.headers["location"] == "/"
    assert "httponly" in answer.headers["set-cookie"].lower()


def test_a_clerk_sees_only_whom_their_own_account_entered(browsers, nation):
    theirs = nation.post("/entries", TARO, role="counter").json()["ids"][0]
    nation.enter({"name": "自分の　入力"})
    here = f"/incidents/{nation.id}"
    listed = browsers["input"].get(f"{here}/stays").text
    assert "自分の　入力" in listed
    assert TARO["name"] not in listed + browsers["input"].post(f"{here}/stays", data={"name": "消防"}).text
    assert browsers["input"].get(f"{here}/terminal/entries/{theirs}").status_code == 404
    assert browsers["counter"].get(f"{here}/terminal/entries/{theirs}").json()["name"] == TARO["name"]


def test_each_blank_form_is_printed(browsers, nation):
    for n, path in enumerate(("forms/1", "forms/2", "forms/3", "counter/form-4", "counter/form-5"), 1):
        assert f"様式第{n}号" in text(browsers["counter"].get(f"/incidents/{nation.id}/{path}.pdf").content)


def test_a_page_does_not_poll_for_notices_while_the_password_is_the_initial_one(installation, browsers):
    wanted = {"user": f"t-{uuid4().hex[:10]}", "role": "organiser"}
    issued = ok(installation.call("POST", "/accounts", WAJIMA, "admin", json=wanted))
    with httpx.Client(base_url=installation.url, trust_env=False) as browser:
        browser.post("/sign-in", data={"user": issued["user"], "password": issued["password"]})
        assert "data-notices" not in browser.get("/account").raise_for_status().text
    assert "data-notices" in browsers["organiser"].get("/account").text


def test_a_page_that_takes_no_form_ignores_an_address_that_claims_to_hold_one(browsers):
    assert browsers[None].get("/public?kept=x").status_code == 200
