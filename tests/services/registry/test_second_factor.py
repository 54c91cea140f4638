"""Each test has a body of its own, since the rule binds all of a body's IDs."""

import json
import os
import re
import subprocess
import sys
import time
from datetime import timedelta

import pyotp
import pytest

from shared.japanese.dates import now
from tests.accounts import PASSWORD, Staff, bearer, signed_in
from tests.nation import ISHIKAWA, TARO, Nation, ok, refused
from tests.routes import DECLARED

RULE = "/accounts/second-factor"
OWED = "second_factor_required"


@pytest.fixture(scope="module")
def nation(one_machine):
    return Nation.open(one_machine)


def staff_of(installation, org, role):
    admin = Staff(installation, "admin", org)
    return admin, Staff(installation, role, org, by=admin)


def require(admin, *roles):
    return admin.call("PUT", RULE, json={"roles": roles})


def set_up(staff):
    app = pyotp.parse_uri(ok(staff.call("POST", "/account/totp", json={"password": PASSWORD}))["url"])
    staff.token = ok(staff.call("PUT", "/account/totp", json={"code": app.now()}))["token"]
    return app


def is_held_up(staff):
    answer = staff.call("GET", "/incidents")
    return not answer.is_success and refused(answer, 403)["code"] == OWED


def test_a_session_that_has_begun_can_do_nothing_in_any_service_but_set_one_up(one_machine, nation):
    admin, organiser = staff_of(one_machine, "173860", "organiser")
    assert ok(require(admin, "organiser")) == {
        "roles": ["organiser"],
        "without_totp": {"input": 0, "counter": 0, "organiser": 1, "admin": 1},
    }
    left_open = set()
    with one_machine.browser(ISHIKAWA, "input") as browser:
        [cookie] = browser.cookies
    headers = bearer(organiser.token) | {"Cookie": f"{cookie}={organiser.token}", "Accept": "application/json"}
    for (method, path), route in DECLARED.items():
        if route.access.roles != "anyone" and "organiser" in route.access.roles and path != "/api/v1/sessions":
            for url in (one_machine.url, one_machine.internet_url)[: 1 + route.access.internet]:
                filled = re.sub(r"{\w+}", "1", path.replace("{incident}", nation.id))
                if OWED not in one_machine.http.request(method, url + filled, headers=headers).text:
                    left_open.add(path.removeprefix("/api/v1"))
                one_machine.http.cookies.clear()
    assert left_open == {"/account", "/account/password", "/account/totp", "/acting/stop", "/acting/{acting}/end"}
    assert not is_held_up(admin)

    elsewhere = ok(organiser.sign_in())
    assert elsewhere["set_up_totp"]
    app = set_up(organiser)
    ok(organiser.call("POST", f"/incidents/{nation.id}/entries", json=TARO))
    refused(organiser.call("POST", "/account/totp/removal", json={"password": PASSWORD}), 409)

    organiser.token = elsewhere["token"]
    assert is_held_up(organiser)
    refused(organiser.call("POST", "/account/totp", json={"password": PASSWORD}), 409)
    change = {"password": PASSWORD, "new_password": PASSWORD + "!"}
    organiser.token = ok(organiser.call("PUT", "/account/password", json=change))["token"]
    assert is_held_up(organiser)
    organiser.token = ok(organiser.sign_in(PASSWORD + "!", code=app.at(int(time.time()) + 30)))["token"]
    assert not is_held_up(organiser)

    organiser = signed_in(one_machine, ok(admin.call("POST", "/accounts/reset", json={"user": organiser.user})))
    assert is_held_up(organiser)
    ok(require(admin))
    assert not is_held_up(organiser)


def test_a_code_from_an_authenticator_that_was_removed_counts_for_nothing(one_machine):
    admin, counter = staff_of(one_machine, "173614", "counter")
    set_up(counter)
    ok(counter.call("POST", "/account/totp/removal", json={"password": PASSWORD}))
    ok(require(admin, "counter"))
    assert is_held_up(counter)


def test_whoever_acts_for_a_body_is_under_its_rule_and_cannot_change_it(one_machine):
    admin, helper = Staff(one_machine, "admin", "173657"), Staff(one_machine, "admin", ISHIKAWA)
    wanted = {"org": admin.org, "reason": "訓練", "until": str(now().date() + timedelta(days=1))}
    own_token, begun = helper.token, ok(helper.call("POST", "/acting", json=wanted))
    refused(require(admin, "admin"), 409)
    refused(require(admin, "red_cross"), 422)
    set_up(admin)
    ok(require(admin, "admin"))
    helper.token = begun["token"]
    assert is_held_up(helper)
    helper.token, resume = own_token, f"/acting/{begun['acting']['id']}/session"
    assert refused(helper.call("POST", resume), 403)["code"] == OWED
    set_up(helper)
    helper.token = ok(helper.call("POST", resume))["token"]
    assert ok(helper.call("GET", RULE))["roles"] == ["admin"]
    refused(require(helper), 403)
    ok(helper.call("POST", f"/acting/{begun['acting']['id']}/end"))


@pytest.mark.full
def test_a_recovered_administrator_sets_one_up_again_from_the_command_line(one_machine, tmp_path):
    admin = Staff(one_machine, "admin", "173843")
    set_up(admin)
    ok(require(admin, "admin"))
    signed_in(one_machine, json.loads(one_machine.anpi("accounts", "recover", admin.user).stdout))
    env = os.environ | {"ANPI_SESSION": str(tmp_path / "session"), "ANPI_PASSWORD": PASSWORD, "ANPI_LANG": "en"}

    def anpi(*words):
        command, pipe = [sys.executable, "-u", "-m", "anpi", *words], subprocess.PIPE
        return subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, text=True)

    assert "anpi totp" in anpi("login", admin.user, "--server", one_machine.url).communicate()[0]
    with anpi("totp") as setting_up:
        setting_up.communicate(pyotp.TOTP(setting_up.stdout.readline().split()[-1]).now() + "\n")
    listed = anpi("accounts", "second-factor", "admin", "counter").communicate()[0]
    assert re.findall(r"(\w+)  Required", listed) == ["counter", "admin"]
