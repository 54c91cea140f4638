import asyncio

from fastapi import APIRouter, Depends, Response

from services.reporting import api, backlog, history, operations
from services.reporting.figures import words
from services.reporting.top_tiers import receiver_of
from services.reporting.workbook import workbook
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import unavailable
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime import hops
from shared.runtime.service import Service
from shared.sheets.writers import MEDIA_TYPES
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.downloads import Download
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_HERE = "/incidents/{incident}"
_AT_A_TIME = 50


@router.get(f"{_HERE}/report", dependencies=[Depends(Access(ORGANISING))])
async def report_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_next_report(area), seconds=2)
    async with service.engine.connect() as connection:
        kinds, through = await backlog.kinds(connection, area)
        changes, last, more = await api.changes_after(connection, area, form.number("after"), _AT_A_TIME, through)
    held, _ = await asyncio.gather(api.count_held(service, area), api.add_standings(service, area, changes))
    return View(
        "report.html",
        held=held,
        kinds=kinds,
        through=through,
        changes=changes,
        next=last if more else None,
        receiver=receiver_of(caller.org, incident.top),
        may_go_direct=api.may_go_direct(incident, caller.org),
        automatic=(await api.show_automatic_reporting(service, caller, incident)).enabled,
    )


@router.post(f"{_HERE}/report", dependencies=[Depends(Access(ORGANISING))])
async def report_from_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> Response:
    """`through` keeps it to the changes that the page counted and listed."""
    given = {"through": str(form.number("through"))} | form.some("urgent_only", "direct")
    wanted = read_parameters(given, api.ReportRequest)
    send = api.publish if caller.org == incident.top else api.report
    sent = await send(service, caller, incident, wanted)
    return go_to("report", incident, sent=sent.count, held=int(sent.held), direct=int(wanted.direct))


@router.post(f"{_HERE}/report/automatic", dependencies=[Depends(Access(ORGANISING))])
async def switch_automatic_reporting(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> Response:
    wanted = read_parameters(form.some("enabled"), api.AutomaticReporting)
    await api.set_automatic_reporting(service, caller, incident, wanted)
    return go_to("report", incident)


@router.get(f"{_HERE}/report/history", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def report_history_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    paging = read_parameters(form.some("after") | {"limit": _AT_A_TIME}, Paging)
    async with service.engine.connect() as connection:
        reports = await history.latest(connection, incident.id, history.sent_or_received_by(caller.org), paging)
    return View("report_history.html", reports=reports)


async def _survey(service: Service, caller: Account, incident: Incident, form: PageForm) -> operations.Operations:
    return await api.show_operations(service, caller, incident, read_parameters(form.some("period"), operations.Period))


@router.get(
    f"{_HERE}/operations", dependencies=[Depends(Access(ANSWERING, at_once=50, audit=None, after_erasure=True))]
)
async def operations_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    async with service.engine.connect() as connection:
        published = (await history.latest(connection, incident.id, history.publications(), Paging(limit=1))).items
    figures = await _survey(service, caller, incident, form)
    return View("operations.html", figures=figures, published=published, words=words)


@router.get(
    f"{_HERE}/operations/figures.xlsx",
    dependencies=[Depends(Access(ANSWERING, at_once=4, audit=None, after_erasure=True))],
)
async def export_figures(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> Response:
    figures = await _survey(service, caller, incident, form)
    if figures.people is None:
        raise unavailable()
    file = await asyncio.to_thread(workbook, incident, figures, figures.people, language)
    return Download(file, "anpi-figures.xlsx", MEDIA_TYPES["xlsx"])
