import re

from starlette.requests import Request
from starlette.responses import Response

from services.registry import api
from shared.bodies import FDMA, RED_CROSS
from shared.incidents import Incident
from shared.roles import ADMINISTERING, ALL_STAFF, Account
from shared.runtime.service import Service
from shared.web import menu, sessions
from shared.web.decoding import read_parameters
from shared.web.pages import Pages, View, go_to
from shared.web.routes import ANYONE
from shared.web.tongues import public_view
from shared.web.typed import Typed

pages = Pages("services.registry")

_OWN_PAGE = re.compile(r"(/[\w-]+)+", re.ASCII)


@pages.route("GET", "/", ALL_STAFF)
async def land(service: Service, caller: Account) -> Response:
    if caller.role == "admin":
        return go_to("/accounts")
    incidents = (await api.list_incidents(service)).items
    return go_to(menu.of(caller.role)[0].path, incidents[0]) if len(incidents) == 1 else go_to("/incidents")


@pages.route("GET", "/sign-in", ANYONE)
async def sign_in_page(form: Typed) -> View:
    return View("sign_in.html", form=form)


@pages.route("POST", "/sign-in", ANYONE, at_once=600)
async def sign_in_by_form(service: Service, request: Request, form: Typed) -> View | Response:
    with form.keeping_errors():
        session = await api.sign_in(service, read_parameters(form.some("user", "password"), api.Credentials))
        response = go_to(form.get("next") if _OWN_PAGE.fullmatch(form.get("next")) else "/")
        sessions.begin(request, response, service.settings.token_secret, session.token)
        return response
    return View("sign_in.html")


@pages.route("POST", "/sign-out", ANYONE)
async def sign_out(service: Service) -> Response:
    response = go_to("/sign-in")
    sessions.end(response, service.settings.token_secret)
    return response


@pages.route("GET", "/incidents", ALL_STAFF)
async def incidents_page(service: Service, caller: Account) -> View:
    incidents = sorted((await api.list_incidents(service)).items, key=lambda incident: incident.drill)
    return View("incidents.html", incidents=incidents, may_open=(caller.org, caller.role) == (FDMA, "admin"))


@pages.route("POST", "/incidents", ADMINISTERING)
async def open_incident_by_form(service: Service, caller: Account, form: Typed) -> View | Response:
    with form.keeping_errors():
        typed = form.some("id", "name", "law", "drill", "auto_report")
        await api.open_incident(service, caller, read_parameters(typed, Incident))
        return go_to("/incidents", done="opened")
    return await incidents_page(service, caller)


async def _accounts(service: Service, caller: Account, made: api.NewAccount | None = None) -> View:
    roles = ["red_cross", "admin"] if caller.org == RED_CROSS else ["input", "counter", "organiser", "admin"]
    accounts = (await api.list_accounts(service, caller)).items
    return View("accounts.html", accounts=accounts, roles=roles, made=made, **{"form": Typed()} if made else {})


@pages.route("GET", "/accounts", ADMINISTERING)
async def accounts_page(service: Service, caller: Account) -> View:
    return await _accounts(service, caller)


@pages.route("POST", "/accounts", ADMINISTERING)
async def create_account_by_form(service: Service, caller: Account, form: Typed) -> View:
    made = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("user", "role", "org"), api.AccountRequest)
        made = await api.create_account(service, caller, wanted)
    return await _accounts(service, caller, made)


@pages.route("GET", "/public", ANYONE, at_once=200)
async def public_start(service: Service, request: Request) -> View:
    incidents = sorted((await api.list_incidents(service)).items, key=lambda incident: incident.drill)
    return public_view("public_start.html", request, incidents=incidents)
