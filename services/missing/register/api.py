"""The routes that take reports, and that list them."""

from collections.abc import AsyncIterator
from datetime import datetime
from functools import partial
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct
from sqlalchemy import func, select

from services.missing import files, store
from services.missing.matching import comparer
from services.missing.publication.api import FileQuery, check_fits_on_paper
from services.missing.publication.files import as_of_in_words
from services.missing.register import callbacks, confirmations, listing, rescue_list, taking, views
from services.missing.reports import MissingReporter
from services.missing.shown_subjects import ShownSubject, subject_fields
from services.missing.tables import reports
from shared.audit import audit_context
from shared.bodies import bodies
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.paper.ruled_list import listing as ruled_list
from shared.roles import ANSWERING, ORGANISING
from shared.sheets.wording import DRILL
from shared.sheets.writers import Layout
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, pdf, sheet
from shared.web.openapi import request_body
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/missing"
ONE = f"{HERE}/{{report}}"
Municipality = Annotated[str, Meta(pattern=r"^[0-9]{6}$(?!\n)", description="A six-digit body code")] | None


class ReportId(Struct):
    id: UUID


class TakenReport(ShownSubject, kw_only=True):
    reporter: MissingReporter | None
    taken_at: datetime


class TakenPage(Struct):
    total: int
    items: list[TakenReport]
    next: str | None


class ReportInFull(views.ShownReport, kw_only=True):
    """While `comparing`, some candidates may be missing."""

    comparing: bool


class ConfirmationAnswer(Struct, forbid_unknown_fields=True):
    same: bool


class ConfirmationQuery(Paging, forbid_unknown_fields=True):
    """`denied` lists those that were answered with no, which can still be changed to yes."""

    denied: bool = False


class CallbackDone(Struct, forbid_unknown_fields=True):
    """With the `token` of the list, it is refused if there has been other news since."""

    token: UUID | None = None


class RescueQuery(Paging, forbid_unknown_fields=True):
    municipality: Municipality = None


class RescueFileQuery(FileQuery, forbid_unknown_fields=True):
    municipality: Municipality = None


@router.post(HERE, status_code=201, dependencies=[Depends(Access(ANSWERING))])
async def take_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[taking.ReportForm]
) -> ReportId:
    """Record that someone is missing. The answer is the same whatever is known of them."""
    return ReportId(await taking.take(service, incident.id, caller, body))


@router.post(
    f"{HERE}/imports",
    status_code=201,
    dependencies=[Depends(Access(ORGANISING, at_once=4))],
    openapi_extra=request_body("multipart/form-data", files.schema_of(taking.UPLOAD_FIELDS)),
)
async def import_missing_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> taking.ReportsImported:
    """Store a list of missing people, such as the police's. No column of it counts as the municipality's check."""
    async with files.receive(request, taking.UPLOAD_FIELDS) as upload:
        return await taking.import_file(service, incident, caller, upload, language)


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def list_missing_reports(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    query: QueryString[listing.RegisterQuery],
) -> listing.RegisterPage:
    """List the reports that one's own body took, and those about the people of its territory, with their candidates."""
    return await listing.list_page(service, Area(incident.id, caller.org), query, language)


@router.get(f"{HERE}/taken", dependencies=[Depends(Access(ANSWERING))])
async def list_taken_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> TakenPage:
    """List what this account took, the latest first, as it was taken. Nothing is shown of what became of it."""
    own = (reports.c.incident == incident.id) & (reports.c.taken_by == caller.user) & (reports.c.body == caller.org)
    start = int(query.after or 0)
    page = select(reports.c.data).where(own).order_by(reports.c.sequence.desc()).offset(start).limit(query.limit)
    async with service.snapshot() as connection:
        total = await connection.scalar(select(func.count()).where(own)) or 0
        found = [*map(store.decode_report, await connection.scalars(page))]
    items = [
        TakenReport(**subject_fields(each.id, each.as_taken), reporter=each.reporter, taken_at=each.taken_at)
        for each in found
    ]
    return TakenPage(total, items, str(start + query.limit) if start + query.limit < total else None)


@router.get(f"{HERE}/callbacks", dependencies=[Depends(Access(ANSWERING, at_once=20))])
async def list_callbacks(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> callbacks.CallbackPage:
    """List the reporters to call back. A counter gets only those whose inquiry would be answered."""
    return await callbacks.list_page(service, incident.id, caller, int(query.after or 0), query.limit)


@router.get(f"{HERE}/confirmations", dependencies=[Depends(Access(ORGANISING))])
async def list_confirmation_requests(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[ConfirmationQuery]
) -> confirmations.ConfirmationPage:
    """List the requests to say whether a hidden person whom one's own body collected is someone who is sought."""
    area = Area(incident.id, caller.org)
    return await confirmations.list_page(service, area, int(query.after or 0), query.limit, query.denied)


@router.post(f"{HERE}/confirmations/{{confirmation}}", dependencies=[Depends(Access(ORGANISING))])
async def answer_confirmation_request(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    confirmation: UUID,
    body: JsonBody[ConfirmationAnswer],
) -> ConfirmationAnswer:
    """Answer one. The body that asked learns only yes or no, and not who answered."""
    async with service.change() as change:
        await confirmations.answer(change.connection, Area(incident.id, caller.org), confirmation, body.same)
    return body


@router.get(f"{HERE}/rescue", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def list_sought_for_rescue(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[RescueQuery]
) -> rescue_list.RescueList:
    """List the people still sought in one's own territory, by district and address, with the rescue markings there."""
    area = Area(incident.id, caller.org)
    return await rescue_list.list_page(service, area, query.municipality, int(query.after or 0), query.limit)


@router.get(f"{HERE}/rescue/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_sought_for_rescue(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[RescueFileQuery]
) -> Download:
    """Get the same list as a PDF or a workbook."""
    found = await rescue_list.list_page(
        service, Area(incident.id, caller.org), query.municipality, 0, store.MOST_REPORTS
    )
    check_fits_on_paper(query.format, found.total)
    lines = [bodies()[caller.org].name, as_of_in_words(now())]
    if not found.has_markings:
        lines.append("活動標示は取得できませんでした。")
    rows = [*map(rescue_list.row_of, found.items)]
    if query.format == "pdf":
        draw = partial(ruled_list, incident, rescue_list.TITLE, lines, rescue_list.HEADINGS, rows)
        return await pdf("anpi-missing-rescue", draw)

    async def pages() -> AsyncIterator[list[list[str]]]:
        yield rows

    title = DRILL + rescue_list.TITLE if incident.drill else rescue_list.TITLE
    return await sheet(
        "anpi-missing-rescue", "xlsx", Layout("捜索用", rescue_list.HEADINGS, [[title], lines]), pages(), list
    )


@router.get(ONE, dependencies=[Depends(Access(ORGANISING, at_once=50))])
async def show_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, report: UUID
) -> ReportInFull:
    """Show one report, with its candidates, its reporters and the reports that may be of the same person."""
    area = Area(incident.id, caller.org)
    audit_context().about = str(report)
    is_up_to_date = await comparer.catch_up(service, area)
    async with service.engine.connect() as connection:
        found = await store.find(connection, area, report)
    (shown,), has_candidates = await views.describe(service, area, [found], language)
    fields = {name: getattr(shown, name) for name in shown.__struct_fields__}
    return ReportInFull(**fields, comparing=not (is_up_to_date and has_candidates))


@router.post(f"{ONE}/callback", dependencies=[Depends(Access(ANSWERING))])
async def finish_callback(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[CallbackDone]
) -> ReportId:
    """Take its reporter off the list of calls."""
    await callbacks.mark_done(service, incident.id, caller, report, body.token)
    return ReportId(report)
