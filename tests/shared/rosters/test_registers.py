import pytest

from shared.problems import Invalid
from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from tests.rosters import opened, read, rows, xlsx


@pytest.mark.parametrize(
    ("title", "heading", "cause"),
    [
        ("住民基本台帳（抜粋）", "性別", "住民基本台帳"),
        ("住 民 票 デ ー タ", "性別", "住 民 票"),
        ("令和7年度 避難行動要支援者名簿 120名", "避難場所", "避難行動要支援者名簿"),
        ("災害時要援護者台帳", "状況", "災害時要援護者台帳"),
        ("訓練町 町内会名簿", "性別", "町内会名簿"),
        ("訓練小学校 3年1組 児童名簿", "性別", "児童名簿"),
        ("避難行動要支援者名簿", "安否", "避難行動要支援者名簿"),
        ("", "住民となった年月日", "住民となった年月日"),
        ("名簿", "避難支援等を必要とする事由", "避難支援等を必要とする事由"),
        ("未避難者一覧", "性別", "未避難者一覧"),
        ("まだ避難していない方", "性別", "避難していない方"),
        ("避難指示対象世帯一覧", "性別", "避難指示対象"),
        ("訓練町会名簿", "性別", "町会名簿"),
        ("住民基本台帳 世帯一覧 市民課", "性別", "住民基本台帳"),
        ("", "最終目撃場所", "最終目撃場所"),
        ("", "宛名番号,本籍", "宛名番号、本籍"),
        ("", "学年,組,出席番号", "学年、組、出席番号"),
        ("", "学年・組", "学年・組"),
        ("", "年,組,番", "年、組"),
        ("", "社員番号,部署", "社員番号、部署"),
        ("", "便名,座席番号", "便名、座席番号"),
        ("", "避難先（予定）", "避難先（予定）"),
        ("入居者名簿\n施設名,訓練苑", "性別", "入居者名簿"),
        *[
            (title, "性別", title)
            for title in (
                "訓練小学校 職員名簿",
                "従業員名簿",
                "訓練ホテル 宿泊者名簿",
                "乗客名簿",
                "デイサービス利用者一覧",
                "特別養護老人ホーム訓練苑 入所者名簿",
                "透析患者名簿",
                "避難所運営委員名簿",
                "3年1組",
                "住所録",
                "Passenger manifest",
            )
        ],
    ],
)
def test_a_register_is_refused_whole_with_its_cause_unless_all_were_seen(title, heading, cause):
    content = f"{title}\n氏名,年齢,{heading}\n訓練 一,80,\n"
    with pytest.raises(Invalid) as raised:
        opened(content)
    assert (raised.value.errors[0].field, cause in raised.value.phrase.ja) == ("file", True)
    assert read(content, "name", all_seen=True) == ["!安否" if heading == "安否" else "訓練 一"]


@pytest.mark.parametrize(
    ("above", "heading"),
    [
        ("避難住民名簿", "性別"),
        ("避難者名簿（避難行動要支援者を含む）", "性別"),
        ("福祉避難所 要配慮者名簿", "要介護度"),
        ("避難行動要支援者 受付簿", "性別"),
        ("要配慮者一覧\n避難所名,訓練公民館", "性別"),
        ("避難者名簿", "避難支援者"),
        ("※住民基本台帳の表記で書いてください。", "住民票の住所"),
        ("", "避難行動要支援者"),
        ("", "宛名番号"),
        ("避難者カード\n避難行動要支援者名簿への登録,有", "性別"),
        ("住民基本台帳 支援措置対象者名簿", "性別"),
        ("訓練市 戸籍住民係\n避難者名簿", "性別"),
        ("安否確認済み住民一覧", "性別"),
        ("避難児童名簿", "性別"),
        ("避難行動要支援者（避難済）一覧", "性別"),
        ("", "平常時の服薬"),
        ("", "二次避難予定"),
        ("", "学年"),
        ("", "居住組,学年"),
        ("", "子ども1学年,子ども2学年"),
        ("避難者名簿", "学年,組"),
        ("訓練小学校避難所\n3年1組", "学年,組"),
        ("受付名簿", "部署,役職"),
        ("宿泊者名簿\n避難所名,訓練ホテル", "性別"),
        *[
            (title, "性別")
            for title in (
                "避難所利用者名簿",
                "2次避難 宿泊者名簿",
                "応急仮設住宅 入居者一覧",
                "一時滞在施設 利用者名簿",
                "救助された乗客名簿",
                "避難バス乗車者名簿",
                "入院患者一覧",
                "透析患者 受入名簿",
                "3年1組教室",
                "Shelter guest list",
            )
        ],
    ],
)
def test_a_shelters_own_list_is_not_taken_for_a_register(above, heading):
    assert read(f"{above}\n氏名,年齢,{heading}\n訓練 一,80,\n【避難行動要支援者】\n訓練 二,90,\n", "name") == [
        "訓練 一",
        "訓練 二",
    ]


def test_a_register_used_as_a_checklist_gives_only_those_who_were_seen():
    content = "避難行動要支援者名簿\n氏名,避難場所,安否\n一,公民館,無事\n二,公民館,\n三,公民館,不在\n四,公民館,○\n"
    assert read(content, "name") == ["一", "!安否", "!安否", "四"]


@pytest.mark.parametrize(
    ("title", "headings", "seen", "unseen"),
    [
        ("児童名簿", "避難先", "体育館", ""),
        ("児童名簿", "避難先", "体育館", "不明"),
        ("乗客名簿", "負傷の程度", "軽傷", ""),
        ("職員名簿", "状況", "避難中", "在宅"),
        ("住民名簿", "受付時刻", "2025/9/1 10:00", "未"),
        ("", "学年,組,引き渡し時刻", "3,1,15:00", "3,1,"),
        ("", "入所日,個別避難計画", "2025/9/1,有", ",有"),
    ],
)
def test_an_arrival_a_place_or_an_injury_vouches_only_for_its_own_row(title, headings, seen, unseen):
    assert read(f"{title}\n氏名,{headings}\n一,{seen}\n二,{unseen}\n", "name") == ["一", "!氏名"]


@pytest.mark.parametrize(
    ("title", "heading", "cell"), [("入居者名簿", "入所日", "2019/4/1"), ("町内会名簿", "避難場所", "訓練公園")]
)
def test_a_day_of_moving_in_or_a_planned_refuge_vouches_for_nobody(title, heading, cell):
    with pytest.raises(Invalid):
        opened(f"{title}\n氏名,{heading}\n一,{cell}\n")


def test_a_care_homes_name_does_not_become_a_shelters_in_the_rejects():
    refused = rows("入居者名簿\n施設名,訓練苑\n氏名,状況\n一,無事\n二,\n")[1]
    with pytest.raises(Invalid):
        opened(RejectedRowsFile().text_for(rejected_file_row(refused, "ja")))


def test_a_register_beside_a_roster_is_refused_row_by_row_and_again_when_sent_back():
    table = [["氏名", "性別"], ["訓練 一", "男"]]
    book = xlsx({"避難者": table, "住基": table})
    assert read(book, "name") == ["訓練 一", "!氏名"]
    with pytest.raises(Invalid):
        opened(RejectedRowsFile().text_for(rejected_file_row(rows(book)[1], "ja")))


@pytest.mark.parametrize(("heading", "cell"), [("所在状況", "在宅"), ("避難区分", "車椅子"), ("避難形態", "福祉")])
def test_what_a_register_held_before_the_disaster_is_no_check(heading, cell):
    content = f"避難行動要支援者名簿\n氏名,{heading}\n一,{cell}\n二,無事\n"
    assert read(content, "name") == ["!氏名", "二"]


def test_those_who_have_not_evacuated_are_refused_beside_those_who_have():
    content = "避難者,,未避難者,\n氏名,年齢,氏名,年齢\n訓練 一,50,訓練 二,60\n"
    assert read(content, "name") == ["訓練 一", "!未避難者 氏名"]


@pytest.mark.parametrize("title", ["安否照会受付簿", "捜索願受理簿", "救助要請一覧"])
def test_a_list_of_requests_is_refused(title):
    with pytest.raises(Invalid):
        opened(f"{title}\n受付日時,氏名\n2025/9/1 10:00,訓練 一\n")


@pytest.mark.parametrize("headings", ["最後に確認された場所,年齢", "照会者氏名,照会者との関係"])
def test_the_time_at_which_a_search_was_asked_for_is_no_arrival(headings):
    with pytest.raises(Invalid):
        opened(f"受付日時,氏名,{headings}\n2025/9/1 10:00,訓練 一,,\n")


@pytest.mark.parametrize(
    "title",
    [
        "行方不明者届出一覧",
        "安否が確認できていない方",
        "所在が確認できない住民",
        "未確認リスト",
        "受入予定者一覧",
        "未帰宅者一覧",
        "避難者名簿（未確認分）",
        "検視一覧",
        "身元判明者一覧",
        "Not yet contacted",
    ],
)
def test_a_title_in_other_words_for_the_missing_or_the_dead_stores_nobody_as_living(title):
    assert read(f"{title}\n氏名,年齢\n訓練 一,80\n", "name")[0].startswith("!")


def test_a_section_or_a_sheet_of_those_who_have_not_come_is_refused():
    content = "避難者名簿\n氏名,年齢\n一,3\n【未到着】\n二,4\n【避難済】\n三,4\n以下、連絡がとれていない方\n四,5\n"
    assert read(content, "name") == ["一", "!氏名", "三", "!氏名"]
    table = [["氏名", "年齢"], ["一", 3]]
    assert read(xlsx(dict.fromkeys(["避難済", "不明", "連絡待ち", "未避難"], table)), "name") == ["一", *["!氏名"] * 3]


def test_a_row_with_only_an_unknown_name_is_no_section():
    assert read("氏名,年齢\n不明,\n訓練 一,4\n", "name")[-1] == "訓練 一"


def test_a_shelters_rejects_are_not_taken_for_a_class_list():
    refused = rows("受付名簿\n氏名,学年,組,性別\n訓練 一,3,1,誤\n")[0]
    assert read(RejectedRowsFile().text_for(rejected_file_row(refused, "ja")).replace(",誤", ",男"), "name") == [
        "訓練 一"
    ]
