"""docs/access.md is the specification: every route is called as every role, from three places."""

import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from uuid import UUID, uuid4

import httpx
import pytest
from fastapi.routing import iter_route_contexts

from anpi.layout import SERVICES
from anpi.server import routers_of_every_service
from shared.runtime.service import Service
from shared.runtime.settings import Settings
from shared.web import sessions
from shared.web.application import application
from shared.web.tokens import Claims, sign
from tests.accounts import bearer
from tests.missing import good_body_for, ids_in, missing_ids_of_one_of_each, public_names
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok
from tests.routes import DECLARED
from tests.shelters import good_shelter_body_for, shelter_ids_of_one_of_each
from tests.situation import ids_of_one_of_each

STAFF = ("input", "counter", "organiser", "admin", "red_cross")
ENTERING = {"input", "counter", "organiser"}
APPS = [import_module(f"services.{name}.app") for name in SERVICES]
# Enough to get past validation, to where it is asked whose body this is.
BODIES = {
    "/accounts/disabled": {"org": SUZU, "disabled": False},
    "/incidents": {"id": "not-opened", "name": "x", "law": "disaster"},
    "/{incident}/erasure": {"confirm": "x"},
    "/public-lookup": {"enabled": True},
    "/events/{event}": {"incident": "x"},
}
# In an incident of FDMA's. Every route is called from municipalities anyway.
BODY_OF_TIER = {
    "FDMA": FDMA,
    "the top tier": FDMA,
    "a higher tier": FDMA,
    "a prefecture": ISHIKAWA,
    "a municipality": None,
    "": None,
}


class Rule(NamedTuple):
    roles: set | None
    # A body of the one tier that may call it.
    only_for: str | None
    internet: bool
    audit: str | None


def read_rules():
    rules, prefix = {}, ""
    for line in (Path(__file__).parents[2] / "docs/access.md").read_text().splitlines():
        if line.startswith("## "):
            prefix = "/api/v1" if "API" in line else ""
        elif line.startswith("|") and "`" in line:
            who, internet, audit, routes = (cell.strip() for cell in line.strip("|").split("|"))
            who, _, tier = who.partition(" of ")
            roles = {"anyone": None, "all staff": {*STAFF}}.get(who, {*who.split(", ")})
            for method, path in re.findall(r"`(\w+) (\S+)`", routes):
                rule = Rule(roles, BODY_OF_TIER[tier], internet == "yes", audit or None)
                rules[method, prefix + path.replace("…", "/incidents/{incident}")] = rule
    return rules


RULES = read_rules()


def served(app):
    found = set()
    for route in iter_route_contexts(app.routes):
        path = re.sub(r"^/static/\w+", "/static/{package}", route.path)
        found |= {(method, path) for method in route.methods - {"HEAD"}}
    return found


def build_application():
    settings = Settings("postgresql://unused", "nats://unused", "x" * 32)
    return application({Service(each.wiring, settings): each.routers for each in APPS}, routers_of_every_service)


def test_the_table_has_every_route_that_is_served_and_notices_one_that_declares_nothing():
    app = build_application()
    assert served(app) == RULES.keys()
    app.add_route("/undeclared", lambda request: None)
    assert served(app) - RULES.keys() == {("GET", "/undeclared")}


def test_no_route_takes_the_path_of_one_declared_after_it():
    keys = list(DECLARED)
    for n, (method, path) in enumerate(keys):
        earlier = (re.sub("{.*?}", "[^/]+", other) for its_method, other in keys[:n] if its_method == method)
        assert not [pattern for pattern in earlier if re.fullmatch(pattern, path)], path


def test_every_route_declares_what_the_table_says():
    for key, route in DECLARED.items():
        rule = RULES[key]
        declared = (route.access.roles, route.access.internet, route.audit_kind)
        assert declared == (rule.roles or "anyone", rule.internet, rule.audit), key


class Caller:
    def __init__(self, installation, nation, text=None, **ids):
        self._installation = installation
        self.ids = {"incident": nation.id, "alert": uuid4()} | ids_of_one_of_each(nation, text or "輪島の状況") | ids
        self.ids |= missing_ids_of_one_of_each(nation, text or "輪島だけの話", text or "公表　さくら")
        self.ids |= shelter_ids_of_one_of_each(nation, text or "輪島だけの所")
        self.ids |= {"acting": uuid4(), "call": ok(nation.post("/calls", {"note": text or "輪島だけの電話"}))["id"]}
        self._http = httpx.Client(timeout=60, trust_env=False)
        self._registry = installation.settings("registry")

    def close(self):
        self._http.close()

    def __call__(self, key, org=None, role=None, internet=False, form=None, ids=None):
        """With a session of its own each time, since one of the routes ends it."""
        method, path = key
        org = "jrc" if role == "red_cross" else org
        token = sign(Claims(f"demo-{org}-{role}", org, role), self._registry) if role else ""
        headers = bearer(token or "none") | {"Cookie": f"{sessions._cookie(self._registry.token_secret)}={token}"}
        body = next((body for ending, body in BODIES.items() if path.endswith(ending)), form or {})
        content = {"json": body} if path.startswith("/api") or "terminal" in path else {"data": body}
        url = self._installation.internet_url if internet else self._installation.url
        url += path.format(**ids_in(path, self.ids | (ids or {})))
        self._http.cookies.clear()
        headers |= {"Accept": "application/json", "Accept-Encoding": "identity"}
        return self._http.request(method, url, headers=headers, **({"params": form} if method == "GET" else content))


@pytest.fixture
def call(installation):
    nation = Nation.open(installation)
    entry = nation.enter(TARO, location="輪島だけの居所")
    asked = nation.inquire("relative", {"name": "輪島だけの照会"}, org=WAJIMA)["id"]
    caller = Caller(installation, nation, entry=entry, inquiry=asked)
    yield caller
    caller.close()


def is_turned_away(answer):
    return answer.status_code == 403 or (answer.status_code == 401 and b"not_signed_in" in answer.content)


def test_every_route_answers_every_role_from_every_place_as_the_table_says(installation, call):
    behind_nginx = hasattr(installation, "order")
    for org, internet in ((SUZU, False), (WAJIMA, True), (WAJIMA, False))[behind_nginx:]:
        for key in DECLARED:
            rule, where = RULES[key], (key, org, internet)
            assert is_turned_away(call(key, internet=internet)) == (rule.roles is not None), where
            admitted = 0
            # nginx knows no roles. That it reached the service shows above, and one role shows that it marks the zone.
            roles = [min(rule.roles)] * (internet and not rule.internet) if behind_nginx and rule.roles else STAFF
            for role in roles if rule.roles else ():
                acting = "input" if internet and role in ENTERING else role
                may = acting in rule.roles and not rule.only_for and (rule.internet or not internet)
                if (
                    may
                    and key[1].endswith((".pdf", "/file"))
                    and (admitted or (org == SUZU and not re.search("{entry}|{inquiry}", key[1])))
                ):
                    # One takes a second to draw.
                    continue
                answer = call(key, org, role, internet)
                admitted += may
                assert is_turned_away(answer) != may, (*where, role, answer.status_code)
                assert answer.status_code < 500, (*where, role)
                assert b"no_such_route" not in answer.content, where
                lists_own_shelters = may and role == "admin" and org == WAJIMA and key[1].endswith("/shelters/access")
                if (org == SUZU or role in ("admin", "red_cross")) and not lists_own_shelters:
                    assert "輪島だけ".encode() not in answer.content, (*where, role)
                if may and org == SUZU and re.search("{entry}|{inquiry}", key[1]) and "watch" not in key[1]:
                    assert answer.status_code in (404, 422), (*where, role)
    for key in (key for key, rule in RULES.items() if rule.only_for and "closure" not in key[1]):
        assert not is_turned_away(call(key, RULES[key].only_for, min(RULES[key].roles))), key


def test_a_body_with_no_part_in_a_report_or_a_list_is_answered_as_if_there_were_none(installation, nation):
    call = Caller(installation, nation)
    theirs = ("missing_report", "reference", "protected_list", "tip", "confirmation")
    unknown = {name: uuid4() for name in theirs}
    of_one_thing = [key for key in DECLARED if re.search("/missing/.*{(report|tip|confirmation)}|{reference}", key[1])]
    for key in of_one_thing:
        form = None if key[0] == "GET" else good_body_for(key[1], call.ids)
        for role in RULES[key].roles:
            real, none = (call(key, SUZU, role, form=form, ids=ids) for ids in (None, unknown))
            assert (real.status_code, none.status_code) == (404, 404), (key, role, real.text)
            assert "html" in real.headers["content-type"] or real.json()["detail"] == none.json()["detail"], key
        if key[0] == "GET" and not key[1].endswith("/file"):
            assert "輪島だけ" in call(key, WAJIMA, "organiser").text, key
    call.close()
    for path in ("", "/taken", "/callbacks", "/confirmations", "/tips", "/rescue"):
        assert nation.get(f"/missing{path}", org=SUZU)["total"] == 0, path
    for org in (SUZU, ISHIKAWA, FDMA):
        assert nation.get("/references", org=org)["total"] == 0
        assert nation.call("GET", f"/references/{call.ids['reference']}", org=org).status_code == 404
    assert (public_names(nation), nation.get("/references")["total"]) == (["公表　さくら"], 2)


def test_a_body_with_no_part_in_a_shelter_or_a_transfer_is_answered_as_if_there_were_none(call):
    for key in (key for key in DECLARED if re.search("{shelter}|{transfer}", key[1])):
        form = None if key[0] == "GET" else good_shelter_body_for(key[1], call.ids)
        for role in RULES[key].roles:
            answer = call(key, SUZU, role, form=form)
            assert answer.status_code in ((404,) if key[1].startswith("/api") else (404, 422)), (key, role)


def test_outside_a_prefectures_own_incident_every_route_answers_as_for_one_that_does_not_exist(one_machine):
    nation = Nation.open(one_machine, by=ISHIKAWA)
    ids = defaultdict(lambda: UUID(int=1), number=1, prefecture=ISHIKAWA)
    for_fdmas_admin = {("GET", "/api/v1/incidents/{incident}"), ("POST", "/api/v1/incidents/{incident}/adoption")}
    tokens = {who: one_machine.token(*who) for who in [(CHIYODA, "admin"), (FDMA, "admin"), (FDMA, "organiser")]}
    cookie = sessions._cookie(one_machine.secret("tokens"))
    for key in (key for key in DECLARED if "{incident}" in key[1]):
        roles = RULES[key].roles
        callers = [who for who in tokens if who[1] in roles] if roles else [(FDMA, "organiser")]
        assert callers, key
        for who in callers:
            if who == (FDMA, "admin") and key in for_fdmas_admin:
                continue
            headers = bearer(tokens[who]) | {"Cookie": f"{cookie}={tokens[who]}"}
            answers = []
            for id in (nation.id, "no-such-one"):
                answer = one_machine.http.request(key[0], key[1].format_map(ids | {"incident": id}), headers=headers)
                text = re.sub(r'"request_id":"[^"]*"|[0-9a-f]{24,}', "", answer.text.replace(id, ""))
                answers.append((answer.status_code, text))
            assert answers[0] == answers[1], (key, who)
            assert answers[0][0] == 404, (key, who)
    for org, role in ((CHIYODA, "admin"), (FDMA, "organiser")):
        with one_machine.browser(org, role) as browser:
            for method, path in DECLARED:
                if method == "GET" and "{" not in path and not path.startswith("/api") and "file" not in path:
                    assert nation.id not in browser.get(path, follow_redirects=True).text, path


def test_the_internet_offers_no_metrics_and_no_list_of_people(installation, nation):
    assert installation.http.get(f"{installation.internet_url}/metrics").status_code == 404
    nation.enter(TARO)
    nation.enter({"name": "消防　花"}, protected=True)
    nation.enter({"name": "消防　花", "birth_date": "S55.4.1"})
    account = next(each for each in installation.accounts() if (each["org"], each["role"]) == (WAJIMA, "input"))
    with httpx.Client(
        base_url=installation.internet_url, trust_env=False, headers={"X-Anpi-Zone": "government"}
    ) as far:
        far.post("/sign-in", data=account)
        found = [far.post(f"/incidents/{nation.id}/stays", data={"name": name}).text for name in ("", "消", "消防")]
        assert [(TARO["name"] in page, "消防　花" in page) for page in found] == [(False, False)] * 2 + [(True, False)]
        token = ok(far.post("/api/v1/sessions", json={"user": account["user"], "password": account["password"]}))[
            "token"
        ]
        assert far.get(f"/api/v1/incidents/{nation.id}/entries", headers=bearer(token)).json()["code"] == "wrong_zone"
