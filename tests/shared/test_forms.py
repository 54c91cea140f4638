"""第4 1-3: an entry as it is typed."""

from datetime import date, timedelta

import msgspec
import pytest

from shared.forms.form import LIMITS
from shared.forms.remarks import asks_for_protection, reads_as_a_limit
from shared.problems import Invalid
from shared.records.entry import FIELDS
from shared.runtime.event_codec import LARGEST_MESSAGE
from tests.facts import NOW, entry, record
from tests.nation import TARO


def faults(fields):
    with pytest.raises(Invalid) as refusal:
        entry(fields)
    return [error.field for error in refusal.value.errors]


def test_what_was_typed_is_kept_as_typed():
    typed = {
        "name": "𠮷田　葛\U000e0100子",
        "kana": "ﾖｼﾀﾞ かつこ",
        "address": "輪島市　訓練町　１－２",
        "remarks": "=1+1\n<b>",
    }
    assert {field: getattr(entry(typed), field) for field in typed} == typed


def test_an_alias_stands_in_brackets_beside_the_name():
    read = entry({"name": "徳川　光圀（水戸　黄門）"})
    assert (read.name, read.alias) == ("徳川　光圀", "水戸　黄門")


def test_a_whole_birth_date_is_taken_and_a_part_of_one_goes_into_the_description():
    assert entry(TARO | {"birth_date": "平成 10 年 10 月 10 日"}).birth_date == date(1998, 10, 10)
    partial = entry(TARO | {"birth_date": "(不明) 年 10 月 10 日", "description": "頭髪黒"})
    assert (partial.birth_date, partial.description) == (None, "(不明) 年 10 月 10 日、頭髪黒")


def test_表4_1_a_description_stands_in_for_the_four_items():
    assert record(person={"description": "身長100cm以下、頭髪黒、目の色黒、赤い帽子、意思確認不可"}).incomplete


@pytest.mark.parametrize("fields", [{}, {"name": " "}, {"name": "不明"}, {"birth_date": "1980-01-01"}])
def test_an_entry_needs_a_name_or_a_description(fields):
    assert faults(fields) == ["name"]


@pytest.mark.parametrize("fields", [{"name": "不明", "sex": "男"}, {"name": "消防　？"}])
def test_a_name_that_is_not_known_or_only_partly_is_kept_and_incomplete(fields):
    read = record(person=fields)
    assert (read.entry.name, read.incomplete) == (fields["name"], True)


@pytest.mark.parametrize("status", ["行方不明", "安否不明", "missing"])
def test_someone_missing_is_never_recorded_as_living(status):
    assert faults(TARO | {"status": status}) == ["status"]


def test_every_fault_is_named_at_once():
    bad = {"name": "あ" * 201, "birth_date": "2999-01-01", "sex": "3", "status": "行方不明者", "location": "a\x1b[2J"}
    assert sorted(faults(bad)) == sorted(bad)


def test_a_time_well_in_the_future_is_refused_but_a_fast_clock_is_not():
    assert entry(TARO | {"written_at": (NOW + timedelta(minutes=5)).isoformat()}).written_at > NOW
    assert faults(TARO | {"written_at": (NOW + timedelta(hours=1)).isoformat()}) == ["written_at"]


def test_an_absent_time_is_the_time_of_receipt():
    assert entry(TARO).written_at == NOW


@pytest.mark.parametrize(
    ("condition", "urgent"),
    [
        ("重症：左大腿部裂傷（爆発に巻き込まれた）", True),
        ("重症：意識不明", True),
        ("軽症：右手打撲（転倒）", False),
        ("その他：右手断裂", False),
    ],
)
def test_the_guidelines_examples_of_injury_are_ranked(condition, urgent):
    assert record(status="負傷", condition=condition).urgent == urgent


def test_a_degree_of_injury_says_injured_and_cannot_go_with_uninjured():
    assert (entry(TARO | {"status": "中等症"}).severity, entry(TARO | {"severity": "軽症"}).status) == (
        "moderate",
        "injured",
    )
    assert faults(TARO | {"status": "uninjured", "severity": "serious"}) == ["severity"]


def test_the_time_of_death_needs_a_death():
    assert faults(TARO | {"death_time": "2025-09-01 12:00"}) == ["death_time"]


@pytest.mark.parametrize(
    "remarks",
    [
        "居所は教えないで",
        "夫には知らせないでほしい",
        "住所は非公開",
        "連絡先の回答は不可",
        "安否のみ回答可",
        "居場所を知られたくない",
        "Do not tell anyone",
    ],
)
def test_remarks_that_read_as_a_limit(remarks):
    assert reads_as_a_limit(remarks)


@pytest.mark.parametrize(
    "remarks", ["車椅子", "娘に知らせてほしい", "ミルクが必要", "薬を飲まない", "DVDを持参", "支援措置なし"]
)
def test_ordinary_remarks_neither_limit_nor_protect(remarks):
    assert not reads_as_a_limit(remarks)
    assert not asks_for_protection(remarks)


@pytest.mark.parametrize("remarks", ["ＤＶ被害のため", "住基の支援措置対象者", "ストーカー被害あり"])
def test_a_note_of_abuse_protects(remarks):
    assert entry(TARO | {"remarks": remarks}).protected


def test_the_largest_entry_that_is_taken_fits_in_one_message():
    def filled(character, share):
        texts = LIMITS.keys() - {"written_at", "birth_date", "death_time", "consent_giver"}
        texts -= {name for name, field in FIELDS.items() if field.choices}
        return {"status": "deceased"} | {
            field: (character * LIMITS[field])[: int(LIMITS[field] * share)] for field in texts
        }

    assert "remarks" in faults(filled("ﷺ", 1))
    for fields in (filled("𠮷々一㌔", 1), filled("ﷺ", 1 / 9), filled("ΐ", 1)):
        assert len(msgspec.json.encode(record(person=fields))) < LARGEST_MESSAGE / 2


def test_a_protection_read_from_the_remarks_waits_for_review():
    assert record(remarks="虐待防止センター職員").limited
