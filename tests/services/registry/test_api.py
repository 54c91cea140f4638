from collections import Counter

import pytest

from tests.nation import FDMA, SUZU, WAJIMA, ok, refused


def test_every_prefecture_and_municipality_is_known(installation):
    bodies = {body["code"]: body for body in ok(installation.call("GET", "/bodies", WAJIMA, "input"))["items"]}
    assert Counter(body["tier"] for body in bodies.values()) == {
        "municipality": 1741,
        "prefecture": 47,
        "fdma": 1,
        "red_cross": 1,
    }
    assert (bodies[WAJIMA]["name"], bodies[bodies[WAJIMA]["reports_to"]]["name"]) == ("輪島市", "石川県")


def test_a_wrong_password_and_an_unknown_user_hear_the_same(installation):
    answers = [
        installation.http.post("/api/v1/sessions", json={"user": user, "password": "x"})
        for user in ("demo-fdma-admin", "nobody")
    ]
    assert refused(answers[0], 401) == refused(answers[1], 401)


def test_passwords_are_kept_only_as_argon2_hashes(installation):
    assert {row[0][:10] for row in installation.sql("registry", "SELECT password_hash FROM accounts")} == {"$argon2id$"}


def test_fdma_gives_a_body_its_administrator_who_creates_its_staff(installation):
    admin = ok(
        installation.call("POST", "/accounts", FDMA, "admin", json={"user": "nanao", "role": "admin", "org": "172022"})
    )
    headers = {"Authorization": f"Bearer {installation.sign_in(admin)}"}
    clerk = ok(installation.http.post("/api/v1/accounts", json={"user": "nanao-1", "role": "input"}, headers=headers))
    assert installation.sign_in(clerk)
    assert ok(installation.http.get("/api/v1/accounts", headers=headers))["items"] == [
        {"user": "nanao", "org": "172022", "role": "admin"},
        {"user": "nanao-1", "org": "172022", "role": "input"},
    ]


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


@pytest.mark.parametrize(
    ("org", "id", "status"), [(WAJIMA, "new", 403), (FDMA, "demo", 409), (FDMA, "a.>", 422), (FDMA, "a\n", 422)]
)
def test_only_fdma_opens_an_incident_and_its_id_is_new_and_plain(installation, org, id, status):
    refused(
        installation.call("POST", "/incidents", org, "admin", json={"id": id, "name": "地震", "law": "disaster"}),
        status,
    )


def test_an_incident_is_real_and_reported_by_hand_unless_it_says_otherwise(installation):
    sent = {"id": "real-1", "name": "地震", "law": "disaster"}
    opened = ok(installation.call("POST", "/incidents", FDMA, "admin", json=sent))
    assert (
        opened
        == sent | {"drill": False, "auto_report": False}
        == ok(installation.call("GET", "/incidents/real-1", WAJIMA, "input"))
    )
