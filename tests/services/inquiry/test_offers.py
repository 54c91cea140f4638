import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, HANAKO, INQUIRER, TARO, ok, refused


def choose(nation, subject, entry):
    inquirer = INQUIRER | {"relation": "cohabiting_relative"}
    body = {"inquirer": inquirer, "subject": subject, "identified": {"entry": entry, "reason": "聞き取り"}}
    return nation.post("/inquiries", body, org=CHIYODA, role="counter")


@pytest.mark.parametrize(("law", "by_a_part"), [("civil_protection", 201), ("disaster", 422)])
def test_staff_choose_only_among_the_candidates_for_the_subject(open_incident, law, by_a_part):
    nation = open_incident(law, auto_report=False)
    entry = nation.enter(HANAKO, location="訓練第一避難所")
    nation.publish_all()
    assert ok(choose(nation, HANAKO | {"name": "訓練　花子"}, entry))["answer"]["location"] == "訓練第一避難所"
    assert refused(choose(nation, TARO, entry), 422)["errors"][0]["field"] == "identified.entry"
    assert choose(nation, HANAKO | {"name": "華", "address": "石川"}, entry).status_code == by_a_part


def test_a_watch_notices_a_new_entry_that_lacks_an_item_but_not_one_that_was_there(nation):
    nation.enter({"name": HANAKO["name"]})
    nation.publish_all()
    for subject in (HANAKO, TARO):
        ok(nation.call("PUT", f"/inquiries/{nation.inquire('relative', subject)['id']}/watch", org=CHIYODA))
    nation.enter({"name": TARO["name"], "birth_date": TARO["birth_date"]})
    nation.publish_all()
    eventually(lambda: nation.get("/watches", org=CHIYODA)["found"])
    watches = nation.get("/watches", org=CHIYODA)["items"]
    assert {w["inquiry"]["subject"]["name"]: w["found"] for w in watches} == {TARO["name"]: True, HANAKO["name"]: False}


def test_a_watch_passes_over_the_namesakes_of_its_inquiry_but_not_one_who_came_since(nation):
    subject, namesakes = {"name": HANAKO["name"]}, [HANAKO | {"birth_date": f"19{n}0-01-01"} for n in (4, 5, 6)]
    ok(nation.post("/entries", namesakes[:2]))
    nation.publish_all()
    earlier = nation.inquire("relative", subject)["id"]
    nation.enter(namesakes[2])
    nation.publish_all()
    later = nation.inquire("relative", subject)["id"]
    ok(nation.call("PUT", f"/inquiries/{later}/watch", org=CHIYODA))
    nation.enter(namesakes[0], location="移った先")
    nation.publish_all()
    ok(nation.call("PUT", f"/inquiries/{earlier}/watch", org=CHIYODA))
    eventually(lambda: nation.get("/watches", org=CHIYODA)["found"])
    watches = nation.get("/watches", org=CHIYODA)["items"]
    assert {watch["inquiry"]["id"]: watch["found"] for watch in watches} == {earlier: True, later: False}
