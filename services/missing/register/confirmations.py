"""Asking the body that collected a hidden person whether a report is about them. The asker never learns which body."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID, uuid4

from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching import visible_people
from services.missing.register.candidates import Withheld
from services.missing.register.decisions import dismiss_candidate
from services.missing.reports import Report
from services.missing.shown_subjects import ShownSubject, subject_fields
from services.missing.tables import confirmations, reports
from shared.japanese.dates import now
from shared.messages.events import Area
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


def _requests_to(area: Area, denied: bool = False) -> ColumnElement[bool]:
    rows = confirmations.c
    still_sought = select(reports.c.id).where(reports.c.incident == area.incident, reports.c.state == "sought")
    is_theirs = (rows.incident == area.incident) & (rows.body == area.body)
    return is_theirs & rows.is_the_same.is_(False if denied else None) & rows.report.in_(still_sought)


async def ask(connection: AsyncConnection, area: Area, report: Report, withheld: Sequence[Withheld]) -> None:
    """Each of the joined reports is asked about by itself."""
    if not withheld or report.state != "sought":
        raise not_applicable(_("This report has no withheld candidate to ask about."))
    await store.lock_register(connection, area.incident)
    rows = confirmations.c
    earlier = select(rows.report, rows.person, rows.body).where(
        rows.incident == area.incident, among(rows.report, {each.report for each in withheld})
    )
    asked = set(map(tuple, await connection.execute(earlier.where(rows.is_the_same.is_not(False)))))
    for each in withheld:
        if each not in asked:
            await connection.execute(
                confirmations.insert().values(
                    id=uuid4(), incident=area.incident, asked_by=area.body, asked_at=now(), **each._asdict()
                )
            )


async def count_waiting(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).where(_requests_to(area))) or 0


async def list_page(service: Service, area: Area, start: int, limit: int, denied: bool = False) -> ConfirmationPage:
    """Those that wait come oldest first, and those that were `denied` latest first."""
    wanted, asked_at = _requests_to(area, denied), confirmations.c.asked_at
    in_order = select(confirmations).where(wanted).order_by(asked_at.desc() if denied else asked_at, "id")
    async with service.snapshot() as connection:
        total = await connection.scalar(select(func.count()).where(wanted)) or 0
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
    if row.is_the_same and not is_the_same:
        raise not_applicable(
            _("Your body has already said that it is this person. If that is wrong, tell your prefecture.")
        )
    await connection.execute(confirmations.update().where(its_row).values(is_the_same=is_the_same))
    about_them = (rows.incident == area.incident) & (rows.report == row.report) & (rows.person == row.person)
    is_confirmed = await connection.scalar(select(func.bool_or(rows.is_the_same)).where(about_them))
    asked_about = await store.read(connection, area.incident, store.has_id(row.report))
    await dismiss_candidate(connection, area.incident, asked_about, row.person, not is_confirmed, is_hidden=True)
