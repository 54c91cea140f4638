import pytest

from shared.rosters.headers.headings import column_for
from tests.rosters import read


@pytest.mark.parametrize(
    ("field", "headings"),
    [
        ("name", "あなたのお名前は？|避難された方の氏名|お名前をご記入ください|What is your name?|収容者氏名（漢字）"),
        ("kana", "お名前のふりがな|患者カナ氏名|氏名の読み方|氏名（半角カナ）|お名前（全角カタカナ）"),
        ("birth_date", "あなたの生年月日|生年月日を選択してください|Patient's date of birth"),
        ("address", "発災時の自宅住所|住民登録上の住所|現在のお住まい|Permanent address"),
        (
            "location",
            "収容医療機関名|搬送先病院名称|受入病院|現在避難している場所|入所施設名|今どこにいますか？|避難所の名前",
        ),
        ("location_address", "収容先住所|避難施設の所在地"),
        ("contact", "日中連絡が取れる電話番号|Cell phone number"),
        ("severity", "傷病程度区分|初診時重症度"),
        ("triage", "一次トリアージ判定"),
        ("status", "けがはありますか？"),
        ("injury", "主な傷病名|受傷部位"),
        ("state", "あなたの現在の状態|最終転帰"),
        ("departed_on", "退院年月日"),
        ("written_at", "回答日時|最終更新日時"),
        (
            None,
            "かかりつけ医療機関名|搬送元病院|通院先|希望する避難所|前の避難所|発見場所|受傷場所|勤務先電話番号|緊急連絡先電話番号|"
            "配偶者の生年月日|保護者のふりがな|実家の住所|避難所担当者氏名|避難所の電話番号|病院の連絡先|自宅の状況|家屋の被害程度|"
            "退院予定日|ペットの性別|妻の安否|記入者の氏名|施設の状況|Guardian's phone number",
        ),
    ],
)
def test_a_heading_is_understood_by_its_parts_unless_one_is_about_another_person_or_place(field, headings):
    found = {heading: column_for(heading).field for heading in headings.split("|")}
    assert found == dict.fromkeys(found, field)


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("収容医療機関名", "訓練病院", ("訓練病院", None, None)),
        ("受入病院", "○", (None, None, "受入病院: ○")),
        ("入所施設名", "0412", (None, None, "入所施設名: 0412")),
        ("あなたの生年月日", "S55.4.1", (None, "1980-04-01", None)),
        ("あなたの生年月日", "確認した", (None, None, "あなたの生年月日: 確認した")),
        ("あなたの生年月日", "S55.4.31", "!あなたの生年月日"),
    ],
)
def test_a_guess_is_checked_against_the_values(heading, cell, expected):
    assert read(f"氏名,{heading}\n訓練 一,{cell}\n", "location", "birth_date", "remarks") == [expected]


def test_a_vague_heading_is_known_by_its_values():
    assert read("氏名,結果\n一,無事\n二,軽傷\n三,呼んでも出ない\n", "status") == ["uninjured", "injured", "!結果"]
    assert read("氏名,区分\n一,一般\n二,妊婦\n", "remarks") == ["区分: 一般", "区分: 妊婦"]


@pytest.mark.parametrize("heading", ["State", "被災状況", "ご本人の様子"])
def test_a_heading_with_two_senses_is_a_status_only_over_statuses(heading):
    assert read(f"氏名,{heading}\n一,無事\n二,応答なし\n", "status") == ["uninjured", f"!{heading}"]
    assert read(f"氏名,{heading}\n一,Ohio\n", "name") == ["一"]
