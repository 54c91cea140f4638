from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shared.japanese.dates import is_rough_date, read_date, read_time
from shared.problems import Unreadable


@pytest.mark.parametrize(
    "text",
    [
        "昭和55年4月1日",
        "昭和 55 年 4 月 1 日",
        "昭和五十五年四月一日",
        "S55.4.1",
        "s55/04/01",
        "Ｓ５５．４．１",
        "昭55.4.1",
        "㍼55年4月1日",
        "S550401",
        "1980-04-01",
        "1980/4/1",
        "19800401",
        "1980年4月1日生",
        "西暦1980年4月1日",
        "1 Apr 1980",
        "April 1st, 1980",
        "1980-04-01 00:00:00",
        "1980-04-01T00:00:00.000",
        "1980-04-01T00:00:00+09:00",
        "1980/04/01 12:00:00 AM",
        "1980年4月1日火曜日",
        "Tuesday, April 1, 1980",
        "1980/4/1（45歳）",
        "一九八〇年四月一日",
    ],
)
def test_a_date_is_read_in_any_common_spelling(text):
    assert read_date(text) == date(1980, 4, 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("令和元年5月1日", date(2019, 5, 1)), ("平成31年5月1日", date(2019, 5, 1)), ("昭和64年1月7日", date(1989, 1, 7))],
)
def test_eras_begin_with_their_first_year_and_may_run_on(text, expected):
    assert read_date(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "平成5年2月29日",
        "1980-13-01",
        "55.4.1",
        "3/4/1980",
        "昭和70年1月1日",
        "令和元年1月1日",
        "平成0年1月1日",
        "1980-04-011",
        "1980-03-31T15:00:00Z",
        "あした",
    ],
)
def test_an_impossible_or_ambiguous_date_is_refused(text):
    with pytest.raises(Unreadable):
        read_date(text)


@pytest.mark.parametrize(
    "text", ["(不明) 年 10 月 10 日", "10月10日", "昭和30年", "1955年3月", "70代", "約80歳", "幼児", "年齢80代以上"]
)
def test_an_age_or_a_part_of_a_date_is_rough(text):
    assert is_rough_date(text)


@given(st.dates(date(1927, 1, 1), date(1988, 12, 31)))
def test_era_and_western_spellings_agree_and_neither_is_rough(day):
    spellings = [
        f"昭和{day.year - 1925}年{day.month}月{day.day}日",
        day.isoformat(),
        f"{day.year}.{day.month}.{day.day}",
    ]
    assert {read_date(text) for text in spellings} == {day}
    assert not any(map(is_rough_date, spellings))


@pytest.mark.parametrize(
    "text",
    [
        "令和7年9月1日 17時30分",
        "R7.9.1 17:30",
        "2025/9/1 午後5時30分",
        "2025年9月1日(月) 17:30",
        "2025-09-01T17:30:00",
        "2025-09-01T08:30:00Z",
        "2025-09-01T17:30:00+09:00",
        "2025-09-01T03:30:00.000-05:00",
    ],
)
def test_a_time_is_japan_time_unless_it_names_an_offset(text):
    assert read_time(text).isoformat() == "2025-09-01T17:30:00+09:00"


@pytest.mark.parametrize("text", ["17:30", "9月1日 17時", "2025-09-01 25:00", "0001-01-01T00:00:00+23:00"])
def test_a_time_without_a_year_or_off_the_clock_is_refused(text):
    with pytest.raises(Unreadable):
        read_time(text)
