from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.nation import HANAKO, SUZU, TARO, WAJIMA, at, ok, refused


def test_forms_1_and_2_are_stored_in_full(nation):
    common = {
        "kana": "クンレン",
        "alias": "ハナ",
        "postal_code": "928-0000",
        "nationality": "日本",
        "description": "眼鏡",
    }
    common |= {
        "written_at": at(9),
        "location": "訓練館",
        "location_address": "輪島市訓練町1",
        "contact": "000",
        "remarks": "備",
    }
    form_1 = (
        HANAKO | common | {"status": "injured", "severity": "minor", "condition": "打撲", "location_kind": "shelter"}
    )
    form_1 |= {"evacuee": True, "consent": {"family": True, "acquaintance": ["name", "status"], "others": False}}
    form_2 = common | {
        "name": "訓練 昭",
        "status": "deceased",
        "death_time": at(3),
        "death_place": "自宅",
        "condition": "倒壊",
    }
    form_2 |= {"consent": {"others": True}, "consent_giver": {"name": "訓練 和", "relationship": "長女"}}
    stored = ok(nation.post("/entries", [form_1, form_2]))
    assert stored["incomplete"] == stored["ids"][1:]
    for sent, id, shown in zip([form_1, form_2], stored["ids"], nation.area(), strict=True):
        assert shown.items() >= (sent | {"id": id}).items()


def test_the_six_items_that_come_first_in_a_rush_are_enough_for_an_answer(nation):
    nation.enter(TARO, location="A避難所", consent={"family": True})
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["location"] == "A避難所"


def test_a_retry_stores_nothing_twice(nation):
    id = str(uuid4())
    assert [nation.enter({"name": "訓練"}, id=id) for _ in range(2)] == [id, id]
    assert nation.report() == 1


@pytest.mark.parametrize("again", [{"person": HANAKO}, {"person": TARO, "org": SUZU}])
def test_an_id_reused_for_something_else_is_refused_and_not_acknowledged(nation, again):
    id = nation.enter(TARO, id=str(uuid4()))
    batch = [{"name": "同行者"}, again["person"] | {"id": id}]
    assert refused(nation.post("/entries", batch, org=again.get("org", WAJIMA)), 409)["code"] == "id_reused"
    assert [item["name"] for item in nation.area() + nation.area(SUZU)] == [TARO["name"]]


def test_two_people_under_one_id_in_one_array_are_refused(nation):
    id = str(uuid4())
    refused(nation.post("/entries", [TARO | {"id": id}, HANAKO | {"id": id}]), 409)
    assert nation.area() == []


def test_terminals_that_share_a_commit_do_not_share_a_fault(nation):
    taken = nation.enter(TARO, id=str(uuid4()))
    bodies = [{"name": f"訓練 {n}"} | ({"id": taken} if n % 10 == 0 else {}) for n in range(60)]
    with ThreadPoolExecutor(20) as terminals:
        statuses = list(terminals.map(lambda body: nation.post("/entries", body, role="input").status_code, bodies))
    assert statuses == [409 if n % 10 == 0 else 201 for n in range(60)]
    assert len(nation.area()) == 55


def test_a_bad_entry_in_an_array_is_named_and_nothing_is_stored(nation):
    problem = refused(nation.post("/entries", [TARO, HANAKO | {"birth_date": "2/30"}]), 422)
    assert [error["field"] for error in problem["errors"]] == ["[1].birth_date"]
    assert nation.area() == []


def test_図4_1_the_warning_comes_with_the_acknowledgement(nation):
    stored = ok(nation.post("/entries", TARO | {"consent": {"family": False, "acquaintance": False, "others": True}}))
    assert [(warning["id"], warning["field"]) for warning in stored["warnings"]] == [(stored["ids"][0], "consent")]


def test_a_clerk_sees_back_only_what_they_entered(nation):
    own = [nation.enter(TARO), nation.enter(HANAKO)]
    ok(nation.post("/entries", {"name": "他の人"}, role="counter"))
    first = nation.get("/entries?limit=1", role="input")
    second = nation.get(f"/entries?limit=1&after={first['next']}", role="input")
    assert (first["total"], second["next"]) == (2, None)
    assert [page["items"][0]["id"] for page in (second, first)] == own


def test_an_import_stores_good_rows_returns_bad_ones_and_adds_nothing_the_second_time(nation):
    content = "氏名,生年月日\n訓練 一,S40.1.1\n訓練 二,S40.2.30\n".encode("cp932")
    first, second = (ok(nation.upload(content, written_at=at(9), location="体育館")) for _ in range(2))
    assert (first["accepted"], first["already_stored"], second["already_stored"], first["warnings"]) == (1, 0, 1, [])
    assert [(row["row"], row["column"]) for row in first["rejected"]] == [(3, "生年月日")]
    assert [(item["written_at"], item["location"]) for item in nation.area()] == [(at(9), "体育館")]
    assert [(each["rows"], each["rows_done"]) for each in nation.get("/imports", role="input")["items"]] == [(2, 2)]


def test_an_import_says_so_when_it_falls_back_on_now(nation):
    assert "written_at" in ok(nation.upload("氏名\n訓練 一\n"))["warnings"][0]


def test_the_rows_of_a_long_file_share_one_time_of_receipt(nation):
    row = "消防太郎,2004-06-18,男,千代田区霞が関2-1-2,{}\n"
    filler = "".join(f"訓練{n},,,,\n" for n in range(600))
    ok(nation.upload("氏名,生年月日,性別,住所,記入日時\n" + row.format(at(10)) + filler + row.format(at(9))))
    nation.report()
    assert [(item["state"], item["written_at"]) for item in nation.area() if "address" in item] == [("current", at(10))]


def test_an_upload_that_is_not_one_names_the_field(nation):
    assert refused(nation.post("/imports"), 422)["errors"][0]["field"] == "file"
    assert refused(nation.upload("氏名\n訓練\n", written_at="きのう"), 422)["errors"][0]["field"] == "written_at"
    assert refused(nation.upload("氏名\n訓練\n", shelter="体育館"), 422)["errors"][0]["field"] == "shelter"


def test_entries_too_large_for_one_message_all_arrive(nation):
    long = "".join(chr(0x4E00 + n) for n in range(2000))
    ok(nation.post("/entries", [{"name": f"訓練 {n}", "description": long, "contact": long} for n in range(60)]))
    assert nation.report() == 60
