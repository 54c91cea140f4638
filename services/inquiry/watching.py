"""Watches. One follows the steps of its inquiry, so it finds nobody whom the inquiry would not.

It keeps only that there is a match. What is told is worked out when the inquiry is made again.
"""

import asyncio
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry.answering import Finding
from services.inquiry.forms import KeptCopy
from services.inquiry.store import decode_copy
from services.inquiry.tables import inquiries, watches
from shared.incidents import Incident
from shared.messages import Area, LatestRevision
from shared.runtime.database import allow_long_work, among, try_lock
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service

# So many a second, to leave search to the counters.
_AT_A_TIME = 50
_WITH_ITS_COPY = select(watches, inquiries.c.data).join(inquiries, inquiries.c.id == watches.c.inquiry)


class Watch(Struct):
    found: bool
    inquiry: KeptCopy


class WatchPage(Struct):
    total: int
    items: list[Watch]
    next: str | None
    found: int


def _of(area: Area) -> ColumnElement[bool]:
    return (watches.c.incident == area.incident) & (watches.c.body == area.body)


def _finding(service: Service, incident: Incident, body: str, copy: KeptCopy) -> Finding:
    return Finding(service, incident, body, replace(copy.inquiry, agreed=None, identified=None, public_interest=None))


async def begin(service: Service, incident: Incident, body: str, copy: KeptCopy) -> None:
    passed_over = await _finding(service, incident, body, copy).with_items_lacking()
    watch = insert(watches).values(
        inquiry=copy.id, incident=incident.id, body=body, found=False, revision=0, passed_over=passed_over
    )
    async with service.change() as change:
        await change.connection.execute(watch.on_conflict_do_nothing())


async def end(connection: AsyncConnection, area: Area, inquiry: UUID) -> None:
    await connection.execute(watches.delete().where(_of(area), watches.c.inquiry == inquiry))


async def is_watched(connection: AsyncConnection, inquiry: UUID) -> bool:
    return await connection.scalar(select(watches.c.inquiry).where(watches.c.inquiry == inquiry)) is not None


async def listed(connection: AsyncConnection, area: Area, start: int, limit: int) -> WatchPage:
    counts = select(func.count(), func.count().filter(watches.c.found)).where(_of(area))
    total, found = (await connection.execute(counts)).one()
    in_order = _WITH_ITS_COPY.where(_of(area)).order_by(watches.c.found.desc(), inquiries.c.sequence)
    rows = await connection.execute(in_order.offset(start).limit(limit))
    items = [Watch(row.found, decode_copy(row.data)) for row in rows]
    return WatchPage(total, items, str(start + limit) if start + limit < total else None, found)


async def _try_again(service: Service, incident: Incident) -> None:
    revision = await service.bus.ask("search", LatestRevision(incident=incident.id))
    due = _WITH_ITS_COPY.where(watches.c.incident == incident.id, watches.c.revision < revision)
    async with service.engine.begin() as connection:
        if not await try_lock(connection, ("watches", incident.id)):
            return
        await allow_long_work(connection)
        rows = (await connection.execute(due.order_by(watches.c.revision).limit(_AT_A_TIME))).all()
        found = []
        for row in rows:
            finding = _finding(service, incident, row.body, decode_copy(row.data))
            if (await finding.subject())[0] != "not_held" or {*await finding.with_items_lacking()} - {*row.passed_over}:
                found.append(row.inquiry)
        tried = watches.update().where(among(watches.c.inquiry, (row.inquiry for row in rows)))
        await connection.execute(tried.values(revision=revision, found=among(watches.c.inquiry, found)))


async def keep_watch(service: Service) -> None:
    while True:
        await asyncio.sleep(1)
        async with service.engine.connect() as connection:
            ids = list(await connection.scalars(select(watches.c.incident).distinct()))
        for id in ids if service.bus.connected else ():
            if incident := await service.part(Incidents).find(id):
                await _try_again(service, incident)
