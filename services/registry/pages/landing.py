"""Where staff land after signing in."""

from fastapi import APIRouter, Depends, Response

from services.registry.api import incidents as api
from shared.roles import ADMINISTERING, ALL_STAFF, ENTERING
from shared.web import menu
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ServiceDep, ZoneDep
from shared.web.page_routes import PageRoute
from shared.web.pages import go_to

router = APIRouter(route_class=PageRoute)


@router.get("/", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def land(service: ServiceDep, caller: CallerDep, zone: ZoneDep) -> Response:
    if zone == "internet" and caller.role not in ENTERING:
        return go_to("/account")
    if caller.role in ADMINISTERING:
        return go_to("/home")
    incidents = [each for each in (await api.list_incidents(service, caller)).items if each.state == "open"]
    return go_to(
        f"/incidents/{incidents[0].id}/{menu.first_page(caller.role)}" if len(incidents) == 1 else "/incidents"
    )
