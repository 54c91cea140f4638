"""第4 4(2): who is automatically the same person."""

from itertools import pairwise

import pytest

from shared.japanese.names import name_key
from shared.records.identity import may_be_the_same, row_id
from tests.facts import record
from tests.nation import TARO


def same(field, a, b):
    return record(**{field: a}).person == record(**{field: b}).person


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("消防　太郎", "消防太郎"),
        ("Fire Taro", "ＦＩＲＥ　ＴＡＲＯ"),
        ("しょうぼう たろう", "ｼｮｳﾎﾞｳ ﾀﾛｳ"),
        ("髙橋 𠮷男", "高橋 吉男"),
        ("渡邊 晄", "渡辺 晃"),
        ("葛\U000e0100西 遙", "葛西 遥"),
        ("佐々木 齋", "佐佐木 斎"),
    ],
)
def test_names_that_differ_only_in_notation_are_one(a, b):
    assert same("name", a, b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("斎藤 一", "斉藤 一"),
        ("ヤマダ ユキ", "ヤマダ ユウキ"),
        ("ハラ カンタ", "ハラ ガンタ"),
        ("林 一郎", "林 二郎"),
        ("リー ミン", "リ ミン"),
        ("森 功", "森 切"),
        ("山田 双（1）", "山田 双（2）"),
        ("佐藤（長女）", "佐藤（次女）"),
        ("山田 ベビー", "山田 ベビー"),
        ("鈴木 ○○", "鈴木 ○○"),
    ],
)
def test_twins_never_merge(a, b):
    assert not same("name", a, b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("東京都千代田区霞が関2丁目1番2号", "東京都千代田区霞ヶ関2丁目1番2号"),
        ("東京都新宿区四谷一丁目二番三号", "東京都新宿区四谷1-2-3"),
        ("東京都港区芝１丁目１番１号", "東京都港区芝1-1-1"),
        ("東京都港区芝一丁目一番一号", "港区芝1ー1ー1"),
        ("石川県鳳珠郡能登町大字宇出津字タ20番地", "能登町宇出津タ20"),
        ("〒100-8927 東京都千代田区霞が関2-1-2", "東京都千代田区霞が関2-1-2"),
        ("石川県金沢市泉三丁目十二ーロ三十", "石川県金沢市泉3-12-ロ30"),
        ("1-2,Kasumigaseki2-chome, Chiyoda-ku, Tokyo, Japan", "1-2, KASUMIGASEKI2-CHOME, CHIYODA-KU, TOKYO, JAPAN"),
    ],
)
def test_addresses_that_differ_only_in_notation_are_one(a, b):
    assert same("address", a, b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        pytest.param("東京都千代田区霞ヶ関2丁目", "東京都千代田区霞ヶ関2丁目1番2号", id="表4-7"),
        ("東京都港区芝1-23", "東京都港区芝12-3"),
        ("奈良県奈良市七条1番地", "奈良県奈良市七条町1番地"),
        ("兵庫県三木市本町1-1", "兵庫県三田市本町1-1"),
        ("東京都府中市本町1-1", "広島県府中市本町1-1"),
        ("東京都港区芝1-2-3 101号室", "東京都港区芝1-2-3 102号室"),
    ],
)
def test_every_number_and_town_counts(a, b):
    assert not same("address", a, b)


@pytest.mark.parametrize(
    "missing",
    [
        {"name": "不明", "description": "男性"},
        {"name": "消防 ？"},
        {"birth_date": None},
        {"sex": "不明"},
        {"address": "未定"},
        {"address": "輪島市 同上"},
        {"address": "輪島市〇〇町"},
        {"address": "石川県輪島市"},
    ],
)
def test_an_entry_that_lacks_one_of_the_four_items_is_nobody_else(missing):
    a, b = record(**missing), record(**missing)
    assert a.incomplete
    assert a.person != b.person


@pytest.mark.parametrize("name", ["訓練 女児", "訓練(男児)", "訓練花子の子"])
def test_unnamed_twins_have_no_name_to_be_merged_by(name):
    assert name_key(name) is None


def test_an_era_birth_date_is_the_western_one():
    assert same("birth_date", "平成16年6月18日", "2004/6/18")


def test_incidents_are_sealed_from_each_other():
    assert record(incident="a").person != record(incident="b").person


def test_choosing_someones_key_as_an_id_does_not_join_their_entries():
    taro = record()
    assert record(person={"name": "別人"}, id=taro.person).person != taro.person


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (TARO | {"address": "石川県輪島市訓練町1番地", "sex": "女"}, True),
        (TARO | {"name": "太郎 消防"}, True),
        ({"name": "消防太郎"}, True),
        ({"name": "消防太郎 様"}, True),
        (TARO | {"name": "消防 太郎？"}, True),
        ({"name": "消防太郎", "address": "千代田区霞が関2丁目"}, True),
        ({"name": "消防太郎", "sex": "女"}, False),
        ({"name": "消防太郎", "address": "石川県輪島市訓練町1番地"}, False),
        (TARO | {"birth_date": "2004-06-19"}, False),
        (TARO | {"name": "消防 次郎"}, False),
    ],
)
def test_hiding_reaches_the_same_name_with_the_same_birth_date_or_no_contradiction(other, expected):
    a, b = record().likeness, record(person=other).likeness
    assert may_be_the_same(a, b) == may_be_the_same(b, a) == expected


def test_romaji_joins_a_reading_to_latin_letters_but_not_to_another_reading():
    yuki, latin, yuuki = (record(name=name).likeness for name in ("ホゴ ユキ", "Yuki HOGO", "ホゴ ユウキ"))
    assert (may_be_the_same(yuki, latin), may_be_the_same(latin, yuki), may_be_the_same(yuki, yuuki)) == (
        True,
        True,
        False,
    )


def test_the_ids_of_neighbouring_rows_begin_alike_and_do_not_show_their_order():
    ids = [row_id("a file", position) for position in range(1000)]
    assert (len({*ids}), len({id.hex[:6] for id in ids}), {id.version for id in ids}) == (1000, 2, {4})
    assert 200 < sum(a < b for a, b in pairwise(ids[:500])) < 300
    assert ids[7] == row_id("a file", 7) != row_id("another", 7)
