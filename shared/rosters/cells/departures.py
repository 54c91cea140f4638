"""A roster's day of leaving. One that cannot be read refuses its row, since the person would count as present."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from shared.forms.parser import read_past_time
from shared.japanese.dates import read_time
from shared.japanese.folding import narrow
from shared.problems import Unreadable, invalid
from shared.rosters.files.sheets import as_time
from shared.rosters.tables.table import Line
from shared.translations.phrases import _

_MONTH_AND_DAY = re.compile(r"(\d{1,2}) ?[/月.\-] ?(\d{1,2})(?![\d/.\-])")
_ARRIVAL = re.compile("(?:入所|入居|入院|到着|受付|来所)(?:年月)?日")
_ESTIMATE = re.compile(r" ?(?:頃|ごろ|未明|早朝|朝|昼|夕方|夜|深夜|午前|午後)+$")
# Under half a year, so that only one year can fit.
_NEAR = timedelta(days=180)


def is_no_departure(text: str) -> bool:
    """The person is still there, only plans to leave, or is away for the night."""
    return re.search("予定|見込|外泊|外出|^未(?:退[所去院])?$|(?:在所|入所|滞在|入院|避難)中", text) is not None


def _arrival_in(line: Line) -> date | None:
    for column, cell in zip(line.table.columns, line.cells, strict=False):
        if cell and _ARRIVAL.search(column.item or column.heading):
            with suppress(Unreadable):
                return read_time(as_time(cell)).date()
    return None


def _in_the_nearest_year(month: int, day: int, written_on: date, today: date) -> date:
    for year in range(written_on.year - 1, written_on.year + 2):
        with suppress(ValueError):
            if (found := date(year, month, day)) <= today and abs(found - written_on) <= _NEAR:
                return found
    raise Unreadable(
        _(
            "The year is unclear, or the day is yet to come. "
            "Start with the year, as in 2026-01-05, or add 予定 to a plan."
        )
    )


def read_departure(text: str, line: Line, written_at: datetime, now: datetime) -> date:
    arrival = _arrival_in(line)
    try:
        if without_a_year := _MONTH_AND_DAY.match(narrow(text)):
            month, day = map(int, without_a_year.groups())
            left = _in_the_nearest_year(month, day, arrival or written_at.date(), now.date())
        else:
            left = read_past_time(_ESTIMATE.sub("", text), now).date()
    except Unreadable as error:
        raise invalid("departed_on", error.phrase) from None
    if arrival and left < arrival:
        raise invalid("departed_on", _("This is before the day of arrival. Check both dates."))
    return left
