from io import BytesIO

import pytest
import xlsxwriter

from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from tests.rosters import read, rows

OF_THE_PERSON = (
    "自宅 死亡|夜間死亡|死因は溺死|息子が発見、死亡|死亡届提出済|"
    "死亡のため家族引取|長男が看取り、死亡|娘の車で移動中に行方不明|家族へ連絡済 1/3死亡|生存確認できず|"
    "心肺停止|心肺停止状態|心肺停止で搬送|CPA|CPAで搬送|1/2 心肺停止で発見|発見時心肺停止|"
    "搬送先で死亡|搬送先の病院で死亡確認|1月3日に病院で亡くなった|自宅で遺体発見|遺体で見つかる|"
    "遺体は訓練体育館に安置|検視済|火葬済|溺死|圧死|焼死|即死|凍死|故人|津波に流された|"
    "津波に流され行方不明|家屋の下敷き|倒壊家屋に閉じ込められている|救助待ち|要救助|"
    "地震後、連絡が取れない|高血圧。1/3死亡|独居、安否不明|独居 連絡つかず|現在も行方不明|"
    "いまだ安否不明|自宅倒壊・行方不明|本人未確認|呼吸なし|蘇生中|"
    "黒タグ|未発見|発見されず|警察が捜索中|家族が捜索中|家族から捜索願|※死亡|【死亡】|（行方不明）|"
    "cardiac arrest|presumed dead|still missing|"
    "swept away|found dead|body recovered|"
    "died in hospital|Missing since Jan 1|夫は無事、本人は行方不明|"
    "長男より死亡の連絡あり|妻によると行方不明"
)
OF_OTHERS_OR_THE_PAST = (
    "妻が行方不明。捜索中|息子へ電話、連絡つかず|緊急連絡先 連絡つかず|認知症 行方不明に注意|孤独死の不安|"
    "夫が行方不明|母は死亡|心肺停止の既往|心肺停止の既往あり|既往：心肺停止|2019年に心肺停止|"
    "心肺停止後に蘇生、意識あり|夫と連絡が取れない|連絡が取れない家族あり|行方不明の家族を探している|"
    "行方不明者の家族|行方不明者を捜索中|安否不明の知人あり|長男（訓練太郎）が安否不明|夫、行方不明|"
    "夫 死亡|夫死亡|家族：行方不明|死亡した夫の位牌を持参|亡くなった母の薬|死亡届の相談|"
    "死亡診断書が必要|死別|夫とは死別|家が流された|自宅が津波で流された|車が流され|薬が流された|"
    "保険証が見つからない|財布 行方不明|猫が行方不明|眼鏡が行方不明|飼い犬行方不明|電話なし|"
    "携帯電話不通|連絡先なし|連絡先不明|消防団として捜索に参加|行方市から避難|下敷きになったが救出された|"
    "閉じ込められていたが救助済|津波に流されたが救助|一時行方不明だったが無事確認|"
    "安否不明者リストから削除済|行方不明→無事確認|死にたいと話す|足の壊死|アレルギー未確認|保険証未確認|"
    "日中不在|CPAP使用|睡眠時無呼吸|隣人が生き埋め|友人2名と連絡つかず|父、母ともに行方不明|"
    "husband missing|looking for missing son|phone dead|"
    "dog died|Missing passport|遺体確認のため外出|遺族|夫が津波に流され、行方不明|"
    "孫の安否がわからない|ペースメーカー（心停止歴あり）|心肺停止時は蘇生希望せず|DNAR|"
    "連絡がつかない場合は長男へ|連絡が取れないときは娘へ|未避難の家族あり|自宅は生き埋めの危険|死亡者なし|"
    "行方不明者なし|同居人が心肺停止で搬送|不整脈なし|避難先見つからず|夜間連絡不能|行方不明（夫）"
)
NO_NEWS = (
    "自宅（行方不明）|"
    "未確認|確認中|所在不明|連絡つかず|連絡なし|応答なし|未避難|未着|不在|救助待ち|把握できず|"
    "自宅（未確認）|自宅？|たぶん実家|訓練小学校（予定）|unconfirmed|倒壊家屋の中"
)
PLACES = (
    "行方市立訓練小学校|こども未来センター|かもめ保育園|亡父の実家|親戚宅（住所不明）|"
    "親戚宅（住所は確認中）|訓練小学校（10日に退所予定）|自宅（電話不通）"
)


def outcomes(above, values, field="name"):
    cells = values.split("|")
    content = above + "\n" + "".join(f"訓練 一,50,{cell}\n" for cell in cells)
    return dict(zip(cells, read(content, field), strict=True))


@pytest.mark.parametrize("heading", ["備考", "経過", "退所時のメモ", "担当者メモ"])
def test_a_remark_that_the_person_is_dead_or_not_found_refuses_the_row(heading):
    found = outcomes(f"避難者名簿\n氏名,年齢,{heading}", OF_THE_PERSON)
    assert found == dict.fromkeys(OF_THE_PERSON.split("|"), f"!{heading}")


def test_a_remark_about_someone_else_a_thing_or_the_past_refuses_nobody():
    assert outcomes("氏名,年齢,備考", OF_OTHERS_OR_THE_PAST) == dict.fromkeys(
        OF_OTHERS_OR_THE_PAST.split("|"), "訓練 一"
    )


@pytest.mark.parametrize("heading", ["避難先", "現在の居所"])
def test_no_news_under_a_place_refuses_the_row_even_in_a_list_of_evacuees(heading):
    assert outcomes(f"避難者名簿\n氏名,年齢,{heading}", NO_NEWS) == dict.fromkeys(NO_NEWS.split("|"), f"!{heading}")


def test_a_place_that_only_looks_like_a_doubt_is_kept():
    assert list(outcomes("氏名,年齢,避難先", PLACES, "location").values()) == PLACES.split("|")


@pytest.mark.parametrize(
    ("above", "heading", "cells", "expected"),
    [
        ("", "年齢", "不明,50", "!避難先"),
        ("", "年齢", "？,50", "!避難先"),
        ("避難者名簿", "年齢", "不明,50", (None, "現在の居所: 不明")),
        ("避難所名,訓練小学校", "年齢", "不明,50", (None, "現在の居所: 不明")),
        ("避難所名,訓練小学校", "年齢", "-,50", ("訓練小学校", None)),
        ("", "退所日", "不明,2025/9/2", (None, "現在の居所: 不明")),
        ("", "安否", "未確認,無事", (None, "現在の居所: 未確認")),
        ("", "安否", "不明,", "!避難先"),
        ("", "安否", "-,", "!安否"),
        ("", "安否", "訓練体育館（遺体安置所）,無事", "!避難先"),
        ("", "安否", "遺体安置所,死亡", ("遺体安置所", None)),
    ],
)
def test_someone_who_was_seen_but_whose_place_is_not_known_has_none(above, heading, cells, expected):
    assert read(f"{above}\n氏名,避難先,{heading}\n訓練 一,{cells}\n", "location", "remarks") == [expected]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("退所理由", "死亡"),
        ("傷病名", "CPA"),
        ("医師所見", "死亡確認"),
        ("心肺停止", "○"),
        ("死亡の有無", "有"),
        ("呼吸", "なし"),
        ("タグ", "黒"),
        ("遺体番号", "12"),
        ("遺族氏名", "訓練 花"),
        ("受付", "×"),
        ("到着", "未"),
        ("Checked in", "No"),
    ],
)
def test_other_columns_may_show_that_the_person_was_not_seen_alive(heading, cell):
    assert read(f"避難者名簿\n氏名,{heading}\n訓練 一,{cell}\n", "name") == [f"!{heading}"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("既往歴", "心肺停止"),
        ("自宅の被害", "流された"),
        ("アレルギー", "未確認"),
        ("傷病名", "下敷きによる圧挫"),
        ("行方不明者の有無", "有"),
        ("健康状態", "心肺停止の既往あり"),
        ("健康状態", "薬が見つからない"),
        ("受付", "訓練 係"),
    ],
)
def test_a_heading_may_show_that_its_cell_is_about_something_else(heading, cell):
    assert read(f"氏名,{heading}\n訓練 一,{cell}\n", "name") == ["訓練 一"]


@pytest.mark.parametrize(
    ("heading", "cell"), [("連絡", "×"), ("確認", "未"), ("回答状況", "未回答"), ("備考", "応答なし")]
)
def test_a_failure_to_reach_someone_counts_only_where_nothing_shows_that_they_were_seen(heading, cell):
    content = f"氏名,避難所,{heading}\n一,,{cell}\n二,体育館,{cell}\n"
    assert read(content, "name") == [f"!{heading}", "二"]


def test_a_column_of_ticks_for_arrivals_is_a_checklist():
    assert read("氏名,受付\n一,○\n二,\n三,済\n", "name") == ["一", "!受付", "三"]


@pytest.mark.parametrize(
    "name", ["訓練 一（未確認）", "訓練 一（心肺停止）", "亡 訓練 一", "故・訓練 一", "訓練 一 連絡つかず"]
)
def test_a_note_beside_the_name_is_read(name):
    assert read(f"氏名,年齢\n{name},50\n", "name") == ["!氏名"]


@pytest.mark.parametrize("name", ["訓練 未", "訓練　未来", "行方 一"])
def test_a_name_is_not_taken_for_such_a_note(name):
    assert read(f"氏名,年齢\n{name},50\n", "name") == [name]


def test_a_footnote_refuses_the_rows_with_its_mark_and_again_when_they_are_sent_back():
    content = "避難者名簿\n氏名,年齢\n訓練 一※,3\n訓練 二,4\n※は安否未確認\n"
    assert read(content, "name") == ["!備考", "訓練 二"]
    assert read(RejectedRowsFile().text_for(rejected_file_row(rows(content)[0], "ja")), "name") == ["!注記"]


def test_a_comment_on_a_cell_is_read_as_a_remark():
    book = xlsxwriter.Workbook(file := BytesIO())
    sheet = book.add_worksheet()
    sheet.write_column(0, 0, ["氏名", "訓練 一", "訓練 二"])
    sheet.write_comment(1, 0, "受付係:\n1/3 病院で死亡")
    sheet.write_comment(2, 0, "夫が行方不明")
    book.close()
    assert read(file.getvalue(), "name") == ["!備考", "訓練 二"]


def test_a_member_is_in_doubt_when_the_households_remarks_speak_of_someone_trapped():
    content = "氏名,避難先,備考,家族1氏名\n訓練 一,体育館,妻は下敷きのまま,訓練 二\n"
    assert read(content, "name") == ["訓練 一", "!家族1氏名"]
