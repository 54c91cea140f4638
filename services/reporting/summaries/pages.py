from fastapi import APIRouter, Depends, Response

from services.reporting.figures import words
from services.reporting.summaries import api, contents
from services.reporting.summaries.api import HERE
from shared.roles import ORGANISING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_AT_A_TIME = 30


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, audit=None, after_erasure=True))])
async def summaries_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    paging = read_parameters(form.some("after") | {"limit": _AT_A_TIME}, Paging)
    return View("summaries.html", sheets=await api.list_summaries(service, caller, incident, paging), words=words)


@router.post(HERE, dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def issue_summary_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some("number"), api.NewSummary)
        summary = await api.issue_summary(service, caller, incident, wanted)
        return go_to(f"summaries/{summary.number}", incident, done="issued")
    return await summaries_page(service, caller, incident, form)


@router.get(f"{HERE}/{{number}}", dependencies=[Depends(Access(ORGANISING, audit=None, after_erasure=True))])
async def summary_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, number: int) -> View:
    return View("summary.html", summary=await api.show_summary(service, caller, incident, number), contents=contents)


@router.get(
    f"{HERE}/{{number}}/file", dependencies=[Depends(Access(ORGANISING, audit=None, at_once=4, after_erasure=True))]
)
async def summary_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, number: int, form: FormDep
) -> Response:
    wanted = read_parameters(form.some("format"), api.SummaryFormat)
    return await api.export_summary(service, caller, incident, language, number, wanted)
