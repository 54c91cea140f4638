import pytest

from shared.japanese.nationalities import nationality_key, nationality_name


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("VN", "ベトナム|Vietnam|Viet Nam|越南|ﾍﾞﾄﾅﾑ|べとなむ|ベトナム人|ベトナム国籍|Việt Nam|VN|VNM|베트남"),
        ("US", "米国|米国籍|アメリカ人|アメリカ合衆国|U.S.A.|美国|American"),
        ("CN", "中国|中國|中国籍|中華人民共和国|China|Trung Quốc"),
        ("JP", "日本|日本国|日本人|にほん|Japan|Nhật Bản|일본|Japão|Япония|Japani"),
        ("MM", "ミャンマー|ミャンマー人|ビルマ|Myanmar|မြန်မာ"),
        ("IN", "インド|インド人|India"),
        ("ID", "インドネシア|Indonesia"),
        ("TW", "台湾|台灣|Taiwan"),
        ("CD", "コンゴ民主共和国|DR Congo"),
    ],
)
def test_the_names_of_one_country_have_one_key(key, spellings):
    assert {typed: nationality_key(typed) for typed in spellings.split("|")} == dict.fromkeys(spellings.split("|"), key)


@pytest.mark.parametrize(
    "typed", ["コンゴ", "congo", "korea", "朝鮮", "朝鮮籍", "ドミニカ", "na", "無国籍", "日本・米国"]
)
def test_a_name_that_may_mean_two_countries_or_none_is_its_own_key(typed):
    assert nationality_key(typed) == typed
    assert nationality_name(typed, "ja") == typed


@pytest.mark.parametrize("typed", ["", "　", "不明", "－", "N/A", "なし"])
def test_a_blank_or_a_placeholder_has_no_key(typed):
    assert nationality_key(typed) == ""


def test_a_country_is_named_in_japanese_or_english():
    assert [nationality_name(key, "ja") for key in ("VN", "HK")] == ["ベトナム", "香港"]
    assert [nationality_name(key, "en") for key in ("VN", "MM")] == ["Vietnam", "Myanmar"]
