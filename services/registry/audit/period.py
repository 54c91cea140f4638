"""The period that a reader of the audit trail asks for. Pure functions."""

from datetime import datetime, timedelta

from shared.japanese.dates import read_moment
from shared.japanese.precision import precision_of
from shared.problems import invalid
from shared.translations.phrases import _


def read_period(since: str | None, until: str | None) -> tuple[datetime | None, datetime | None]:
    """From the first moment, and up to but without the second. A day or a minute given as `until` is included."""
    start, end = read_moment("since", since), read_moment("until", until)
    if until and end:
        end += {"day": timedelta(days=1), "minute": timedelta(minutes=1), "second": timedelta()}[precision_of(until)]
    if start and end and end <= start:
        raise invalid("until", _("Give a time after the start."))
    return start, end
