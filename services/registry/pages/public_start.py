"""The public's first page."""

from fastapi import APIRouter, Depends, Request

from services.registry.api import incidents as api
from shared.web.access import ANYONE, Access
from shared.web.dependencies import ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.public_pages import public_view

router = APIRouter(route_class=PageRoute)


@router.get("/public", dependencies=[Depends(Access(ANYONE, at_once=200, internet=True))])
async def public_start(service: ServiceDep, request: Request) -> View:
    incidents = [each for each in await api.every_incident(service) if each.public_lookup and each.state != "erased"]
    return public_view("public_start.html", request, incidents=sorted(incidents, key=lambda each: each.drill))
