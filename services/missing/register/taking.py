"""Taking a report, or a file of them. Nothing that is known of the person is looked at, so the answer tells nothing."""

from collections import Counter
from datetime import date
from functools import partial
from uuid import UUID, uuid4

from msgspec import Struct
from msgspec.structs import replace

from services.missing import files, store
from services.missing.files import FileResult, ListUpload
from services.missing.matching.comparer import Comparer
from services.missing.reports import MissingReporter, Report
from services.missing.subjects import MissingPerson, SubjectForm, is_a_municipality, read_subject
from shared import revisions
from shared.audit import audit_context
from shared.forms.parser import checked_text
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.problems import Unreadable, invalid
from shared.records.identity import derived_id
from shared.roles import Account
from shared.rosters.kinds.named_people import NamedPerson
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _

_MOST_IN_A_FILE = 20_000
_STORED_AT_A_TIME = 500
UPLOAD_FIELDS = {
    "municipality": {"type": "string", "description": "The code for rows without one. A municipality's own by default"},
    "columns": files.COLUMNS,
}


class ReportForm(SubjectForm, kw_only=True, forbid_unknown_fields=True):
    """Choose an `id`, and a retry stores nothing twice."""

    id: UUID | None = None
    reporter: MissingReporter | None = None


class ReportsImported(FileResult, kw_only=True):
    """`already_stored` counts the accepted rows that an earlier file of this body had, word for word."""

    already_stored: int = 0


class _Row(Struct, frozen=True):
    subject: MissingPerson
    reporter: MissingReporter | None


def _checked_reporter(reporter: MissingReporter | None) -> MissingReporter | None:
    given = {}
    for field, limit in (("name", 200), ("relation", 200), ("contact", 500)):
        try:
            given[field] = checked_text((getattr(reporter, field, None) or "").strip(), limit) or None
        except Unreadable as error:
            raise invalid(f"reporter.{field}", error.phrase) from None
    return MissingReporter(**given) if any(given.values()) else None


def new_report(id: UUID, subject: MissingPerson, reporter: MissingReporter | None, caller: Account) -> Report:
    return Report(
        id=id, lead=id, subject=subject, reporter=reporter, body=caller.org, taken_by=caller.user, taken_at=now()
    )


async def take(service: Service, incident: str, caller: Account, form: ReportForm) -> UUID:
    report = new_report(form.id or uuid4(), read_subject(form, now().date()), _checked_reporter(form.reporter), caller)
    audit_context().about = str(report.id)
    async with service.change() as change:
        await store.add(change.connection, incident, [report])
    service.part(Comparer).wake()
    return report.id


def _read_row(municipality: str | None, today: date, person: NamedPerson) -> _Row:
    if person.is_found or person.has_left:
        raise invalid("state", _("This row says that the person is no longer sought. Enter them, or strike them off."))
    if person.unknown_municipality and not person.municipality:
        raise invalid("municipality", _("Write the municipality with its prefecture, or give its code."))
    if not (code := person.municipality or municipality):
        raise invalid("municipality", _("This row has no municipality. Add one, or choose one for the whole file."))
    form = SubjectForm(
        name=person.name,
        kana=person.kana,
        municipality=code,
        district=person.district,
        address=person.address,
        age=person.age,
        birth_date=person.birth_date.isoformat() if person.birth_date else None,
        sex=person.sex,
        last_seen=person.last_seen,
        description=None if person.description == person.age else person.description,
    )
    reporter = MissingReporter(person.reporter_name, person.reporter_relation, person.reporter_contact)
    return _Row(read_subject(form, today), _checked_reporter(reporter))


def _as_they_are(rows: list[_Row], _before: int) -> list[_Row]:
    return rows


async def import_file(
    service: Service, incident: Incident, caller: Account, upload: ListUpload, language: Language
) -> ReportsImported:
    """A row's id follows from what it says, so a later copy of a list adds only its new and changed rows."""
    municipality = upload.fields.get("municipality", caller.org if is_a_municipality(caller.org) else None)
    if municipality and not is_a_municipality(municipality):
        raise invalid("municipality", _("Give the six-digit code of the person's municipality."))
    result = ReportsImported()
    convert = partial(_read_row, municipality, now().date())
    reports = []
    seen: Counter[str] = Counter()
    async with files.read_people(
        service, incident, upload, language, result, convert, _as_they_are, _MOST_IN_A_FILE
    ) as batches:
        async for rows in batches:
            for row in rows:
                said = revisions.digest_of([replace(row.subject, aged_on=None), row.reporter], caller.org).hex()
                seen[said] += 1
                id = derived_id(incident.id, said, str(seen[said]))
                reports.append(new_report(id, row.subject, row.reporter, caller))
    result.already_stored = len(reports)
    async with service.change() as change:
        for start in range(0, len(reports), _STORED_AT_A_TIME):
            result.already_stored -= await store.add(
                change.connection, incident.id, reports[start : start + _STORED_AT_A_TIME]
            )
        audit_context().about = str(len(reports) - result.already_stored)
    service.part(Comparer).wake()
    return result
