"""The routes and the page for protection alerts."""

from uuid import UUID

from fastapi import APIRouter, Depends, Response
from msgspec import Struct

from services.consolidation import protection_alerts
from services.consolidation.protection_alerts import Alerts
from shared.audit import audit_context
from shared.messages.events import Area
from shared.problems import not_found
from shared.roles import ORGANISING
from shared.runtime import hops
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, QueryString, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

api_router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
page_router = APIRouter(route_class=PageRoute)
_ALERTS = "/incidents/{incident}/review/alerts"
_AT_A_TIME = 20


class OpenAlerts(Struct):
    total: int


@api_router.get(_ALERTS, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def list_protection_alerts(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> Alerts:
    """List who has entered someone whom one's own body hides, until each alert is acknowledged."""
    await service.catch_up(hops.of_entries(Area(incident.id, "*")), seconds=1)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        area = Area(incident.id, caller.org)
        return await protection_alerts.list_open(connection, area, int(query.after or 0), query.limit)


@api_router.post(f"{_ALERTS}/{{alert}}/acknowledgement", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def acknowledge_alert(service: ServiceDep, caller: CallerDep, incident: IncidentDep, alert: UUID) -> OpenAlerts:
    """Take an alert off the list."""
    area = Area(incident.id, caller.org)
    audit_context().about = str(alert)
    async with service.change() as change:
        if not await protection_alerts.acknowledge(change.connection, area, alert, caller.user):
            raise not_found(_("Your body has no such alert. Check the list."))
        return OpenAlerts(await protection_alerts.count_open(change.connection, area))


@page_router.get(_ALERTS, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def alerts_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    paging = Paging(str(form.number("start")), _AT_A_TIME)
    return View("alerts.html", alerts=await list_protection_alerts(service, caller, incident, paging))


@page_router.get(f"{_ALERTS}/count", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def count_alerts(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> OpenAlerts:
    async with service.engine.connect() as connection:
        return OpenAlerts(await protection_alerts.count_open(connection, Area(incident.id, caller.org)))


@page_router.post(f"{_ALERTS}/{{alert}}", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def acknowledge_from_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, alert: UUID) -> Response:
    await acknowledge_alert(service, caller, incident, alert)
    return go_to("review/alerts", incident)
