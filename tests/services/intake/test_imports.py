"""Sending a list again, and correcting how it is read."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from random import Random

import pytest

from shared.runtime.reader_processes import BYTES_WORTH_A_PROCESS
from tests.nation import SUZU, WAJIMA, Nation, at, ok, refused
from tests.rosters import HOME, read, xlsx

HEAD = "No,氏名,生年月日,性別,住所,状況\n"
LONG_LIST = ["".join(name) for name in product("春夏秋冬松竹梅花鳥風月雪山川海", repeat=3)]


def added(nation, content, **fields):
    result = ok(nation.upload(content, **fields))
    return result["accepted"] - result["already_stored"]


def test_tomorrows_longer_copy_adds_only_what_changed(nation):
    today = f"{HEAD}1,訓練 一,S55.4.1,男,{HOME},軽症\n2,訓練 二,,,,\n"
    tomorrow = f"{HEAD}1,訓練 三,,,,\n2,訓練 二,,,,\n3,訓練 一,1980-04-01,男性,{HOME},重症\n"
    assert added(nation, today, written_at=at(9)) == 2
    assert added(nation, tomorrow, written_at=at(9, day=2)) == 2
    assert added(nation, today, written_at=at(9)) == 0
    assert added(nation, xlsx({"a": [line.split(",") for line in tomorrow.splitlines()]})) == 0
    assert {entry["name"]: entry.get("severity") for entry in nation.area()} == {
        "訓練 一": "serious",
        "訓練 二": None,
        "訓練 三": None,
    }
    assert len(nation.area()) == 3


def test_a_household_in_one_row_is_stored_once_and_tomorrows_copy_adds_its_new_member(nation):
    head = "氏名,生年月日,性別,住所,家族1氏名,家族1生年月日,家族1性別,家族2氏名,家族3氏名\n"
    row = f"訓練 一,S45.1.2,男,{HOME},訓練 二,S50.3.4,女,訓練 三,"
    copies = [head + row, head + row, (head + row).replace(",", "\t"), f"{head}{row}訓練 四"]
    assert [added(nation, copy) for copy in copies] == [3, 0, 0, 1]
    assert sorted(entry["name"] for entry in nation.area()) == sorted(f"訓練 {name}" for name in "一二三四")
    assert all(each["rows_done"] == each["rows"] for each in nation.get("/imports", role="input")["items"])


def test_a_row_that_changes_and_changes_back_is_entered_both_times(nation):
    for number, state in enumerate(["軽症", "重症", "軽症"]):
        assert added(nation, f"{HEAD}{number},訓練 一,S55.4.1,男,{HOME},{state}\n") == 1
    assert [entry["severity"] for entry in nation.area()] == ["minor"]


def test_people_with_the_same_row_are_never_taken_for_one(nation):
    row = "不明,男,70代\n"
    assert [added(nation, f"氏名,性別,年齢\n{row * count}", location="第一") for count in (2, 3)] == [2, 1]
    assert added(nation, f"氏名,性別,年齢\n{row}", location="第二") == 1
    assert added(nation, f"氏名,性別,年齢\n{row}", location="第二", org=SUZU) == 1


def test_a_withdrawn_row_comes_back_only_on_request(nation):
    assert added(nation, "氏名\n訓練 一\n") == 1
    nation.mark(nation.area()[0]["id"], "withdrawal")
    assert [added(nation, "氏名\n訓練 一\n\n", **more) for more in ({}, {"again": "true"}, {"again": "true"})] == [
        0,
        1,
        0,
    ]


def test_a_file_that_is_sent_twice_at_once_is_stored_once(nation):
    content = "氏名\n" + "訓練 一\n" * 1200
    nation.installation.token(WAJIMA, "input")
    with ThreadPoolExecutor() as threads:
        assert sum(threads.map(lambda _: added(nation, content), range(3))) == 1200
    assert nation.get("/entries", role="input")["total"] == 1200


def test_a_status_that_is_not_understood_is_listed_once_and_stored_only_when_explained(nation):
    content = "氏名,状況\n訓練 一,無事\n訓練 二,炊き出し当番\n訓練 三,炊き出し当番\n訓練 四,行方がわからない\n"
    first = ok(nation.upload(content))
    assert first["unknown_statuses"] == [
        {"value": "炊き出し当番", "column": "状況", "rows": 2},
        {"value": "行方がわからない", "column": "状況", "rows": 1},
    ]
    assert [entry["name"] for entry in nation.area()] == ["訓練 一"]
    assert added(nation, content, statuses=json.dumps({"炊き出し当番": "alive"})) == 2
    assert sorted(entry["name"] for entry in nation.area()) == ["訓練 一", "訓練 三", "訓練 二"]
    for statuses in ("[]", '{"a": "fine"}'):
        assert refused(nation.upload(content, statuses=statuses), 422)["errors"][0]["field"] == "statuses"


def test_a_register_is_stored_only_on_the_clerks_word(nation):
    content = "避難行動要支援者名簿\n氏名\n訓練 一\n"
    assert "避難行動要支援者名簿" in refused(nation.upload(content), 422)["errors"][0]["message"]
    assert (nation.area(), added(nation, content, all_seen="true")) == ([], 1)


def test_a_day_of_leaving_is_recorded(nation):
    ok(nation.upload("氏名,退所日\n訓練 一,2025-09-03\n"))
    assert nation.area()[0]["departed_on"] == "2025-09-03"


@pytest.fixture
def call(installation):
    def call(method, path, role="counter", **request):
        return installation.call(method, f"/rosters{path}", SUZU, role, **request)

    yield call
    ok(call("PUT", "/columns", json={"columns": {}}))


def test_a_preview_shows_the_reading_and_a_saved_mapping_is_the_accounts_own(call):
    def preview(role="counter", **data):
        content = "名簿\n氏名,おうち\n訓練 一,輪島市1\n,輪島市2\n".encode()
        return ok(call("POST", "/preview", role, files={"file": ("x", content)}, data=data))

    first = preview()
    assert first["tables"][0]["columns"][1] == {"letter": "B", "heading": "おうち", "field": "unknown"}
    assert (first["accepted"], first["rejected"][0]["row"], first["skipped"][0]["row"]) == (1, 4, 1)
    assert read(first["rejected_csv"].replace(",,輪島市2", ",訓練 二,輪島市2"), "name") == ["訓練 二"]
    assert preview(columns=json.dumps({"B": "address"}))["sample"][0]["address"] == "輪島市1"
    ok(call("PUT", "/columns", json={"columns": {"おうち": "address"}}))
    assert (preview()["unknown_columns"], preview("input")["unknown_columns"]) == ([], ["おうち"])


@pytest.mark.parametrize("columns", [{"a": "nothing"}, {"B": "name"}, {"a" * 301: "name"}])
def test_a_mapping_that_cannot_be_saved_is_refused(call, columns):
    assert refused(call("PUT", "/columns", json={"columns": columns}), 422)["errors"][0]["field"] == "columns"


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_the_template_is_a_roster_with_nobody_in_it(call, nation, format):
    result = ok(nation.upload(call("GET", f"/template?format={format}").content))
    assert (result["accepted"], result["rejected"], result["unknown_columns"]) == (0, [], [])


def test_the_same_few_words_on_another_list_are_another_person(nation):
    assert [added(nation, f"氏名,特徴\n不明,70代\n訓練 和子,\n{more}") for more in ("a,\nb,\n", "c,\nd,\n")] == [4, 4]


def test_someone_who_was_off_the_last_copy_has_come_back(nation):
    a, b, c = (f"1,訓練 {given},S55.4.1,男,{HOME},\n" for given in "一二三")
    assert [added(nation, HEAD + rows, location="第一") for rows in (a + b + c, b + c, c + b + a)] == [3, 0, 1]


def test_a_refusal_on_a_later_copy_binds_the_earlier_entry(nation):
    for answer in ("可", "否"):
        assert added(nation, f"氏名,年齢,公表\n訓練 一,45,{answer}\n") == 1
        nation.publish_all()
    assert (len(nation.area()), nation.inquire("other", {"name": "訓練 一"})["outcome"]) == (1, "not_held")


@pytest.mark.parametrize("as_workbook", [False, True], ids=["csv", "xlsx"])
def test_a_roster_long_enough_for_a_process_of_its_own_is_read_the_same(one_machine, as_workbook):
    nation = Nation.open(one_machine)
    bad = [f"訓練 二,1980-13-45,{Random(n).randbytes(70).hex()}" for n in range(3000)]
    lines = ["氏名,生年月日,備考", "訓練 一,S55.4.1", *bad, "訓練 三,"]
    content = xlsx({"a": [line.split(",") for line in lines]}) if as_workbook else "\n".join(lines)
    assert len(content) > BYTES_WORTH_A_PROCESS
    result = ok(nation.upload(content, location="訓練第一避難所"))
    assert [table["people"] for table in result["tables"]] == [3002]
    assert (result["accepted"], result["rejected_count"], result["rejected"][0]["row"]) == (2, 3000, 3)
    assert "訓練 二" in result["rejected_csv"]
    assert [(each["name"], each["location"]) for each in nation.area()] == [
        (f"訓練 {n}", "訓練第一避難所") for n in "一三"
    ]


def test_a_long_list_read_on_several_cores_is_stored_once_and_known_again(one_machine):
    nation = Nation.open(one_machine)
    rows = [f"訓練 {name},{1930 + n % 80}-01-01,{HOME},{'○' * (n == 1700)}" for n, name in enumerate(LONG_LIST)]
    today = "\n".join(["氏名,生年月日,住所,支援措置", *rows])
    assert len(today.encode()) > BYTES_WORTH_A_PROCESS
    first = ok(nation.upload(today))
    assert (first["accepted"], first["already_stored"], first["in_force"]) == (len(LONG_LIST), 0, True)
    assert added(nation, today) == 0
    assert added(nation, today.replace("\n", "\n訓練 新,,,\n", 1)) == 1
    stored = "SELECT count(DISTINCT number) FROM entries WHERE incident = $1"
    assert one_machine.sql("intake", stored, nation.id)[0][0] == len(LONG_LIST) + 1
    kept = "SELECT count(DISTINCT list) FROM list_parts WHERE incident = $1"
    assert one_machine.sql("intake", kept, nation.id)[0][0] == 1


def test_a_long_file_that_is_no_roster_is_refused_as_a_short_one_is(one_machine):
    nation = Nation.open(one_machine)
    short, long = (nation.upload("毛布,水\n" * rows) for rows in (3, BYTES_WORTH_A_PROCESS // 10))
    assert (long.status_code, long.json()) == (422, short.json())
