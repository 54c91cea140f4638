from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated
from uuid import UUID, uuid4

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct, field
from sqlalchemy import select

from services.missing import files
from services.missing.matching import visible_people
from services.missing.publication.api import FileQuery
from services.missing.publication.files import as_of_in_words
from services.missing.references import loading, sheets, store, views, visits
from services.missing.references.lists import ReferenceList
from services.missing.tables import links
from shared.audit import audit_context
from shared.bodies import bodies
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.paper.ruled_list import listing
from shared.problems import FieldError, Invalid, not_applicable
from shared.roles import ORGANISING
from shared.runtime.database import among, lock
from shared.sheets.wording import DRILL
from shared.sheets.writers import Layout
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import MOST_ON_PAPER, Download, pdf, sheet
from shared.web.openapi import request_body
from shared.web.parameters import Reason
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/references"
ONE = f"{HERE}/{{reference}}"
SHEET_FIELDS = {"visited_at": {"type": "string", "description": "When the calls were made. Now, if it is left out"}}
PersonNumber = Annotated[int, Meta(ge=1, le=1 << 30)]


class ReferenceLists(Struct):
    total: int
    items: list[ReferenceList]
    next: None = None


class ListErasure(Struct, forbid_unknown_fields=True):
    """Erasing a `protected` list lifts its protections, and needs a `reason`."""

    reason: Reason | None = None


class ListId(Struct):
    id: UUID


class SheetQuery(FileQuery, forbid_unknown_fields=True):
    district: views.DistrictNumber = None


class VisitsForm(Struct, forbid_unknown_fields=True):
    """Choose an `id`, and a retry stores nothing twice."""

    visits: Annotated[list[visits.Visit], Meta(min_length=1, max_length=200)]
    visited_at: Annotated[str, Meta(max_length=100)] | None = None
    id: UUID = field(default_factory=uuid4)


class ListDecision(Struct, forbid_unknown_fields=True):
    """`person` is their `number` on the list. With `same` null, the decision is undone."""

    person: PersonNumber
    entry: UUID
    same: bool | None


@router.post(
    HERE,
    status_code=201,
    dependencies=[Depends(Access(ORGANISING, at_once=6, when_closed=True))],
    openapi_extra=request_body("multipart/form-data", files.schema_of(loading.UPLOAD_FIELDS, "kind")),
)
async def load_reference_list(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> loading.ListLoaded:
    """Load a list of people who are expected. They never become entries by this.

    A `protected` list hides everyone on it, and a row of it that is rejected protects nobody.
    """
    async with files.receive(request, loading.UPLOAD_FIELDS) as upload:
        return await loading.load(service, incident, caller, upload, language)


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, audit=None))])
async def list_reference_lists(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ReferenceLists:
    """List one's own body's reference lists."""
    async with service.engine.connect() as connection:
        found = await store.lists_of(connection, Area(incident.id, caller.org))
    return ReferenceLists(len(found), [each.about for each in found])


@router.get(ONE, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def show_reference_list(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID
) -> views.ListFigures:
    """Count who is accounted for, who possibly is and who is not, in all and by district."""
    audit_context().about = str(reference)
    return await views.figures(service, *await views.open_list(service, Area(incident.id, caller.org), reference))


@router.get(f"{ONE}/unaccounted", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def list_unaccounted(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    reference: UUID,
    query: QueryString[views.UnaccountedQuery],
) -> views.UnaccountedPage:
    """List those who are not accounted for, the "possibly" included. Those who need help come first."""
    area = Area(incident.id, caller.org)
    audit_context().about = str(reference)
    stored, comparing = await views.open_list(service, area, reference)
    return await views.list_page(service, area, stored, query, language, comparing)


@router.post(f"{ONE}/decisions", dependencies=[Depends(Access(ORGANISING))])
async def decide_about_listed_person(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID, body: JsonBody[ListDecision]
) -> ListId:
    """Say whether an entry that is possibly of a listed person is theirs. No entry is changed."""
    area = Area(incident.id, caller.org)
    async with service.engine.connect() as connection:
        stored = await store.find(connection, area, reference)
        theirs = (links.c.list == stored.number) & (links.c.number == body.person)
        linked = set(await connection.scalars(select(links.c.person).where(theirs)))
    entries = await visible_people.read_visible(service, area, linked)
    people = [key for key, visible in entries.items() if visible.entry.id == body.entry]
    if not people:
        raise not_applicable(_("That entry is not among the candidates now. Look at them again."))
    audit_context().about = f"{reference} {body.person}"
    audit_context().add(body.entry)
    async with service.change() as change:
        await lock(change.connection, store.lock_name(stored.number))
        await change.connection.execute(
            links.update().where(theirs, among(links.c.person, people)).values(decision=body.same)
        )
        await store.update_standings(change.connection, stored.number, [body.person])
    return ListId(reference)


@router.get(f"{ONE}/sheets/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_door_sheets(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID, query: QueryString[SheetQuery]
) -> Download:
    """Get door-to-door sheets of those who are not accounted for. Nobody on one's own 支援措置 list is on them."""
    area = Area(incident.id, caller.org)
    audit_context().about = str(reference)
    stored, comparing = await views.open_list(service, area, reference)
    if stored.about.kind == "protected":
        raise not_applicable(_("A 支援措置 list has no door-to-door sheets."))
    most = MOST_ON_PAPER if query.format == "pdf" else sheets.MOST_RESULTS
    async with service.snapshot() as connection:
        if await views.count_rows(connection, stored, query.district) > most:
            raise not_applicable(_("These sheets may have {most:,} people. Choose one district.", most=most))
        found = await views.read_rows(connection, area, stored, query.district, 0, most)
    people = [row for row in sheets.in_walking_order(found) if not row.is_protected]
    rows = [*map(sheets.row_of, people)]
    lines = [f"{bodies()[caller.org].name} {as_of_in_words(now())}", *sheets.NOTES]
    if comparing:
        lines.append("照合の途中です。すでに登録された方を含むことがあります。")
    if query.format == "pdf":
        draw = partial(
            listing,
            incident,
            sheets.TITLE,
            lines,
            sheets.HEADINGS,
            rows,
            to_write_in=sheets.TO_WRITE_IN,
            page_starts=sheets.district_starts(people),
        )
        return await pdf("anpi-door-to-door", draw)

    async def pages() -> AsyncIterator[list[list[str]]]:
        yield rows

    above = [[DRILL + sheets.TITLE if incident.drill else sheets.TITLE], *([line] for line in lines)]
    return await sheet(
        "anpi-door-to-door", "xlsx", Layout("戸別訪問票", sheets.HEADINGS, above, sheets.CHOICES), pages(), list
    )


@router.post(f"{ONE}/visits", status_code=201, dependencies=[Depends(Access(ORGANISING, body_limit=512 * 1024))])
async def record_visits(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID, body: JsonBody[VisitsForm]
) -> visits.VisitsStored:
    """Store the results of calling at doors: an entry for someone seen, and a missing report for someone who is not."""
    async with service.engine.connect() as connection:
        stored = await store.find(connection, Area(incident.id, caller.org), reference)
        people = await store.read_people(connection, stored.number, (visit.person for visit in body.visits))
    gathered = await visits.begin(service, incident.id, caller, stored, body.visited_at)
    for place, visit in enumerate(body.visits):
        try:
            gathered.add(str(body.id), visit, people.get(visit.person))
        except Invalid as fault:
            raise Invalid([FieldError(f"visits[{place}].{name}", phrase) for name, phrase in fault.errors]) from None
    result = visits.VisitsStored(accepted=len(body.visits))
    await gathered.store(service, result)
    return result


@router.post(
    f"{ONE}/visits/imports",
    status_code=201,
    dependencies=[Depends(Access(ORGANISING, at_once=4))],
    openapi_extra=request_body("multipart/form-data", files.schema_of(SHEET_FIELDS)),
)
async def import_visits(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    reference: UUID,
    request: Request,
) -> visits.VisitsStored:
    """Store the results that were written into a door-to-door workbook."""
    async with service.engine.connect() as connection:
        stored = await store.find(connection, Area(incident.id, caller.org), reference)
    async with files.receive(request, SHEET_FIELDS) as upload:
        gathered = await visits.begin(service, incident.id, caller, stored, upload.fields.get("visited_at"))
        return await visits.import_sheet(service, gathered, stored, upload.file, language)


@router.post(f"{ONE}/erasure", dependencies=[Depends(Access(ORGANISING, audit="deletion", when_closed=True))])
async def erase_reference_list(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID, body: JsonBody[ListErasure]
) -> ListId:
    """Erase a list. The entries and reports that its visits made stay."""
    await loading.erase(service, incident.id, caller, reference, body.reason)
    return ListId(reference)
