"""A day of leaving and a time of death say no more and no less than what was written."""

from datetime import date, datetime
from uuid import uuid4

import pytest

from shared.forms.form import Form
from shared.forms.parser import read_form
from shared.japanese.dates import JAPAN
from shared.problems import Invalid
from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from shared.rosters.results import BadRow
from tests.rosters import opened, read, rows

NOW = datetime(2027, 1, 3, 9, tzinfo=JAPAN)


def left_on(content):
    with opened(content) as roster:
        (row,) = roster.read("test", {}, NOW)
    return f"!{row.column}" if isinstance(row, BadRow) else row.departed_on


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("12/24", date(2026, 12, 24)),
        ("１月２日", date(2027, 1, 2)),
        ("12/24 15:00頃", date(2026, 12, 24)),
        ("2026/12/24 夕方", date(2026, 12, 24)),
        ("12.24", date(2026, 12, 24)),
        ("1/5予定", None),
        ("未退所", None),
        ("12/24-12/25 外泊", None),
        ("1/5", "!退所日"),
        ("2/30", "!退所日"),
        ("15:00", "!退所日"),
    ],
)
def test_a_day_of_leaving_is_read_or_refused_but_never_passed_over(cell, day):
    assert left_on(f"氏名,退所日\n訓練 一,{cell}\n") == day


@pytest.mark.parametrize(
    ("heading", "day"), [("受付日", "!退所日"), ("入所日", "!退所日"), ("更新日", date(2025, 9, 1))]
)
def test_a_day_of_leaving_before_the_arrival_is_refused(heading, day):
    assert left_on(f"氏名,{heading},退所日\n訓練 一,2025/9/3,9/1\n") == day


@pytest.mark.parametrize(
    "typed", ["R8.1.1", "2026-01-01", "16:10頃", "R8.1.1 16:10頃", "1月1日 未明", "2026/1/1 16時ごろ"]
)
def test_a_time_of_death_that_is_not_exact_keeps_its_own_words(typed):
    entry = read_form(Form(name="汐見 静", status="deceased", death_time=typed, condition="溺死"), uuid4(), NOW)
    assert (entry.death_time, entry.condition) == (None, f"死亡日時: {typed}、溺死")
    assert read(f"死亡者名簿\n氏名,死亡日時\n汐見 静,{typed}\n", "death_time", "condition") == [
        (None, f"死亡日時: {typed}")
    ]


@pytest.mark.parametrize("typed", ["R9.2.1", "R9.2.1 16時頃", "2026/2/30 未明", "きのう"])
def test_an_impossible_time_of_death_is_refused(typed):
    with pytest.raises(Invalid) as refusal:
        read_form(Form(name="汐見 静", status="deceased", death_time=typed), uuid4(), NOW)
    assert refusal.value.errors[0].field == "death_time"


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("氏名,生年月日,おうち,掲示しない\n訓練 一,S55.13.1,輪島市1,○\n", {"おうち": "address", "D": "others"}),
        ("訓練 一,S55.13.1,輪島市1,否\n", {"A": "name", "B": "birth_date", "C": "address", "D": "others"}),
    ],
)
def test_the_file_of_rows_to_mend_keeps_the_corrections_of_columns(content, columns):
    (bad,) = rows(content, columns)
    mended = RejectedRowsFile().text_for(rejected_file_row(bad, "ja")).replace("S55.13.1", "S55.12.1")
    assert read(mended, "name", "address", "consent", "remarks") == [("訓練 一", "輪島市1", {"others": False}, None)]
