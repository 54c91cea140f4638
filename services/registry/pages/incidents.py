from starlette.requests import Request
from starlette.responses import Response

from services.registry.api import incidents as api
from shared.audit import Zone, noting
from shared.bodies import FDMA
from shared.incidents import STATES, Incident
from shared.roles import ADMINISTERING, ALL_STAFF, ENTERING, Account
from shared.runtime.service import Service
from shared.web import menu
from shared.web.page_form import Typed
from shared.web.pages import Pages, View, go_to
from shared.web.routes import ANYONE
from shared.web.tongues import public_view
from shared.web.validation import read_parameters

pages = Pages("services.registry")


@pages.route("GET", "/", ALL_STAFF, audit=None, internet=True)
async def land(service: Service, caller: Account, zone: Zone) -> Response:
    if zone == "internet" and caller.role not in ENTERING:
        return go_to("/account")
    if caller.role == "admin":
        return go_to("/accounts")
    incidents = [each for each in (await api.list_incidents(service)).items if each.state == "open"]
    return go_to(menu.of(caller.role)[0].path, incidents[0]) if len(incidents) == 1 else go_to("/incidents")


@pages.route("GET", "/incidents", ALL_STAFF, audit=None, internet=True)
async def incidents_page(service: Service, caller: Account, zone: Zone) -> View:
    incidents = sorted(
        (await api.list_incidents(service)).items, key=lambda each: (STATES.index(each.state), each.drill)
    )
    return View(
        "incidents.html", incidents=incidents, may_open=(caller.org, caller.role, zone) == (FDMA, "admin", "government")
    )


@pages.route("POST", "/incidents", ADMINISTERING, audit="incident")
async def open_incident_by_form(service: Service, caller: Account, zone: Zone, form: Typed) -> View | Response:
    with form.keeping_errors():
        typed = form.some("id", "name", "law", "drill", "auto_report")
        await api.open_incident(service, caller, read_parameters(typed, Incident))
        return go_to("/incidents", done="opened")
    return await incidents_page(service, caller, zone)


@pages.route("GET", "/incidents/{incident}/closure", ADMINISTERING, audit=None, after_erasure=True)
async def closure_page(service: Service, incident: Incident) -> View:
    erased = service.rulings.state_of(incident.id) == "erased"
    return View("closure.html", erasure=await api.show_erasure(service, incident) if erased else None)


@pages.route("POST", "/incidents/{incident}/closure", ADMINISTERING, audit="incident", after_erasure=True)
async def close_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    noting().about = action = form.get("action") if form.get("action") in ("erase", "reopen") else "close"
    with form.keeping_errors():
        if action == "erase":
            await api.erase_incident(
                service, caller, incident, read_parameters(form.some("confirm"), api.ErasureRequest)
            )
        else:
            await (api.reopen_incident if action == "reopen" else api.close_incident)(service, caller, incident)
        return go_to("closure", incident)
    return await closure_page(service, incident)


@pages.route("GET", "/public", ANYONE, at_once=200, internet=True)
async def public_start(service: Service, request: Request) -> View:
    incidents = [each for each in (await api.list_incidents(service)).items if each.state != "erased"]
    return public_view("public_start.html", request, incidents=sorted(incidents, key=lambda each: each.drill))
