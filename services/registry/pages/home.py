"""An administrator's home page. It belongs to no incident."""

from datetime import timedelta

from fastapi import APIRouter, Depends
from sqlalchemy import func, select

from services.registry.api import incidents as api
from services.registry.tables import accounts, audit_trail
from shared.japanese.dates import now
from shared.roles import ADMINISTERING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View

router = APIRouter(route_class=PageRoute)

_ALERTS_OF_THE_LAST = timedelta(days=7)


@router.get("/home", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def administrators_home_page(service: ServiceDep, caller: CallerDep) -> View:
    in_use = select(func.count(), func.count().filter(accounts.c.initial_hash == accounts.c.password_hash)).where(
        accounts.c.org == caller.org, accounts.c.withdrawn_at.is_(None), ~accounts.c.disabled
    )
    alerts = select(func.count()).where(audit_trail.c.kind == "alert", audit_trail.c.at > now() - _ALERTS_OF_THE_LAST)
    if not caller.administers_fdma:
        alerts = alerts.where(audit_trail.c.org == caller.org)
    async with service.engine.connect() as connection:
        ids, with_initial_password = (await connection.execute(in_use)).one()
        alert_count = await connection.scalar(alerts)
    incidents = (await api.list_incidents(service, caller)).items
    return View(
        "administrators_home.html",
        ids=ids,
        with_initial_password=with_initial_password,
        alerts=alert_count,
        open_incidents=[each for each in incidents if each.state == "open"],
        to_erase=sum(each.state == "closed" and each.top == caller.org for each in incidents),
    )
