"""Asking the body that collected a hidden person whether a report is about them. The asker never learns which body."""

from collections.abc import Mapping
from datetime import datetime
from uuid import UUID, uuid4

from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching import visible_people
from services.missing.register.decisions import dismiss_candidate
from services.missing.reports import Report
from services.missing.shown_subjects import ShownSubject, subject_fields
from services.missing.tables import confirmations, reports
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.missing_questions import CollectedPerson
from shared.problems import not_applicable, not_found
from shared.records.views import ShownEntry
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.translations.phrases import _


class ConfirmationRequest(Struct):
    """`subject` is whom the body `asked_by` is looking for. The reporter is not shown. `entry` is one's own."""

    id: UUID
    asked_by: str
    asked_at: datetime
    subject: ShownSubject
    entry: ShownEntry | None


class ConfirmationPage(Struct):
    total: int
    items: list[ConfirmationRequest]
    next: str | None


def _waiting_for(area: Area) -> ColumnElement[bool]:
    rows = confirmations.c
    still_sought = select(reports.c.id).where(reports.c.incident == area.incident, reports.c.state == "sought")
    is_theirs = (rows.incident == area.incident) & (rows.body == area.body)
    return is_theirs & rows.is_the_same.is_(None) & rows.report.in_(still_sought)


async def ask(
    connection: AsyncConnection, area: Area, report: Report, withheld: Mapping[UUID, CollectedPerson]
) -> None:
    if not withheld or report.state != "sought":
        raise not_applicable(_("This report has no withheld candidate to ask about."))
    await store.lock_register(connection, area.incident)
    rows = confirmations.c
    earlier = select(rows.person, rows.body).where(rows.incident == area.incident, rows.report == report.id)
    asked = set(map(tuple, await connection.execute(earlier.where(rows.is_the_same.is_not(False)))))
    for person, collected in withheld.items():
        for body in collected.bodies:
            if (person, body) not in asked:
                await connection.execute(
                    confirmations.insert().values(
                        id=uuid4(),
                        incident=area.incident,
                        report=report.id,
                        person=person,
                        body=body,
                        asked_by=area.body,
                        asked_at=now(),
                    )
                )


async def count_waiting(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).select_from(confirmations).where(_waiting_for(area))) or 0


async def list_waiting(service: Service, area: Area, start: int, limit: int) -> ConfirmationPage:
    in_order = select(confirmations).where(_waiting_for(area)).order_by(confirmations.c.asked_at, confirmations.c.id)
    async with service.snapshot() as connection:
        total = await count_waiting(connection, area)
        rows = (await connection.execute(in_order.offset(start).limit(limit))).all()
        found = await store.read(connection, area.incident, among(reports.c.id, {row.report for row in rows}))
    subjects = {report.id: ShownSubject(**subject_fields(report.id, report.subject)) for report in found}
    entries = await visible_people.read_in_own_area(service, area, {row.person for row in rows})
    items = [
        ConfirmationRequest(row.id, row.asked_by, row.asked_at, subjects[row.report], entries.get(row.person))
        for row in rows
    ]
    return ConfirmationPage(total, items, str(start + limit) if start + limit < total else None)


async def answer(connection: AsyncConnection, area: Area, id: UUID, is_the_same: bool) -> None:
    """Someone else is no longer a candidate, and no longer keeps the name off the list."""
    await store.lock_register(connection, area.incident)
    rows = confirmations.c
    its_row = (rows.incident == area.incident) & (rows.body == area.body) & (rows.id == id)
    row = (await connection.execute(select(confirmations).where(its_row))).first()
    if row is None:
        raise not_found(_("There is no such request. Check the list."))
    await connection.execute(confirmations.update().where(its_row).values(is_the_same=is_the_same))
    about_them = (rows.incident == area.incident) & (rows.report == row.report) & (rows.person == row.person)
    is_confirmed = await connection.scalar(select(func.bool_or(rows.is_the_same)).where(about_them))
    (report,) = await store.read(connection, area.incident, reports.c.id == row.report)
    group = (await store.groups_of(connection, area.incident, [report.lead]))[report.lead]
    await dismiss_candidate(connection, area.incident, group, row.person, dismissed=not is_confirmed, is_hidden=True)
