"""The reporters who are still to be told. An abuser may be one, so the list follows the rules of an inquiry.

A reporter is on it only if the report was struck off on an entry that their own inquiry would hear of. The list says
nothing about the person: the inquiry does. An organiser also gets the others, marked as not to be told.
"""

from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement

from services.missing import store
from services.missing.reports import MissingReporter, Report
from services.missing.shown_subjects import ShownSubject, subject_fields
from services.missing.tables import reports
from shared.audit import audit_context
from shared.messages.missing_questions import Asker, FindWhoMayHear
from shared.problems import not_applicable, not_found
from shared.records.identity import derived_id
from shared.records.relations import Relation
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _

_AT_A_TIME = 200
# `correct`: they were called, and the striking off has since been undone.
NextStep = Literal["inquire", "correct", "say_nothing"]


class Callback(ShownSubject, kw_only=True):
    reporter: MissingReporter
    relation_in_law: Relation
    taken_at: datetime
    next_step: NextStep
    token: UUID


class CallbackPage(Struct):
    total: int
    items: list[Callback]
    next: str | None


class _Call(NamedTuple):
    report: Report
    step: NextStep
    # It changes with every striking off, and says nothing of it.
    token: UUID


def taken_by(caller: Account) -> ColumnElement[bool]:
    """A counter has what its own ID took, and an organiser what their body took."""
    by_the_body = reports.c.body == caller.org
    return by_the_body if caller.role in ORGANISING else by_the_body & (reports.c.taken_by == caller.user)


async def _next_steps(
    service: Service, incident: str, caller: Account, *conditions: ColumnElement[bool]
) -> list[_Call]:
    async with service.snapshot() as connection:
        waiting = await store.read(connection, incident, taken_by(caller), reports.c.awaits_a_call, *conditions)
        groups = await store.groups_of(connection, incident, (report.lead for report in waiting))
    askers, tokens = {}, {}
    for report in waiting:
        resolutions = groups[report.lead][0].resolutions
        last = resolutions[-1] if resolutions else None
        tokens[report.id] = derived_id(str(report.id), last.at.isoformat() if last else "")
        if report.reporter and last and last.entry and last.person:
            askers[report.id] = Asker(report.reporter.relation_in_law, last.entry, last.person)
    ids = list(askers)
    may_hear: set[UUID] = set()
    for start in range(0, len(ids), _AT_A_TIME):
        some = ids[start : start + _AT_A_TIME]
        answers = await service.bus.ask(
            "inquiry", FindWhoMayHear(incident=incident, inquirers=[askers[id] for id in some], body=caller.org)
        )
        may_hear.update(id for id, answer in zip(some, answers, strict=True) if answer)

    steps: list[tuple[Report, NextStep]] = [(report, "inquire") for report in waiting if report.id in may_hear]
    if caller.role in ORGANISING:
        others = [report for report in waiting if report.id not in may_hear]
        steps += [(report, "correct") for report in others if report.state in ("sought", "withdrawn")]
        steps += [(report, "say_nothing") for report in others if report.state in ("found", "deceased")]
    return [_Call(report, step, tokens[report.id]) for report, step in steps]


async def list_page(service: Service, incident: str, caller: Account, start: int, limit: int) -> CallbackPage:
    steps = await _next_steps(service, incident, caller)
    items = [
        Callback(
            **subject_fields(report.id, report.as_taken),
            reporter=report.reporter or MissingReporter(),
            relation_in_law=(report.reporter or MissingReporter()).relation_in_law,
            taken_at=report.taken_at,
            next_step=step,
            token=token,
        )
        for report, step, token in steps[start : start + limit]
    ]
    return CallbackPage(len(steps), items, str(start + limit) if start + limit < len(steps) else None)


async def mark_done(service: Service, incident: str, caller: Account, id: UUID, token: UUID | None) -> None:
    """A report that is not on the caller's list is refused as an unknown one is, whatever its state."""
    steps = await _next_steps(service, incident, caller, reports.c.id == id)
    if not steps:
        raise not_found(_("This reporter is not on your list of calls. Check the list."))
    listed, step, current_token = steps[0]
    if token not in (None, current_token):
        raise not_applicable(_("The report has changed since this list was shown. Look at the list again."))
    async with service.change() as change:
        await store.lock_register(change.connection, incident)
        (report,) = await store.read(change.connection, incident, reports.c.id == id)
        audit_context().about = str(id)
        was_told = step == "inquire" or (report.was_told and step != "correct")
        await store.save(
            change.connection, incident, replace(report, told_of=(listed.state, listed.found_as), was_told=was_told)
        )
