"""Who reported when, and what has not yet been passed on (図4-12)."""

from datetime import datetime
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, case, exists, func, select, true
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import changes, reports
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


def involving(body: str) -> ColumnElement[bool]:
    return (reports.c.sender == body) | (reports.c.receiver == body)


def publications() -> ColumnElement[bool]:
    return reports.c.receiver == SHARED_AREA


async def past_reports(
    connection: AsyncConnection, incident: str, wanted: ColumnElement[bool], paging: Paging
) -> ReportPage:
    above = changes.alias("above")
    sent_further = (
        exists()
        .where(above.c.fact == changes.c.fact, above.c.incident == incident, above.c.area == reports.c.receiver)
        .where(above.c.report.is_not(None))
        .correlate(changes, reports)
    )
    left_behind = exists().where(changes.c.report == reports.c.id, ~sent_further).correlate(reports)
    passed_on = case((reports.c.passed_on | publications(), true()), else_=~left_behind)
    wanted &= reports.c.incident == incident
    total = await connection.scalar(select(func.count()).select_from(reports).where(wanted))
    if paging.after:
        wanted &= reports.c.sequence < int(paging.after)
    found = await connection.execute(
        select(reports, passed_on.label("all_sent"))
        .where(wanted)
        .order_by(reports.c.sequence.desc())
        .limit(paging.limit + 1)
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
    return ReportPage(total or 0, items, str(rows[-2]["sequence"]) if len(rows) > len(items) else None)
