"""The routes for the list of shelters, and for their head counts."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct

from services.shelters import rights, store
from services.shelters.counts import head_counts, overview
from services.shelters.counts.figures import ShownShelter
from services.shelters.directory import changes, imports, unlinked_places
from shared.messages.events import Area
from shared.roles import ADMINISTERING, ENTERING, ORGANISING, OVERSEEING, UserName
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep, ZoneDep
from shared.web.openapi import request_body
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.uploads import FILE, receive_form, uploaded

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/shelters"
ONE = f"{HERE}/{{shelter}}"


class StoredId(Struct):
    id: UUID


class FurtherName(Struct, forbid_unknown_fields=True):
    name: changes.OtherName


class TiedIds(Struct, forbid_unknown_fields=True):
    users: Annotated[list[UserName], Meta(max_length=200)]


class InternetLine(Struct, forbid_unknown_fields=True):
    open: bool


class ShelterAccess(Struct):
    id: UUID
    name: str
    users: list[str]
    on_the_internet: bool


class AccessList(Struct):
    total: int
    items: list[ShelterAccess]
    next: str | None


@router.post(HERE, status_code=201, dependencies=[Depends(Access(ORGANISING))])
async def add_shelter(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[changes.NewShelter]
) -> StoredId:
    """Add a shelter, which is then open, or a hamlet that is cut off."""
    return StoredId(await changes.add(service, Area(incident.id, caller.org), body))


@router.post(
    f"{HERE}/imports",
    status_code=201,
    dependencies=[Depends(Access(ORGANISING, at_once=2))],
    openapi_extra=request_body("multipart/form-data", FILE),
)
async def import_shelters(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> imports.SheltersImported:
    """Load a list that 国土地理院 or a municipality publishes. Its shelters are closed until opened or used."""
    async with receive_form(request, imports.LARGEST_FILE) as form:
        return await imports.import_file(service, Area(incident.id, caller.org), uploaded(form).file, language)


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, audit=None, at_once=20))])
async def list_shelters(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[overview.ShelterQuery]
) -> overview.Overview:
    """List the shelters of one's own body and of those below, with their figures and the totals."""
    return await overview.read(service, Area(incident.id, caller.org), query)


@router.get(f"{HERE}/places", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def list_unlinked_places(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> unlinked_places.UnlinkedPlaces:
    """List the places that one's own entries give and that are no known shelter, the fullest first."""
    return await unlinked_places.list_page(service, Area(incident.id, caller.org), int(query.after or 0), query.limit)


@router.get(f"{HERE}/access", dependencies=[Depends(Access(OVERSEEING, audit=None))])
async def list_shelter_access(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> AccessList:
    """List one's own body's shelters, the IDs that are tied to each, and whether it is open on the internet line."""
    area = Area(incident.id, caller.org)
    async with service.snapshot() as connection:
        own, accounts = await store.of_body(connection, area), await store.tied_accounts(connection, area)
    own.sort(key=lambda shelter: shelter.state not in ("open", "full"))
    start = int(query.after or 0)
    end = start + query.limit
    items = [
        ShelterAccess(each.id, each.name, accounts.get(each.id, []), each.on_the_internet) for each in own[start:end]
    ]
    return AccessList(len(own), items, str(end) if end < len(own) else None)


@router.get(ONE, dependencies=[Depends(Access(ORGANISING, audit=None))])
async def show_shelter(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID
) -> ShownShelter:
    """Show one shelter with its figures."""
    return await overview.describe_one(service, await rights.visit(service, incident.id, caller, zone, shelter))


@router.put(ONE, dependencies=[Depends(Access(ORGANISING))])
async def change_shelter(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID, body: JsonBody[changes.ShelterChange]
) -> StoredId:
    """Change what is given, such as its `state`."""
    await changes.amend(service, Area(incident.id, caller.org), shelter, body)
    return StoredId(shelter)


@router.post(f"{ONE}/names", dependencies=[Depends(Access(ORGANISING))])
async def link_place(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID, body: JsonBody[FurtherName]
) -> StoredId:
    """Give it an other name. Every entry with that place, stored or to come, is then this shelter's."""
    await changes.amend(service, Area(incident.id, caller.org), shelter, changes.ShelterChange(), body.name)
    return StoredId(shelter)


@router.put(f"{ONE}/staff", dependencies=[Depends(Access(OVERSEEING))])
async def tie_ids_to_shelter(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID, body: JsonBody[TiedIds]
) -> TiedIds:
    """Set the IDs of one's own body that see this shelter's people. An ID is tied to one shelter at most."""
    await rights.set_access(service, Area(incident.id, caller.org), shelter, body.users, None)
    return body


@router.put(f"{ONE}/internet", dependencies=[Depends(Access(ADMINISTERING))])
async def open_shelter_on_the_internet(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID, body: JsonBody[InternetLine]
) -> InternetLine:
    """Let the shelter's own IDs see its people from the internet line too, or stop that."""
    await rights.set_access(service, Area(incident.id, caller.org), shelter, None, body.open)
    return body


@router.post(f"{ONE}/counts", status_code=201, dependencies=[Depends(Access(ENTERING, internet=True))])
async def report_head_count(
    service: ServiceDep,
    caller: CallerDep,
    zone: ZoneDep,
    incident: IncidentDep,
    shelter: UUID,
    body: JsonBody[head_counts.CountForm],
) -> StoredId:
    """Report heads, lifelines and needs. It names nobody."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return StoredId(await head_counts.report(service, visit, body))


@router.get(f"{ONE}/counts", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def list_head_counts(
    service: ServiceDep,
    caller: CallerDep,
    zone: ZoneDep,
    incident: IncidentDep,
    shelter: UUID,
    query: QueryString[Paging],
) -> head_counts.HeadCounts:
    """List its head counts, the latest first."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return await head_counts.history(service, visit, int(query.after or 0), query.limit)
