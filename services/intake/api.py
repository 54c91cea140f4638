import asyncio
from datetime import datetime
from typing import Annotated, cast
from uuid import UUID, uuid4

from msgspec import Meta, Struct
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from services.intake import importing, refusals, store
from services.intake.forms.form import Form
from services.intake.forms.reading import make_record, read_form
from services.intake.rosters.csv_file import LARGEST_FILE
from services.intake.shared_commits import SharedCommits
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages import Area
from shared.problems import FieldError, Invalid, Language, Phrase, invalid
from shared.records.consent import wider_class_allowed_more
from shared.records.entry import Entry
from shared.roles import ENTERING, Account
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.service import Service
from shared.web.decoding import limited_stream
from shared.web.routes import Api, Paging

api = Api()

_MOST_ERRORS_LISTED = 100
_UPLOAD = {
    "type": "object",
    "required": ["file"],
    "properties": {
        "file": {"type": "string", "contentMediaType": "text/csv", "description": "UTF-8 or CP932"},
        "written_at": {"type": "string", "description": "For rows without a time"},
        "location": {"type": "string", "description": "For rows without a location"},
    },
}
_CONSENT_WARNING = Phrase(
    "遠い関係の人に、近い関係の人より多くの回答を認めています。本人にもう一度確かめてください。",
    "A wider class of inquirer is allowed more than a closer one. Check with the person again.",
)


class EntryWarning(Struct):
    id: UUID
    field: str
    message: str


class Stored(Struct):
    """With `held`, the entries are safe but wait outside the area until its organiser lets them in."""

    ids: list[UUID]
    incomplete: list[UUID]
    warnings: list[EntryWarning]
    held: bool


class OwnEntries(Struct):
    total: int
    items: list[Entry]
    next: str | None


class Imports(Struct):
    items: list[store.ImportProgress]


def _read_all(body: Form | list[Form], incident: str, clerk: Account, received_at: datetime) -> list[store.Submission]:
    submissions: list[store.Submission] = []
    errors: list[FieldError] = []
    for position, form in enumerate(body if isinstance(body, list) else [body]):
        try:
            entry = read_form(form, form.id or uuid4(), received_at)
        except Invalid as refusal:
            place = f"[{position}]." if isinstance(body, list) else ""
            errors += [FieldError(place + field, phrase) for field, phrase in refusal.errors]
        else:
            record = make_record(entry, incident, clerk, received_at, position, CORRELATION_ID.get())
            submissions.append(store.Submission(incident, record, store.digest_of(form, clerk.org)))
    if errors:
        raise Invalid(errors[:_MOST_ERRORS_LISTED])
    return submissions


@api.route("POST", "/incidents/{incident}/entries", ENTERING, status=201, body_limit=32 * 1024 * 1024)
async def store_entries(
    service: Service,
    caller: Account,
    incident: Incident,
    language: Language,
    body: Form | Annotated[list[Form], Meta(min_length=1, max_length=10_000)],
) -> Stored:
    """Store an entry, or an array of them.

    An array is stored whole or not at all. The answer comes only after the commit.
    """
    if isinstance(body, list) and len(body) > 20:
        submissions = await asyncio.to_thread(_read_all, body, incident.id, caller, now())
    else:
        submissions = _read_all(body, incident.id, caller, now())
    held = await service.part(SharedCommits).store(submissions)
    records = [submission.record for submission in submissions]
    await refusals.put_in_force(service, Area(incident.id, caller.org), records)
    warnings = [
        EntryWarning(record.id, "consent", _CONSENT_WARNING.say(language))
        for record in records
        if wider_class_allowed_more(record.entry.consent, record.deceased)
    ]
    return Stored([record.id for record in records], [r.id for r in records if r.incomplete], warnings, held)


@api.route("GET", "/incidents/{incident}/entries", ENTERING)
async def list_own_entries(service: Service, caller: Account, incident: Incident, query: Paging) -> OwnEntries:
    """List what this account entered, latest first."""
    async with service.engine.connect() as connection:
        total, found = await store.entered_by(
            connection, incident.id, caller.user, int(query.after or 0), query.limit + 1
        )
    page = found[: query.limit]
    return OwnEntries(total, [record.entry for _, record in page], str(page[-1][0]) if len(found) > len(page) else None)


async def _upload(request: Request) -> FormData:
    not_a_form = invalid(
        "file",
        "ファイルを multipart/form-data の file として送ってください。",
        "Send the file as the multipart field `file`.",
    )
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise not_a_form
    stream = limited_stream(request, LARGEST_FILE + 64 * 1024)
    try:
        form = await MultiPartParser(request.headers, stream, max_files=1, max_fields=10).parse()
    except (MultiPartException, FormParserError):
        raise not_a_form from None
    if not isinstance(form.get("file"), UploadFile):
        await form.close()
        raise not_a_form
    return form


def _defaults(form: FormData) -> dict[str, str]:
    defaults = {field: text.strip() for field, text in form.items() if isinstance(text, str) and text.strip()}
    for field in defaults.keys() - {"written_at", "location"}:
        raise invalid(
            field[:100],
            "使える項目は file、written_at、location です。",
            "The fields are file, written_at and location.",
        )
    read_form(
        Form(description="-", written_at=defaults.get("written_at"), location=defaults.get("location")), uuid4(), now()
    )
    return defaults


@api.route("POST", "/incidents/{incident}/imports", ENTERING, status=201, at_once=50, form=_UPLOAD)
async def import_roster(
    service: Service, caller: Account, incident: Incident, language: Language, request: Request
) -> importing.ImportResult:
    """Store a roster file.

    Good rows are stored, and bad ones come back with their row, column and cure.
    """
    form = await _upload(request)
    try:
        file = cast(UploadFile, form["file"]).file
        result, refused = await importing.import_roster(service, incident.id, caller, file, _defaults(form), language)
    finally:
        await form.close()
    if refused:
        await refusals.wait_for_outbox(service, Area(incident.id, caller.org))
    return result


@api.route("GET", "/incidents/{incident}/imports", ENTERING)
async def list_own_imports(service: Service, caller: Account, incident: Incident) -> Imports:
    """List this account's last 100 imports, with how far each has come."""
    async with service.engine.connect() as connection:
        return Imports(await store.imports_by(connection, incident.id, caller.user))
