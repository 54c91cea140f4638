"""What anyone may read."""

from itertools import groupby

from fastapi import APIRouter, Depends, Request, Response
from msgspec import Struct

from services.shelters.counts.public_list import PublicLists, PublicShelter
from shared.bodies import bodies, prefecture_of
from shared.web.access import ANYONE, Access
from shared.web.assets import takes_gzip
from shared.web.dependencies import IncidentDep, QueryString, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import render
from shared.web.parameters import Paging
from shared.web.public_pages import public_view
from shared.web.routes import API_PREFIX, ApiRoute

HERE = "/public/incidents/{incident}/shelters"
_READING = Access(ANYONE, at_once=500, internet=True)
api_router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
page_router = APIRouter(route_class=PageRoute)


class PublicShelters(Struct):
    total: int
    items: list[PublicShelter]
    next: str | None
    drill: bool


@api_router.get(HERE, dependencies=[Depends(_READING)])
async def list_open_shelters(service: ServiceDep, incident: IncidentDep, query: QueryString[Paging]) -> PublicShelters:
    """List the shelters that are open, and how full they are. A confidential one is never among them."""
    shelters = (await service.part(PublicLists).current(incident.id)).shelters
    start = int(query.after or 0)
    end = start + query.limit
    return PublicShelters(len(shelters), shelters[start:end], str(end) if end < len(shelters) else None, incident.drill)


def _heading(body: str) -> str:
    return prefecture_of(body) + bodies()[body].name if bodies()[body].tier == "municipality" else bodies()[body].name


@page_router.get(HERE, dependencies=[Depends(_READING)])
async def public_shelters_page(service: ServiceDep, request: Request, incident: IncidentDep) -> Response:
    snapshot = await service.part(PublicLists).current(incident.id)
    view = public_view("public_shelters.html", request, form=PageForm())

    def make() -> Response:
        by_body = groupby(snapshot.shelters, key=lambda shelter: shelter.body)
        view.context["groups"] = [(body, _heading(body), [*shelters]) for body, shelters in by_body]
        return render(request, view, "services.shelters", {})

    page = snapshot.page((view.context["locale"].code, takes_gzip(request)), make)
    return Response(page.body, headers=dict(page.headers))
