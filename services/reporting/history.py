"""Who reported when, and what has not yet been passed on (図4-12)."""

from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, Table, case, exists, func, or_, select, true, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import changes, reports, resent
from shared.bodies import SHARED_AREA
from shared.japanese.dates import JAPAN
from shared.runtime.database import among
from shared.web.routes import Paging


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


class Latest(NamedTuple):
    items: list[PastReport]
    next: str | None


# Conditions that no report meets two of. Each has an index that lists its reports in order.
Sides = list[ColumnElement[bool]]


def involving(body: str) -> Sides:
    return [reports.c.sender == body, reports.c.receiver == body]


def publications() -> Sides:
    return [reports.c.receiver == SHARED_AREA]


async def past_reports(connection: AsyncConnection, incident: str, sides: Sides, paging: Paging) -> ReportPage:
    total = await connection.scalar(select(func.count()).where(reports.c.incident == incident, or_(*sides)))
    return ReportPage(total or 0, *await latest(connection, incident, sides, paging))


def _left_behind(carried: Table) -> ColumnElement[bool]:
    above = changes.alias("above")
    sent_further = (
        exists()
        .where(above.c.fact == carried.c.fact, above.c.incident == reports.c.incident)
        .where(above.c.area == reports.c.receiver, above.c.report.is_not(None))
        .correlate(carried, reports)
    )
    return exists().where(carried.c.report == reports.c.id, ~sent_further).correlate(reports)


async def latest(connection: AsyncConnection, incident: str, sides: Sides, paging: Paging) -> Latest:
    known = reports.c.passed_on | (reports.c.receiver == SHARED_AREA)
    passed_on = case((known, true()), else_=~_left_behind(changes) & ~_left_behind(resent))
    newest = select(reports.c.id).order_by(reports.c.sequence.desc()).limit(paging.limit + 1)
    earlier = newest.where(reports.c.sequence < int(paging.after)) if paging.after else newest
    ids = union_all(*(earlier.where(reports.c.incident == incident, side).correlate(None) for side in sides))
    found = await connection.execute(
        newest.with_only_columns(reports, passed_on.label("all_sent")).where(reports.c.id.in_(ids))
    )
    rows = found.mappings().all()
    if newly := [row["id"] for row in rows if row["all_sent"] and not row["passed_on"]]:
        unlocked = select(reports.c.id).where(among(reports.c.id, newly)).with_for_update(skip_locked=True)
        await connection.execute(reports.update().where(reports.c.id.in_(unlocked)).values(passed_on=True))
        await connection.commit()
    items = [
        PastReport(
            **{field: row[field] for field in PastReport.__struct_fields__}
            | {"sent_at": row["sent_at"].astimezone(JAPAN), "passed_on": row["all_sent"]}
        )
        for row in rows[: paging.limit]
    ]
    return Latest(items, str(rows[-2]["sequence"]) if len(rows) > len(items) else None)
