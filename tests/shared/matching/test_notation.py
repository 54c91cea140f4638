import pytest

from shared.matching.homes import compare_homes, contradicts_for_the_public
from shared.matching.notation import is_in_other_notation
from tests.facts import entry

JUNICHIRO = {"name": "高橋 潤一郎", "kana": "タカハシ ジュンイチロウ"}


@pytest.mark.parametrize(
    ("held", "same", "other"),
    [
        (
            JUNICHIRO,
            [
                "タカハシ ジュンイチロー",
                "高橋 じゅんいちろう",
                "高橋ジュンイチロー",
                "たかはし潤一郎",
                "じゅんいちろう 高橋",
            ],
            ["高橋 いちろう", "高梁 じゅんいちろう", "高 じゅんいちろう", "高橋 純一郎", "じゅんいちろう"],
        ),
        ({"name": "高橋潤一郎", "kana": "タカハシジュンイチロウ"}, ["高橋 じゅんいちろう"], ["高橋いちろう"]),
        ({"name": "高橋 潤一郎"}, ["高橋 じゅんいちろう"], ["高橋 けんいちろう", "たかはし じゅんいちろう"]),
        ({"name": "こばやし さくら"}, ["小林さくら", "こばやし 桜"], ["大林さくら", "佐藤 さくら", "小林 桜"]),
        ({"name": "小林 さくら"}, ["こばやしさくら", "小林 桜"], ["おおばやし さくら"]),
        ({"name": "古林 桜", "kana": "コバヤシ サクラ"}, ["古林さくら"], ["小林さくら"]),
        ({"name": "訓練 恵子", "kana": "クンレン ケイコ"}, ["くんれん けーこ", "訓練 ケーコ"], ["くんれん けいと"]),
        (
            {"name": "Michael John Smith"},
            ["Michael Smith", "SMITH, Michael", "Michael J. Smith"],
            ["Michael John", "John Smith", "Michael", "Michael K. Smith", "Michael Paul Smith", "Michel Smith"],
        ),
        ({"name": "SMITH MICHAEL JOHN"}, ["Michael Smith"], ["Michael John"]),
        ({"name": "Michael Smith"}, ["Michael John Smith"], ["Michael Smith Jones"]),
        ({"name": "Trần Thị Hương"}, ["Huong Tran", "Tran Huong"], ["Tran Thi", "Huong Le"]),
        ({"name": "張 麗華"}, ["张丽华"], ["张丽", "张利华"]),
    ],
)
def test_a_name_may_be_written_another_way_but_another_name_is_not_it(held, same, other):
    assert [name for name in same + other if is_in_other_notation(name, entry(held))] == same


@pytest.mark.parametrize(
    ("asked", "held", "agreement", "for_the_public"),
    [
        ("輪島市訓練町1-2", "石川県輪島市訓練町1丁目2番", "whole", False),
        ("輪島市", "石川県輪島市訓練町1-2", "within", False),
        ("石川県", "輪島市訓練町1-2", "within", False),
        ("横浜市", "横浜市中区訓練町1", "within", False),
        ("輪島市訓練町", "輪島市訓練町1-2", "within", False),
        ("輪島", "輪島市訓練町1-2", "within", False),
        ("輪島市訓練町1-2", "輪島市", "unknown", False),
        ("輪島市", "訓練町1-2", "unknown", False),
        ("輪島市", None, "unknown", False),
        ("輪島市演習町", "輪島市訓練町1-2", "other", False),
        ("珠洲市", "輪島市訓練町1-2", "other", True),
        ("富山県", "輪島市訓練町1-2", "other", True),
        ("珠洲市訓練町1-2", "輪島市", "other", True),
        ("横浜市西区", "横浜市中区訓練町1", "other", True),
        ("輪島市訓練町1-3", "輪島市訓練町1-2", "other", True),
    ],
)
def test_an_address_that_stops_short_contradicts_nothing(asked, held, agreement, for_the_public):
    person = entry({"name": "某", "address": held})
    assert (compare_homes(asked, person), contradicts_for_the_public(asked, person)) == (agreement, for_the_public)
