from datetime import datetime
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct
from msgspec.structs import asdict
from sqlalchemy import select

from services.situation import store
from services.situation.fields import at_or_below, revision_of
from services.situation.tables import events, own_events
from services.situation.telegrams import inbox
from services.situation.telegrams.events import Event
from services.situation.telegrams.parser import LARGEST
from services.situation.thresholds import Thresholds
from shared.audit import audit_context
from shared.bodies import FDMA, at_and_above, bodies, tier_above
from shared.incidents import IncidentRequest
from shared.japanese.dates import JAPAN
from shared.problems import forbidden, invalid, not_applicable, not_found
from shared.revisions import check_revision
from shared.roles import ANSWERING, ORGANISING, OVERSEEING, Account
from shared.runtime.database import among, lock, upsert_rows
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import uploads
from shared.web.access import Access
from shared.web.dependencies import CallerDep, JsonBody, QueryString, ServiceDep
from shared.web.openapi import request_body
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.validation import limited_stream

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
TELEGRAM_READERS = ANSWERING | OVERSEEING
_MOST_LISTED = 100


class ListedEvent(Event, kw_only=True):
    """`shaking` is of one's own prefecture, or for FDMA of the country. It starts duties in `incident`."""

    received_at: datetime
    incident: str | None
    proposed_incident: IncidentRequest | None


class Events(Struct):
    items: list[ListedEvent]
    next: str | None


class Belonging(Struct, forbid_unknown_fields=True):
    incident: Annotated[str, Meta(max_length=64)]


def only_fdma(caller: Account) -> None:
    if caller.org != FDMA:
        raise forbidden(_("Only FDMA may do this."))


@router.post(
    "/telegrams",
    dependencies=[Depends(Access(ORGANISING, at_once=20))],
    openapi_extra=request_body("application/xml", {"type": "string"}),
)
async def receive_telegram(service: ServiceDep, caller: CallerDep, request: Request) -> inbox.Taken:
    """Take one of JMA's earthquake or Nankai Trough telegrams, as XML. Only FDMA's organisers may."""
    only_fdma(caller)
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        async with uploads.receive_form(request, LARGEST) as form:
            content = await uploads.uploaded(form).read()
    else:
        content = b"".join([chunk async for chunk in limited_stream(request, LARGEST)])
    return await inbox.receive(service, content)


@router.get("/telegrams/events", dependencies=[Depends(Access(TELEGRAM_READERS, audit=None))])
async def list_events(service: ServiceDep, caller: CallerDep, query: QueryString[Paging]) -> Events:
    """List earthquakes and advisories as their telegrams now stand, the latest first, at most 100 at a time."""
    limit = min(query.limit, _MOST_LISTED)
    seen = {each.id for each in await store.incidents_seen_by(service, caller.org)}
    wanted = select(events)
    if query.after:
        wanted = wanted.where(events.c.sequence < int(query.after))
    async with service.engine.connect() as connection:
        rows = (await connection.execute(wanted.order_by(events.c.sequence.desc()).limit(limit + 1))).all()
        thresholds = await store.read_thresholds(connection)
        found = await connection.execute(select(own_events).where(among(own_events.c.event, (row.id for row in rows))))
        put_in = {(row.event, row.body): row.belongs_to for row in found}
    near = {*at_or_below(tier_above(caller.org) if bodies()[caller.org].tier == "municipality" else caller.org)}
    items = []
    for row in rows[:limit]:
        event = inbox.decode_event(row.data)
        fields = asdict(event)
        fields |= {"shaking": {body: each for body, each in event.shaking.items() if body in near}}
        own = [put_in.get((row.id, body), f"{row.proposed}-{body}") for body in at_and_above(caller.org)]
        incident = next((id for id in (row.belongs_to, *reversed(own)) if id in seen), None)
        proposal = None if incident else event.proposal(thresholds)
        received_at = row.received_at.astimezone(JAPAN)
        items.append(ListedEvent(**fields, received_at=received_at, incident=incident, proposed_incident=proposal))
    return Events(items, str(rows[limit - 1].sequence) if len(rows) > limit else None)


@router.put("/telegrams/events/{event}", dependencies=[Depends(Access(OVERSEEING))])
async def assign_event(service: ServiceDep, caller: CallerDep, event: UUID, body: JsonBody[Belonging]) -> Belonging:
    """Have an earthquake start its duties in another incident than the one proposed. Only its top tier may."""
    return await move_event(service, caller, event, body, seen_in=None)


async def move_event(service: Service, caller: Account, event: UUID, body: Belonging, seen_in: str | None) -> Belonging:
    """What a prefecture or a municipality does with it changes nothing for anyone else."""
    incident = await service.part(Incidents).seen_by(caller.org, body.incident)
    if not incident or service.registry_state.state_of(incident.id) != "open":
        raise invalid("incident", _("Choose an incident that is open."))
    if incident.top != caller.org:
        raise forbidden(_("Only {body} may do this.", body=bodies()[incident.top].name))
    audit_context().about = f"{event} {incident.id}"
    audit_context().incident = incident.id
    async with service.change() as change:
        held = select(events.c.belongs_to, events.c.drill).where(events.c.id == event).with_for_update()
        if not (row := (await change.connection.execute(held)).first()):
            raise not_found(_("There is no such event. Check the list."))
        if caller.org == FDMA and row.belongs_to != incident.id:
            check_revision(seen_in, row.belongs_to)
        if row.drill != incident.drill:
            raise invalid(
                "incident", _("A drill's telegram goes only with a drill, and a real one only with a real incident.")
            )
        if caller.org == FDMA:
            await change.connection.execute(events.update().where(events.c.id == event).values(belongs_to=incident.id))
        else:
            own = {"event": event, "body": caller.org, "belongs_to": incident.id}
            await change.connection.execute(upsert_rows(own_events, [own]))
    return body


@router.get("/thresholds", dependencies=[Depends(Access(TELEGRAM_READERS, audit=None))])
async def show_thresholds(service: ServiceDep, caller: CallerDep) -> Thresholds:
    """Show the thresholds and deadlines in force for one's own body."""
    async with service.engine.connect() as connection:
        return (await store.read_thresholds(connection)).of(caller.org)


@router.put("/thresholds", dependencies=[Depends(Access(ORGANISING))])
async def set_thresholds(service: ServiceDep, caller: CallerDep, body: JsonBody[Thresholds]) -> Thresholds:
    """Set them for a prefecture and its municipalities. FDMA's hold wherever a prefecture has set none."""
    return await save_thresholds(service, caller, body, revision=None)


async def save_thresholds(service: Service, caller: Account, body: Thresholds, revision: str | None) -> Thresholds:
    if bodies()[caller.org].tier == "municipality":
        raise not_applicable(_("Your prefecture or FDMA sets these."))
    audit_context().about = " ".join(map(str, asdict(body).values()))
    async with service.change() as change:
        await lock(change.connection, ("thresholds", caller.org))
        check_revision(revision, revision_of((await store.read_thresholds(change.connection)).of(caller.org)))
        await store.save_thresholds(change.connection, caller.org, body)
    return body
