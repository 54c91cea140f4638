"""Many namesakes, a long history and a long roster take no more than their share."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.installation import Installation, eventually
from tests.nation import EVERYBODY, FDMA, HANAKO, INQUIRER, SUZU, TARO, WAJIMA, Nation, at, ok

NAMESAKE = {"name": "佐藤 洋子"}


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, auto_report=True)


def count(nation, service, table, condition="true"):
    statement = f"SELECT count(*) FROM {table} WHERE incident = $1 AND {condition}"
    return nation.installation.sql(service, statement, nation.id)[0][0]


def test_each_namesake_of_many_hiders_is_listed_with_a_few_and_the_next_follow_when_those_are_ruled_out(nation):
    hiders = ok(nation.post("/entries", [NAMESAKE | {"protected": True}] * 5))["ids"]
    other = nation.enter(NAMESAKE, location="避難所")
    ruled_out = []
    for listed in (3, 3, 3, 2, 1):
        items = nation.get("/review")["items"]
        assert ([item["entries"][0]["id"] for item in items], nation.is_found(**NAMESAKE)) == ([other] * listed, False)
        ruled_out.append(items[0]["entries"][1]["id"])
        nation.mark(other, "distinction", other=ruled_out[-1])
    assert sorted(ruled_out) == sorted(hiders)
    eventually(lambda: nation.is_found(**NAMESAKE))


def test_what_is_kept_of_many_namesakes_grows_in_step_and_none_of_them_is_shown(nation):
    ok(nation.post("/entries", [NAMESAKE | {"protected": n % 2 == 0} for n in range(400)]))
    eventually(lambda: count(nation, "search", "people") == 400, seconds=90)
    assert (nation.get("/review")["total"], nation.is_found(**NAMESAKE)) == (3 * 200, False)


def test_an_item_of_the_review_list_shows_fifty_namesakes_and_counts_the_rest(nation):
    ok(nation.post("/entries", [TARO | {"address": f"石川県輪島市訓練町{n + 1}番地"} for n in range(80)]))
    (item,) = nation.get("/review")["items"]
    assert (item["reason"], len(item["entries"]), item["more"]) == ("same_name_and_birth_date", 50, 30)


def test_an_update_reads_little_of_a_long_history_and_a_withdrawal_still_brings_back_the_entry_before(nation):
    ids = ok(nation.post("/entries", [TARO | {"location": f"避難所{n}", "written_at": at(1)} for n in range(30)]))[
        "ids"
    ]
    last = nation.enter(TARO, location="自宅")
    eventually(lambda: nation.search(location="自宅"))
    assert count(nation, "search", "facts", "NOT repeated") == 3  # The first entry, and the two of the last move.
    assert count(nation, "consolidation", "placements", "NOT repeated") == 3
    nation.mark(last, "withdrawal")
    assert nation.states() == {ids[-1]: "current"}
    eventually(lambda: nation.search(location="避難所29"))
    assert len(nation.get(f"/area/{last}/history")["items"]) == 31


def test_a_short_roster_overtakes_a_long_one_of_another_town_and_of_another_incident(one_machine, nation):
    def people(surname, many):
        return [{"name": f"{surname} {chr(0x4E00 + n)}", "location": "避難所"} for n in range(many)]

    other = Nation.open(one_machine, auto_report=True)
    ok(nation.post("/entries", people("長井", 8000), org=WAJIMA))
    ok(nation.post("/entries", people("珠洲", 60), org=SUZU))
    ok(other.post("/entries", people("別所", 60), org=WAJIMA))
    eventually(
        lambda: count(nation, "search", "people", f"origin = '{SUZU}'") == count(other, "search", "people") == 60, 120
    )
    assert count(nation, "search", "people") < 8060
    eventually(lambda: count(nation, "search", "people") == 8060, seconds=180)
    assert nation.get("/area?limit=1", org=FDMA)["total"] == 8060


def test_the_longest_array_takes_a_few_times_its_length_and_two_at_once_are_one_too_many(tmp_path):
    def megabytes():
        status = Path(f"/proc/{machine.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) // 1024

    def send(_):
        return machine.call("POST", f"/incidents/{nation.id}/entries", WAJIMA, "input", content=body)

    body = json.dumps([HANAKO | {"remarks": "毛布" * 2000}] * 2500, ensure_ascii=False).encode()
    with Installation(tmp_path) as machine, ThreadPoolExecutor(2) as threads:
        nation = Nation.open(machine)
        nation.enter(TARO)
        before = megabytes()
        assert sorted(answer.status_code for answer in threads.map(send, range(2))) == [201, 503]
        assert megabytes() - before < 5 * len(body) / 2**20


def test_a_list_for_others_waits_for_their_refusals_at_the_end_of_a_long_roster(nation):
    nation.enter(TARO, consent=EVERYBODY)
    eventually(lambda: nation.is_found(TARO["name"]))
    crowd = [{"name": f"長井 {chr(0x4E00 + n)}", "consent": {"others": False}} for n in range(3000)]
    assert TARO["name"] in nation.call("GET", "/pfif?domain=before.example").raise_for_status().text
    ok(nation.post("/entries", [*crowd, TARO | {"consent": {"others": False}}]))
    answer = nation.call("GET", "/pfif?domain=after.example")
    assert (answer.status_code in (200, 503), TARO["name"] in answer.text) == (True, False)


def test_an_inquiry_by_others_waits_for_their_refusals_at_the_end_of_a_long_roster(nation):
    nation.enter(TARO, consent=EVERYBODY)
    eventually(lambda: nation.inquire("other")["outcome"] == "answered")
    crowd = [{"name": f"長井 {chr(0x4E00 + n)}", "consent": {"others": False}} for n in range(3000)]
    ok(nation.post("/entries", [*crowd, TARO | {"consent": {"others": False}}]))

    def first_answer():
        answer = nation.post("/inquiries", {"inquirer": INQUIRER | {"relation": "other"}, "subject": TARO})
        return answer.status_code != 503 and ok(answer)["outcome"]

    assert eventually(first_answer, seconds=60) == "not_held"
