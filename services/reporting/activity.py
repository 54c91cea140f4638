"""How much was entered and reported, over time."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from msgspec import Struct
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import activity
from shared.japanese.dates import JAPAN, now
from shared.messages.events import Area
from shared.runtime.database import add_to_rows, among

SHORTEST_STEP = timedelta(minutes=10)
_A_MIDNIGHT = datetime(2000, 1, 1, tzinfo=JAPAN)


class Step(Struct):
    """`reported` counts a change once for each tier that reported it."""

    since: datetime
    entries: int
    reported: int


def _start_of(moment: datetime, step: timedelta) -> datetime:
    return moment - (moment - _A_MIDNIGHT) % step


async def note(
    connection: AsyncConnection, entries: Mapping[Area, int] = {}, reported: Mapping[Area, int] = {}
) -> None:
    """The areas must be locked."""
    since = _start_of(now(), SHORTEST_STEP)
    rows = []
    for area in {*entries, *reported}:
        counts = {"entries": entries.get(area, 0), "reported": reported.get(area, 0)}
        if any(counts.values()):
            rows.append({"incident": area.incident, "since": since, "area": area.body, **counts})
    if rows:
        await connection.execute(add_to_rows(activity, rows))


async def steps(
    connection: AsyncConnection, incident: str, bodies: Collection[str], step: timedelta, count: int
) -> list[Step]:
    """The last `count` steps up to now, including those in which nothing happened."""
    first = _start_of(now(), step) - (count - 1) * step
    rows = await connection.execute(
        select(activity.c.since, func.sum(activity.c.entries), func.sum(activity.c.reported))
        .where(activity.c.incident == incident, activity.c.since >= first, among(activity.c.area, bodies))
        .group_by(activity.c.since)
    )
    found = [Step(first + n * step, 0, 0) for n in range(count)]
    for since, entries, reported in rows:
        each = found[min((since - first) // step, count - 1)]
        each.entries += int(entries)
        each.reported += int(reported)
    return found
