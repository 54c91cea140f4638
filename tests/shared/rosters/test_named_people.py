from datetime import date
from io import BytesIO

import pytest

from shared.japanese.dates import now
from shared.japanese.folding import narrow
from shared.rosters.kinds.named_people import NAMED_PEOPLE
from shared.rosters.results import BadRow
from shared.rosters.roster import Roster

MY_NUMBER = "123456789018"
EXTRACT = (
    "宛名番号,世帯番号,住民状態,住民種別,世帯主氏名,氏名,氏名_振り仮名（フリガナ）,氏名_外国人ローマ字,通称,旧氏,性別,生年月日,"
    "続柄,続柄表記,転入前住所_市区町村コード,転入前住所_町字,住所_市区町村コード,住所_都道府県,住所_市区郡町村名,住所_町字,"
    "住所_番地号表記,住所_方書,住所_郵便番号,転出先住所_町字,本籍,筆頭者,個人番号,住民票コード\n"
    "1,70,1,1,訓練　太郎,訓練　花子,クンレン　ハナコ,,,試験,2,1950-04-01,12,妻,172014,前町,172049,石川県,輪島市,訓練町,"
    f"1番地2,訓練荘101,9280001,先町,東京都港区1,訓練　一,{MY_NUMBER},98765432109\n"
)


def rows(text, corrections=None):
    with Roster(BytesIO(text.encode()), NAMED_PEOPLE, corrections) as roster:
        return list(roster.read("test", {}, now()))


def person(headings, cells):
    (only,) = rows(f"氏名,性別,{headings}\n訓練　太郎,男,{cells}\n")
    return only


def test_the_standard_extract_gives_the_persons_own_name_and_address():
    (hanako,) = rows(EXTRACT)
    assert (hanako.name, hanako.kana, hanako.alias) == ("訓練　花子", "クンレン　ハナコ", "試験")
    assert (hanako.sex, hanako.birth_date, hanako.age) == ("female", date(1950, 4, 1), None)
    assert (hanako.address, hanako.postal_code) == ("石川県輪島市訓練町1番地2 訓練荘101", "9280001")
    assert (hanako.municipality, hanako.district) == ("172049", "訓練町")
    assert (hanako.household, hanako.relationship, hanako.has_left) == ("70", "妻", False)


def test_a_foreign_resident_may_have_only_a_name_in_latin_letters():
    (resident,) = rows(EXTRACT.replace("訓練　花子,クンレン　ハナコ,,,試験", ",,DRILL ANNA,訓練　杏,"))
    assert (resident.name, resident.alias) == ("DRILL ANNA", "訓練　杏")


def test_a_bad_row_keeps_no_personal_number():
    (bad,) = rows(EXTRACT.replace("1950-04-01", "1950-04-31"), {"個人番号": "description"})
    assert bad.column == "生年月日"
    assert MY_NUMBER not in repr(bad.source.cells)
    assert "98765432109" not in repr(bad.source.cells)


@pytest.mark.parametrize(
    "heading", ["特徴", "住所", "電話番号", "世帯番号", "最終目撃場所", "生年月日", "市町村", "届出人"]
)
@pytest.mark.parametrize(
    "number", [MY_NUMBER, "番号は1234-5678-9018です", "１２３４５６７８９０１８", "住民票コード:12345678901"]
)
def test_a_personal_number_is_masked_in_any_column(heading, number):
    assert "5678" not in narrow(repr(person(heading, number)))


def test_other_long_numbers_are_kept():
    assert person("世帯番号", "123456789012").household == "123456789012"
    assert person("世帯番号", f"000{MY_NUMBER}").household == f"000{MY_NUMBER}"


@pytest.mark.parametrize(
    ("heading", "cell", "age"),
    [
        ("年齢", "80", "80歳"),
        ("年代", "80代", "80代"),
        ("生年月日", "昭和20年生", "昭和20年生"),
        ("年齢", "高齢", None),
        ("年齢,生年月日", "80,S20.4.1", None),
    ],
)
def test_an_age_is_given_only_without_a_birth_date(heading, cell, age):
    assert person(heading, cell).age == age


@pytest.mark.parametrize(
    ("headings", "cells", "code", "unknown"),
    [
        ("市町名", "輪島市", "172049", None),
        ("市町村", "鳳珠郡能登町", "174637", None),
        ("市町村", "17204", "172049", None),
        ("市区町村コード", "1202", "012025", None),
        ("全国地方公共団体コード", "12025", "012025", None),
        ("全国地方公共団体コード", "12203", "012203", None),
        ("市区町村コード", "12203", "122033", None),
        ("市区町村コード,住所", "12203,士別市訓練町1", "012203", None),
        ("市区町村コード", "141313", "141305", None),
        ("市区町村コード", "172040", None, "172040"),
        ("市町村", "横浜市中区", "141003", None),
        ("市町村", "葵区", "221007", None),
        ("市町村", "北区", None, "北区"),
        ("都道府県,市町村", "広島県,府中市", "342084", None),
        ("市町村", "訓練市", None, "訓練市"),
        ("市町村,住所", "門前町,輪島市門前町1", "172049", "門前町"),
        ("住所", "東京都北区訓練1", "131172", None),
        ("住所", "府中市訓練町1", None, None),
        ("住所", "河内町3-1", None, None),
        ("町名", "穴水町", None, None),
    ],
)
def test_the_municipality_is_given_only_where_one_is_named(headings, cells, code, unknown):
    found = person(headings, cells)
    assert (found.municipality, found.unknown_municipality) == (code, unknown)


@pytest.mark.parametrize("heading", ["地区", "町名", "大字", "住所_町字", "行政区", "住所（大字）"])
def test_a_district_alone_is_kept(heading):
    (only,) = rows(f"氏名,{heading}\n訓練　太郎,訓練町\n")
    assert only.district == "訓練町"


@pytest.mark.parametrize(
    ("headings", "cells", "needs"),
    [
        ("避難支援等を必要とする事由", "高齢独居", "高齢独居"),
        ("要介護度,障害等級", "1,2級", "要介護度: 1、障害等級: 2級"),
        ("要介護度,独居,障害者手帳番号", "要介護3,○,123", "要介護3、独居"),
        ("要支援区分", "A", "要支援区分: A"),
        ("要介護度,障害等級", "なし,-", None),
    ],
)
def test_needs_have_their_heading_where_they_would_say_nothing(headings, cells, needs):
    assert person(headings, cells).needs == needs


@pytest.mark.parametrize("who", ["届出人", "通報者", "相談者", "依頼者", "照会者"])
@pytest.mark.parametrize(
    "headings",
    [
        "氏名,年齢,住所,{0},続柄,電話番号,住所",
        "不明者氏名,年齢,住所,{0}氏名,本人との関係,連絡先,{0}住所",
        "氏名,年齢,住所,氏名（{0}）,{0}との続柄,{0}の電話番号,住所（{0}）",
        "行方不明者,,,{0},,,\n氏名,年齢,住所,氏名,続柄,電話,住所",
    ],
)
def test_a_reporters_columns_are_not_the_persons(who, headings):
    (only,) = rows(headings.format(who) + "\n訓練　太郎,80,訓練町1,試験　花,長女,090-0000-0001,金沢市試験町2\n")
    assert (only.name, only.address, only.contact, only.relationship) == ("訓練　太郎", "訓練町1", None, None)
    assert (only.reporter_name, only.reporter_relation, only.reporter_contact) == ("試験　花", "長女", "090-0000-0001")


def test_the_reporter_may_come_first():
    (only,) = rows("照会者氏名,年齢,電話,氏名,年齢,電話\n試験　花,50,090-0000-0001,訓練　太郎,80,090-0000-0002\n")
    assert (only.name, only.age, only.contact) == ("訓練　太郎", "80歳", "090-0000-0002")


def test_where_and_when_someone_was_last_seen_are_joined():
    found = person("最終目撃場所,最終目撃日時,不明時の状況,不明時の服装", "朝市,1月1日16時,不明,青い上着")
    assert (found.last_seen, found.description) == ("朝市、1月1日16時", "青い上着")


@pytest.mark.parametrize(
    ("headings", "cells", "has_left"),
    [
        *(("住民状態", cell, True) for cell in ["2", "3", "9", "転出者", "死亡", "9:その他消除者"]),
        *(("住民状態", cell, False) for cell in ["1", "住登者", "転出予定", ""]),
        *((heading, "R5.4.1", True) for heading in ["消除日", "死亡日", "転出日", "転出年月日"]),
        *((heading, "R5.4.1", False) for heading in ["転出予定日", "転出日（予定）", "チェックアウト予定日"]),
        ("住民状態（0:住民 1:転出）", "1", True),
        ("転出日", "2099/4/1", False),
        ("消除日", "00000000", False),
        ("住民状態,転出日", "転出予定,R5.4.1", False),
    ],
)
def test_who_has_left_the_register(headings, cells, has_left):
    assert person(headings, cells).has_left is has_left


@pytest.mark.parametrize("cell", ["4", "保留", "不明"])
def test_an_unknown_residency_is_a_bad_row(cell):
    bad = person("住民状態", cell)
    assert (type(bad), bad.column) == (BadRow, "住民状態")


@pytest.mark.parametrize("heading", ["安否", "状況", "発見状況", "結果"])
def test_only_a_clear_status_says_found(heading):
    for cell in ["発見", "無事", "安否確認済", "死亡", "1/3発見", "行方不明→発見"]:
        assert person(heading, cell).is_found, cell
    for cell in [
        "行方不明",
        "不明",
        "未発見",
        "",
        "無事らしい",
        "発見できず",
        "発見（車のみ）",
        "外出中",
        "死亡（推定）",
    ]:
        assert not person(heading, cell).is_found, cell


def test_statuses_that_disagree_do_not_say_found():
    assert not person("安否,状況", "行方不明,無事").is_found


@pytest.mark.parametrize("title", ["安否不明者名簿", "行方不明者一覧", "支援措置対象者名簿", "宿泊者名簿"])
def test_no_title_refuses_a_row(title):
    assert [each.name for each in rows(f"{title}\n氏名,年齢\n訓練　太郎,80\n")] == ["訓練　太郎"]


@pytest.mark.parametrize(
    "headings",
    [
        "氏名,生年月日,加害者氏名,生年月日",
        "申出者氏名,申出者生年月日,相手方氏名,相手方生年月日",
        "申請者氏名,申請者生年月日,氏名（加害者）,生年月日（加害者）",
        "支援対象者,,加害者,\n氏名,生年月日,氏名,生年月日",
    ],
)
def test_an_abuser_is_never_the_person(headings):
    hanako, nameless = rows(f"{headings}\n訓練　花子,S55.4.1,試験　剛,S50.1.1\n,,試験　剛,S50.1.1\n")
    assert (hanako.name, hanako.birth_date) == ("訓練　花子", date(1980, 4, 1))
    assert "剛" not in repr(hanako)
    assert isinstance(nameless, BadRow)


def test_an_abuser_in_a_row_or_a_table_of_their_own_is_a_bad_row():
    assert isinstance(person("区分", "加害者"), BadRow)
    found = rows("氏名,生年月日\n訓練　花子,S55.4.1\n加害者氏名,生年月日\n試験　剛,S50.1.1\n")
    assert [isinstance(each, BadRow) for each in found] == [False, True]


@pytest.mark.parametrize(
    "others",
    ["{0}1氏名,{0}1生年月日,{0}2氏名,{0}2生年月日", "{0},生年月日,{0},生年月日", "{0}①,生年月日,{0}②,生年月日"],
)
def test_those_protected_with_the_person_are_people_too(others):
    headings = "氏名,生年月日,地区,住所," + others.format("併せて支援を求める者") + ",加害者氏名"
    found = rows(f"{headings}\n訓練　花子,S55.4.1,東,輪島市訓練町1,訓練　蓮,H25.1.1,訓練　葵,H27.1.1,試験　剛\n")
    assert [(each.name, each.birth_date.year) for each in found] == [
        ("訓練　花子", 1980),
        ("訓練　蓮", 2013),
        ("訓練　葵", 2015),
    ]
    assert {(each.municipality, each.district) for each in found} == {("172049", "東")}


def test_several_protected_people_in_one_cell_are_a_bad_row():
    _, bad = rows("氏名,性別,併せて支援を求める者\n訓練　花子,女,さくら、れん\n")
    assert bad.column == "併せて支援を求める者"


def test_a_row_needs_a_name_or_a_reading():
    read, *bad = rows("氏名,フリガナ,年齢,特徴\n,クンレン タロウ,80,\n,,80,白髪\n不明,,80,\n")
    assert read.kana == "クンレン タロウ"
    assert [each.column for each in bad] == ["氏名", "氏名"]


def test_a_column_can_be_corrected_to_a_field_of_this_kind():
    (only,) = rows("氏名,年齢,知らせた方\n訓練　太郎,80,試験　花\n", {"知らせた方": "reporter_name"})
    assert only.reporter_name == "試験　花"
