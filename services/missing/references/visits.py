"""The results of calling at doors. Someone who was seen becomes an entry, and someone whom nobody knows of a report."""

import asyncio
from datetime import datetime
from typing import Annotated, BinaryIO
from uuid import UUID

from msgspec import Meta, Struct
from sqlalchemy import select

from services.missing import store as register
from services.missing.files import FileResult, rejection_of
from services.missing.matching.comparer import Comparer
from services.missing.references import sheets, store
from services.missing.references.lists import ListedPerson
from services.missing.references.sheets import SheetRow, VisitResult
from services.missing.references.store import StoredList
from services.missing.references.views import report_id
from services.missing.register.taking import new_report
from services.missing.reports import Report
from services.missing.subjects import Line, SubjectForm, is_a_municipality, read_subject
from services.missing.tables import links, reports
from shared.audit import audit_context
from shared.forms.form import Form
from shared.forms.parser import read_form, read_past_time
from shared.japanese.dates import now
from shared.japanese.folding import fold, narrow
from shared.messages.events import Area
from shared.messages.missing_questions import StoreEntries
from shared.problems import Invalid, Unreadable, invalid, not_applicable
from shared.records.entry import Consent
from shared.records.identity import derived_id
from shared.roles import Account
from shared.runtime.database import Row, insert_rows, lock
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _

_ENTRIES_AT_A_TIME = 100
_NOBODY = Consent(family=False, acquaintance=False, others=False)


class Visit(Struct, forbid_unknown_fields=True):
    """`person` is their `number` on the list. Someone who `refuses` is not to be told about to anyone."""

    person: Annotated[int, Meta(ge=1, le=1 << 30)]
    result: VisitResult
    location: Line = None
    refuses: bool = False


class VisitsStored(FileResult, kw_only=True):
    entries: int = 0
    reports: int = 0


class Visits:
    """Gathers the results for one list, and then stores them. A `round` that is sent again stores nothing twice."""

    def __init__(
        self, incident: str, caller: Account, stored: StoredList, visited_at: str | None, struck_off: set[UUID]
    ) -> None:
        if stored.about.kind == "protected":
            raise not_applicable(_("A 支援措置 list has no door-to-door sheets."))
        try:
            self._visited_at: datetime | None = read_past_time(visited_at, now()) if visited_at else None
        except Unreadable as error:
            raise invalid("visited_at", error.phrase) from None
        self._incident, self._caller, self._list = incident, caller, stored.about.id
        self._list_number, self._struck_off = stored.number, struck_off
        self._links: list[Row] = []
        self._forms: dict[UUID, Form] = {}
        self._reports: dict[UUID, Report] = {}

    def add(self, round: str, visit: Visit, person: ListedPerson | None) -> None:
        if person is None:
            raise invalid("person", _("Nobody on the list has this number. Check it against the sheet."))
        if visit.result != "missing":
            form = self._form(round, visit, person)
            self._forms[form.id] = form
            if person.key(self._incident) is None:
                self._link(visit.person, derived_id(self._incident, str(form.id)))
            return
        if visit.location or visit.refuses:
            raise invalid("result", _("Someone who is missing has no location and gave no answer. Check the result."))
        report = self._report(visit, person)
        if report.id in self._struck_off:
            raise invalid(
                "result", _("Their report has been struck off. If they are missing again, undo that in the register.")
            )
        self._reports[report.id] = report

    def _link(self, number: int, entered_as: UUID) -> None:
        """Without all four items, the keys cannot tell that the entry is theirs."""
        link = {"list": self._list_number, "number": number, "person": entered_as, "incident": self._incident}
        self._links.append(link | {"is_the_same": True, "is_visible": False})

    def _form(self, round: str, visit: Visit, person: ListedPerson) -> Form:
        visited_at = self._visited_at.isoformat() if self._visited_at else None
        id = derived_id(str(self._list), round, repr(visit), visited_at or "")
        form = Form(
            id=id,
            written_at=visited_at,
            status="uninjured" if visit.result == "safe" else "injured",
            name=person.name,
            kana=person.kana,
            alias=person.alias,
            birth_date=person.birth_date.isoformat() if person.birth_date else None,
            sex=person.sex,
            address=person.address,
            description=person.age,
            evacuee=False,
            location=visit.location,
            consent=_NOBODY if visit.refuses else None,
        )
        read_form(form, id, now())
        return form

    def _report(self, visit: Visit, person: ListedPerson) -> Report:
        """A visitor is sought where they were staying."""
        municipality = self._caller.org if is_a_municipality(self._caller.org) else person.municipality
        if municipality is None:
            raise invalid("result", _("The list does not give this person's municipality. Take a report by hand."))
        form = SubjectForm(
            name=person.name,
            kana=person.kana,
            municipality=municipality,
            district=person.district if person.municipality == municipality else None,
            address=person.address,
            age=person.age,
            birth_date=person.birth_date.isoformat() if person.birth_date else None,
            sex=person.sex,
        )
        return new_report(report_id(self._list, visit.person), read_subject(form, now().date()), None, self._caller)

    async def store(self, service: Service, result: VisitsStored) -> None:
        if self._links:  # They come first, so that the entries' arrival makes them count.
            async with service.engine.begin() as connection:
                await lock(connection, store.lock_name(self._list_number))
                await store.find(connection, Area(self._incident, self._caller.org), self._list)
                await connection.execute(insert_rows(links, self._links).on_conflict_do_nothing())
        forms = list(self._forms.values())
        for start in range(0, len(forms), _ENTRIES_AT_A_TIME):
            some = forms[start : start + _ENTRIES_AT_A_TIME]
            await service.bus.ask("intake", StoreEntries(incident=self._incident, clerk=self._caller, forms=some))
        audit_context().about = str(self._list)
        for id in self._forms:
            audit_context().add(id)
        async with service.change() as change:
            await register.add(change.connection, self._incident, list(self._reports.values()))
        service.part(Comparer).wake()
        result.entries, result.reports = len(self._forms), len(self._reports)


async def begin(service: Service, incident: str, caller: Account, stored: StoredList, visited_at: str | None) -> Visits:
    own = (reports.c.incident == incident) & (reports.c.body == caller.org)
    async with service.engine.connect() as connection:
        struck_off = set(await connection.scalars(select(reports.c.id).where(own, reports.c.state != "sought")))
    return Visits(incident, caller, stored, visited_at, struck_off)


def _read_row(row: SheetRow, people: dict[int, ListedPerson]) -> Visit | None:
    """None if nobody was at home."""
    number = _number_in(row)
    person = people.get(number)
    if person is None or fold(row.name).replace(" ", "") != fold(person.name or person.kana or "").replace(" ", ""):
        raise invalid(sheets.NUMBER, _("This number and name are not one person of this list. Check the sheet."))
    if narrow(row.result) not in sheets.RESULTS:
        raise invalid(sheets.RESULT, _("Use one of: {offered}", offered="、".join(sheets.RESULTS)))
    if row.telling and narrow(row.telling) != sheets.REFUSES:
        raise invalid(sheets.TELLING, _("Write {word}, or leave it blank.", word=sheets.REFUSES))
    result = sheets.RESULTS[narrow(row.result)]
    if result is None and row.telling:
        raise invalid(sheets.RESULT, _("Only someone who was seen can refuse. Check the result."))
    return Visit(number, result, row.place or None, bool(row.telling)) if result else None


def _number_in(row: SheetRow) -> int:
    text = narrow(row.number)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 9 else 0


async def import_sheet(
    service: Service, visits: Visits, stored: StoredList, file: BinaryIO, language: Language
) -> VisitsStored:
    rows = await asyncio.to_thread(sheets.read_filled_rows, file)
    async with service.engine.connect() as connection:
        people = await store.read_people(connection, stored.number, map(_number_in, rows))
    result = VisitsStored()

    def gather() -> None:
        for row in rows:
            try:
                if visit := _read_row(row, people):
                    visits.add(row.printing, visit, people[visit.person])
                result.accepted += 1
            except Invalid as fault:
                result.reject(rejection_of(row.sheet, row.row, fault, language))

    await asyncio.to_thread(gather)
    await visits.store(service, result)
    return result
