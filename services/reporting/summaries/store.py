"""The sheets that each body has issued. None is ever changed or deleted."""

from datetime import datetime

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.figures.sums import Figures
from services.reporting.summaries.summary import Summary
from services.reporting.tables import summaries
from shared.japanese.dates import JAPAN
from shared.messages.events import Area

# The largest that the column holds.
LAST_NUMBER = 2**31 - 1


class ListedSummary(Struct):
    number: int
    as_of: datetime
    totals: Figures


def _of(area: Area) -> ColumnElement[bool]:
    return (summaries.c.incident == area.incident) & (summaries.c.body == area.body)


async def add(connection: AsyncConnection, incident: str, summary: Summary) -> None:
    totals = {name: getattr(summary, name) for name in Figures.__struct_fields__}
    await connection.execute(
        summaries.insert().values(
            incident=incident,
            body=summary.body,
            number=summary.number,
            as_of=summary.as_of,
            totals=msgspec.json.encode(totals),
            data=msgspec.json.encode(summary),
        )
    )


async def read(connection: AsyncConnection, area: Area, number: int | None = None) -> Summary | None:
    """The latest, unless a number is given."""
    wanted = select(summaries.c.data).where(_of(area)).order_by(summaries.c.number.desc()).limit(1)
    if number is not None:
        if not 0 < number <= LAST_NUMBER:
            return None
        wanted = wanted.where(summaries.c.number == number)
    data = await connection.scalar(wanted)
    return msgspec.json.decode(data, type=Summary) if data else None


async def latest(connection: AsyncConnection, area: Area, limit: int, before: int | None = None) -> list[ListedSummary]:
    wanted = select(summaries.c.number, summaries.c.as_of, summaries.c.totals).where(_of(area))
    if before is not None:
        wanted = wanted.where(summaries.c.number < min(before, LAST_NUMBER))
    rows = await connection.execute(wanted.order_by(summaries.c.number.desc()).limit(limit))
    return [
        ListedSummary(number, as_of.astimezone(JAPAN), msgspec.json.decode(totals, type=Figures))
        for number, as_of, totals in rows
    ]
