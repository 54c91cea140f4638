"""The routes and the page with which an administrator loads municipal boundaries."""

import asyncio

from fastapi import APIRouter, Depends, Request, Response
from msgspec import Struct

from services.reporting.maps import n03, outlines
from shared.audit import audit_context
from shared.bodies import municipalities_under
from shared.problems import Unreadable, invalid
from shared.roles import ADMINISTERING
from shared.web import uploads
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, ServiceDep
from shared.web.openapi import request_body
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.routes import API_PREFIX, ApiRoute

api_router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
page_router = APIRouter(route_class=PageRoute)
_MOST_CODES_NAMED = 50


class LoadedBoundaries(Struct):
    """`left_out` counts municipalities outside one's territory. `unknown` has up to 50 codes that name none."""

    accepted: int
    left_out: int
    unknown: list[str]


class RemovedBoundaries(Struct):
    removed: int


@api_router.post(
    "/boundaries",
    status_code=201,
    dependencies=[Depends(Access(ADMINISTERING, at_once=1))],
    openapi_extra=request_body("multipart/form-data", uploads.FILE),
)
async def load_boundaries(service: ServiceDep, caller: CallerDep, request: Request) -> LoadedBoundaries:
    """Load 国土数値情報's boundaries (N03), as GeoJSON or TopoJSON, for the maps of one's own body and those below."""
    async with uploads.receive_form(request, n03.LARGEST_FILE) as form:
        content = await uploads.uploaded(form).read()
    try:
        found = await asyncio.to_thread(n03.read_boundaries, content, caller.org)
    except Unreadable as error:
        raise invalid("file", error.phrase) from None
    audit_context().about = str(len(found.rings))
    async with service.change() as change:
        await outlines.save(change.connection, caller.org, found.rings)
    return LoadedBoundaries(len(found.rings), found.left_out, found.unknown[:_MOST_CODES_NAMED])


@api_router.delete("/boundaries", dependencies=[Depends(Access(ADMINISTERING))])
async def remove_boundaries(service: ServiceDep, caller: CallerDep) -> RemovedBoundaries:
    """Remove all the boundaries that one's own body has loaded."""
    async with service.change() as change:
        return RemovedBoundaries(await outlines.remove(change.connection, caller.org))


@page_router.get("/boundaries", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def boundaries_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    async with service.engine.connect() as connection:
        loaded = await outlines.loaded_for(connection, caller.org)
    territory = municipalities_under(caller.org)
    return View(
        "boundaries.html",
        form=form,
        own=len(loaded.get(caller.org, ())),
        territory=len(territory),
        lacking=sorted(set(territory).difference(*loaded.values())),
        megabytes=n03.LARGEST_FILE // 2**20,
    )


@page_router.post("/boundaries", dependencies=[Depends(Access(ADMINISTERING, at_once=1))])
async def load_boundaries_by_form(service: ServiceDep, caller: CallerDep, request: Request) -> View | Response:
    form = PageForm()
    with form.keeping_errors():
        loaded = await load_boundaries(service, caller, request)
        return go_to("/boundaries", accepted=loaded.accepted, left_out=loaded.left_out)
    return await boundaries_page(service, caller, form)


@page_router.post("/boundaries/removal", dependencies=[Depends(Access(ADMINISTERING))])
async def remove_boundaries_by_form(service: ServiceDep, caller: CallerDep) -> Response:
    await remove_boundaries(service, caller)
    return go_to("/boundaries", done="removed")
