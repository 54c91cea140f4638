from collections import Counter

import pytest

from tests.nation import FDMA, WAJIMA, ok, refused


def test_every_prefecture_and_municipality_is_known(installation):
    bodies = {body["code"]: body for body in ok(installation.call("GET", "/bodies", WAJIMA, "input"))["items"]}
    assert Counter(body["tier"] for body in bodies.values()) == {
        "municipality": 1741,
        "prefecture": 47,
        "fdma": 1,
        "red_cross": 1,
    }
    assert (bodies[WAJIMA]["name"], bodies[bodies[WAJIMA]["reports_to"]]["name"]) == ("輪島市", "石川県")


@pytest.mark.parametrize(
    ("org", "id", "status"), [(WAJIMA, "demo", 409), (FDMA, "demo", 409), (FDMA, "a.>", 422), (FDMA, "a\n", 422)]
)
def test_an_incidents_id_is_new_and_plain(installation, org, id, status):
    refused(
        installation.call("POST", "/incidents", org, "admin", json={"id": id, "name": "地震", "law": "disaster"}),
        status,
    )


def test_an_incident_is_real_and_reported_by_hand_unless_it_says_otherwise(installation):
    sent = {"id": "real-1", "name": "地震", "law": "disaster"}
    opened = ok(installation.call("POST", "/incidents", FDMA, "admin", json=sent))
    assert opened == sent | {
        "drill": False,
        "auto_report": False,
        "state": "open",
        "top": FDMA,
        "opened_by": FDMA,
        "public_lookup": True,
    }
    assert ok(installation.call("GET", "/incidents/real-1", WAJIMA, "input")) == opened
