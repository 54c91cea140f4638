"""An `anpi up` that has TLS, and deploy/front/ before it on real nginx."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from uuid import uuid4

import pytest

from anpi.layout import SERVICES
from deploy.front.offered import offered_conf
from tests.accounts import bearer
from tests.certificates import Certificates, assert_modern_tls_from_our_ca
from tests.front import FRONT, FRONT_ADDRESS, Front
from tests.installation import Installation, eventually
from tests.nation import TARO, WAJIMA, ok, refused
from tests.routes import DECLARED

LOOKUP = "/api/v1/public/incidents/demo/lookup"


@pytest.fixture(scope="module")
def stack():
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        yield stack


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def inner(stack, certificates, tmp_path_factory):
    env = os.environ | certificates.variables() | {"ANPI_TRUSTED_PROXIES": FRONT_ADDRESS, "ANPI_LOOKUPS_A_MINUTE": "3"}
    return stack.enter_context(Installation(tmp_path_factory.mktemp("inner"), env=env, verify=certificates.trust()))


@pytest.fixture(scope="module")
def front(stack, inner, certificates):
    return Front(stack, inner.internet_url, certificates)


def test_anpi_up_serves_tls_on_both_listeners_and_the_client_trusts_only_the_ca_given(inner, certificates, tmp_path):
    def look_up(ca):
        command = [sys.executable, "-m", "anpi", "--lang", "en", "lookup", "能登みのり", "--json", "--incident", "demo"]
        variables = {"ANPI_CA_FILE": str(ca), "ANPI_SERVER": inner.url, "ANPI_SESSION": str(tmp_path / "none")}
        return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)

    for url in (inner.url, inner.internet_url):
        assert url in inner.output()
        assert_modern_tls_from_our_ca(url, certificates)
    assert json.loads(look_up(certificates.ca).stdout)["found"]
    for ca, why in ((certificates.wrong_ca, "not trusted"), (tmp_path / "missing", "No such file")):
        refusal = look_up(ca)
        assert (refusal.returncode, "ANPI_CA_FILE" in refusal.stderr, why in refusal.stderr) == (2, True, True)
    assert [name for name in SERVICES if inner.settings(name).registry_secret] == ["registry"]


def test_the_list_of_what_is_offered_is_that_of_the_routes():
    cure = "Run `python -m deploy.front.offered > deploy/front/offered.conf`."
    assert (FRONT / "offered.conf").read_text() == offered_conf(), cure


def test_it_passes_on_the_internets_routes_and_refuses_every_other_by_itself(front):
    words = {"incident": "demo", "prefecture": "170003", "number": "1"}
    with front.caller("127.0.0.10") as caller:
        for (method, path), route in DECLARED.items():
            answer = caller.request(method, re.sub(r"{(\w+)}", lambda name: words.get(name[1], str(uuid4())), path))
            assert ("x-request-id" in answer.headers) == route.access.internet, (method, path)
            assert route.access.internet or refused(answer, 403)["code"] == "wrong_zone"
        assert [caller.get(path).status_code for path in ("/readyz", "/metrics", "/nothing")] == [200, 403, 403]
        assert "<h1>" in caller.get("/audit", headers={"Accept": "text/html"}).text


def test_a_clerk_signs_in_enters_and_uploads_and_the_front_keeps_nothing_of_it(front, inner):
    account = next(each for each in inner.accounts() if (each["org"], each["role"]) == (WAJIMA, "input"))
    with front.caller("127.0.0.11") as clerk:
        signed_in = clerk.post("/sign-in", data=account, headers={"Origin": front.url})
        assert "__Host-anpi_session_" in signed_in.headers["set-cookie"]
        page = clerk.get("/incidents/demo/entry").raise_for_status().text
        clerk.get(re.search(r'"(/static/[^"]+)"', page)[1]).raise_for_status()
        token = bearer(inner.token(WAJIMA, "input"))
        padded = json.dumps(TARO).encode() + b" " * 2_000_000
        ok(clerk.post("/api/v1/incidents/demo/entries", content=padded, headers=token))
        roster = {"file": ("roster.csv", "氏名,性別\n訓練　一子,女\n".encode())}
        assert ok(clerk.post("/api/v1/incidents/demo/imports", files=roster, headers=token))["accepted"] == 1
        refused(clerk.post("/api/v1/sessions", content=padded), 413)
    eventually(lambda: '"status": 413' in front.logs())
    assert not re.search(r"127\.0\.0|demo|/", front.logs())
    notes = ok(inner.call("POST", "/audit/search", WAJIMA, "admin", json={"user": account["user"]}))["items"]
    assert ("127.0.0.11", "internet") in {(note["address"], note["zone"]) for note in notes}


def test_each_caller_has_a_rate_limit_of_their_own_whatever_they_claim(front):
    def look_up(caller, n=0):
        return caller.post(
            LOOKUP, json={"name": "能登みのり"}, headers={"X-Forwarded-For": f"203.0.113.{n}"}
        ).status_code

    with front.caller("127.0.0.12") as scraper, front.caller("127.0.0.13") as relative:
        assert {look_up(scraper, n) for n in range(8)} == {200, 429}
        assert look_up(relative) == 200


def test_it_marks_the_zone_even_if_it_is_pointed_at_the_government_listener(stack, inner, certificates):
    only_inside = {"user": "only-inside", "role": "input", "line": "government"}
    password = ok(inner.call("POST", "/accounts", WAJIMA, "admin", json=only_inside))["password"]
    credentials = {"user": "only-inside", "password": password}
    ok(inner.http.post("/api/v1/sessions", json=credentials))
    with Front(stack, inner.url, certificates).caller("127.0.0.14") as caller:
        answer = caller.post("/api/v1/sessions", json=credentials, headers={"X-Anpi-Zone": "government"})
    assert refused(answer, 403)["code"] == "wrong_zone"


def test_it_sends_nothing_to_a_server_of_another_ca_or_name(stack, inner, certificates):
    for mistake in ({"ca": certificates.wrong_ca}, {"name": "another.example"}):
        with Front(stack, inner.internet_url, certificates, **mistake).caller("127.0.0.15") as caller:
            assert refused(caller.get("/readyz"), 503)["code"] == "unavailable"
