"""Watches. One follows the steps of its inquiry, so it finds nobody whom the inquiry would not.

It keeps only that there is a new match or near match. What is told is worked out when the inquiry is made again.
"""

import asyncio
import math
from collections import defaultdict
from collections.abc import Collection
from itertools import count
from typing import Any
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Row, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry.candidates import Candidate, CandidateSearch
from services.inquiry.forms import KeptCopy, Outcome
from services.inquiry.store import StoredCopy, decode_copy
from services.inquiry.tables import inquiries, watches
from shared.incidents import Incident
from shared.messages.events import Area
from shared.messages.inquiry_questions import AreaRevision, LatestAreaRevisions, LatestRevision
from shared.runtime.database import allow_long_work, try_lock
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service

WATCHABLE: tuple[Outcome, ...] = ("not_held", "ambiguous")
# This many are tried between two pauses, so that search stays free for the counters.
_AT_A_TIME = 50
# Below any revision of the shared area.
_DUE = -1
# A restriction from another body changes neither area if the person is unpublished. So a match is checked this often.
_ROUNDS_BETWEEN_CHECKS = 5
# The watches of one body that are alike in what they have found and seen, with the lowest of their revisions.
_Group = Row[*tuple[Any, ...]]
_WITH_ITS_COPY = select(watches, inquiries.c.data).join(inquiries, inquiries.c.id == watches.c.inquiry)


class Watch(Struct):
    """`found` says that there is someone new to look at, and `near` that staff must first identify them."""

    found: bool
    inquiry: KeptCopy
    near: bool


class WatchPage(Struct):
    total: int
    items: list[Watch]
    next: str | None
    found: int


def _of(area: Area) -> ColumnElement[bool]:
    return (watches.c.incident == area.incident) & (watches.c.body == area.body)


def _search_for(service: Service, incident: Incident, body: str, copy: KeptCopy) -> CandidateSearch:
    # As time passes, an age could come to disagree with the birth date beside it.
    subject = replace(copy.subject, age=None) if copy.subject.birth_date else copy.subject
    inquiry = replace(copy.inquiry, subject=subject, agreed=None, identified=None, public_interest=None)
    return CandidateSearch(service, incident, body, inquiry)


async def to_pass_over(service: Service, incident: Incident, body: str, kept: StoredCopy) -> list[UUID]:
    """The candidates that the inquiry had. Whoever has come since is news, though the watch begins only now."""
    search = _search_for(service, incident, body, kept.copy)
    candidates = await search._replace(through=kept.revision, own_through=kept.own_revision).candidates()
    return [each.identity_digest for each in candidates if each.is_near or kept.copy.outcome == "ambiguous"]


async def begin(connection: AsyncConnection, area: Area, inquiry: UUID, passed_over: list[UUID]) -> None:
    """The inquiry's copy must have been stored."""
    watch = insert(watches).values(
        inquiry=inquiry,
        incident=area.incident,
        body=area.body,
        found=False,
        revision=_DUE,
        passed_over=passed_over,
        own_revision=select(inquiries.c.own_revision).where(inquiries.c.id == inquiry).scalar_subquery(),
    )
    await connection.execute(watch.on_conflict_do_nothing())


async def end(connection: AsyncConnection, area: Area, inquiry: UUID) -> None:
    await connection.execute(watches.delete().where(_of(area), watches.c.inquiry == inquiry))


async def passed_over_by(connection: AsyncConnection, area: Area, inquiry: UUID) -> set[UUID] | None:
    """None if the inquiry is not on watch."""
    found = await connection.scalar(select(watches.c.passed_over).where(_of(area), watches.c.inquiry == inquiry))
    return None if found is None else set(found)


async def list_page(connection: AsyncConnection, area: Area, start: int, limit: int) -> WatchPage:
    counts = select(func.count(), func.count().filter(watches.c.found)).where(_of(area))
    total, found = (await connection.execute(counts)).one()
    in_order = _WITH_ITS_COPY.where(_of(area)).order_by(watches.c.found.desc(), inquiries.c.sequence)
    rows = await connection.execute(in_order.offset(start).limit(limit))
    items = [Watch(row.found, decode_copy(row.data), row.near) for row in rows]
    return WatchPage(total, items, str(start + limit) if start + limit < total else None, found)


async def _new_candidates(
    service: Service, incident: Incident, watch: Row[Any], own_revision: AreaRevision | None
) -> list[Candidate]:
    passed_over = set(watch.passed_over)
    search = _search_for(service, incident, watch.body, decode_copy(watch.data))._replace(
        newer_than=watch.quiet_at,
        own_newer_than=AreaRevision(*watch.own_quiet_at) if watch.own_quiet_at else None,
        own_revision=own_revision,
    )
    return [each for each in await search.candidates() if not each.is_among(passed_over)]


def _all_need_checking(candidates: list[Candidate]) -> bool:
    return all(candidate.cautions for candidate in candidates)


async def _own_revisions(service: Service, incident: str, bodies: Collection[str]) -> dict[str, AreaRevision]:
    if not bodies:
        return {}
    return await service.bus.ask("consolidation", LatestAreaRevisions(incident=incident, areas=sorted(bodies)))


async def _try_again(service: Service, incident: Incident, revision: int, were_found: bool) -> None:
    due = _WITH_ITS_COPY.where(
        watches.c.incident == incident.id, watches.c.revision < revision, watches.c.found == were_found
    )
    async with service.engine.begin() as connection:
        if not await try_lock(connection, ("watches", incident.id)):
            return
        await allow_long_work(connection)
        rows = (await connection.execute(due.order_by(watches.c.tried_at.nulls_first()).limit(_AT_A_TIME))).all()
        own = await _own_revisions(service, incident.id, {row.body for row in rows if row.own_revision})
        changes = {}
        for row in rows:
            own_revision = own[row.body] if row.own_revision else None
            news = await _new_candidates(service, incident, row, own_revision)
            tried = {"revision": revision, "own_revision": own_revision, "tried_at": func.clock_timestamp()}
            quiet = {} if news else {"quiet_at": revision, "own_quiet_at": own_revision}
            changes[row.inquiry] = (
                tried | quiet | {"found": bool(news), "near": bool(news) and _all_need_checking(news)}
            )
        for inquiry, values in changes.items():
            await connection.execute(watches.update().where(watches.c.inquiry == inquiry).values(values))


async def _mark_due_in_own_areas(service: Service, incident: str, groups: list[_Group], round_number: int) -> bool:
    """Each round looks at the areas of some bodies, in turn. Returns whether any watch became due."""
    bodies = sorted({group.body for group in groups if group.own_revision})
    turns = math.ceil(len(bodies) / _AT_A_TIME) or 1
    revisions = await _own_revisions(service, incident, bodies[round_number % turns :: turns])
    checks_matches = round_number % _ROUNDS_BETWEEN_CHECKS == 0
    due = [
        group
        for group in groups
        if group.own_revision
        and (
            (group.found and checks_matches)
            or (group.body in revisions and revisions[group.body] != tuple(group.own_revision))
        )
    ]
    if not due:
        return False
    async with service.engine.begin() as connection:
        if not await try_lock(connection, ("watches", incident)):
            return False
        for group in due:
            alike = (watches.c.found == group.found) & (watches.c.own_revision == group.own_revision)
            theirs = watches.update().where(_of(Area(incident, group.body)), alike, watches.c.revision != _DUE)
            await connection.execute(theirs.values(revision=_DUE))
    return True


async def _watch_over(service: Service, incident: Incident, groups: list[_Group], round_number: int) -> None:
    became_due = await _mark_due_in_own_areas(service, incident.id, groups, round_number)
    revision = await service.bus.ask("search", LatestRevision(incident=incident.id))
    if became_due or any(group.revision < revision for group in groups):
        # Those that show a match have a turn of their own, since the match may have been hidden.
        await _try_again(service, incident, revision, were_found=True)
        await _try_again(service, incident, revision, were_found=False)


async def keep_watch(service: Service) -> None:
    alike = (watches.c.incident, watches.c.body, watches.c.found, watches.c.own_revision)
    for round_number in count():
        await asyncio.sleep(1)
        by_incident: dict[str, list[_Group]] = defaultdict(list)
        async with service.engine.connect() as connection:
            found = await connection.execute(
                select(*alike, func.min(watches.c.revision).label("revision")).group_by(*alike)
            )
        for group in found:
            by_incident[group.incident].append(group)
        if not service.bus.connected:
            continue
        for id, groups in by_incident.items():
            if incident := await service.part(Incidents).find(id):
                await _watch_over(service, incident, groups, round_number)
