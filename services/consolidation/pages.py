from contextlib import aclosing
from functools import partial
from uuid import UUID

from starlette.responses import Response

from services.consolidation import alert_routes, api, decision_pages, leak_routes, stay_pages
from services.consolidation.areas import export, figures
from services.consolidation.decisions.cases import read_case
from shared.audit import noting
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.paper.collection import form_1, form_2
from shared.paper.report import form_3
from shared.problems import not_applicable
from shared.roles import ORGANISING, Account
from shared.runtime import hops
from shared.runtime.service import Service
from shared.web.downloads import MOST_ON_PAPER, pdf
from shared.web.page_form import Typed
from shared.web.pages import Pages, View

area_pages = Pages("services.consolidation")

_HERE = "/incidents/{incident}"


@area_pages.route("GET", f"{_HERE}/area", ORGANISING, audit="view")
@area_pages.route("POST", f"{_HERE}/area", ORGANISING, audit="view")
async def area_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    area = Area(incident.id, caller.org)
    listed = await stay_pages.browse(service, area, form)
    async with service.engine.connect() as connection:
        return View("area.html", listed=listed, origins=await figures.origins(connection, area))


@area_pages.route("GET", f"{_HERE}/area/export", ORGANISING, at_once=2, audit="export")
async def export_from_page(service: Service, caller: Account, incident: Incident, query: api.AreaExport) -> Response:
    return await api.export_area(service, caller, incident, query)


@area_pages.route("GET", f"{_HERE}/area/form-3.pdf", ORGANISING, at_once=1, audit="export")
async def filled_form_3(service: Service, caller: Account, incident: Incident) -> Response:
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=20)
    entries = []
    async with aclosing(export.pages(service.engine, area)) as some:
        async for page in some:
            entries += page
            if len(entries) > MOST_ON_PAPER:
                raise not_applicable(
                    f"PDFにできるのは{MOST_ON_PAPER:,}件までです。Excelの様式第3号を使ってください。",
                    f"A PDF may have {MOST_ON_PAPER:,} rows. Use Form 3 for Excel.",
                )
    noting().concerning(entries)
    return await pdf("form-3", partial(form_3, incident, caller.org, entries, now(), caller.user))


@area_pages.route("GET", f"{_HERE}/area/{{entry}}/form.pdf", ORGANISING, at_once=4, audit="export")
async def filled_form(service: Service, caller: Account, incident: Incident, entry: UUID) -> Response:
    async with read_case(service, incident.id, caller, entry) as case:
        record = case.record
    name, draw = ("form-2", form_2) if record.deceased else ("form-1", form_1)
    return await pdf(name, partial(draw, incident, record.entry))


# The area's files come first, since `area/{entry}` would take their paths.
pages = Pages(
    "services.consolidation", area_pages, stay_pages.pages, decision_pages.pages, leak_routes.pages, alert_routes.pages
)
