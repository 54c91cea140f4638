import asyncio
from datetime import date
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import backlog, history, operations, store, tables
from services.reporting.reports import send_report
from services.reporting.top_tiers import receiver_of
from shared.bodies import FDMA, bodies
from shared.incidents import Incident
from shared.messages.events import Area
from shared.messages.questions import CountHeld, DescribeStandings, EntryStanding
from shared.problems import forbidden, invalid, unavailable
from shared.records.entry import Entry
from shared.records.facts import Departure, Fact, Record, Settlement, kind_of
from shared.roles import ALL_STAFF, ANSWERING, ORGANISING, Account
from shared.runtime import hops
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.parameters import Cursor, Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)

_LONGEST_WAIT = 20


class PublicationRequest(Struct, forbid_unknown_fields=True):
    """With `through`, from the list of changes, only those that the list showed are sent."""

    through: Cursor | None = None
    urgent_only: Annotated[bool, Meta(description="Only the dead and the seriously injured")] = False


class ReportRequest(PublicationRequest, forbid_unknown_fields=True):
    direct: Annotated[bool, Meta(description="From a municipality straight to FDMA")] = False


class Sent(Struct):
    """With `held`, the report waits at the receiver. With `more_arriving`, send another report shortly."""

    id: UUID | None
    count: int
    receiver: str
    held: bool
    more_arriving: bool


class Change(Struct, omit_defaults=True):
    """A settlement's `entry` is the one kept. `standing` is how the entry and its person stand in the area now."""

    kind: Annotated[str, Meta(examples=["entry", "withdrawal", "departure", "settlement"])]
    entry: Entry | None
    departed_on: date | None = None
    standing: EntryStanding | None = None


class ChangePage(Struct):
    """`held` more wait behind the area's own holds. It is null if they could not be counted."""

    total: int
    items: list[Change]
    next: str | None
    through: str
    held: int | None


class AutomaticReporting(Struct, forbid_unknown_fields=True):
    enabled: bool


async def _send(
    service: Service, incident: Incident, caller: Account, request: PublicationRequest, direct: bool
) -> Sent:
    area = Area(incident.id, caller.org)
    through = None if request.through is None else int(request.through)
    if incident.adopted_by and not await service.catch_up(hops.of_adoptions(incident.id), seconds=_LONGEST_WAIT):
        raise unavailable()
    # With `through` it waits too, since a withdrawal on its way keeps a listed entry from being sent.
    wait = 2 if request.urgent_only or through is not None else _LONGEST_WAIT
    caught_up = await service.catch_up(hops.into_next_report(area), seconds=wait) or through is not None
    receiver = FDMA if direct else receiver_of(area.body, incident.top)
    async with service.change() as transaction:
        id, count = await send_report(
            transaction, incident, area.body, caller.user, through, request.urgent_only, direct
        )
        holds = await read_holds(transaction.connection, tables.holds, area.incident, receiver)
    return Sent(id, count, receiver, holds.reports, not caught_up)


def may_go_direct(incident: Incident, body: str) -> bool:
    return bodies()[body].tier == "municipality" and incident.top == FDMA


@router.post("/incidents/{incident}/reports", dependencies=[Depends(Access(ORGANISING))])
async def report(service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[ReportRequest]) -> Sent:
    """Report the changes since the last report to the tier above."""
    if caller.org == incident.top:
        raise forbidden(_("The top tier does not report. It publishes."))
    if body.direct and not may_go_direct(incident, caller.org):
        raise invalid("direct", _("Only a municipality has a direct route to FDMA, and only in FDMA's incident."))
    return await _send(service, incident, caller, body, body.direct)


@router.post("/incidents/{incident}/publications", dependencies=[Depends(Access(ORGANISING))])
async def publish(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[PublicationRequest]
) -> Sent:
    """Publish one's area's changes to the shared area. Only the organisers of the incident's top tier may."""
    if caller.org != incident.top:
        raise forbidden(_("Only {body} publishes to the shared area.", body=bodies()[incident.top].name))
    sent = await _send(service, incident, caller, body, direct=False)
    await service.catch_up(hops.into_shared_area(Area(incident.id, caller.org)), seconds=5)
    return sent


def _entry_shown_for(fact: Fact) -> UUID:
    if isinstance(fact, Record):
        return fact.id
    return fact.kept if isinstance(fact, Settlement) else fact.entry


async def count_held(service: Service, area: Area) -> int | None:
    held = await operations.ask_or_none(service, "consolidation", CountHeld(incident=area.incident))
    if held is None:
        return None
    return held[area.body].changes if area.body in held else 0


async def add_standings(service: Service, area: Area, changes: list[Change]) -> None:
    """An entry may have been corrected since, by one that the same report carries."""
    entries = {change.entry.id for change in changes if change.entry}
    question = DescribeStandings(incident=area.incident, area=area.body, entries=entries)
    standings = await operations.ask_or_none(service, "consolidation", question) or {}
    for change in changes:
        change.standing = standings.get(change.entry.id) if change.entry else None


async def changes_after(
    connection: AsyncConnection, area: Area, after: int, limit: int, through: int | None = None
) -> tuple[list[Change], int, bool]:
    """Returns the changes, the sequence number of the last, and whether more follow."""
    some = await store.some_changes(connection, store.unreported_in(area), after, limit + 1)
    found = []
    for sequence, change in some.items():
        fact = change.carried.fact
        if isinstance(fact, Fact) and (through is None or sequence <= through):
            found.append((sequence, fact))
    page = found[:limit]
    about = [_entry_shown_for(fact) for _, fact in page if not isinstance(fact, Record)]
    records = await store.records_by_id(connection, area.incident, about)
    items = []
    for _number, fact in page:
        record = fact if isinstance(fact, Record) else records.get(_entry_shown_for(fact))
        items.append(
            Change(kind_of(fact), record.entry if record else None, fact.on if isinstance(fact, Departure) else None)
        )
    return items, page[-1][0] if page else after, len(found) > len(page)


@router.get("/incidents/{incident}/changes", dependencies=[Depends(Access(ORGANISING))])
async def list_unreported(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> ChangePage:
    """List what the next report would carry."""
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_next_report(area), seconds=2)
    async with service.engine.connect() as connection:
        total = sum((await backlog.kinds(connection, area))[0].values())
        items, last, more = await changes_after(connection, area, int(query.after or 0), query.limit)
    held, _ = await asyncio.gather(count_held(service, area), add_standings(service, area, items))
    return ChangePage(total, items, str(last) if more else None, str(last), held)


@router.get("/incidents/{incident}/reports", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def list_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> history.ReportPage:
    """List the reports that one's own body sent and received, latest first."""
    async with service.engine.connect() as connection:
        return await history.past_reports(connection, incident.id, history.sent_or_received_by(caller.org), query)


@router.get("/incidents/{incident}/publications", dependencies=[Depends(Access(ALL_STAFF, audit=None))])
async def list_publications(
    service: ServiceDep, incident: IncidentDep, query: QueryString[Paging]
) -> history.ReportPage:
    """List the notices of publication, latest first."""
    async with service.engine.connect() as connection:
        return await history.past_reports(connection, incident.id, history.publications(), query)


@router.get("/incidents/{incident}/auto-report", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def show_automatic_reporting(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> AutomaticReporting:
    """Show whether one's own body reports by itself."""
    async with service.engine.connect() as connection:
        found = await store.automatic_among(connection, [Area(incident.id, caller.org)], {incident.id: incident})
    return AutomaticReporting(bool(found))


@router.put("/incidents/{incident}/auto-report", dependencies=[Depends(Access(ORGANISING))])
async def set_automatic_reporting(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[AutomaticReporting]
) -> AutomaticReporting:
    """Switch automatic reporting, or for the top tier publication, on or off. Switching it on sends what is waiting."""
    area = Area(incident.id, caller.org)
    async with service.change() as transaction:
        await store.lock_areas(transaction.connection, area)
        await store.set_automatic(transaction.connection, area, body.enabled)
        if body.enabled:
            await send_report(transaction, incident, area.body, caller.user)
    return body


@router.get(
    "/incidents/{incident}/operations",
    dependencies=[Depends(Access(ANSWERING, at_once=20, audit=None, after_erasure=True))],
)
async def show_operations(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[operations.Period]
) -> operations.Operations:
    """Show the figures of one's own body and of those below it, and the health of the flow."""
    return await operations.survey(service, incident.id, caller, query)
