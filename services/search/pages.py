from fastapi import APIRouter, Depends, Request, Response

from services.search import api
from services.search.staff_search import StaffSearch
from shared.records.ages import age_in_words
from shared.roles import SEARCHING
from shared.runtime.count_limit import MOST_COUNTED
from shared.web.access import ANYONE, Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.public_pages import public_view
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_HERE = "/incidents/{incident}"
_CRITERIA = ("mode", "name", "birth_date", "age", "sex", "address", "description", "nationality", "location", "status")
_AT_A_TIME = 30


@router.get(f"{_HERE}/search", dependencies=[Depends(Access(SEARCHING, audit=None))])
async def search_page() -> View:
    return View("search.html", found=None, criteria=_CRITERIA)


@router.post(f"{_HERE}/search", dependencies=[Depends(Access(SEARCHING, audit="search"))])
async def search_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some(*_CRITERIA, "after") | {"limit": _AT_A_TIME}, api.SearchRequest)
        found = await api.run_search(StaffSearch(service, incident.id, caller, own=False), language, wanted)
    return View("search.html", found=found, criteria=_CRITERIA, most_counted=MOST_COUNTED, age_in_words=age_in_words)


@router.post(f"{_HERE}/search/export", dependencies=[Depends(Access(SEARCHING, at_once=2, audit="export"))])
async def export_by_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> Response:
    wanted = read_parameters(form.some(*_CRITERIA, "format"), api.ExportRequest)
    return await api.export_search(service, caller, incident, wanted)


@router.get(f"/public{_HERE}/lookup", dependencies=[Depends(Access(ANYONE, internet=True))])
async def lookup_page(request: Request) -> View:
    return public_view("lookup.html", request, found=None)


@router.post(
    f"/public{_HERE}/lookup", dependencies=[Depends(Access(ANYONE, body_limit=32 * 1024, at_once=500, internet=True))]
)
async def look_up_by_form(service: ServiceDep, incident: IncidentDep, request: Request, form: FormDep) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("name", "birth_date", "sex", "address"), api.LookupRequest)
        found = (await api.look_up(service, request, incident, "ja", wanted)).found
    return public_view("lookup.html", request, found=found)
