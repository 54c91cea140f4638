"""What online forms export."""

import pytest

from shared.records.entry import Consent
from tests.rosters import HOME, opened, read, rows

MICROSOFT = "ID,開始時刻,完了時刻,メール,名前"
SENT = "2025/9/1 9:01,2025/9/1 9:04,clerk@example.org,受付 係"


@pytest.mark.parametrize(
    "headings",
    [
        f"{MICROSOFT},氏名",
        f"{MICROSOFT},お名前を入力してください",
        f"{MICROSOFT},名前2",
        f"{MICROSOFT},名前",
        f"{MICROSOFT},世帯主氏名",
        "Id,Start time,Completion time,Email,Name,Full name",
        "Id,Start time,Completion time,Email,Name,Name1",
    ],
)
def test_the_account_signed_in_to_microsoft_forms_is_not_the_evacuee(headings):
    found = read(f"{headings}\n1,{SENT},訓練 一\n2,{SENT},訓練 二\n", "name", "contact", "remarks", "written_at")
    assert found == [(name, None, None, "2025-09-01T09:04:00+09:00") for name in ("訓練 一", "訓練 二")]


def test_a_name_in_two_questions_is_not_displaced_by_the_account():
    assert read(f"{MICROSOFT},姓,名\n1,{SENT},訓練,一\n", "name") == ["訓練 一"]


def test_the_clerk_is_asked_when_only_the_account_has_a_name():
    content = f"{MICROSOFT},どなた,安否\n1,{SENT},訓練 一,無事\n2,{SENT},訓練 二,無事\n"
    assert read(content, "name") == ["!名前", "!名前"]
    assert read(content, "name", columns={"どなた": "name"}) == ["訓練 一", "訓練 二"]
    assert read(content, "name", columns={"名前": "name"}) == ["受付 係", "受付 係"]


def test_staff_who_each_answer_for_themselves_are_named_by_their_accounts():
    answers = "".join(f"1,2025/9/1 9:01,2025/9/1 9:04,a@example.org,訓練 {name},無事\n" for name in "一二")
    assert read(f"{MICROSOFT},安否\n{answers}", "name") == ["訓練 一", "訓練 二"]


def test_a_list_of_shifts_is_not_taken_for_a_form():
    assert read("開始時刻,完了時刻,名前\n9:00,10:00,訓練 一\n", "name") == ["訓練 一"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2025/09/01 1:04:16 午後 GMT+9", "13:04:16"),
        ("2025/09/01 12:04:16 午前 GMT+9", "00:04:16"),
        ("2025/09/01 12:04:16 PM GMT+9", "12:04:16"),
        ("2025/08/31 11:04:16 p.m. GMT-5", "13:04:16"),
        ("2025/09/01 9:34:16 AM GMT+5:30", "13:04:16"),
        ("2025/09/01 13:04:16 JST", "13:04:16"),
        ("2025-09-01 04:04:16 UTC", "13:04:16"),
        ("2025/09/01 13:04:16 +0900", "13:04:16"),
        ("Sep 1, 2025, 1:04 PM", "13:04:00"),
    ],
)
def test_a_forms_timestamp_is_read_with_its_half_of_the_day_and_its_zone(written, meant):
    assert read(f'Timestamp,Name\n"{written}",訓練 一\n', "written_at") == [f"2025-09-01T{meant}+09:00"]


@pytest.mark.parametrize("written", ["2025/09/01 1:04 PM CST", "2025/09/01 1:04 GMT+99", "9/1/2025 13:04:16"])
def test_a_timestamp_that_could_be_two_moments_is_refused(written):
    assert read(f"Timestamp,Name\n{written},訓練 一\n", "written_at") == ["!Timestamp"]


@pytest.mark.parametrize(
    "number", ["{}:", "{}：", "{} ", "{}_", "{}、", "1-{}.", "Q{}: ", "Q2-{} ", "問{} ", "設問{}：", "【{}】", "10{}:"]
)
def test_a_questions_number_is_no_part_of_its_heading(number):
    headings = [number.format(n) + heading for n, heading in enumerate(["氏名", "生年月日", "住所"], 1)]
    content = f"回答番号,{','.join(headings)}\n7,訓練 一,1980-04-01,{HOME}\n"
    assert read(content, "name", "birth_date", "address", "remarks") == [("訓練 一", "1980-04-01", HOME, None)]


def test_a_question_in_parts_is_joined():
    content = (
        "受付番号,回答日時,1:氏名:氏,1:氏名:名,1:氏名:氏フリガナ,1:氏名:名フリガナ,2:住所:都道府県,2:住所:市区町村,2:住所:番地\n"
        "A1,2025-09-01 09:00:00,訓練,一,クンレン,ハジメ,石川県,輪島市,訓練町1番地2\n"
    )
    assert read(content, "name", "kana", "address") == [("訓練 一", "クンレン ハジメ", HOME)]


def test_kintones_columns_for_each_answer_give_that_answer():
    content = (
        "レコード番号,作成者,氏名,安否[無事],安否[死亡],安否[連絡がとれない],公表[同意する],公表[同意しない]\n"
        "1,clerk,訓練 一,1,,,1,\n2,clerk,訓練 二,,1,,,1\n3,clerk,訓練 三,,,1,,\n4,clerk,訓練 四,1,1,,,\n"
    )
    assert opened(content).unknown_columns == []
    safe, dead, *refused = read(content, "status", "consent", "remarks")
    assert (safe, dead) == (("uninjured", {"others": True}, None), ("deceased", {"others": False}, None))
    assert [each[:3] for each in refused] == ["!安否", "!安否"]


@pytest.mark.parametrize(
    "cell",
    [
        "□公開 ☑非公開",
        "☐公開\u3000☒非公開",
        "□公開■非公開",
        "○公開 ●非公開",
        "公開□ 非公開☑",
        "[ ] 公開 [x] 非公開",
        "（ ）公開 （○）非公開",
        "□公開\n✔️非公開",
        "□公開 □レ非公開",
        "✅非公開",
        "☑いいえ / □はい",
        "□する ☑しない",
        "2.非公開",
    ],
)
def test_the_ticked_box_is_the_answer(cell):
    assert rows(f'氏名,安否確認への対応\n訓練 一,"{cell}"\n')[0].entry.consent == Consent(False, False, False)


@pytest.mark.parametrize(
    "cell", ["☑公開 ☑非公開", "☑公開 ☒非公開", "○公開 □非公開", "公開☑非公開", "☑公開 □非公開 ※居所は教えないで"]
)
def test_boxes_that_could_be_read_two_ways_are_refused(cell):
    assert read(f"氏名,安否確認への対応\n訓練 一,{cell}\n", "name") == ["!安否確認への対応"]


def test_boxes_that_nobody_ticked_give_neither_consent_nor_a_sighting():
    assert rows("氏名,親族への回答を希望しない\n訓練 一,□はい □いいえ\n")[0].entry.consent == Consent()
    assert read("氏名,避難所,状況\n訓練 一,体育館,□無事 □行方不明\n", "name") == ["!状況"]
    assert read("No,氏名,性別,安否\n1,訓練 一,☑男 □女,☑無事 □死亡\n2,,□男 □女,□無事 □死亡\n", "sex") == ["male"]


@pytest.mark.parametrize(
    ("heading", "cell", "status"),
    [
        ("安否", "☑無事 □負傷 □死亡", "uninjured"),
        ("安否", "□無事 □負傷 ☑死亡", "deceased"),
        ("安否", "□無事 ☑行方不明", "!安否"),
        ("安否", "☑死亡 ☑無事", "!安否"),
        ("安否", '"死亡, 無事"', "!安否"),
        ("安否", "無事;行方不明", "!安否"),
        ("けがの有無", "■有 □無", "injured"),
        ("該当するもの", "☑高齢 ☑行方不明 □妊婦", "!該当するもの"),
    ],
)
def test_a_status_in_boxes_is_only_what_is_ticked(heading, cell, status):
    assert read(f"氏名,{heading}\n訓練 一,{cell}\n", "status") == [status]


def test_only_a_ticked_box_about_abuse_protects():
    content = "氏名,配慮\n訓練 一,□DV ☑高齢\n訓練 二,☑DV □高齢\n訓練 三,☑高齢 □その他 DVから避難\n"
    assert read(content, "protected") == [None, True, True]


def test_a_box_in_a_name_or_as_a_bullet_is_kept():
    assert read("氏名,備考\n□田 一,■薬 ■杖\n", "name", "remarks") == [("□田 一", "■薬 ■杖")]


@pytest.mark.parametrize(
    ("cell", "sex"),
    [
        ("回答しない・その他", None),
        ("その他／答えたくない", None),
        ("その他（無回答）", None),
        ("3.回答しない", None),
        ("Other / Prefer not to say", None),
        ("どちらでもない", "other"),
        ("Non-binary", "other"),
        ("その他 / Other", "other"),
        ("男・その他", "!性別"),
    ],
)
def test_a_sex_that_was_not_given_does_not_refuse_the_row(cell, sex):
    assert read(f"氏名,性別\n訓練 一,{cell}\n", "sex") == [sex]


@pytest.mark.parametrize(
    ("heading", "cell", "consent"),
    [
        ("May we tell your family?", "No", {"family": False}),
        ("Share my information with family and friends", "I agree", {"family": True, "acquaintance": True}),
        ("Do not disclose to friends", "Yes", {"acquaintance": False}),
        ("Consent to publication", "I do not agree", {"others": False}),
        ("Consent to disclosure", "No", {"family": False, "acquaintance": False, "others": False}),
        ("Do not publish my name", "I agree", "!Do not publish my name"),
        ("親族への回答", "同意しません", {"family": False}),
    ],
)
def test_consent_is_read_in_a_forms_own_words(heading, cell, consent):
    assert read(f"Name,{heading}\nAnn Drill,{cell}\n", "consent") == [consent]


def test_microsofts_own_name_is_left_out_after_some_of_its_columns_are_deleted():
    content = "ID,完了時刻,名前,お名前をフルネームで,Are you injured?\n1,2025/9/1 13:05,受付 係,訓練 一,Yes\n"
    assert read(content, "name", "status") == [("訓練 一", "injured")]
