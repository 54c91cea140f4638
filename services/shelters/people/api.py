"""The routes for a shelter's people, and for a municipality's residents."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.shelters import rights
from services.shelters.people import paper, printing, residents, roster
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.roles import ENTERING, ORGANISING
from shared.sheets.writers import Format
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep, ZoneDep
from shared.web.downloads import Download, sheet
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
ONE = "/incidents/{incident}/shelters/{shelter}"
RESIDENTS = "/incidents/{incident}/residents"
_MOST_CHOSEN = 500


class Roster(Struct):
    total: int
    items: list[roster.RosterLine]
    next: str | None


class Chosen(Struct, forbid_unknown_fields=True):
    entries: Annotated[list[UUID], Meta(min_length=1, max_length=_MOST_CHOSEN)]


class CheckOut(Chosen, forbid_unknown_fields=True):
    undo: bool = False


class Marked(Struct):
    count: int


class PrintOrder(Struct, forbid_unknown_fields=True):
    """`add` are the entries of hidden people whom the body's organiser wants on it."""

    add: Annotated[list[UUID], Meta(max_length=_MOST_CHOSEN)] = []


class ResidentFile(residents.ResidentFilters, forbid_unknown_fields=True):
    format: Format = "xlsx"


@router.get(f"{ONE}/people", dependencies=[Depends(Access(ENTERING, internet=True, at_once=20))])
async def list_shelter_people(
    service: ServiceDep,
    caller: CallerDep,
    zone: ZoneDep,
    incident: IncidentDep,
    shelter: UUID,
    query: QueryString[Paging],
) -> Roster:
    """List who is at the shelter now, by household. It is for its body's organisers, and the IDs tied to it."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    people, _departed = await roster.read(service, visit)
    seen = await roster.last_seen(service, visit)
    start = int(query.after or 0)
    end = start + query.limit
    lines = [roster.line_of(person, seen.get(person.key)) for person in people[start:end]]
    return Roster(len(people), lines, str(end) if end < len(people) else None)


@router.post(f"{ONE}/people/file", dependencies=[Depends(Access(ENTERING, internet=True, at_once=4, audit="export"))])
async def print_shelter_roster(
    service: ServiceDep,
    caller: CallerDep,
    zone: ZoneDep,
    incident: IncidentDep,
    shelter: UUID,
    body: JsonBody[PrintOrder],
) -> Download:
    """Get the roster as a PDF. Nobody hidden is on it unless the organiser adds them."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return await printing.print_roster(service, incident, visit, body.add)


@router.post(f"{ONE}/departures", dependencies=[Depends(Access(ENTERING, internet=True))])
async def check_out_of_shelter(
    service: ServiceDep,
    caller: CallerDep,
    zone: ZoneDep,
    incident: IncidentDep,
    shelter: UUID,
    body: JsonBody[CheckOut],
) -> Marked:
    """Record that these people have left today, whoever entered them, or take that back."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return Marked(await roster.set_departed(service, visit, body.entries, has_departed=not body.undo))


@router.post(f"{ONE}/roll-calls", dependencies=[Depends(Access(ENTERING, internet=True))])
async def take_roll_call(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, body: JsonBody[Chosen]
) -> Marked:
    """Record that these people were seen just now. It changes no entry."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return Marked(await roster.take_roll_call(service, visit, body.entries))


@router.get(RESIDENTS, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def list_residents(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[residents.ResidentQuery]
) -> residents.Residents:
    """List one's own municipality's residents, from any body's published entries."""
    return await residents.list_page(service, Area(incident.id, caller.org), query)


@router.get(f"{RESIDENTS}/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_residents(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[ResidentFile]
) -> Download:
    """Get the same list in the items of a 被災者台帳."""
    pages = residents.every_page(service, Area(incident.id, caller.org), query)
    layout = paper.register_layout(incident, caller.org, now())
    return await sheet("anpi-residents", query.format, layout, pages, paper.register_row)
