import asyncio
from functools import partial
from io import BytesIO
from typing import Annotated, Literal

import msgspec
from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.reporting.summaries import issuing, store
from services.reporting.summaries.paper import summary_on_paper
from services.reporting.summaries.summary import Summary
from services.reporting.summaries.workbook import summary_as_workbook
from shared.messages.events import Area
from shared.problems import not_found
from shared.roles import ORGANISING
from shared.sheets.writers import MEDIA_TYPES
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, pdf
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/summaries"


class NewSummary(Struct, forbid_unknown_fields=True):
    """With `number`, it is issued only if that is the next. So a retry, or a colleague's request, makes no second."""

    number: Annotated[int, Meta(ge=1, le=store.LAST_NUMBER)] | None = None


class SummaryPage(Struct):
    total: int
    items: list[store.ListedSummary]
    next: str | None


class SummaryFormat(Struct, forbid_unknown_fields=True):
    format: Literal["pdf", "xlsx", "json"] = "pdf"


@router.post(HERE, status_code=201, dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def issue_summary(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[NewSummary]
) -> Summary:
    """Issue one's own body's next headquarters sheet. If any figure cannot be counted, it answers 503 instead."""
    return await issuing.issue(service, Area(incident.id, caller.org), body.number)


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, audit=None, after_erasure=True))])
async def list_summaries(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> SummaryPage:
    """List one's own body's sheets with their totals, the latest first."""
    area = Area(incident.id, caller.org)
    async with service.snapshot() as connection:
        newest = await store.latest(connection, area, 1)
        items = await store.latest(connection, area, query.limit, int(query.after) if query.after else None)
    has_more = bool(items) and items[-1].number > 1
    return SummaryPage(newest[0].number if newest else 0, items, str(items[-1].number) if has_more else None)


@router.get(f"{HERE}/{{number}}", dependencies=[Depends(Access(ORGANISING, audit=None, after_erasure=True))])
async def show_summary(service: ServiceDep, caller: CallerDep, incident: IncidentDep, number: int) -> Summary:
    """Show one sheet, as it was issued."""
    async with service.engine.connect() as connection:
        summary = await store.read(connection, Area(incident.id, caller.org), number)
    if summary is None:
        raise not_found(_("Your body has issued no sheet with this number. Check the list."))
    return summary


@router.get(
    f"{HERE}/{{number}}/file", dependencies=[Depends(Access(ORGANISING, audit=None, at_once=4, after_erasure=True))]
)
async def export_summary(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    number: int,
    query: QueryString[SummaryFormat],
) -> Download:
    """Get one sheet as an A4 PDF for the press, as xlsx or as JSON."""
    summary = await show_summary(service, caller, incident, number)
    name = f"anpi-summary-{summary.body}-{summary.number}"
    if query.format == "pdf":
        return await pdf(name, partial(summary_on_paper, incident, summary))
    if query.format == "json":
        return Download(BytesIO(msgspec.json.encode(summary)), f"{name}.json", "application/json")
    file = await asyncio.to_thread(summary_as_workbook, incident, summary, language)
    return Download(file, f"{name}.xlsx", MEDIA_TYPES["xlsx"])
