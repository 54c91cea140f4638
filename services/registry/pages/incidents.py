from fastapi import APIRouter, Depends, Response

from services.registry.api import incidents as api
from shared.audit import audit_context
from shared.bodies import RED_CROSS, at_and_above, is_at_or_above
from shared.incidents import STATES, IncidentRequest
from shared.problems import invalid
from shared.roles import ADMINISTERING, ALL_STAFF
from shared.runtime.replicas import Incidents
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep, ZoneDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


@router.get("/incidents", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def incidents_page(service: ServiceDep, caller: CallerDep, zone: ZoneDep) -> View:
    listed = (await api.list_incidents(service, caller)).items
    return View(
        "incidents.html",
        incidents=sorted(listed, key=lambda each: (STATES.index(each.state), each.drill)),
        may_open=caller.role in ADMINISTERING and caller.org != RED_CROSS and zone == "government",
        bodies_above=at_and_above(caller.org),
    )


@router.post("/incidents", dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def open_incident_by_form(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        typed = form.some("id", "name", "law", "drill", "auto_report", "public_lookup")
        await api.open_incident(service, caller, read_parameters(typed, IncidentRequest))
        return go_to("/incidents", done="opened")
    return await incidents_page(service, caller, zone)


@router.get(
    "/incidents/{incident}/closure", dependencies=[Depends(Access(ADMINISTERING, audit=None, after_erasure=True))]
)
async def closure_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    erased = service.registry_state.state_of(incident.id) == "erased"
    return View("closure.html", erasure=await api.show_erasure(service, caller, incident) if erased else None)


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
    return await closure_page(service, caller, incident)


@router.post("/incidents/adoption", dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def adopt_by_form(service: ServiceDep, caller: CallerDep, zone: ZoneDep, form: FormDep) -> View | Response:
    """A prefecture does not see a town's own incident, so its administrator types the id that the town gives."""
    with form.keeping_errors():
        incident = await service.part(Incidents).find(form.get("adopted"))
        if incident is None or not is_at_or_above(caller.org, incident.top):
            raise invalid("adopted", _("No body below yours has an incident with this id. Ask that body for it."))
        if service.registry_state.state_of(incident.id) != "open":
            raise invalid("adopted", _("This incident is closed. Ask the body that has it to reopen it."))
        audit_context().incident = incident.id
        with service.erasure.working_on(incident.id):
            await api.adopt_incident(service, caller, incident, api.AdoptionRequest())
        return go_to("/incidents", done="adopted")
    return await incidents_page(service, caller, zone)


@router.post(
    "/incidents/{incident}/public-lookup",
    dependencies=[Depends(Access(ADMINISTERING, audit="incident", when_closed=True))],
)
async def switch_public_lookup(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> Response:
    await api.set_public_lookup(service, caller, incident, read_parameters(form.some("enabled"), api.PublicLookup))
    return go_to("closure", incident)
