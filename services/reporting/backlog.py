"""How many changes each area has yet to report. It is kept up as they come and go, so that nobody counts them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import backlog, unreported
from shared.messages.events import Area
from shared.runtime.database import add_to_rows

# An area, and the kind of one of its changes.
Change = tuple[Area, str]


async def note(connection: AsyncConnection, came: Iterable[Change] = (), went: Iterable[Change] = ()) -> None:
    """The areas must be locked."""
    counts = Counter(came)
    counts.subtract(went)
    rows = [
        {"incident": area.incident, "area": area.body, "kind": kind, "changes": count}
        for (area, kind), count in counts.items()
        if count
    ]
    if rows:
        await connection.execute(add_to_rows(backlog, rows))


def _of_the_unreported(column: ColumnElement[Any], last: bool = False) -> ScalarSelect[Any]:
    return (
        select(column)
        .where(unreported.c.incident == backlog.c.incident, unreported.c.area == backlog.c.area)
        .order_by(unreported.c.sequence.desc() if last else unreported.c.sequence)
        .limit(1)
        .scalar_subquery()
    )


# A row for each area that has any.
WAITING = (
    select(
        backlog.c.incident,
        backlog.c.area,
        func.sum(backlog.c.changes).label("changes"),
        _of_the_unreported(unreported.c.arrived_at).label("since"),
    )
    .where(backlog.c.changes > 0)
    .group_by(backlog.c.incident, backlog.c.area)
)


async def areas(connection: AsyncConnection, incident: str) -> set[Area]:
    waiting = select(backlog.c.area).where(backlog.c.incident == incident, backlog.c.changes > 0)
    return {Area(incident, body) for body in await connection.scalars(waiting)}


async def kinds(connection: AsyncConnection, area: Area) -> tuple[dict[str, int], int]:
    """How many of each kind, and the sequence number of the last. One statement, so that the two agree."""
    found = await connection.execute(
        select(backlog.c.kind, backlog.c.changes, _of_the_unreported(unreported.c.sequence, last=True)).where(
            backlog.c.incident == area.incident, backlog.c.area == area.body, backlog.c.changes > 0
        )
    )
    rows = found.all()
    return {kind: count for kind, count, _ in rows}, rows[0][-1] if rows else 0
