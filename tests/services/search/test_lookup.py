"""第5 4(1): the public lookup ignores how a name is written, and what a record lacks."""

import pytest

from shared.translations.catalogues import catalogue
from tests.nation import NOBODY, ok

PEOPLE = [
    {
        "name": "高橋 潤一郎",
        "kana": "タカハシ ジュンイチロウ",
        "birth_date": "1950-01-02",
        "address": "輪島市訓練町1-2",
    },
    {"name": "こばやし さくら", "address": "輪島市"},
    {"name": "訓練 珍名", "kana": "クンレン チンメイ", "address": "演習町5-6"},
    {"name": "Michael John Smith"},
    {"name": "Anna Weber", "address": "輪島市三井町3丁目2番7号 訓練ハイツ101"},
    {"name": "Trần Thị Hương"},
    {"name": "張 麗華"},
    {"name": "マリア・エレナ・サントス"},
]


@pytest.fixture(scope="module")
def shown(open_incident):
    nation = open_incident()
    # Whoever refuses only some classes is still found.
    ok(nation.post("/entries", [person | {"consent": {"family": False, "others": False}} for person in PEOPLE]))
    nation.publish_all()
    return nation


FOUND = [
    {"name": "タカハシ ジュンイチロー"},
    {"name": "高橋 じゅんいちろう"},
    {"name": "小林さくら"},
    {"name": "訓練ちんめい"},
    {"name": "Michael Smith"},
    {"name": "Anna Maria Weber"},
    {"name": "Huong Tran"},
    {"name": "张丽华"},
    {"name": "マリア サントス"},
    {"name": "小林 桜", "kana": "コバヤシ サクラ"},
    {"name": "高橋潤一郎", "address": "輪島市"},
    {"name": "高橋 じゅんいちろう", "address": "石川県", "sex": "男"},
    {"name": "こばやしさくら", "birth_date": "2001-02-03", "address": "輪島市訓練町9"},
    {"name": "訓練珍名", "address": "輪島市"},
    {"name": "Anna Weber", "address": "輪島市三井町3-2-7"},
    # A right and a wrong neighbourhood get the same answer.
    *({"name": "Anna Weber", "address": f"輪島市{town}"} for town in ("三井町3丁目", "三井町4丁目", "二ツ屋町")),
]
NOT_FOUND = [
    {"name": "高橋 いちろう"},
    {"name": "高橋"},
    {"name": "大林さくら"},
    {"name": "Michael John"},
    {"name": "Tran Thi"},
    {"name": "高橋 じゅんいちろう", "birth_date": "1950-01-03"},
    {"name": "高橋 じゅんいちろう", "address": "珠洲市"},
    {"name": "高橋潤一郎", "address": "輪島市訓練町1-3"},
    {"name": "小林さくら", "address": "珠洲市訓練町9"},
    # So do the right and the wrong beginning of a house's number.
    *({"name": "Anna Weber", "address": f"輪島市三井町{start}"} for start in ("3", "4", "3-2", "3-1")),
]


def test_the_right_person_is_found_and_nobody_else(shown):
    assert [asked for asked in FOUND + NOT_FOUND if shown.is_found(**asked)] == FOUND


def test_someone_hidden_is_found_in_none_of_those_ways(nation):
    hiding = [{"protected": True}, {"consent": NOBODY}]
    ok(nation.post("/entries", [person | hiding[n % 2] for n, person in enumerate(PEOPLE)]))
    nation.publish_all()
    assert [asked for asked in FOUND if nation.is_found(**asked)] == []


def test_the_notice_says_who_is_not_found_and_what_to_try(shown):
    notice = ok(shown.look_up(name="いない 人"))["notice"]
    assert all(words in notice for words in ("のすべてに", "別の文字", "窓口"))


@pytest.mark.parametrize(
    ("code", "script", "counter", "everyone", "three"),
    [
        ("ja", "別の文字", "窓口", "すべてに", "3つとも"),
        ("easy", "ほかの もじ", "まどぐち", "ほかの 人にも", "3つ ぜんぶ"),
        ("en", "another script", "counter", "everyone else", "all three"),
        ("zh", "换一种文字", "窗口", "全部", "三项"),
        ("ko", "다른 문자", "창구", "모두에게", "세 가지"),
        ("vi", "loại chữ khác", "Quầy", "mọi người khác", "cả ba"),
    ],
)
def test_every_language_says_so_on_the_lookup_and_where_consent_is_asked(code, script, counter, everyone, three):
    def translated(beginning):
        (text,) = (text for text in catalogue("ja", "public").translations if text.startswith(beginning))
        return catalogue(code, "public").gettext(text)

    assert script in translated("Try the name alone")
    assert counter in translated("Try the name alone")
    assert everyone in translated("Someone who declined")
    assert three in translated("May we tell anyone else")
