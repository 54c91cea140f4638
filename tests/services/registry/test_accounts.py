import asyncio
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import aiohttp
import pyotp
import pytest

from services.registry.accounts.password_rules import fault_of
from services.registry.accounts.register_files import read_accounts
from shared.problems import Invalid
from shared.roles import Account
from tests.accounts import PASSWORD, Staff, bearer, from_address
from tests.nation import FDMA, SUZU, TARO, WAJIMA, Nation, ok, refused

ADMIN = Account("admin", WAJIMA, "admin")


@pytest.mark.parametrize(
    ("password", "cure"),
    [
        ("a1b2c3d", "8 to 32"),
        ("a1" * 17, "8 to 32"),
        ("ひなんじょ2026年", "ASCII"),
        ("two words 12", "ASCII"),
        ("onlyletters", "two or more"),
        ("aaaaaaaa", "two or more"),
        ("x-Wajima01-x", "user name"),
        ("P@ssw0rd2026!", "easily guessed"),
        ("aaaaaaa1", "easily guessed"),
        ("a1b2c3d4", None),
        ("7#" * 15 + "xy", None),
    ],
)
def test_the_password_rules(password, cure):
    fault = fault_of(password, "wajima01")
    assert cure in fault.en if cure else fault is None


def test_an_initial_password_does_nothing_but_be_changed_and_never_comes_back(one_machine):
    wanted = {"user": f"new-{uuid4().hex[:8]}", "role": "counter", "holder": "訓練　一", "department": "危機管理課"}
    issued = ok(one_machine.call("POST", "/accounts", WAJIMA, "admin", json=wanted))
    first = bearer(one_machine.sign_in(issued))
    assert refused(one_machine.http.get("/api/v1/incidents", headers=first), 403)["code"] == "initial_password"

    def change(headers, old, new):
        return one_machine.http.put(
            "/api/v1/account/password", json={"password": old, "new_password": new}, headers=headers
        )

    for old, new, field in (("wrong", PASSWORD, "password"), (issued["password"], issued["password"], "new_password")):
        assert refused(change(first, old, new), 422)["errors"][0]["field"] == field
    session = ok(change(first, issued["password"], PASSWORD))
    assert session["change_password"] is None
    refused(one_machine.http.get("/api/v1/account", headers=first), 401)
    refused(change(bearer(session["token"]), PASSWORD, issued["password"]), 422)
    register = ok(one_machine.call("GET", "/accounts", WAJIMA, "admin"))["items"]
    line = next(each for each in register if each["user"] == wanted["user"])
    assert line.items() >= (wanted | {"standing": "active"}).items()
    assert issued["password"] not in str(register)


def test_after_180_days_a_change_is_asked_for_and_work_goes_on(one_machine):
    staff = Staff(one_machine, "input")
    for days, prompt in ((179, None), (180, "advised")):
        older = f"UPDATE accounts SET password_set_at = now() - interval '{days} days' WHERE \"user\" = $1"
        one_machine.sql("registry", older, staff.user)
        session = ok(staff.sign_in())
        assert session["change_password"] == prompt
        ok(one_machine.http.get("/api/v1/incidents", headers=bearer(session["token"])))


def test_an_authenticator_is_needed_once_confirmed_and_a_code_works_once(one_machine):
    staff = Staff(one_machine, "organiser")
    refused(staff.call("POST", "/account/totp", json={"password": "wrong"}), 422)
    made = ok(staff.call("POST", "/account/totp", json={"password": PASSWORD}))
    app = pyotp.parse_uri(made["url"])
    ok(staff.sign_in())
    refused(staff.call("PUT", "/account/totp", json={"code": "12345"}), 422)
    ok(staff.call("PUT", "/account/totp", json={"code": app.now()}))
    assert refused(staff.sign_in(), 401)["code"] == "code_required"
    code = app.at(int(time.time()) + 30)
    assert refused(staff.sign_in("wrong", code=code), 401)["code"] == "wrong_credentials"
    ok(staff.sign_in(code=code))
    assert refused(staff.sign_in(code=code), 401)["code"] == "wrong_code"
    kept = one_machine.sql("registry", 'SELECT totp_key FROM accounts WHERE "user" = $1', staff.user)[0][0]
    assert made["key"].encode() not in kept
    again = ok(one_machine.call("POST", "/accounts/reset", WAJIMA, "admin", json={"user": staff.user}))
    assert ok(staff.sign_in(again["password"]))["change_password"] == "required"


def test_a_stranger_is_slowed_down_and_the_shelter_is_not(installation):
    staff = Staff(installation, "input")

    def guess(n):
        forged = {"X-Forwarded-For": f"192.0.2.{n}"}
        return stranger.post("/api/v1/sessions", json={"user": staff.user, "password": f"guess-{n}"}, headers=forged)

    with from_address("127.0.0.2", installation.url) as stranger, ThreadPoolExecutor(15) as pool:
        answers = [*pool.map(guess, range(30))]
        counts = Counter(answer.status_code for answer in answers)
        assert 5 <= counts[401] <= 9
        assert counts[429] == 30 - counts[401]
        right = {"user": staff.user, "password": PASSWORD}
        assert int(stranger.post("/api/v1/sessions", json=right).headers["retry-after"]) <= 60
        ok(stranger.post("/api/v1/sessions", json=right | {"device": staff.device}))  # The shelter, behind one router.
        change = {"password": PASSWORD, "new_password": PASSWORD + "!"}
        ok(stranger.put("/api/v1/account/password", json=change, headers=bearer(staff.token)))
    ok(staff.sign_in(PASSWORD + "!", user=staff.user.upper()))


def test_a_rush_of_sign_ins_all_succeed_while_entry_goes_on(one_machine, pytestconfig):
    nation, staff = Nation.open(one_machine), Staff(one_machine, "input")

    async def rush():
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http:

            async def sign_in():
                credentials = {"user": staff.user, "password": PASSWORD}
                async with http.post(f"{one_machine.url}/api/v1/sessions", json=credentials) as answer:
                    return answer.status

            signing_in = [asyncio.create_task(sign_in()) for _ in range(500 if pytestconfig.getoption("full") else 250)]
            await asyncio.wait(signing_in, return_when=asyncio.FIRST_COMPLETED)
            for n in range(20):
                await asyncio.to_thread(nation.enter, {"name": f"入力　{n}"})
            assert not all(each.done() for each in signing_in)
            assert {*await asyncio.gather(*signing_in)} == {201}

    asyncio.run(rush())


def everywhere(installation, incident):
    """A route of every process of every service."""
    paths = {"registry": "/incidents", "intake": "/rosters/columns"} | {
        service: f"/incidents/{incident}/{path}"
        for service, path in {
            "consolidation": "holds",
            "reporting": "reports",
            "search": "pfif",
            "inquiry": "watches",
        }.items()
    }
    urls = getattr(installation, "urls", lambda _: [""])
    return [(url, path) for service, path in paths.items() for url in urls(service)]


def test_a_disabled_id_or_body_is_turned_away_by_every_process_once_that_is_answered(installation, nation):
    admin = Staff(installation, "admin", "172022")
    one, other = (Staff(installation, "organiser", "172022", by=admin) for _ in range(2))

    def let_in(staff):
        return {staff.call("GET", path, url).status_code != 401 for url, path in everywhere(installation, nation.id)}

    def disable(disabled=True, **whom):
        ok(installation.call("PUT", "/accounts/disabled", FDMA, "admin", json={"disabled": disabled, **whom}))

    assert let_in(one) == let_in(other) == {True}
    disable(user=one.user)
    assert (let_in(one), let_in(other)) == ({False}, {True})
    assert refused(one.sign_in(), 403)["code"] == "disabled"
    refused(one.sign_in(ok(admin.call("POST", "/accounts/reset", json={"user": one.user}))["password"]), 403)
    disable(org="172022")
    assert let_in(other) == {False}
    refused(other.sign_in(), 403)
    disable(False, org="172022")
    assert let_in(other) == {False}
    other.token = ok(other.sign_in())["token"]
    assert let_in(other) == {True}


def test_signing_out_ends_one_session_and_a_withdrawal_all(one_machine):
    staff = Staff(one_machine, "input")
    second = ok(staff.sign_in())["token"]
    ok(staff.call("DELETE", "/sessions"))
    refused(staff.call("GET", "/account"), 401)
    staff.token = second
    ok(staff.call("GET", "/account"))
    for path in ("withdrawal", "reset", "amendment"):
        refused(one_machine.call("POST", f"/accounts/{path}", SUZU, "admin", json={"user": staff.user}), 403)
    refused(one_machine.call("GET", f"/accounts?org={WAJIMA}", SUZU, "admin"), 403)
    refused(
        one_machine.call("POST", "/accounts/withdrawal", WAJIMA, "admin", json={"user": f"demo-{WAJIMA}-admin"}), 409
    )
    ok(one_machine.call("POST", "/accounts/withdrawal", WAJIMA, "admin", json={"user": staff.user}))
    refused(staff.call("GET", "/account"), 401)
    refused(staff.sign_in(), 403)


def test_an_id_for_the_government_network_is_no_use_on_the_internet(one_machine):
    staff, nation = Staff(one_machine, "input", line="government"), Nation.open(one_machine)
    assert refused(staff.sign_in(url=one_machine.internet_url), 403)["code"] == "wrong_zone"
    refused(staff.call("POST", f"/incidents/{nation.id}/entries", one_machine.internet_url, json=TARO), 403)
    ok(staff.call("POST", f"/incidents/{nation.id}/entries", json=TARO))


@pytest.mark.parametrize(
    ("encoding", "between"), [("cp932", ","), ("euc_jp", ","), ("utf-8-sig", ";"), ("utf-16", "\t")]
)
def test_a_register_is_read_as_a_spreadsheet_saves_it(encoding, between):
    text = "\r\nNo.,ユーザＩＤ,区分,接続回線,氏名,\r\n1, Hinan-01 ,入力,インターネット端末,訓練　一,\r\n"
    text += ",,,\r\n2,ｓｅｉｒｉ,整理・報告,LGWAN端末\r\n"
    wanted = read_accounts(text.replace(",", between).encode(encoding), ADMIN)
    assert {row: (each.user, each.role, each.line, each.holder) for row, each in wanted.items()} == {
        3: ("hinan-01", "input", "any", "訓練　一"),
        5: ("seiri", "organiser", "government", ""),
    }


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        (
            b"user,role\nabc,boss\nx,input\nabd,input\nabd,input\nabe,input,more",
            ["row 2 role", "row 3 user", "row 5 user", "row 6"],
        ),
        (b"user,role,org\nabc,input,172057", ["row 2 org"]),
        (b'user,role\n"abc,input', ["row 2"]),
        *((content, ["file"]) for content in (b"", b"user,role\n", b"name,role\nabc,input", b"PK\x03\x04\x00\xff")),
        (b"user,role\n" + b"".join(b"user-%d,input\n" % n for n in range(2001)), ["file"]),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value[0],
)
def test_a_bad_register_is_refused_by_row(content, fields):
    with pytest.raises(Invalid) as refusal:
        read_accounts(content, ADMIN)
    assert [error.field for error in refusal.value.errors] == fields


def test_a_file_issues_all_its_ids_or_none(installation):
    def send(*users):
        content = "user,role\n" + "".join(f"{user},input\n" for user in users)
        return installation.call("POST", "/accounts/imports", SUZU, "admin", files={"file": ("a.csv", content)})

    assert refused(send("bulk-1", "demo-fdma-admin"), 422)["errors"][0]["field"] == "row 3 user"
    made = ok(send("bulk-1", "bulk-2"))["items"]
    assert [each["user"] for each in made if installation.sign_in(each)] == ["bulk-1", "bulk-2"]


def test_a_wrong_password_and_an_unknown_user_hear_the_same(installation):
    answers = [
        installation.http.post("/api/v1/sessions", json={"user": user, "password": "x"})
        for user in ("demo-fdma-admin", "nobody")
    ]
    assert refused(answers[0], 401) == refused(answers[1], 401)


def test_passwords_are_kept_only_as_argon2_hashes(installation):
    assert {row[0][:10] for row in installation.sql("registry", "SELECT password_hash FROM accounts")} == {"$argon2id$"}


@pytest.mark.parametrize(
    ("org", "account", "status"),
    [
        (WAJIMA, {"user": "other", "role": "admin", "org": SUZU}, 403),
        (FDMA, {"user": "other", "role": "organiser", "org": SUZU}, 403),
        (FDMA, {"user": "other", "role": "admin", "org": "999999"}, 422),
        (WAJIMA, {"user": "other", "role": "red_cross"}, 422),
        (WAJIMA, {"user": "demo-fdma-admin", "role": "admin"}, 409),
    ],
)
def test_an_administrator_reaches_no_further(installation, org, account, status):
    refused(installation.call("POST", "/accounts", org, "admin", json=account), status)
