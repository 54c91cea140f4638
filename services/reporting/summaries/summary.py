"""A sheet, and its changes since the one before. Stored sheets use these names, so add and never change."""

from datetime import datetime

from msgspec import Struct, field
from msgspec.structs import asdict

from services.reporting.figures.sums import Figures, Survey
from services.reporting.figures.words import COUNTS
from shared.bodies import bodies


class ComparedFigures(Figures, kw_only=True):
    """`change` and `damage_change` are since the sheet before. They lack a figure that either sheet does not know."""

    change: dict[str, int] = field(default_factory=dict)
    damage_change: dict[str, int] = field(default_factory=dict)


class BodyFigures(ComparedFigures, kw_only=True):
    """Of a municipality. A prefecture or FDMA has a row for what it entered or runs itself."""

    body: str
    name: str


class Outstanding(Struct, kw_only=True):
    """What the sheet is known to lack.

    `unreported` counts the changes that wait at each body below, and `held` those behind the issuer's own hold.
    `damage_reports` are the municipalities that owe one, of which none has come. `head_counts` is the number of open
    shelters with none from the last 24 hours. With `more_arriving`, some entries were still being processed.
    """

    unreported: dict[str, int]
    held: int
    damage_reports: list[str]
    silent: list[str]
    head_counts: int
    more_arriving: bool


class Summary(ComparedFigures, kw_only=True):
    number: int
    as_of: datetime
    body: str
    previous_as_of: datetime | None
    by_municipality: list[BodyFigures]
    outstanding: Outstanding


def _compared(now: Figures, before: Figures | None) -> ComparedFigures:
    compared = ComparedFigures(**asdict(now))
    if before is None:
        return compared
    for name in COUNTS:
        new, old = getattr(now, name), getattr(before, name)
        if new is not None and old is not None:
            compared.change[name] = new - old
    for item, figure in now.damage.items():
        if item in before.damage:
            compared.damage_change[item] = figure.value - before.damage[item].value
    return compared


def _has_a_count(figures: Figures) -> bool:
    return any(getattr(figures, name) for name in COUNTS)


def _rows(survey: Survey, previous: Summary | None) -> list[BodyFigures]:
    """A body whose figures have all gone keeps its row for one more sheet, so that the changes add up."""
    earlier = {row.body: row for row in previous.by_municipality} if previous else {}
    had_any = {code for code, row in earlier.items() if _has_a_count(row)}
    nothing = survey.counts_of([]) if previous else None
    rows = []
    for code in sorted(survey.bodies() | had_any, key=lambda code: (bodies()[code].tier != "municipality", code)):
        compared = _compared(survey.figures_of(code), earlier.get(code, nothing))
        rows.append(BodyFigures(**asdict(compared), body=code, name=bodies()[code].name))
    return rows


def next_summary(
    body: str, as_of: datetime, survey: Survey, outstanding: Outstanding, previous: Summary | None
) -> Summary:
    return Summary(
        **asdict(_compared(survey.totals(), previous)),
        number=previous.number + 1 if previous else 1,
        as_of=as_of,
        body=body,
        previous_as_of=previous.as_of if previous else None,
        by_municipality=_rows(survey, previous),
        outstanding=outstanding,
    )
