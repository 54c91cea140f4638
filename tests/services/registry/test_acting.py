import re
import time
from copy import copy
from datetime import timedelta

import httpx
import msgspec
import pytest

from services.registry.audit.audit_trail import Head, _next_head
from shared.audit import Note
from shared.japanese.dates import now
from tests.accounts import PASSWORD, Staff, signed_in
from tests.nation import CHIYODA, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok, refused
from tests.services.intake.test_queue_files import Terminal
from tests.shared.paper.reading import text

NONOICHI = "172120"


def in_(**span):
    return (now() + timedelta(**span)).isoformat()


def act(staff, org=WAJIMA, **span):
    """The same ID, with the token that acts."""
    begun = ok(
        staff.call("POST", "/acting", json={"org": org, "reason": "庁舎倒壊", "until": in_(**span or {"hours": 1})})
    )
    acting = copy(staff)
    acting.token, acting.id = begun["token"], begun["acting"]["id"]
    return acting


def notes(installation, org, **wanted):
    return ok(installation.call("POST", "/audit/search", org, "admin", json=wanted))["items"]


def test_a_prefecture_works_in_a_towns_area_until_the_town_ends_it_and_both_trails_say_so(one_machine):
    nation, staff = Nation.open(one_machine), Staff(one_machine, "counter", ISHIKAWA)
    here, towns_own = f"/incidents/{nation.id}", f"/incidents/{Nation.open(one_machine, by=WAJIMA).id}"
    ok(staff.call("POST", f"{here}/entries", json=HANAKO))
    acting = act(staff)
    ok(acting.call("POST", f"{here}/entries", json=TARO))
    assert [[each["name"] for each in nation.area(org)] for org in (WAJIMA, ISHIKAWA)] == [
        [TARO["name"]],
        [HANAKO["name"]],
    ]
    assert [who.call("GET", towns_own).status_code for who in (acting, staff)] == [200, 404]
    refused(acting.call("GET", f"{here}/area"), 403)
    refused(acting.call("PUT", "/account/password", json={"password": PASSWORD, "new_password": PASSWORD + "!"}), 403)
    refused(acting.call("POST", "/account/totp", json={"password": PASSWORD}), 403)

    listed = ok(one_machine.call("GET", "/acting", WAJIMA, "organiser"))["items"]
    assert [(each["reason"], each["in_force"]) for each in listed if each["user"] == staff.user] == [("庁舎倒壊", True)]
    for org, role in ((SUZU, "admin"), (WAJIMA, "counter")):
        assert staff.user not in one_machine.call("GET", "/acting", org, role).text
        refused(one_machine.call("POST", f"/acting/{acting.id}/end", org, role), 404)
    refused(one_machine.call("POST", f"/acting/{acting.id}/session", WAJIMA, "admin"), 409)
    ended = ok(one_machine.call("POST", f"/acting/{acting.id}/end", WAJIMA, "admin"))
    assert (ended["in_force"], ended["ended_by"]) == (False, f"demo-{WAJIMA}-admin")
    refused(acting.call("POST", f"{here}/entries", json=TARO), 401)
    refused(staff.call("POST", f"/acting/{acting.id}/session"), 409)
    assert [each["name"] for each in ok(staff.call("GET", f"{here}/entries"))["items"]] == [HANAKO["name"]]

    as_the_town = notes(one_machine, WAJIMA, user=staff.user)
    assert {(note["org"], note["acting_from"]) for note in as_the_town} == {(WAJIMA, ISHIKAWA)}
    assert {"begin_acting", "store_entries"} <= {note["action"] for note in as_the_town}
    assert [note for note in notes(one_machine, ISHIKAWA, user=staff.user) if note["acting_from"]] == as_the_town
    assert notes(one_machine, SUZU, user=staff.user) == []


@pytest.mark.parametrize(
    ("by", "wanted", "field"),
    [
        (WAJIMA, {"org": SUZU}, "org"),
        (WAJIMA, {"org": ISHIKAWA}, "org"),
        (ISHIKAWA, {"org": CHIYODA}, "org"),
        (ISHIKAWA, {"org": ISHIKAWA}, "org"),
        (FDMA, {"org": "jrc"}, "org"),
        (ISHIKAWA, {"reason": " "}, "reason"),
        (ISHIKAWA, {"until": "2020-01-01"}, "until"),
        (ISHIKAWA, {"until": "2999-01-01"}, "until"),
    ],
)
def test_acting_needs_a_body_below_a_reason_and_a_near_end(one_machine, by, wanted, field):
    good = {"org": WAJIMA, "reason": "庁舎倒壊", "until": in_(days=1)}
    answer = one_machine.call("POST", "/acting", by, "organiser", json=good | wanted)
    assert refused(answer, 422)["errors"][0]["field"] == field


def test_an_acting_administrator_keeps_nothing_afterwards(one_machine):
    clerk, acting = Staff(one_machine, "input"), act(Staff(one_machine, "admin", ISHIKAWA))
    refused(acting.call("POST", "/accounts/reset", json={"user": clerk.user}), 403)
    refused(acting.call("POST", "/accounts/expiry", json={"user": clerk.user, "expires_at": None}), 403)
    refused(acting.call("POST", "/accounts", json={"user": f"{clerk.user}-a", "role": "admin"}), 403)
    refused(acting.call("POST", "/acting", json={"org": SUZU, "reason": "x", "until": in_(hours=1)}), 403)
    lent, kept = (Staff(one_machine, "organiser", by=acting) for _ in range(2))
    assert ok(acting.call("POST", "/accounts/expiry", json={"user": lent.user, "expires_at": None}))["expires_at"]
    ok(one_machine.call("POST", "/accounts/expiry", WAJIMA, "admin", json={"user": kept.user, "expires_at": None}))
    ok(acting.call("POST", f"/acting/{acting.id}/end"))
    assert [each.call("GET", "/account").status_code for each in (lent, kept, clerk)] == [401, 200, 200]
    assert refused(lent.sign_in(), 403)["code"] == "expired"


def test_acting_and_an_expiring_id_stop_by_themselves_and_no_cookie_outlasts_them(one_machine):
    staff = Staff(one_machine, "input", ISHIKAWA)
    sent = Staff(one_machine, "input", expires_at=in_(hours=1))
    url = one_machine.url
    with httpx.Client(base_url=url, trust_env=False) as acts, httpx.Client(base_url=url, trust_env=False) as expires:
        acts.post("/sign-in", data={"user": staff.user, "password": PASSWORD})
        end = in_(seconds=5)
        acts.post("/acting", data={"org": WAJIMA, "reason": "庁舎倒壊", "until": end})
        ok(one_machine.call("POST", "/accounts/expiry", WAJIMA, "admin", json={"user": sent.user, "expires_at": end}))
        refused(sent.call("GET", "/account"), 401)
        expires.post("/sign-in", data={"user": sent.user, "password": PASSWORD})
        sent.token = ok(sent.sign_in())["token"]
        assert "輪島市の事務を代行中" in acts.get("/account").text
        assert [expires.get("/account").status_code, sent.call("GET", "/account").status_code] == [200, 200]
        while now().isoformat() < end:
            time.sleep(0.1)
        assert "acting=ended" in acts.get("/account").headers["location"]
        assert [expires.get("/account").status_code, sent.call("GET", "/account").status_code] == [303, 401]
    refused(sent.sign_in(), 403)
    register = ok(one_machine.call("GET", "/accounts", WAJIMA, "admin"))["items"]
    assert [each["standing"] for each in register if each["user"] == sent.user] == ["expired"]
    ok(
        one_machine.call(
            "POST", "/accounts/expiry", WAJIMA, "admin", json={"user": sent.user, "expires_at": in_(days=1)}
        )
    )
    ok(sent.sign_in())


def test_a_queue_a_file_or_a_form_never_goes_to_the_other_body(one_machine):
    nation, url = Nation.open(one_machine), one_machine.url
    with httpx.Client(base_url=url, trust_env=False) as one, httpx.Client(base_url=url, trust_env=False) as other:
        terminal, town = Terminal(one, nation, ISHIKAWA), Terminal(other, nation, WAJIMA)
        send = f"{terminal.here}/terminal/entries"
        own_box = terminal.box(HANAKO)
        one.post("/acting", data={"org": WAJIMA, "reason": "庁舎倒壊", "until": in_(hours=1)})
        assert one.post(send, json=own_box).status_code == 403
        terminal.open(nation)
        token = re.search('name="form_token" value="(.*?)"', one.get(f"{terminal.here}/cards/new").text)[1]
        assert town.hand_in(terminal.file(terminal.box(TARO))) == (1, 0, 0)

        late = terminal.box(TARO | {"name": "消防　次郎"})
        one.post("/acting/stop")
        assert one.post(f"{terminal.here}/cards/new", data={"form_token": token, "text": "橋"}).status_code == 409
        assert one.post(send, json=late).status_code == 403
        assert "has since been stopped" in town.hand_in(terminal.file(late))
        assert town.hand_in(town.file(late)) == (0, 0, 1)
        assert ok(other.post(send, json=late))["stored"]
    assert sorted(each["name"] for each in nation.area()) == ["消防　太郎", "消防　次郎"]
    assert nation.area(ISHIKAWA) == []


def test_a_seal_covers_the_acting_body_and_that_of_any_other_note_is_as_it_was():
    earlier = [
        "00000000-0000-0000-0000-000000000001",
        "2026-01-01T00:00:00Z",
        "a",
        WAJIMA,
        "input",
        "",
        "",
        "view",
        "x",
        200,
    ]
    note, acting = (msgspec.convert(fields, Note) for fields in (earlier, [*earlier, "", "", 0, "", ISHIKAWA]))
    assert (
        _next_head(Head(), note, b"key").seal.hex()
        == "651c703ff92001b2339b2a5c5219f240d5ce8af2f10270ed30c5fde85a8d6308"
    )
    assert _next_head(Head(), acting, b"key") != _next_head(Head(), note, b"key")


def test_ids_for_staff_sent_by_another_body_come_on_slips(one_machine):
    def call(path, org=SUZU, **body):
        return one_machine.call("POST", f"/accounts/{path}", org, "admin", json=body)

    last_day = now().date() + timedelta(days=3)
    wanted = {"count": 9, "role": "counter", "sent_by": "140007", "expires_at": str(last_day)}
    issued = ok(call("batches", **wanted))["items"]
    printed = text(call("slips", items=issued).content)
    assert all(each["user"] in printed and each["password"] in printed for each in issued)
    assert (printed.count("神奈川県"), printed.count("23時59分"), "2/2" in printed) == (9, 9, True)
    assert ok(signed_in(one_machine, issued[8]).call("GET", "/account"))["expires_at"] == f"{last_day}T23:59:59+09:00"
    refused(call("slips", WAJIMA, items=issued), 422)
    for bad in ({"count": 201}, {"role": "admin"}, {"expires_at": "2020-01-01"}, {"expires_at": "来週"}):
        assert refused(call("batches", **wanted | bad), 422)["errors"][0]["field"] in bad


def test_a_prefecture_gives_its_own_towns_their_administrators_and_they_see_that(one_machine):
    prefecture = Staff(one_machine, "admin", ISHIKAWA)
    town = Staff(one_machine, "admin", NONOICHI, by=prefecture)
    noted = ok(town.call("POST", "/audit/search", json={"account": town.user}))["items"]
    assert prefecture.user in {note["user"] for note in noted}
    for org, role in ((CHIYODA, "admin"), (NONOICHI, "admin"), (WAJIMA, "organiser")):
        refused(prefecture.call("POST", "/accounts", json={"user": "not-issued", "role": role, "org": org}), 403)
    refused(prefecture.call("POST", "/accounts/reset", json={"user": town.user}), 403)


def test_an_acting_administrator_cannot_remove_the_towns_and_its_withdrawal_ends_all_that_it_began(one_machine):
    staff, towns_admin = Staff(one_machine, "admin", ISHIKAWA), Staff(one_machine, "admin", SUZU)
    acting = act(staff, SUZU)
    refused(acting.call("POST", "/accounts/withdrawal", json={"user": towns_admin.user}), 403)
    issued = Staff(one_machine, "organiser", SUZU, by=acting)
    ok(one_machine.call("POST", "/accounts/withdrawal", ISHIKAWA, "admin", json={"user": staff.user}))
    refused(issued.call("GET", "/incidents"), 401)
    listed = ok(towns_admin.call("GET", "/acting"))["items"]
    assert [each["in_force"] for each in listed if each["id"] == acting.id] == [False]
