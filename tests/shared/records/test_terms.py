import pytest

from shared.japanese.folding import fold, search_forms
from shared.records import terms
from tests.facts import record


def finds(asked, typed, whole=True):
    """The terms are only the forms of what was typed, as every release has stored them."""
    stored = terms.stored_terms({"nationality": search_forms(fold(typed))})
    return terms.passes(stored, [terms.tests_for("nationality", asked, whole)])


@pytest.mark.parametrize("whole", [True, False])
def test_each_name_of_a_country_finds_every_other(whole):
    names = ["ベトナム", "Vietnam", "Viet Nam", "越南", "ﾍﾞﾄﾅﾑ", "ベトナム人", "ベトナム国籍", "Việt Nam", "VN"]
    assert [(asked, typed) for asked in names for typed in names if not finds(asked, typed, whole)] == []


@pytest.mark.parametrize(
    ("asked", "typed", "whole"),
    [
        ("インド", "インドネシア", True),
        ("India", "インドネシア", False),
        ("インド", "China", False),
        ("コンゴ", "コンゴ共和国", True),
        ("韓国", "Korea", True),
        ("北朝鮮", "朝鮮", True),
        ("中国", "台湾", False),
    ],
)
def test_a_name_finds_no_other_country(asked, typed, whole):
    assert not finds(asked, typed, whole)


@pytest.mark.parametrize("asked", ["日本", "ア", "スタン", "中国", "Switzerland"])
def test_a_query_for_a_nationality_stays_small(asked):
    assert len(terms.tests_for("nationality", asked, whole=False)) < 100


@pytest.mark.parametrize("typed", ["日本", "にっぽん", "JPN", "Nhật Bản", "일본", "Yaponiya", "i-Japan", "日本・米国"])
def test_japan_in_any_language_is_not_foreign_and_is_found_as_japan(typed):
    entry = record(name="Mai Tran", nationality=typed).entry
    assert not terms.is_foreign(entry)
    assert terms.entry_passes(entry, [terms.tests_for("nationality", "Japan", whole=True)])
