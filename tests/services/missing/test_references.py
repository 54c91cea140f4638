from io import BytesIO
from uuid import uuid4

import openpyxl

from tests.installation import eventually
from tests.nation import ISHIKAWA, SUZU, ok, refused
from tests.services.missing.desk import KIKU
from tests.stored import tables_with

PERSONAL_NUMBER = "123456789018"
REGISTER = (
    "宛名番号,世帯番号,住民状態,氏名,氏名_振り仮名（フリガナ）,性別,生年月日,"
    "続柄表記,住所_町字,住所_番地号表記,個人番号\n"
    f"1,10,住登者,浜野　菊枝,ハマノ　キクエ,2,1945-01-01,世帯主,河井町,4部51番地,{PERSONAL_NUMBER}\n"
    "2,11,住登者,瀬戸　茂,セト　シゲル,1,1950-02-02,世帯主,河井町,4部9番地,\n"
    "3,12,住登者,本谷　ハル,モトヤ　ハル,2,1931-07-13,世帯主,鳳至町,3番地,\n"
    "4,13,転出者,転出　済,テンシュツ　スミ,2,1980-01-01,世帯主,鳳至町,4番地,\n"
    "5,14,死亡者,故人　某,コジン　ボウ,1,1920-01-01,世帯主,鳳至町,5番地,\n"
)
SHIGERU = {"name": "瀬戸　茂", "birth_date": "1950-02-02", "sex": "男", "address": "輪島市河井町4部9番地"}
PROTECTED = "支援措置対象者名簿\n氏名,生年月日,性別,住所\n浜野　菊枝,1945-01-01,女,河井町4部51番地\n"


def test_a_register_makes_no_entry_keeps_no_personal_number_and_is_its_bodys_alone(installation, nation, desk):
    loaded = desk.load("residents", REGISTER + "6,15,住登者,誤記　子,,2,1945-02-30,,河井町,1番地,\n")
    assert (loaded["accepted"], loaded["left_out"], [each["row"] for each in loaded["rejected"]]) == (3, 2, [7])
    nation.publish_all()
    assert nation.area() == []
    assert not nation.is_found(KIKU["name"])
    assert tables_with("本谷", installation, "missing")
    assert not any(tables_with(text, installation, "missing") for text in (PERSONAL_NUMBER, "転出　済"))
    for org in (ISHIKAWA, SUZU):
        assert nation.get("/references", org=org)["total"] == 0
        refused(nation.call("GET", f"/references/{loaded['id']}/unaccounted", org=org), 404)
    assert desk.load("residents", REGISTER)["id"] == desk.load("residents", REGISTER)["id"]


def test_equal_keys_account_for_someone_and_a_suspect_makes_it_possibly(nation, desk):
    entry = nation.enter(KIKU)
    id = desk.load("residents", REGISTER)["id"]
    assert desk.unaccounted(id) == [("瀬戸　茂", "unaccounted"), ("本谷　ハル", "unaccounted")]
    slip = nation.enter(SHIGERU, birth_date="1950-02-20")
    assert desk.unaccounted(id)[0] == ("瀬戸　茂", "possibly")
    nation.mark(entry, "withdrawal")
    figures = desk.settled(f"/references/{id}")
    assert [(each["district"], each["possibly"], each["unaccounted"]) for each in figures["districts"]] == [
        ("河井町", 1, 1),
        ("鳳至町", 0, 1),
    ]
    assert desk.unaccounted(id, f"district={figures['districts'][1]['number']}") == [("本谷　ハル", "unaccounted")]
    for same, standing in ((True, None), (False, "unaccounted"), (None, "possibly")):
        ok(nation.post(f"/references/{id}/decisions", {"person": 2, "entry": slip, "same": same}))
        assert dict(desk.unaccounted(id)).get("瀬戸　茂") == standing


def test_another_bodys_entry_counts_only_while_the_shared_area_shows_it(nation, desk):
    id = desk.load("residents", REGISTER)["id"]
    nation.enter(KIKU, org=SUZU)
    assert len(desk.unaccounted(id)) == 3
    nation.publish_all(SUZU)
    assert len(desk.unaccounted(id)) == 2
    nation.enter(KIKU, org=SUZU, protected=True)
    assert (KIKU["name"], "unaccounted") in desk.unaccounted(id)


def test_those_who_need_help_come_first_on_the_register_too(nation, desk):
    id = desk.load("residents", REGISTER)["id"]
    needs = desk.load("support_needed", "氏名,生年月日,性別,住所,事由\n本谷　ハル,1931-07-13,女,鳳至町3番地,要介護4\n")[
        "id"
    ]
    assert desk.unaccounted(id)[0][0] == "本谷　ハル"
    ok(nation.post(f"/references/{needs}/erasure"))
    assert desk.unaccounted(id)[-1][0] == "本谷　ハル"


def test_a_newer_copy_replaces_the_list_and_an_erased_one_is_gone(installation, nation, desk):
    first = desk.load("visitors", "宿泊者名簿\n氏名,住所\n初日　泊客,東京都港区芝1-1\n")["id"]
    newer = "宿泊者名簿\n氏名,住所\n翌日　泊客,東京都港区芝1-2\n"
    refused(desk.upload("/references", newer, kind="residents", replaces=first), 422)
    refused(desk.upload("/references", "氏名,生年月日\n誤記　子,1945-02-30\n", kind="visitors", replaces=first), 422)
    second = desk.load("visitors", newer, replaces=first)["id"]
    assert desk.load("visitors", newer, replaces=first)["id"] == second
    assert [each["id"] for each in nation.get("/references")["items"]] == [second]
    assert not tables_with("初日　泊客", installation, "missing")
    ok(nation.post(f"/references/{second}/erasure"))
    assert not tables_with("翌日　泊客", installation, "missing")


def test_a_protected_list_hides_earlier_and_later_entries_and_keeps_the_name_off(automatic):
    desk, nation = automatic, automatic.nation
    nation.enter(SHIGERU, org=SUZU)
    eventually(lambda: nation.is_found("瀬戸　茂"))
    report = desk.report()
    desk.clear(report)
    desk.issue()
    assert desk.load("protected", PROTECTED + "瀬戸　茂,1950-02-02,男,河井町4部9番地\n")["in_force"]
    assert not nation.is_found("瀬戸　茂")
    assert desk.public_names() == desk.candidates(report) == []
    nation.enter(KIKU, org=SUZU, address="石川県珠洲市飯田町7番地")
    nation.enter({"name": "後から　来た"}, org=SUZU)
    eventually(lambda: nation.is_found("後から　来た"))
    assert not nation.is_found(KIKU["name"])
    assert desk.candidates(report) == ["withheld"]


def test_only_a_reason_lifts_a_lists_protection(automatic):
    desk, nation = automatic, automatic.nation
    first = desk.load("protected", PROTECTED + "瀬戸　茂,1950-02-02,男,河井町4部9番地\n")["id"]
    nation.enter(KIKU)
    nation.enter(SHIGERU)
    moved = PROTECTED.replace("4部51番地", "9部9番地")
    assert (
        refused(desk.upload("/references", moved, kind="protected", replaces=first), 422)["errors"][0]["field"]
        == "reason"
    )
    misread = PROTECTED.replace("1945-01-01", "1945-02-30") + "別の　人,1990-01-01,女,河井町1番地\n"
    refused(desk.upload("/references", misread, kind="protected", replaces=first, reason="更新"), 422)
    second = desk.load("protected", moved, replaces=first, reason="期間満了")["id"]
    eventually(lambda: nation.is_found("瀬戸　茂"))
    assert not nation.is_found(KIKU["name"])
    refused(nation.post(f"/references/{second}/erasure"), 422)
    ok(nation.post(f"/references/{second}/erasure", {"reason": "期間満了"}))
    eventually(lambda: nation.is_found(KIKU["name"]))


def test_door_to_door_sheets_come_back_as_entries_and_reports(nation, desk):
    id = desk.load("residents", REGISTER + "6,15,住登者,留守　宅,ルス　タク,1,1960-01-01,世帯主,鳳至町,6番地,\n")["id"]
    desk.load("protected", PROTECTED)
    book = openpyxl.load_workbook(BytesIO(nation.call("GET", f"/references/{id}/sheets/file?format=xlsx").content))
    rows = {row[2].value: row for row in book.active.iter_rows(min_row=6)}
    assert list(rows) == ["瀬戸　茂", "本谷　ハル", "留守　宅"]
    rows["瀬戸　茂"][5].value, rows["瀬戸　茂"][6].value, rows["瀬戸　茂"][7].value = "無事", "自宅", "希望しない"
    rows["本谷　ハル"][5].value, rows["留守　宅"][5].value = "安否不明", "不在"
    book.active.append(["1", "", "別の　名前", "", "", "無事"])
    book.active.append(["6", "", "留守　宅", "", "", "たぶん無事"])
    book.save(file := BytesIO())
    for _ in range(2):
        result = ok(desk.upload(f"/references/{id}/visits/imports", file.getvalue()))
        assert (result["entries"], result["reports"]) == (1, 1)
        assert [each["column"] for each in result["rejected"]] == ["番号", "結果"]
    (entry,) = nation.area()
    assert (entry["name"], entry["status"], entry["location"], entry["hidden"]) == (
        "瀬戸　茂",
        "uninjured",
        "自宅",
        True,
    )
    (report,) = desk.settled("/missing")["items"]
    assert (report["name"], report["district"], report["birth_date"]) == ("本谷　ハル", "鳳至町", "1931-07-13")
    assert [name for name, _ in desk.unaccounted(id)] == [KIKU["name"], "本谷　ハル", "留守　宅"]


def test_each_round_of_visits_is_stored_and_accounts_for_someone_without_all_four_items(nation, desk):
    id = desk.load("visitors", "氏名,性別\n旅野　一人,男\n宿野　二人,女\n")["id"]
    path = f"/references/{id}/visits"
    first = {"id": str(uuid4()), "visits": [{"person": 1, "result": "safe"}]}
    for body in (first, first, {"visits": first["visits"]}):
        ok(nation.post(path, body))
    assert desk.unaccounted(id) == [("宿野　二人", "unaccounted")]
    assert len(nation.area()) == 2

    missing = {"visits": [{"person": 2, "result": "missing"}]}
    ok(nation.post(path, missing))
    desk.strike_off(*desk.listed())
    assert nation.post(path, missing).json()["errors"][0]["field"] == "visits[0].result"


def test_an_entry_that_is_made_and_withdrawn_between_two_readings_accounts_for_nobody(installation, nation, desk):
    id = desk.load("residents", REGISTER)["id"]
    before = desk.unaccounted(id)
    entry = nation.enter(KIKU)
    counted = "SELECT 1 FROM missing.links WHERE incident = $1 AND is_visible"
    eventually(lambda: installation.sql("missing", counted, nation.id))
    nation.mark(entry, "withdrawal")
    assert desk.unaccounted(id) == before
