from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from services.situation.positions import read_position
from shared.problems import Invalid
from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, WAJIMA, ok, refused

CARD = {"text": "橋が通れない", "source": "消防団"}


@pytest.mark.parametrize(
    "typed",
    [
        "北緯35度32分01秒、東経133度14分20秒",
        "３５３２０１、１３３１４２０",
        "35.533611, 133.238889",
        "35°32′01″N 133°14′20″E",
    ],
)
def test_a_position_is_read_in_any_notation_and_written_in_the_plans(typed):
    at = read_position(typed)
    assert (at.in_words, at.in_digits) == ("北緯35度32分01秒、東経133度14分20秒", "353201、1331420")


def test_seconds_carry_when_rounded_and_minutes_alone_are_enough():
    assert read_position("35.99999, 133.99999").in_digits == "360000、1340000"
    assert read_position("(北緯35度32分、東経133度14分)").in_digits == "353200、1331400"


@pytest.mark.parametrize("typed", ["356001、1331420", "133.2, 35.5", "35.5", "境港市役所", "-35.5, 133.2"])
def test_what_is_no_position_in_japan_is_refused(typed):
    with pytest.raises(Invalid, match="invalid"):
        read_position(typed)


def test_cards_are_numbered_without_gaps_judged_anew_and_seen_from_above(nation):
    with ThreadPoolExecutor() as clerks:
        cards = list(clerks.map(lambda _: ok(nation.post("/cards", CARD)), range(6)))
    assert sorted(card["number"] for card in cards) == [1, 2, 3, 4, 5, 6]
    once = CARD | {"id": str(uuid4()), "kind": "fire", "district": "100%町"}
    assert [ok(nation.post("/cards", once, org=SUZU, role="input"))["number"] for _ in range(2)] == [1, 1]

    path, judgement = f"/cards/{cards[0]['id']}/judgements", {"importance": "high", "comment": "迂回路が必要"}
    assert [each["importance"] for each in ok(nation.post(path, judgement, org=ISHIKAWA))["judgements"]] == [
        None,
        "high",
    ]
    refused(nation.post(path, judgement, org=SUZU), 404)
    assert [len(nation.get("/cards", org=org)["items"]) for org in (WAJIMA, SUZU, FDMA, CHIYODA)] == [6, 1, 7, 0]
    for query in ("importance=high", "kind=fire", "district=%25"):
        assert len(nation.get(f"/cards?{query}", org=ISHIKAWA)["items"]) == 1
    assert len(nation.get(f"/cards?after={nation.get('/cards?limit=4')['next']}")["items"]) == 2
    trail = {"kind": "change"}
    eventually(
        lambda: "judge_card" in nation.installation.call("POST", "/audit/search", ISHIKAWA, "admin", json=trail).text
    )


def test_an_instruction_is_received_and_completed_and_its_sender_sees_who_has_not(installation, nation):
    def call(method, path, org, body=None):
        return installation.call(method, f"/notices{path}", org, "organiser", json=body)

    notice = {
        "id": str(uuid4()),
        "kind": "instruction",
        "to": [WAJIMA, SUZU],
        "text": "孤立集落を調べる",
        "incident": nation.id,
    }
    assert [ok(call("POST", "", ISHIKAWA, notice))["drill"] for _ in range(2)] == [True, True]
    path = f"/{notice['id']}"
    for reply in ({}, {}, {"state": "under_way", "text": "2地区済み"}, {"state": "completed"}, {}):
        ok(call("POST", f"{path}/replies", WAJIMA, reply))
    seen = ok(call("GET", path, ISHIKAWA))["receipts"]
    assert [(each["body"], each["state"], len(each["replies"])) for each in seen] == [
        (SUZU, "sent", 0),
        (WAJIMA, "completed", 3),
    ]
    assert ok(call("GET", "?box=sent&limit=1", ISHIKAWA))["items"][0]["states"] == {"sent": 1, "completed": 1}
    assert [each["body"] for each in ok(call("GET", path, SUZU))["receipts"]] == [SUZU]
    refused(call("GET", path, CHIYODA), 404)
    refused(call("POST", f"{path}/replies", ISHIKAWA, {}), 409)


def test_a_j_alert_goes_down_and_an_urgent_notice_up_or_across(installation):
    def send(org, kind, *to, **more):
        body = {"kind": kind, "to": to, "text": "訓練の通知", "drill": True, **more}
        return installation.call("POST", "/notices", org, "organiser", json=body)

    assert len(ok(send(FDMA, "j_alert", ISHIKAWA, municipalities_too=True))["receipts"]) == 20
    assert len(ok(send(WAJIMA, "urgent", FDMA, ISHIKAWA, SUZU))["receipts"]) == 3
    for kind, to in (
        ("j_alert", SUZU),
        ("instruction", ISHIKAWA),
        ("urgent", CHIYODA),
        ("urgent", "jrc"),
        ("urgent", WAJIMA),
    ):
        assert refused(send(WAJIMA, kind, to), 422)["errors"][0]["field"] == "to"


def test_a_card_is_assigned_turned_into_an_instruction_closed_and_found_by_its_state(installation, nation):
    def numbers(state):
        return [card["number"] for card in nation.get(f"/cards?state={state}")["items"]]

    first, second, _ = (ok(nation.post("/cards", CARD))["id"] for _ in range(3))
    path, assigned = f"/cards/{first}/handlings", {"state": "assigned", "assignee": "土木班", "revision": 0}
    assert refused(nation.post(path, {"state": "assigned"}), 422)["errors"][0]["field"] == "assignee"
    assert [len(ok(nation.post(path, assigned, role="counter"))["handlings"]) for _ in range(2)] == [1, 1]
    assert refused(nation.post(path, assigned | {"assignee": "総務班"}), 409)["code"] == "changed"
    refused(nation.post(path, {"state": "closed"}, org=SUZU), 404)
    ok(nation.post(path, {"state": "closed", "note": "通行止めにした"}))

    notice = {"id": str(uuid4()), "kind": "instruction", "to": [WAJIMA], "text": "調べる", "card": second}
    refused(installation.call("POST", "/notices", ISHIKAWA, "organiser", json=notice), 422)
    notice["incident"] = nation.id
    refused(installation.call("POST", "/notices", SUZU, "organiser", json=notice | {"kind": "urgent"}), 404)
    for _ in range(2):
        ok(installation.call("POST", "/notices", ISHIKAWA, "organiser", json=notice))
    assert [numbers(state) for state in ("open", "assigned", "closed", "unclosed")] == [[3], [2], [1], [3, 2]]
    card = nation.get("/cards?state=assigned")["items"][0]
    assert (card["assignee"], [each["notice"] for each in card["handlings"]]) == ("輪島市", [notice["id"]])
