"""Reading the audit trail."""

import asyncio
from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct
from sqlalchemy import ColumnElement, func, select

from services.registry.api.incidents import every_incident
from services.registry.audit.audit_trail import head_of
from services.registry.audit.period import read_period
from services.registry.register import BodyCode
from services.registry.tables import accounts, audit_trail
from shared.audit import Kind, audit_context
from shared.bodies import at_and_above, is_at_or_above
from shared.japanese.dates import JAPAN
from shared.problems import forbidden
from shared.roles import OVERSEEING, Account, UserName
from shared.runtime import hops
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, JsonBody, ServiceDep
from shared.web.parameters import Cursor, Limit
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_Time = Annotated[str, Meta(max_length=100)]
_BULK_ISSUE_ACTIONS = ("import_accounts", "import_accounts_by_form", "issue_batch", "issue_batch_by_form")
# Their `about` is a filter or a step, and names no ID that was worked on.
_NOT_ABOUT_AN_ID = ("search_audit_trail", "audit_page", "change_totp_by_form")


class AuditQuery(Struct, forbid_unknown_fields=True):
    """`user` finds what an ID did, and `account` also what was done to it. `entry` finds the notes that name it.

    A day or a minute given as `until` is included.
    """

    user: UserName | None = None
    account: UserName | None = None
    org: BodyCode | None = None
    kind: Kind | None = None
    entry: UUID | None = None
    since: _Time | None = None
    until: _Time | None = None
    after: Cursor | None = None
    limit: Limit = 100


class ShownNote(Struct):
    """`action` is the route's operationId. `entries` has the first thousand of the `count` entries concerned.

    If the ID was acting for the body `org`, `acting_from` is its own.
    """

    sequence: int
    at: datetime
    user: str
    org: str
    role: str
    zone: str
    address: str
    kind: str
    action: str
    status: int
    incident: str
    about: str
    count: int
    entries: list[UUID]
    acting_from: str


class AuditPage(Struct):
    """Keep `head` somewhere else, for `anpi audit verify --expect`.

    Unless `complete`, some notes are still on their way.
    """

    items: list[ShownNote]
    next: str | None
    head: str
    complete: bool


def _as_shown_note(note: dict[str, Any]) -> ShownNote:
    ids = [UUID(bytes=note["entries"][n : n + 16]) for n in range(0, len(note["entries"]), 16)]
    note.update(at=note["at"].astimezone(JAPAN), entries=ids)
    return ShownNote(**note)


def _done_to(user: str) -> ColumnElement[bool]:
    trail = audit_trail.c
    among_many = trail.action.in_(_BULK_ISSUE_ACTIONS) & (func.strpos(" " + trail.about + " ", f" {user} ") > 0)
    alone = trail.action.not_in(_NOT_ABOUT_AN_ID) & (func.split_part(trail.about, " ", 1) == user)
    return (trail.kind == "account") & (alone | among_many)


async def find_notes(service: Service, caller: Account, wanted: AuditQuery) -> list[ShownNote]:
    """One more than the limit, if there is one."""
    everywhere = caller.administers_fdma
    if wanted.org not in (None, caller.org) and not everywhere:
        raise forbidden(_("You can read your own body's trail only."))
    trail = audit_trail.c
    alike = {"user": wanted.user, "kind": wanted.kind, "org": wanted.org if everywhere else None}
    conditions = [trail[name] == value for name, value in alike.items() if value]
    if wanted.account:
        conditions.append((trail.user == wanted.account) | _done_to(wanted.account))
    if not everywhere:
        own_ids = select(accounts.c.user).where(accounts.c.org == caller.org)
        whom = func.split_part(trail.about, " ", 1)
        ours = (whom == caller.org) | whom.in_(own_ids)
        if wanted.account:
            ours |= _done_to(wanted.account) & own_ids.where(accounts.c.user == wanted.account).exists()
        from_above = trail.org.in_(at_and_above(caller.org)) & (trail.kind == "account") & ours
        conditions.append((trail.org == caller.org) | (trail.acting_from == caller.org) | from_above)
    unseen = [each.id for each in await every_incident(service) if not is_at_or_above(each.top, caller.org)]
    is_seen = ~among(trail.incident, unseen)
    conditions.append(is_seen | (trail.kind == "incident") if everywhere else is_seen)
    if wanted.entry:
        conditions.append(func.pg_catalog.position(trail.entries, wanted.entry.bytes) > 0)
    since, until = read_period(wanted.since, wanted.until)
    if since:
        conditions.append(trail.at >= since)
    if until:
        conditions.append(trail.at < until)
    if wanted.after:
        conditions.append(trail.sequence < int(wanted.after))
    found = select(*(trail[name] for name in ShownNote.__struct_fields__)).where(*conditions)
    async with service.engine.connect() as connection:
        rows = await connection.execute(found.order_by(trail.sequence.desc()).limit(wanted.limit + 1))
    shown = [_as_shown_note(dict(row)) for row in rows.mappings()]
    for note in shown:
        # The same file may have issued other bodies' IDs.
        if wanted.account and note.action in _BULK_ISSUE_ACTIONS and note.user != wanted.account:
            note.about = wanted.account
    return shown


@router.post("/audit/search", dependencies=[Depends(Access(OVERSEEING, at_once=4, audit="account"))])
async def search_audit_trail(service: ServiceDep, caller: CallerDep, body: JsonBody[AuditQuery]) -> AuditPage:
    """List what one's own body's IDs did, latest first. An administrator of FDMA reads every body's."""
    audit_context().about = body.user or body.account or ""
    arrived = await asyncio.gather(*(service.catch_up(each, seconds=2) for each in hops.into_the_audit_trail()))
    found = await find_notes(service, caller, body)
    async with service.engine.connect() as connection:
        head = await head_of(connection)
    items = found[: body.limit]
    return AuditPage(items, str(items[-1].sequence) if len(found) > len(items) else None, str(head), all(arrived))
