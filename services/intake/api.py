import asyncio
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct

from services.intake import store
from services.intake.entries import urgent_restrictions
from services.intake.entries.form_arrays import EntryRequest, LongArrays, apply_closure_rules
from services.intake.entries.group_commit import GroupCommit
from services.intake.imports import importer, previews, uploads
from services.intake.submissions import Submission
from shared.forms.form import Form
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import invalid
from shared.records.consent import refuses_someone_close, wider_class_allowed_more
from shared.records.entry import Entry
from shared.roles import ENTERING
from shared.rosters.headers.headings import is_a_letter
from shared.rosters.headers.vocabulary import FIELDS
from shared.rosters.roster import check_corrections
from shared.runtime.service import Service
from shared.sheets.layouts import template
from shared.sheets.writers import Format
from shared.translations.languages import Language
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.busy_routes import BusyRoute
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, sheet
from shared.web.openapi import request_body
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
busy_router = APIRouter(prefix=API_PREFIX, route_class=BusyRoute)

_MOST_IN_A_SHORT_ARRAY = 20
_CONSENT_WARNING = _("A wider class of inquirer is allowed more than a closer one. Check with the person again.")


class EntryWarning(Struct):
    id: UUID
    field: str
    message: str


class Stored(Struct, omit_defaults=True):
    """With `held`, the entries are safe but wait outside the area until its organiser lets them in.

    If any protects someone or restricts family or acquaintances, `in_force` says whether the shared area has that yet.
    """

    ids: list[UUID]
    incomplete: list[UUID]
    warnings: list[EntryWarning]
    held: bool
    in_force: bool | None = None


class OwnEntries(Struct):
    total: int
    items: list[Entry]
    next: str | None


class Imports(Struct):
    items: list[store.ImportProgress]


class Columns(Struct, forbid_unknown_fields=True):
    """From a heading to its field."""

    columns: dict[str, str]


class SavedColumns(Columns):
    fields: list[str]


class TemplateRequest(Struct, forbid_unknown_fields=True):
    format: Format = "xlsx"


@busy_router.post(
    "/incidents/{incident}/entries",
    status_code=201,
    dependencies=[Depends(Access(ENTERING, body_limit=32 * 1024 * 1024, audit=None, internet=True, when_closed=True))],
)
async def store_entries(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    body: JsonBody[Form | Annotated[list[Form], Meta(min_length=1, max_length=10_000)]],
) -> Stored:
    """Store an entry, or an array of them.

    An array is stored whole or not at all. The answer comes only after the commit.
    """
    area = Area(incident.id, caller.org)
    entry_request = EntryRequest(incident.id, caller, now())
    if isinstance(body, list) and len(body) > _MOST_IN_A_SHORT_ARRAY:
        submissions, held = await service.part(LongArrays).store(entry_request, body)
        return await _acknowledge(service, area, language, submissions, held)
    return await store_a_few(service, area, language, entry_request.submissions(entry_request.check(body)))


async def store_a_few(service: Service, area: Area, language: Language, submissions: list[Submission]) -> Stored:
    submissions = apply_closure_rules(service, submissions)
    held = await service.part(GroupCommit).store(submissions)
    return await _acknowledge(service, area, language, submissions, held)


async def _acknowledge(
    service: Service, area: Area, language: Language, submissions: list[Submission], held: bool
) -> Stored:
    records = [submission.record for submission in submissions]
    in_force = await urgent_restrictions.put_in_force(service, area, submissions)
    warnings = [
        EntryWarning(record.id, "consent", _CONSENT_WARNING.say(language))
        for record in records
        if wider_class_allowed_more(record.entry.consent, record.deceased)
    ]
    if in_force is False:
        warnings += [
            EntryWarning(
                record.id,
                "protected" if record.entry.protected else "consent",
                urgent_restrictions.NOT_YET_IN_FORCE.say(language),
            )
            for record in filter(refuses_someone_close, records)
        ]
    after_closure = urgent_restrictions.ONLY_THE_RESTRICTION.say(language)
    warnings += [EntryWarning(record.id, "incident", after_closure) for record in records if record.after_closure]
    incomplete = [record.id for record in records if record.incomplete]
    return Stored([record.id for record in records], incomplete, warnings, held, in_force)


@router.get("/incidents/{incident}/entries", dependencies=[Depends(Access(ENTERING))])
async def list_own_entries(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> OwnEntries:
    """List what this account entered for the body that it now works for, latest first.

    `total` also counts what it entered for any other, while acting.
    """
    async with service.engine.connect() as connection:
        total, found = await store.entered_by(
            connection, incident.id, caller.user, int(query.after or 0), query.limit + 1
        )
    page = found[: query.limit]
    own = [record.entry for _, record in page if record.body == caller.org]
    return OwnEntries(total, own, str(page[-1][0]) if len(found) > len(page) else None)


@router.post(
    "/incidents/{incident}/imports",
    status_code=201,
    dependencies=[Depends(Access(ENTERING, at_once=50, internet=True, when_closed=True))],
    openapi_extra=request_body("multipart/form-data", uploads.SCHEMA),
)
async def import_roster(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> importer.ImportResult:
    """Store a roster file.

    Good rows are stored, and bad ones come back with their row, column and cure.
    """
    async with uploads.receive(service, caller, request) as upload:
        result, refused = await importer.import_roster(service, incident, caller, upload, language)
    if refused:
        result.in_force = await urgent_restrictions.wait_for_outbox(service, Area(incident.id, caller.org))
        if not result.in_force:
            result.warnings.append(urgent_restrictions.NOT_YET_IN_FORCE.say(language))
    return result


@router.post(
    "/incidents/{incident}/imports/preview",
    dependencies=[Depends(Access(ENTERING, at_once=10, audit="view", internet=True))],
    openapi_extra=request_body("multipart/form-data", uploads.SCHEMA),
)
async def compare_roster(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> previews.ComparedPreview:
    """Show how a roster file would be read, and which rows are new, changed or the same. Nothing is stored."""
    async with uploads.receive(service, caller, request) as upload:
        return await previews.compared_preview(service, incident.id, caller, upload, language)


@router.post(
    "/rosters/preview",
    dependencies=[Depends(Access(ENTERING, at_once=10, audit=None, internet=True))],
    openapi_extra=request_body("multipart/form-data", uploads.SCHEMA),
)
async def preview_roster(
    service: ServiceDep, caller: CallerDep, language: LanguageDep, request: Request
) -> previews.Preview:
    """Show how a roster file would be read, and store nothing."""
    async with uploads.receive(service, caller, request) as upload:
        return await asyncio.to_thread(previews.preview, upload, language)


@router.get("/rosters/columns", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def show_saved_columns(service: ServiceDep, caller: CallerDep) -> SavedColumns:
    """Show this account's saved mapping, and the fields that a heading can be mapped to."""
    async with service.engine.connect() as connection:
        return SavedColumns(await store.saved_columns(connection, caller.user), FIELDS)


@router.put(
    "/rosters/columns", dependencies=[Depends(Access(ENTERING, body_limit=512 * 1024, audit=None, internet=True))]
)
async def save_columns(service: ServiceDep, caller: CallerDep, body: JsonBody[Columns]) -> SavedColumns:
    """Replace the mapping that is applied to every roster that this account sends."""
    check_corrections(body.columns)
    letters = [heading for heading in body.columns if is_a_letter(heading)]
    if letters:
        raise invalid(
            "columns",
            _(
                "A column's letter ({letter}) differs from file to file, and cannot be saved. Give its heading.",
                letter=letters[0],
            ),
        )
    async with service.engine.begin() as connection:
        await store.save_columns(connection, caller.user, body.columns)
    return SavedColumns(body.columns, FIELDS)


@router.get("/rosters/template", dependencies=[Depends(Access(ENTERING, at_once=10, audit=None, internet=True))])
async def blank_template(query: QueryString[TemplateRequest]) -> Download:
    """Get a blank roster with the items of Form 1."""
    return await sheet("anpi-template", query.format, template())


@router.get("/incidents/{incident}/imports", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def list_own_imports(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> Imports:
    """List this account's last 100 imports, with how far each has come."""
    async with service.engine.connect() as connection:
        return Imports(await store.imports_by(connection, incident.id, caller))
