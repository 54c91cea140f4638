"""Who reported when, and what has not yet been passed on (図4-12)."""

from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, func, or_, select, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import NEVER_SENT, REPORTED, fact_sets, reports
from shared.bodies import SHARED_AREA
from shared.japanese.dates import JAPAN
from shared.messages.events import Area
from shared.storage.fact_sets import Numbers, whole_set
from shared.web.parameters import Paging


class PastReport(Struct):
    """`sent_by` is null for an automatic report. `passed_on` is whether the receiver has sent all of it further."""

    id: UUID
    sender: str
    receiver: str
    sent_by: str | None
    sent_at: datetime
    count: int
    passed_on: bool


class ReportPage(Struct):
    total: int
    items: list[PastReport]
    next: str | None


class LatestReports(NamedTuple):
    items: list[PastReport]
    next: str | None


# No report meets more than one of these conditions. Each has an index that lists its reports in order.
Sides = list[ColumnElement[bool]]


def sent_or_received_by(body: str) -> Sides:
    return [reports.c.sender == body, reports.c.receiver == body]


def publications() -> Sides:
    return [reports.c.receiver == SHARED_AREA]


async def past_reports(connection: AsyncConnection, incident: str, sides: Sides, paging: Paging) -> ReportPage:
    total = await connection.scalar(select(func.count()).where(reports.c.incident == incident, or_(*sides)))
    return ReportPage(total or 0, *await latest(connection, incident, sides, paging))


async def latest(connection: AsyncConnection, incident: str, sides: Sides, paging: Paging) -> LatestReports:
    newest = select(reports.c.id).order_by(reports.c.sequence.desc()).limit(paging.limit + 1)
    earlier = newest.where(reports.c.sequence < int(paging.after)) if paging.after else newest
    ids = union_all(*(earlier.where(reports.c.incident == incident, side).correlate(None) for side in sides))
    rows = (await connection.execute(newest.with_only_columns(reports).where(reports.c.id.in_(ids)))).mappings().all()
    receivers = {row["receiver"] for row in rows} - {SHARED_AREA}
    dealt_with = {
        receiver: await whole_set(connection, fact_sets, Area(incident, receiver), REPORTED, NEVER_SENT)
        for receiver in receivers
    }
    items = []
    for row in rows[: paging.limit]:
        carried = Numbers.deserialize(row["numbers"]) if row["numbers"] else Numbers()
        passed_on = row["receiver"] == SHARED_AREA or carried <= dealt_with[row["receiver"]]
        sent_at = row["sent_at"].astimezone(JAPAN)
        items.append(
            PastReport(row["id"], row["sender"], row["receiver"], row["sent_by"], sent_at, row["count"], passed_on)
        )
    return LatestReports(items, str(rows[-2]["sequence"]) if len(rows) > len(items) else None)
