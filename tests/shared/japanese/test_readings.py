from shared.japanese.readings import readings_of, writings_of
from shared.matching import notation
from shared.records.terms import Test as Check


def test_a_name_from_the_further_table_is_known_both_ways():
    assert "ハルト" in readings_of("治登")
    assert "治登" in writings_of("ハルト")


def test_the_commonest_comes_first():
    assert readings_of("中村")[0] == "ナカムラ"
    assert "小林" in writings_of("コバヤシ")[:2]


def test_what_is_no_name_has_no_reading():
    assert readings_of("") == readings_of("中村 ナカムラ") == writings_of("ヲヲヲ") == []


def test_a_given_name_with_many_writings_leaves_a_search_room_for_the_surname():
    assert Check("name", "小林ユウキ", True) in notation.tests_in_other_notation("こばやし ゆうき")
