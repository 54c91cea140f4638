from functools import partial
from io import BytesIO
from typing import Literal
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Struct

from services.situation.rescue import register
from services.situation.rescue.markings import as_svg, marking_of
from services.situation.rescue.searches import Amendment, NewSearch, Search
from services.situation.rescue.sheet import as_sheet
from shared.audit import audit_context
from shared.roles import ENTERING
from shared.translations.languages import FileLanguage
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.downloads import Download, pdf
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/rescues"


class MarkingQuery(Struct, forbid_unknown_fields=True):
    format: Literal["svg", "pdf"] = "svg"
    language: FileLanguage = "ja"


class History(Struct):
    """`searches` are all those of the same structure, the latest first."""

    search: Search
    searches: list[Search]


@router.post(HERE, status_code=201, dependencies=[Depends(Access(ENTERING))])
async def start_search(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[NewSearch]
) -> Search:
    """Record a team's search of a structure. At a place already searched it answers 409 `already_searched`."""
    async with service.change() as change:
        search = await register.start(change.connection, incident.id, caller, body)
        audit_context().about = f"{search.structure} {search.state}"
    return search


@router.get(HERE, dependencies=[Depends(Access(ENTERING, audit=None))])
async def list_structures(
    service: ServiceDep, incident: IncidentDep, query: QueryString[register.StructureQuery]
) -> register.Structures:
    """List structures by their last search. Those that need another have the state `search_again`."""
    async with service.engine.connect() as connection:
        return await register.list_structures(connection, incident.id, query)


@router.get(f"{HERE}/{{search}}", dependencies=[Depends(Access(ENTERING, audit=None))])
async def show_search(service: ServiceDep, incident: IncidentDep, search: UUID) -> History:
    """Show one search, with the others of its structure."""
    async with service.engine.connect() as connection:
        return History(*await register.find_with_history(connection, incident.id, search))


@router.put(f"{HERE}/{{search}}", dependencies=[Depends(Access(ENTERING))])
async def amend_search(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, search: UUID, body: JsonBody[Amendment]
) -> Search:
    """Say what has been found since, or that the search has ended."""
    async with service.change() as change:
        amended = await register.amend(change.connection, incident.id, caller, search, body)
        audit_context().about = f"{amended.structure} {amended.state}"
    return amended


@router.post(f"{HERE}/{{search}}/separation", dependencies=[Depends(Access(ENTERING))])
async def separate_search(service: ServiceDep, caller: CallerDep, incident: IncidentDep, search: UUID) -> Search:
    """Give a search that was recorded under the wrong structure a structure of its own."""
    async with service.change() as change:
        moved = await register.separate(change.connection, incident.id, caller, search)
        audit_context().about = f"{moved.structure} {moved.state}"
    return moved


@router.get(f"{HERE}/{{search}}/marking", dependencies=[Depends(Access(ENTERING, audit=None, at_once=8))])
async def draw_marking(
    service: ServiceDep, incident: IncidentDep, search: UUID, query: QueryString[MarkingQuery]
) -> Download:
    """Get its marking as SVG, or as an A2 sheet."""
    found = (await show_search(service, incident, search)).search
    marking = marking_of(found, query.language)
    name = f"anpi-marking-{found.structure}"
    if query.format == "svg":
        return Download(
            BytesIO(as_svg(marking, query.language, incident.drill).encode()), f"{name}.svg", "image/svg+xml"
        )
    caption = (
        f"No. {found.structure} {found.address} {found.building} {found.position.in_digits if found.position else ''}"
    )
    return await pdf(name, partial(as_sheet, marking, query.language, incident.drill, caption))
