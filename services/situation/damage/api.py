import asyncio
from datetime import datetime
from functools import partial
from typing import Literal
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Struct
from msgspec.structs import asdict

from services.situation import fields, metrics
from services.situation.damage import annual, deadlines, paper, records, series, totals, workbook
from services.situation.damage.reports import Filed, NewReport
from shared.audit import audit_context
from shared.bodies import FDMA, prefecture_of
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.questions import Duty
from shared.problems import invalid
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.sheets.writers import MEDIA_TYPES
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, pdf
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/damage"
LARGEST_REPORT = 4 * 1024 * 1024


class BodyQuery(Struct, forbid_unknown_fields=True):
    """One's own body, unless one under it is named."""

    body: fields.BodyCode | None = None


class FileQuery(Struct, forbid_unknown_fields=True):
    format: Literal["pdf", "xlsx"] = "pdf"


class YearFileQuery(annual.YearQuery, forbid_unknown_fields=True):
    format: Literal["pdf", "xlsx"] = "pdf"


class Damage(totals.Totals):
    """An item that is absent from `totals` is unknown. `records` is null if they cannot be counted just now."""

    body: str
    records: list[records.Comparison] | None


class Series(Struct):
    items: list[Filed]


class Duties(Struct):
    items: list[Duty]


class Response(BodyQuery, forbid_unknown_fields=True):
    """`noticed_at` (覚知) starts the first report's clock, and `ended_at` (応急対策の終了) the final report's."""

    noticed_at: fields.Time | None = None
    ended_at: fields.Time | None = None


class ResponseTimes(Struct):
    body: str
    noticed_at: datetime | None
    ended_at: datetime | None


@router.post(f"{HERE}/reports", status_code=201, dependencies=[Depends(Access(ORGANISING, body_limit=LARGEST_REPORT))])
async def file_damage_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[NewReport]
) -> series.Report:
    """File the next report of a series. A prefecture's carries its municipalities' last reports to FDMA."""
    async with service.change() as change:
        id, new = await series.file_report(change.connection, incident, caller, body)
        report = await series.read_report(change.connection, incident, caller.org, id)
        audit_context().about = f"{report.body} {report.form} {report.number}"
    metrics.damage_reports.labels(prefecture_of(report.body)).inc(new)
    return report


@router.get(HERE, dependencies=[Depends(Access(ANSWERING, audit=None, at_once=100, after_erasure=True))])
async def show_damage(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[BodyQuery]
) -> Damage:
    """Add up the last report that has come from each body, and compare it with the safety records."""
    body = fields.own_or_below("body", query.body, caller.org)
    async with service.engine.connect() as connection:
        found = await totals.totals_of(connection, incident, caller.org, body)
    compared = await records.compare_with_records(service, incident.id, caller, body, found.totals)
    return Damage(**asdict(found), body=body, records=compared)


@router.get(f"{HERE}/export", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4, after_erasure=True))])
async def export_damage(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, query: QueryString[BodyQuery]
) -> Download:
    """Get those totals, and each body's share of them, as xlsx."""
    found = await show_damage(service, caller, incident, query)
    file = await asyncio.to_thread(workbook.totals_as_workbook, incident, found.body, found, language)
    return Download(file, "anpi-damage.xlsx", MEDIA_TYPES["xlsx"])


@router.get(f"{HERE}/reports", dependencies=[Depends(Access(ANSWERING, audit=None, after_erasure=True))])
async def list_damage_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[BodyQuery]
) -> Series:
    """List a body's reports, the latest first. FDMA sees those that have reached it."""
    body = fields.own_or_below("body", query.body, caller.org)
    async with service.engine.connect() as connection:
        return Series(await series.list_reports(connection, incident, caller.org, body))


@router.get(f"{HERE}/reports/{{report}}", dependencies=[Depends(Access(ANSWERING, audit=None, after_erasure=True))])
async def show_damage_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID
) -> series.Report:
    """Show one report, with what it changed."""
    async with service.engine.connect() as connection:
        return await series.read_report(connection, incident, caller.org, report)


@router.get(
    f"{HERE}/reports/{{report}}/file",
    dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4, after_erasure=True))],
)
async def export_damage_report(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    report: UUID,
    query: QueryString[FileQuery],
) -> Download:
    """Get one report as its A4 form, or as xlsx."""
    found = await show_damage_report(service, caller, incident, report)
    name = f"anpi-damage-{found.body}-{found.number}"
    if query.format == "pdf":
        return await pdf(name, partial(paper.report_on_paper, incident, found))
    file = await asyncio.to_thread(workbook.report_as_workbook, incident, found, language)
    return Download(file, f"{name}.xlsx", MEDIA_TYPES["xlsx"])


@router.get(f"{HERE}/duties", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=100, after_erasure=True))])
async def list_duties(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> Duties:
    """List who owes a report, who is late, and who is hard-hit and silent. The most pressing come first."""
    async with service.engine.connect() as connection:
        return Duties(await deadlines.duties(connection, incident, caller.org))


@router.put(f"{HERE}/response", dependencies=[Depends(Access(ORGANISING))])
async def set_response(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[Response]
) -> ResponseTimes:
    """Say when a body learnt of the disaster, and when its emergency response ended."""
    return await save_response(service, caller, incident, body, revision=None)


async def save_response(
    service: Service, caller: Account, incident: Incident, body: Response, revision: str | None
) -> ResponseTimes:
    audit_context().about = code = fields.own_or_below("body", body.body, caller.org)
    if code == FDMA:
        raise invalid("body", _("Name a prefecture or a municipality."))
    noticed_at, ended_at = (fields.past_time(name, getattr(body, name), now()) for name in ("noticed_at", "ended_at"))
    if noticed_at and ended_at and ended_at < noticed_at:
        raise invalid("ended_at", _("Give a time after it was noticed."))
    async with service.change() as change:
        await deadlines.save_response(change.connection, incident.id, code, (noticed_at, ended_at), revision)
    return ResponseTimes(code, noticed_at, ended_at)


@router.get("/annual-report", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=20))])
async def show_annual_report(
    service: ServiceDep, caller: CallerDep, query: QueryString[annual.YearQuery]
) -> annual.Annual:
    """Compute 災害年報 from the final reports of the disasters that began in a year."""
    return await annual.annual_report(service, caller.org, query)


@router.get("/annual-report/file", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4))])
async def export_annual_report(
    service: ServiceDep, caller: CallerDep, language: LanguageDep, query: QueryString[YearFileQuery]
) -> Download:
    """Get it as a PDF or as xlsx."""
    found = await annual.annual_report(service, caller.org, query)
    if query.format == "pdf":
        return await pdf(f"anpi-annual-{found.year}", partial(paper.annual_on_paper, found))
    file = await asyncio.to_thread(workbook.annual_as_workbook, found, language)
    return Download(file, f"anpi-annual-{found.year}.xlsx", MEDIA_TYPES["xlsx"])
