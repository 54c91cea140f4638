"""Reading and writing reports."""

from collections.abc import Collection, Iterable, Sequence
from uuid import UUID

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, func, select, true
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing.reports import Report
from services.missing.subjects import name_keys
from services.missing.tables import alike_reports, heads, progress, reports
from shared import revisions
from shared.bodies import FDMA, municipalities_under
from shared.messages.events import Area
from shared.problems import not_applicable, not_found
from shared.runtime.database import Row, among, insert_rows, lock
from shared.translations.phrases import _

MOST_REPORTS = 50_000
decode_report = msgspec.json.Decoder(Report).decode


def in_the_territory_of(area: Area) -> ColumnElement[bool]:
    lives_there = true() if area.body == FDMA else among(reports.c.municipality, municipalities_under(area.body))
    return (reports.c.incident == area.incident) & lives_there


def seen_by(area: Area) -> ColumnElement[bool]:
    """As `Report.is_seen_by`."""
    return in_the_territory_of(area) | ((reports.c.incident == area.incident) & (reports.c.body == area.body))


def has_id(id: UUID) -> ColumnElement[bool]:
    return reports.c.id == id


async def read(connection: AsyncConnection, incident: str, *conditions: ColumnElement[bool]) -> list[Report]:
    """The first taken come first."""
    wanted = select(reports.c.data).where(reports.c.incident == incident, *conditions).order_by(reports.c.sequence)
    return [*map(decode_report, await connection.scalars(wanted))]


async def find(connection: AsyncConnection, area: Area, id: UUID) -> Report:
    """Refuses one that the body's organisers may not see, as it does one that does not exist."""
    found = await read(connection, area.incident, has_id(id))
    if not found or not found[0].is_seen_by(area.body):
        raise not_found(_("There is no such missing report. Check the register."))
    return found[0]


async def groups_of(connection: AsyncConnection, incident: str, leads: Iterable[UUID]) -> dict[UUID, list[Report]]:
    """All the reports that each of these leads, itself first."""
    groups: dict[UUID, list[Report]] = {}
    for report in await read(connection, incident, among(reports.c.lead, set(leads))):
        groups.setdefault(report.lead, []).append(report)
    return {lead: sorted(group, key=lambda each: each.id != each.lead) for lead, group in groups.items()}


async def alike_of(connection: AsyncConnection, incident: str, ids: Collection[UUID]) -> dict[UUID, list[Report]]:
    """For each report, those that may be of the same person and have not been marked as someone else's."""
    pairs = alike_reports.c
    rows = await connection.execute(
        select(pairs.report, reports.c.data)
        .join(reports, (reports.c.id == pairs.other) & (reports.c.incident == pairs.incident))
        .where(pairs.incident == incident, among(pairs.report, ids), ~pairs.dismissed)
        .order_by(reports.c.sequence)
    )
    found: dict[UUID, list[Report]] = {}
    for id, data in rows:
        found.setdefault(id, []).append(decode_report(data))
    return found


async def lock_register(connection: AsyncConnection, incident: str) -> None:
    """Whoever changes a stored report, or decides anything about one, holds this."""
    await lock(connection, ("missing", incident))


async def note_change(connection: AsyncConnection, incident: str) -> None:
    first = insert(heads).values(incident=incident, revision=1)
    await connection.execute(first.on_conflict_do_update(heads.primary_key, set_={"revision": heads.c.revision + 1}))


async def follow_entries(connection: AsyncConnection, incident: str) -> None:
    """An incident's entries are indexed only once it has a report or a list."""
    await connection.execute(
        insert(progress).values(incident=incident, generation=0, through=0).on_conflict_do_nothing()
    )


def _columns(incident: str, report: Report) -> Row:
    return {
        "municipality": report.subject.municipality,
        "lead": report.lead,
        "state": report.state,
        "cleared": report.cleared,
        "awaits_a_call": report.awaits_a_call,
        "names": sorted(name_keys(incident, report.subject.name, report.subject.kana)),
        "data": msgspec.json.encode(report),
    }


def _digest(report: Report) -> bytes:
    return revisions.digest_of([replace(report.subject, aged_on=None), report.reporter], report.body)


async def add(connection: AsyncConnection, incident: str, new: Sequence[Report]) -> int:
    """Returns how many were not stored before. An id that is stored with other content is refused."""
    if not new:
        return 0
    digests = {report.id: _digest(report) for report in new}
    rows = [
        {"id": each.id, "incident": incident, "body": each.body, "taken_by": each.taken_by, "digest": digests[each.id]}
        | dict(_columns(incident, each))
        for each in new
    ]
    await follow_entries(connection, incident)
    added = (await connection.execute(insert_rows(reports, rows).on_conflict_do_nothing())).rowcount
    if added < len(rows):
        stored = select(reports.c.id, reports.c.digest).where(
            reports.c.incident == incident, among(reports.c.id, digests)
        )
        for id, digest in await connection.execute(stored):
            revisions.check_retry(digest, digests[id])
    if (
        added
        and (await connection.scalar(select(func.count()).where(reports.c.incident == incident)) or 0) > MOST_REPORTS
    ):
        raise not_applicable(_("An incident takes {most:,} missing reports. Tell FDMA.", most=MOST_REPORTS))
    return added


async def save(connection: AsyncConnection, incident: str, *changed: Report) -> None:
    """The register must be locked. Each gets its next revision."""
    for report in changed:
        columns = _columns(incident, replace(report, revision=report.revision + 1))
        await connection.execute(
            reports.update().where(reports.c.incident == incident, reports.c.id == report.id).values(columns)
        )
    await note_change(connection, incident)
