from fastapi import APIRouter, Depends, Request, Response

from services.registry.api import incidents as api
from shared.audit import audit_context
from shared.incidents import STATES, Incident
from shared.roles import ADMINISTERING, ALL_STAFF, ENTERING
from shared.web import menu
from shared.web.access import ANYONE, Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep, ZoneDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.public_pages import public_view
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


@router.get("/", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def land(service: ServiceDep, caller: CallerDep, zone: ZoneDep) -> Response:
    if zone == "internet" and caller.role not in ENTERING:
        return go_to("/account")
    if caller.role in ADMINISTERING:
        return go_to("/accounts")
    incidents = [each for each in (await api.list_incidents(service)).items if each.state == "open"]
    return go_to(menu.of(caller.role)[0].path, incidents[0]) if len(incidents) == 1 else go_to("/incidents")


@router.get("/incidents", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def incidents_page(service: ServiceDep, caller: CallerDep, zone: ZoneDep) -> View:
    incidents = sorted(
        (await api.list_incidents(service)).items, key=lambda each: (STATES.index(each.state), each.drill)
    )
    return View("incidents.html", incidents=incidents, may_open=caller.administers_fdma and zone == "government")


@router.post("/incidents", dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def open_incident_by_form(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        typed = form.some("id", "name", "law", "drill", "auto_report")
        await api.open_incident(service, caller, read_parameters(typed, Incident))
        return go_to("/incidents", done="opened")
    return await incidents_page(service, caller, zone)


@router.get(
    "/incidents/{incident}/closure", dependencies=[Depends(Access(ADMINISTERING, audit=None, after_erasure=True))]
)
async def closure_page(service: ServiceDep, incident: IncidentDep) -> View:
    erased = service.registry_state.state_of(incident.id) == "erased"
    return View("closure.html", erasure=await api.show_erasure(service, incident) if erased else None)


@router.post(
    "/incidents/{incident}/closure", dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))]
)
async def close_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    audit_context().about = action = form.get("action") if form.get("action") in ("erase", "reopen") else "close"
    with form.keeping_errors():
        if action == "erase":
            await api.erase_incident(
                service, caller, incident, read_parameters(form.some("confirm"), api.ErasureRequest)
            )
        elif action == "reopen":
            await api.reopen_incident(service, caller, incident)
        else:
            await api.close_incident(service, caller, incident)
        return go_to("closure", incident)
    return await closure_page(service, incident)


@router.get("/public", dependencies=[Depends(Access(ANYONE, at_once=200, internet=True))])
async def public_start(service: ServiceDep, request: Request) -> View:
    incidents = [each for each in (await api.list_incidents(service)).items if each.state != "erased"]
    return public_view("public_start.html", request, incidents=sorted(incidents, key=lambda each: each.drill))
