from fastapi import APIRouter, Depends, Response

from services.registry.api import incidents as api
from shared.audit import audit_context
from shared.incidents import STATES, IncidentRequest
from shared.roles import ADMINISTERING, ALL_STAFF
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep, ZoneDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


@router.get("/incidents", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def incidents_page(service: ServiceDep, caller: CallerDep, zone: ZoneDep) -> View:
    incidents = sorted(
        (await api.list_incidents(service, caller)).items, key=lambda each: (STATES.index(each.state), each.drill)
    )
    return View("incidents.html", incidents=incidents, may_open=caller.administers_fdma and zone == "government")


@router.post("/incidents", dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def open_incident_by_form(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        typed = form.some("id", "name", "law", "drill", "auto_report")
        await api.open_incident(service, caller, read_parameters(typed, IncidentRequest))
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
