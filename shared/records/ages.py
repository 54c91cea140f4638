"""How old the person of an entry is, and the search for people of an age."""

from calendar import monthrange
from datetime import date, timedelta

from shared.japanese.ages import OLDEST, Age, age_described, age_on
from shared.japanese.dates import now
from shared.records.entry import Entry
from shared.records.terms import Test
from shared.translations.phrases import Bilingual, Phrase, _


def age_of(entry: Entry, today: date) -> Age | None:
    """Uses the birth date or, without one, the age that a roster put in the description. The dead grow no older."""
    written_on = entry.written_at.date()
    if entry.status == "deceased":
        today = entry.death_time.date() if entry.death_time else written_on
    if entry.birth_date:
        return age_on(entry.birth_date, max(today, entry.birth_date))
    estimate = age_described(entry.description, written_on)
    if estimate is None:
        return None
    years_since = max(0, age_on(written_on, today).youngest)
    return Age(estimate.youngest + years_since, estimate.oldest + years_since)


def age_in_words(entry: Entry) -> Phrase:
    """The phrase is empty if the age is not known."""
    age = age_of(entry, now().date())
    if age is None:
        return Bilingual("", "")
    if age.oldest >= OLDEST:
        return _("Age {years} or over", years=age.youngest)
    years = str(age.youngest) if age.youngest == age.oldest else f"{age.youngest}-{age.oldest}"
    if entry.birth_date:
        return _("Age {years}", years=years)
    return _("About {years}", years=years)


def _years_before(day: date, years: int) -> date:
    return date(day.year - years, day.month, min(day.day, monthrange(day.year - years, day.month)[1]))


def _born_between(first: date, last: date) -> list[Test]:
    """Tests whole years and months where it can, since a query has room for only so many tests."""
    tests = []
    day = first
    while day <= last:
        end_of_year = date(day.year, 12, 31)
        end_of_month = day.replace(day=monthrange(day.year, day.month)[1])
        if (day.month, day.day) == (1, 1) and end_of_year <= last:
            beginning, end = f"{day:%Y}-", end_of_year
        elif day.day == 1 and end_of_month <= last:
            beginning, end = f"{day:%Y-%m}-", end_of_month
        else:
            beginning, end = day.isoformat(), day
        tests.append(Test("birth_date", f"\n{beginning}", False))
        day = end + timedelta(days=1)
    return tests


def tests_for_age(asked: Age, today: date) -> list[Test]:
    """The tests pass for anyone whose age is known, and is near enough to the one asked for."""
    youngest, oldest = asked.with_leeway()
    first = _years_before(today, oldest + 1) + timedelta(days=1)
    last = _years_before(today, youngest)
    by_description = [Test("born_in", f"\n{today.year - years}\n", False) for years in range(youngest, oldest + 1)]
    return _born_between(first, last) + by_description
