from sqlalchemy import select

from services.missing.districts import municipalities_named
from services.missing.pages.fields import read_municipality
from services.missing.register import taking
from services.missing.subjects import is_a_municipality
from services.missing.tables import editions
from shared.audit import AUDIT_CONTEXT, AuditContext
from shared.messages.call_questions import TakeMissingReport
from shared.messages.missing_questions import FindIncidentsWithEditions
from shared.problems import Problem, closed
from shared.roles import ActingAccount
from shared.runtime.service import Service
from shared.web.validation import read_parameters


def _municipality_in(subject: dict[str, str], body: str) -> str:
    if typed := subject.get("municipality"):
        return read_municipality(typed, body)
    address = subject.get("address", "")
    if is_a_municipality(body) and not municipalities_named(address):
        return body
    return read_municipality(address, body)


async def _take(service: Service, question: TakeMissingReport) -> None:
    if service.registry_state.state_of(question.incident) != "open":
        raise closed()
    clerk = question.clerk
    if question.acting_from:
        clerk = ActingAccount(clerk.user, clerk.org, clerk.role, question.acting_from)
    AUDIT_CONTEXT.set(
        AuditContext("take_missing_report", "government", question.address, "change", 201, clerk, question.incident)
    )
    rest = {
        "municipality": _municipality_in(question.subject, clerk.org),
        "id": question.id,
        "reporter": question.reporter,
    }
    await taking.take(service, question.incident, clerk, read_parameters(question.subject | rest, taking.ReportForm))


async def take_missing_report(service: Service, question: TakeMissingReport) -> dict[str, str]:
    with service.erasure.working_on(question.incident):
        try:
            await _take(service, question)
        except Problem as problem:
            if problem.code != "id_reused":  # An earlier try stored the report, and its answer was lost.
                faults = dict(problem.errors) or {"": problem.phrase}
                return {field: phrase.say(question.language) for field, phrase in faults.items()}
    return {}


async def find_incidents_with_editions(service: Service, _question: FindIncidentsWithEditions) -> set[str]:
    async with service.engine.connect() as connection:
        return set(await connection.scalars(select(editions.c.incident).distinct()))
