import asyncio
from io import BytesIO
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.missing.publication import editions, files, standings, tips
from services.missing.publication.editions import Edition, EditionSummary, NextEdition
from services.missing.publication.rules import PublicationPolicy
from shared.messages.events import Area
from shared.problems import not_applicable
from shared.roles import ORGANISING
from shared.sheets.writers import MEDIA_TYPES
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.downloads import MOST_ON_PAPER, Download
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/missing"
FILE_TYPES = {"pdf": "application/pdf", "xlsx": MEDIA_TYPES["xlsx"]}


class Approval(Struct, forbid_unknown_fields=True):
    digest: Annotated[str, Meta(max_length=100, description="That of the names which were looked at")] | None = None


class EditionPage(Struct):
    total: int
    items: list[EditionSummary]
    next: str | None


class FileQuery(Struct, forbid_unknown_fields=True):
    format: files.FileFormat = "pdf"


class TipQuery(Paging, forbid_unknown_fields=True):
    handled: bool = False


class TipHandling(Struct, forbid_unknown_fields=True):
    handled: bool = True


def check_fits_on_paper(format: files.FileFormat, rows: int) -> None:
    if format == "pdf" and rows > MOST_ON_PAPER:
        raise not_applicable(_("A PDF may have {most_on_paper:,} people. Use Excel.", most_on_paper=MOST_ON_PAPER))


@router.post(f"{HERE}/editions", status_code=201, dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def issue_edition(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[Approval]
) -> EditionSummary:
    """As a prefecture, approve every name that may be published. The public sees the edition at once."""
    return await editions.issue(service, incident.id, caller, body.digest)


@router.get(f"{HERE}/editions", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def list_editions(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> EditionPage:
    """List the editions of one's own prefecture, the latest first. FDMA gets those of all."""
    async with service.engine.connect() as connection:
        every = await editions.summaries(connection, Area(incident.id, caller.org))
    start = int(query.after or 0)
    end = start + query.limit
    return EditionPage(len(every), every[start:end], str(end) if end < len(every) else None)


@router.get(f"{HERE}/editions/next", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def show_next_edition(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> NextEdition:
    """As a prefecture, see what an edition would have now."""
    editions.check_is_a_prefecture(caller.org)
    async with service.snapshot() as connection:
        return await editions.draft(service, connection, Area(incident.id, caller.org))


@router.get(f"{HERE}/editions/{{prefecture}}/{{number}}", dependencies=[Depends(Access(ORGANISING))])
async def show_edition(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, prefecture: str, number: int
) -> Edition:
    """Show an edition as it was issued."""
    async with service.engine.connect() as connection:
        return await editions.find(connection, Area(incident.id, caller.org), prefecture, number)


@router.get(
    f"{HERE}/editions/{{prefecture}}/{{number}}/file",
    dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))],
)
async def export_edition(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    prefecture: str,
    number: int,
    query: QueryString[FileQuery],
) -> Download:
    """Get an edition as it was issued, for the office's own records. The press takes the public file."""
    edition = await show_edition(service, caller, incident, prefecture, number)
    check_fits_on_paper(query.format, len(edition.items))
    names = [(line.person, line.is_new and number > 1) for line in edition.items]
    issue = files.Issue(prefecture, number, edition.summary.as_of, names)
    content = await asyncio.to_thread(files.as_file, incident, [issue], query.format, files.FOR_STAFF)
    return Download(BytesIO(content), f"anpi-missing-{number}.{query.format}", FILE_TYPES[query.format])


@router.get(f"{HERE}/policy", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def show_publication_policy(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> PublicationPolicy:
    """As a prefecture, see one's own choices about publication."""
    editions.check_is_a_prefecture(caller.org)
    async with service.engine.connect() as connection:
        return await standings.policy_of(connection, Area(incident.id, caller.org))


@router.put(f"{HERE}/policy", dependencies=[Depends(Access(ORGANISING))])
async def set_publication_policy(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[PublicationPolicy]
) -> PublicationPolicy:
    """As a prefecture, require the family's consent, or publish ages as bands from the next edition on."""
    editions.check_is_a_prefecture(caller.org)
    async with service.change() as change:
        await standings.set_policy(change.connection, Area(incident.id, caller.org), body)
    return body


@router.get(f"{HERE}/tips", dependencies=[Depends(Access(ORGANISING))])
async def list_tips(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[TipQuery]
) -> tips.TipPage:
    """List the public's tips about the people of one's own territory."""
    async with service.engine.connect() as connection:
        area = Area(incident.id, caller.org)
        return await tips.list_page(connection, area, query.handled, int(query.after or 0), query.limit)


@router.post(f"{HERE}/tips/{{tip}}/handling", dependencies=[Depends(Access(ORGANISING))])
async def handle_tip(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, tip: UUID, body: JsonBody[TipHandling]
) -> TipHandling:
    """Take a tip off the work list, or put it back."""
    async with service.change() as change:
        await tips.set_handled(change.connection, incident.id, caller, tip, body.handled)
    return body
