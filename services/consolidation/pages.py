from contextlib import aclosing
from functools import partial
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.consolidation import api, stay_pages
from services.consolidation.areas import export, figures
from services.consolidation.decisions.cases import read_case
from shared.audit import audit_context
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.paper.collection import form_1, form_2
from shared.paper.report import form_3
from shared.problems import not_applicable
from shared.roles import ORGANISING
from shared.runtime import hops
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, QueryString, ServiceDep
from shared.web.downloads import MOST_ON_PAPER, pdf
from shared.web.page_routes import PageRoute
from shared.web.pages import View

router = APIRouter(route_class=PageRoute)

_HERE = "/incidents/{incident}"


@router.get(f"{_HERE}/area", dependencies=[Depends(Access(ORGANISING, audit="view"))])
@router.post(f"{_HERE}/area", dependencies=[Depends(Access(ORGANISING, audit="view"))])
async def area_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    area = Area(incident.id, caller.org)
    listed = await stay_pages.browse(service, area, form)
    async with service.engine.connect() as connection:
        return View("area.html", listed=listed, origins=await figures.origins(connection, area))


@router.get(f"{_HERE}/area/export", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_from_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[api.AreaExport]
) -> Response:
    return await api.export_area(service, caller, incident, query)


@router.get(f"{_HERE}/area/form-3.pdf", dependencies=[Depends(Access(ORGANISING, at_once=1, audit="export"))])
async def filled_form_3(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> Response:
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=20)
    entries = []
    async with aclosing(export.pages(service.engine, area)) as some:
        async for page in some:
            entries += page
            if len(entries) > MOST_ON_PAPER:
                raise not_applicable(
                    _("A PDF may have {most_on_paper:,} rows. Use Form 3 for Excel.", most_on_paper=MOST_ON_PAPER)
                )
    audit_context().add_entries_in(entries)
    return await pdf("form-3", partial(form_3, incident, caller.org, entries, now(), caller.user))


@router.get(f"{_HERE}/area/{{entry}}/form.pdf", dependencies=[Depends(Access(ORGANISING, at_once=4, audit="export"))])
async def filled_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> Response:
    async with read_case(service, incident.id, caller, entry) as case:
        record = case.record
    name, draw = ("form-2", form_2) if record.deceased else ("form-1", form_1)
    return await pdf(name, partial(draw, incident, record.entry))
