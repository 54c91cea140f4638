import re
from importlib import import_module
from uuid import uuid4

import httpx
import pytest

from tests.nation import TARO, WAJIMA
from tests.shared.paper.reading import text

ENTER, ANSWER = {"input", "counter", "organiser"}, {"counter", "organiser"}
STAFF = ENTER | {"admin", "red_cross"}
PAGES = [
    route
    for service in ("registry", "intake", "consolidation", "reporting", "search", "inquiry")
    for route in import_module(f"services.{service}.app").pages.routes
]


def who_may(method, path):
    """Written out apart from the pages' own declarations. None is anyone."""
    for pattern, roles in [
        (" /sign-| /public", None),
        ("/accounts|POST /incidents$", {"admin"}),
        (" /$| /incidents$", STAFF),
        ("}/(entry|stays|upload|forms)|/terminal", ENTER),
        ("/counter|/answers|/operations", ANSWER),
        ("/search", ANSWER | {"red_cross"}),
    ]:
        if re.search(pattern, f"{method} {path}"):
            return roles
    return {"organiser"}


@pytest.fixture(scope="module")
def browsers(installation):
    clients = {role: httpx.Client(base_url=installation.url, trust_env=False, timeout=60) for role in (*STAFF, None)}
    for account in installation.accounts():
        if account["org"] in (WAJIMA, "jrc"):
            assert clients[account["role"]].post("/sign-in", data=account).status_code == 303
    yield clients
    for client in clients.values():
        client.close()


def test_every_page_is_served_to_its_roles_and_to_nobody_else(browsers, nation):
    for route in PAGES:
        url = route.path.format(incident=nation.id, entry=uuid4(), inquiry=uuid4())
        roles = who_may(route.method, route.path)
        assert route.roles == (roles or "anyone"), route.path
        if roles:
            answer = browsers[None].request(route.method, url)
            assert answer.status_code == 401 or answer.headers["location"].startswith("/sign-in"), url
            for role in STAFF - roles:
                assert browsers[role].request(route.method, url).status_code == 403, (url, role)
        if not url.endswith((".pdf", ".xlsx")):
            answer = browsers[max(roles) if roles else None].request(route.method, url)
            assert answer.status_code < 500, url
            assert answer.status_code != 404 or re.search("{entry}|{inquiry}", route.path), url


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
