"""A watch or a missing report, made from a call. Neither tells the caller anything."""

from typing import NamedTuple
from uuid import UUID

from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry import answers, identity_check, store, watches
from services.inquiry.calls.call import Call, filled_in
from services.inquiry.forms import Inquiry, Subject
from services.inquiry.store import StoredCopy
from shared.audit import audit_context
from shared.incidents import Incident
from shared.messages.call_questions import TakeMissingReport
from shared.messages.events import Area
from shared.problems import FieldError, Invalid, not_applicable
from shared.records.identity import derived_id
from shared.roles import Account, acting_from
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, _
from shared.web.validation import read_parameters

_USUAL_REASON = "安否確認"
_NEEDED_FOR_A_WATCH = ("name", "contact", "address", "relation")
_FIELDS_OF_THE_CALL = {
    "": "",
    "district": "subject.address",
    "reporter.name": "inquirer.name",
    "reporter.contact": "inquirer.contact",
}


class PreparedWatch(NamedTuple):
    kept: StoredCopy
    passed_over: list[UUID]


def _inquiry_of(call: Call) -> Inquiry:
    said = filled_in(call.inquirer)
    if lacking := [field for field in _NEEDED_FOR_A_WATCH if field not in said]:
        needed = _("A watch needs the caller's name, number, address and relation.")
        raise Invalid([FieldError(f"inquirer.{field}", needed) for field in lacking])
    typed = {
        "inquirer": {"reason": _USUAL_REASON, "identity_document": identity_check.NOT_CHECKED} | said,
        "subject": {
            field: text for field, text in filled_in(call.subject).items() if field in Subject.__struct_fields__
        },
        "channel": "telephone",
        "own_area": True,
    }
    inquiry: Inquiry = read_parameters(typed, Inquiry)
    return inquiry


def _asks_the_same(inquiry: Inquiry, call: Call) -> bool:
    sought = {field: text for field, text in filled_in(call.subject).items() if field in Subject.__struct_fields__}
    return (
        filled_in(inquiry.subject) == sought and filled_in(call.inquirer).items() <= filled_in(inquiry.inquirer).items()
    )


async def prepare_watch(service: Service, incident: Incident, caller: Account, call: Call) -> PreparedWatch:
    """It is on the call's own inquiry, if that found nobody.

    Otherwise it is on a new one that identifies nobody and passes nobody over, so whoever is there shows as found.
    """
    if call.inquiry:
        async with service.engine.connect() as connection:
            kept = await store.find_copy(connection, Area(incident.id, caller.org), call.inquiry)
        if kept and kept.copy.outcome in watches.WATCHABLE and _asks_the_same(kept.copy.inquiry, call):
            if kept.copy.inquiry.inquirer.identity_document == identity_check.NOT_CHECKED:
                return PreparedWatch(kept, [])
            return PreparedWatch(kept, await watches.to_pass_over(service, incident, caller.org, kept))
    search = await answers.prepare_search(service, incident, caller, _inquiry_of(call))
    kept = await answers.draft(search, caller, is_turned_down=lambda _candidate: True)
    if kept.copy.outcome not in watches.WATCHABLE:
        raise not_applicable(_("Make the inquiry first."))
    return PreparedWatch(kept, [])


async def begin_watch(connection: AsyncConnection, area: Area, watch: PreparedWatch) -> None:
    if not await store.find_copy(connection, area, watch.kept.copy.id):
        await store.keep_copy(connection, area, watch.kept)
    await watches.begin(connection, area, watch.kept.copy.id, watch.passed_over)


async def report_missing(service: Service, incident: Incident, caller: Account, call: Call, language: Language) -> UUID:
    """Returns the report's id, which follows from the call and its words, so that a retry makes no second one."""
    if call.missing_report:
        raise not_applicable(_("A missing report has been made from this call already."))
    subject, said = filled_in(call.subject), filled_in(call.inquirer)
    if nationality := subject.pop("nationality", None):
        subject["description"] = "、".join(filter(None, (subject.get("description"), f"国籍：{nationality}")))
    if call.note.strip():
        subject["last_seen"] = "\n".join(filter(None, (subject.get("last_seen"), call.note.strip())))
    question = TakeMissingReport(
        incident=incident.id,
        id=derived_id("call", incident.id, caller.org, str(call.id), repr(call.as_fields())),
        subject=subject,
        reporter={field: said[field] for field in ("name", "relation", "contact") if field in said},
        language=language,
        clerk=caller,
        acting_from=acting_from(caller),
        address=audit_context().address,
    )
    if faults := await service.bus.ask("missing", question):
        raise Invalid(
            [
                FieldError(_FIELDS_OF_THE_CALL.get(field, f"subject.{field}"), Bilingual(text, text))
                for field, text in faults.items()
            ]
        )
    return question.id
