from starlette.requests import Request
from starlette.responses import Response

from services.search import api, public_list_pages
from services.search.staff_search import Finder
from shared.incidents import Incident
from shared.problems import Language
from shared.records.ages import age_in_words
from shared.roles import SEARCHING, Account
from shared.runtime.count_limit import MOST_COUNTED
from shared.runtime.service import Service
from shared.web.page_form import Typed
from shared.web.pages import Pages, View
from shared.web.routes import ANYONE
from shared.web.tongues import public_view
from shared.web.validation import read_parameters

pages = Pages("services.search", public_list_pages.pages)

_HERE = "/incidents/{incident}"
_CRITERIA = ("mode", "name", "birth_date", "age", "sex", "address", "description", "nationality", "location", "status")
_AT_A_TIME = 30


@pages.route("GET", f"{_HERE}/search", SEARCHING, audit=None)
async def search_page() -> View:
    return View("search.html", found=None, criteria=_CRITERIA)


@pages.route("POST", f"{_HERE}/search", SEARCHING, audit="search")
async def search_by_form(
    service: Service, caller: Account, incident: Incident, language: Language, form: Typed
) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some(*_CRITERIA, "after") | {"limit": _AT_A_TIME}, api.SearchRequest)
        found = await api.found_by(Finder(service, incident.id, caller, own=False), language, wanted)
    return View("search.html", found=found, criteria=_CRITERIA, most_counted=MOST_COUNTED, age_in_words=age_in_words)


@pages.route("POST", f"{_HERE}/search/export", SEARCHING, at_once=2, audit="export")
async def export_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> Response:
    wanted = read_parameters(form.some(*_CRITERIA, "format"), api.ExportRequest)
    return await api.export_search(service, caller, incident, wanted)


@pages.route("GET", f"/public{_HERE}/lookup", ANYONE, internet=True)
async def lookup_page(request: Request) -> View:
    return public_view("lookup.html", request, found=None)


@pages.route("POST", f"/public{_HERE}/lookup", ANYONE, body_limit=32 * 1024, at_once=500, internet=True)
async def look_up_by_form(service: Service, incident: Incident, request: Request, form: Typed) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("name", "birth_date", "sex", "address"), api.LookupRequest)
        found = (await api.look_up(service, request, incident, "ja", wanted)).found
    return public_view("lookup.html", request, found=found)
