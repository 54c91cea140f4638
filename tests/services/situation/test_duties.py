from datetime import datetime, timedelta

import pytest

from services.situation.damage.duties import Progress, duty_of
from services.situation.telegrams.events import ReceivedTelegram, event_of
from services.situation.telegrams.parser import read_telegram
from services.situation.thresholds import Thresholds
from shared.japanese.dates import JAPAN
from tests.nation import WAJIMA
from tests.situation import telegram


def after(minutes):
    return datetime(2025, 9, 1, 9, tzinfo=JAPAN) + timedelta(minutes=minutes)


def quake(*intensities):
    """A telegram every five minutes."""
    contents = (telegram({"1720400": each}, minute=5 * n) for n, each in enumerate(intensities, 1))
    return event_of([ReceivedTelegram(read_telegram(each), after(5 * n)) for n, each in enumerate(contents, 1)])


def duty(events, now, rules=None, **progress):
    found = duty_of(WAJIMA, events, rules or Thresholds(), Progress(**progress), after(now))
    return found and (found.owes, found.due, found.late, found.silent)


@pytest.mark.parametrize(
    ("intensities", "now", "expected"),
    [
        (["4"], 99, None),
        (["5-"], 35, ("first", after(35), False, False)),
        (["5-"], 36, ("first", after(35), True, False)),
        (["5+"], 36, ("first", after(35), True, True)),
        (["震度５弱以上未入電"], 36, ("first", after(35), True, True)),
        (["4", "5-", "7"], 36, ("first", after(40), False, False)),
        (["6-", "4"], 99, None),
    ],
)
def test_the_first_report_is_due_30_minutes_after_the_telegram_that_called_for_it(intensities, now, expected):
    assert duty([quake(*intensities)], now) == expected


def test_a_report_before_the_telegram_counts_and_one_before_the_earthquake_does_not():
    assert duty([quake("7")], 60, reported_at=[after(2)]) == (None, None, False, False)
    assert duty([quake("7")], 60, reported_at=[after(-2)]) == ("first", after(35), True, True)


def test_a_hard_hit_municipality_that_stops_reporting_is_silent_until_its_response_ends():
    assert duty([quake("7")], 400, reported_at=[after(20)]) == (None, None, False, True)
    assert duty([quake("5-")], 400, reported_at=[after(20)]) == (None, None, False, False)
    ended, fortnight = {"reported_at": [after(20)], "ended_at": after(60)}, 60 + 14 * 1440
    assert duty([quake("7")], fortnight, **ended) == ("final", after(fortnight), False, False)
    assert duty([quake("7")], fortnight + 1, **ended)[2]
    assert duty([quake("7")], fortnight + 1, **ended, final=True) == (None, None, False, False)


def test_the_clock_starts_by_hand_for_any_other_disaster_and_the_deadline_is_settable():
    rules = Thresholds(first_report_minutes=10)
    assert duty([], 11, rules, noticed_at=after(0)) == ("first", after(10), True, False)
