from datetime import date

import pytest
from msgspec.structs import replace

from services.missing.districts import district_in, municipalities_named
from services.missing.matching.blocks import blocks_of_entry, blocks_of_report
from services.missing.matching.sought import sought_of
from services.missing.matching.weights import weigh
from services.missing.reports import MissingReporter
from services.missing.subjects import SubjectForm, entry_to_compare, read_subject
from shared.japanese.readings import characters_unexplained
from shared.matching.profiles import profile_of

WAJIMA, SAPPORO = "172049", "011002"
ENTRY = entry_to_compare("中村　清", "ナカムラ　キヨシ", date(1945, 6, 1), "male", "石川県輪島市河井町4部51番地")
ONLY_KANJI, ONLY_KANA = {"kana": None}, {"name": None}


def score(report, entry=None):
    """As the service finds it: only if the two share a block."""
    form = SubjectForm(**{"municipality": WAJIMA, "district": "河井町", "age": 80} | report)
    sought = sought_of(read_subject(form, date(2025, 9, 1)))
    profile = profile_of(replace(ENTRY, **entry or {}))
    is_met = not blocks_of_report(sought).isdisjoint(blocks_of_entry(profile))
    found = weigh(sought, profile) if is_met else None
    return found.score if found else None


@pytest.mark.parametrize(
    ("report", "entry"),
    [
        ({"name": "中村清"}, {}),
        ({"name": "清 中村", "age": 77}, {}),
        ({"name": "中村 清さん", "age": "80代", "district": None}, {}),
        ({"name": "仲村 清"}, ONLY_KANJI),
        ({"name": "中村 潔", "district": None}, {}),
        ({"name": "中村 きよし"}, ONLY_KANJI),
        ({"name": "Kiyoshi Nakamura"}, {}),
        ({"name": "Kiyoshi Nakamura"}, ONLY_KANJI),
        ({"name": "中村 清"}, {"name": "NAKAMURA Kiyoshi", "kana": None}),
        ({"name": "山田 清（旧姓 中村）", "district": None}, ONLY_KANJI),
        ({"name": "山田清 旧姓中村", "district": None}, ONLY_KANJI),
        ({"name": "山田（中村）清", "district": None}, ONLY_KANJI),
        ({"name": "中村清 81歳", "district": None}, ONLY_KANJI),
        ({"name": "山田 花子、中村 清", "district": None}, ONLY_KANJI),
        ({"name": "山田 清", "district": None}, {"alias": "旧姓 山田"}),
        ({"name": "中村 清", "age": 72}, {"address": "石川県珠洲市飯田町7番地"}),
        ({"kana": "なかむらきよし"}, ONLY_KANJI),
        ({"kana": "ナカムラ キヨシ", "district": "鳳至町"}, ONLY_KANJI),
        ({"kana": "ナカムラ キヨジ"}, ONLY_KANJI),
        ({"kana": "ナカムラ キトシ"}, ONLY_KANJI),
        ({"kana": "ナカムラ ヨキシ", "district": None}, {}),
        ({"kana": "タカムラ キヨシ", "age": 83}, {}),
        ({"name": "中村 清"}, ONLY_KANA),
        ({"name": "中村 清", "district": None}, {"address": None, "birth_date": None}),
        ({"kana": "ミナモリ ハルト"}, {"name": "皆森　陽翔", "kana": None}),
        ({"name": "皆森 陽翔"}, {"name": None, "kana": "ミナモリ　ハルト"}),
        ({"kana": "ミナモリ ハルト", "district": None}, {"name": "皆森　陽翔", "kana": None}),
        ({"name": "皆森 陽翔", "district": None}, {"name": None, "kana": "ミナモリ　ハルト"}),
        ({"name": "山田 清", "age": None, "birth_date": "1945-06-01"}, {}),
        ({"name": "Maria Reyes"}, {"name": "Maria Luz Reyes", "kana": None}),
        ({"name": "中材 清", "district": "三井町"}, {"address": "輪島市三井町長沢1"}),
    ],
)
def test_the_person_is_a_candidate(report, entry):
    assert score(report, entry)


@pytest.mark.parametrize(
    ("report", "entry"),
    [
        ({"name": "中村 花子"}, {}),
        ({"name": "山田 清"}, {}),
        ({"name": "中村 清", "age": 40}, {}),
        ({"name": "中村 勇", "district": "鳳至町"}, ONLY_KANJI),
        ({"kana": "ヤマダ イサム"}, ONLY_KANJI),
        ({"name": "中村 清", "sex": "女"}, {"name": None, "kana": None}),
    ],
)
def test_someone_else_is_not(report, entry):
    assert score(report, entry) is None


def test_a_slip_in_the_district_ranks_above_a_namesake_far_away():
    assert score({"name": "中村 勇"}, ONLY_KANJI) > score({"name": "中村 清"}, {"address": "東京都港区芝1-1"})


def test_the_nameless_rank_by_each_feature_and_by_where_they_were_rescued():
    report = {"name": "中村 清", "sex": "男", "description": "白髪、紺の作業着"}
    described = [
        "80歳くらい",
        "80歳くらい。白髪",
        "80歳くらい。白髪、紺の作業着",
        "80歳くらい。白髪、紺の作業着。河井町で救助",
    ]
    nameless = {"name": None, "kana": None, "address": None}
    scores = [score(report, nameless | {"description": each}) for each in described]
    assert scores == sorted(set(scores))


def test_a_name_is_read_character_by_character():
    readings = ("ミナモリハルト", "ミナモリハルキチ", "ヤマタハルト")
    assert [characters_unexplained("皆森陽翔", each) for each in readings] == [0, 1, None]


@pytest.mark.parametrize(
    ("typed", "municipality", "district"),
    [
        ("石川県輪島市河井町4部51番地", WAJIMA, "河井町"),
        ("〒928-0001 河井町四部五十一番地", WAJIMA, "河井町"),
        ("輪島市 門前町 黒島町イ12", WAJIMA, "門前町黒島町"),
        ("大字山田１２３ 山田方", WAJIMA, "山田"),
        ("河井町 090-0000-0001", WAJIMA, "河井町"),
        ("河井町（コーポ浜野）", WAJIMA, "河井町"),
        ("朝日町1-2", WAJIMA, "朝日町"),
        ("三番町5", WAJIMA, "三番町"),
        ("五十里町", WAJIMA, "五十里町"),
        ("十三", WAJIMA, "十三"),
        ("4-51", WAJIMA, ""),
        ("珠洲市飯田町1", WAJIMA, ""),
        ("札幌市中央区北1条西3丁目1", SAPPORO, "中央区北1条西"),
    ],
)
def test_a_district_has_none_of_the_houses_numbers(typed, municipality, district):
    assert district_in(typed, municipality) == district


def test_a_municipality_is_named_by_its_code_its_name_or_a_ward():
    assert [municipalities_named(each) for each in ("１７２０４９", "輪島市", "札幌市北区")] == [
        [WAJIMA],
        [WAJIMA],
        [SAPPORO],
    ]
    assert len(municipalities_named("府中市")) == 2


@pytest.mark.parametrize(
    ("said", "relation"),
    [
        ("長男", "relative"),
        ("同居の妻", "cohabiting_relative"),
        ("友人", "acquaintance"),
        ("元夫", "other"),
        (None, "other"),
    ],
)
def test_a_relation_that_is_not_understood_is_told_the_least(said, relation):
    assert MissingReporter(relation=said).relation_in_law == relation


@pytest.mark.parametrize(
    ("typed", "district"),
    [
        ("河井町コーポ山田", "河井町"),
        ("河井町山田方", "河井町"),
        ("河井町市営住宅", "河井町"),
        ("河井町サンライズ", "河井町"),
        ("河井町二三", "河井町"),
        ("本郷ハイツ山田", "本郷"),
        ("町野町北方", "町野町北方"),
        ("門前町浦上", "門前町浦上"),
    ],
)
def test_a_district_has_no_building_or_landlord(typed, district):
    assert district_in(typed, WAJIMA) == district
