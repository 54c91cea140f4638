"""The public's first page. A drill is not on it, since someone in need could take it for the real thing."""

from contextlib import suppress

from fastapi import APIRouter, Depends, Request

from services.registry.api import incidents as api
from services.registry.contacts import store as contacts
from shared.bodies import FDMA, at_and_above, bodies
from shared.messages.missing_questions import FindIncidentsWithEditions
from shared.problems import Problem, not_found
from shared.translations.phrases import _
from shared.web.access import ANYONE, Access
from shared.web.dependencies import ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.public_pages import public_view

router = APIRouter(route_class=PageRoute)
# With more bodies than this, the first page leads to each prefecture's.
_MOST_BODIES_LISTED = 25


@router.get("/public", dependencies=[Depends(Access(ANYONE, at_once=200, internet=True))])
async def public_start(service: ServiceDep, request: Request) -> View:
    real = [each for each in await api.every_incident(service) if each.state != "erased" and not each.drill]
    with_editions: set[str] = set()
    if not all(each.public_lookup for each in real):
        with suppress(Problem):
            with_editions = await service.bus.ask("missing", FindIncidentsWithEditions(), 1)
    incidents = [each for each in real if each.public_lookup or each.id in with_editions]
    async with service.engine.connect() as connection:
        known = await contacts.of_every_body(connection)
    listed = {org: each for org, each in known.items() if each.counters}
    prefectures = []
    if len(listed) > _MOST_BODIES_LISTED:
        prefectures = sorted({at_and_above(org)[-2] for org in listed if org != FDMA})
        listed = {org: each for org, each in listed.items() if org == FDMA}
    return public_view(
        "public_start.html", request, incidents=incidents, contacts=known, listed=listed, prefectures=prefectures
    )


@router.get("/public/counters/{prefecture}", dependencies=[Depends(Access(ANYONE, at_once=200, internet=True))])
async def public_counters(service: ServiceDep, request: Request, prefecture: str) -> View:
    if prefecture not in bodies() or bodies()[prefecture].tier != "prefecture":
        raise not_found(_("No prefecture has this code."))
    async with service.engine.connect() as connection:
        known = await contacts.of_every_body(connection)
    listed = {org: each for org, each in known.items() if each.counters and prefecture in at_and_above(org)}
    return public_view("public_counters.html", request, listed=listed)
