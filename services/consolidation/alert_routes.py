"""The routes and the page for protection alerts."""

from uuid import UUID

from msgspec import Struct
from starlette.responses import Response

from services.consolidation import protection_alerts
from services.consolidation.protection_alerts import Alerts
from shared.audit import noting
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import not_found
from shared.roles import ORGANISING, Account
from shared.runtime import hops
from shared.runtime.service import Service
from shared.web.page_form import Typed
from shared.web.pages import Pages, View, go_to
from shared.web.routes import Api, Paging

api, pages = Api(), Pages("services.consolidation")
_ALERTS = "/incidents/{incident}/review/alerts"
_AT_A_TIME = 20


class OpenAlerts(Struct):
    total: int


@api.route("GET", _ALERTS, ORGANISING, at_once=20)
async def list_protection_alerts(service: Service, caller: Account, incident: Incident, query: Paging) -> Alerts:
    """List who has entered someone whom one's own body hides, until each alert is acknowledged."""
    await service.catch_up(hops.of_entries(Area(incident.id, "*")), seconds=1)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        area = Area(incident.id, caller.org)
        return await protection_alerts.listed(connection, area, int(query.after or 0), query.limit)


@api.route("POST", f"{_ALERTS}/{{alert}}/acknowledgement", ORGANISING, when_closed=True)
async def acknowledge_alert(service: Service, caller: Account, incident: Incident, alert: UUID) -> OpenAlerts:
    """Take an alert off the list."""
    area = Area(incident.id, caller.org)
    noting().about = str(alert)
    async with service.change() as change:
        if not await protection_alerts.acknowledge(change.connection, area, alert, caller.user):
            raise not_found(
                "自団体にこの警告はありません。一覧で確かめてください。", "Your body has no such alert. Check the list."
            )
        return OpenAlerts(await protection_alerts.count_open(change.connection, area))


@pages.route("GET", _ALERTS, ORGANISING, at_once=20)
async def alerts_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    paging = Paging(str(form.number("start")), _AT_A_TIME)
    return View("alerts.html", alerts=await list_protection_alerts(service, caller, incident, paging))


@pages.route("GET", f"{_ALERTS}/count", ORGANISING, audit=None)
async def count_alerts(service: Service, caller: Account, incident: Incident) -> OpenAlerts:
    async with service.engine.connect() as connection:
        return OpenAlerts(await protection_alerts.count_open(connection, Area(incident.id, caller.org)))


@pages.route("POST", f"{_ALERTS}/{{alert}}", ORGANISING, when_closed=True)
async def acknowledge_from_page(service: Service, caller: Account, incident: Incident, alert: UUID) -> Response:
    await acknowledge_alert(service, caller, incident, alert)
    return go_to("review/alerts", incident)
