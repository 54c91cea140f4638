"""The routes by which an organiser decides about one report."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.missing import store
from services.missing.matching.hiders import HiderCopies
from services.missing.register import candidates, confirmations
from services.missing.register.api import ONE, ReportId
from services.missing.register.decisions import Desk
from services.missing.reports import FamilyAnswer, Report, ReportState, those_seen_by
from services.missing.subjects import SubjectForm, read_subject
from shared.audit import audit_context
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import closed, invalid, not_applicable
from shared.records.views import ShownEntry
from shared.roles import ORGANISING
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, ServiceDep
from shared.web.parameters import Reason
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
Revision = Annotated[int, Meta(ge=1, le=1 << 31, description="That of the report as it was shown")] | None


class ReportAmendment(SubjectForm, kw_only=True, forbid_unknown_fields=True):
    """It replaces all of these fields."""

    revision: Revision = None


class CheckForm(Struct, forbid_unknown_fields=True):
    """A prefecture that checks for a municipality gives a `reason`."""

    cleared: bool
    reason: Reason | None = None
    revision: Revision = None


class ResolutionForm(Struct, forbid_unknown_fields=True):
    """`entry` is the candidate that it rests on. The reporter is put on a counter's list of calls only with one."""

    state: ReportState
    basis: Reason
    entry: UUID | None = None
    revision: Revision = None


class FearedDead(Struct, forbid_unknown_fields=True):
    feared_dead: bool


class FamilyForm(Struct, forbid_unknown_fields=True):
    answer: FamilyAnswer | None
    revision: Revision = None


class Dismissal(Struct, forbid_unknown_fields=True):
    entry: UUID
    dismissed: bool = True
    revision: Revision = None


class OtherReport(Struct, forbid_unknown_fields=True):
    other: UUID


async def _findings(service: Service, area: Area, id: UUID) -> tuple[Report, candidates.Findings]:
    async with service.engine.connect() as connection:
        report = await store.find(connection, area, id)
        group = (await store.groups_of(connection, area.incident, [report.lead]))[report.lead]
    seen = those_seen_by(area.body, group)
    hiders = await service.part(HiderCopies).current(area.incident)
    return report, (await candidates.findings_of(service, area, {id: seen}, hiders))[id]


def _candidate(found: candidates.Findings, entry: UUID) -> candidates.ShownCandidate:
    for each in found.shown:
        if each.visible.entry.id == entry:
            return each
    raise not_applicable(_("That entry is not among the candidates now. Look at them again."))


def _check_state_fits(state: ReportState, entry: ShownEntry) -> None:
    if state not in ("found", "deceased"):
        raise invalid("entry", _("Only someone who is found or dead is struck off on an entry."))
    if (entry.under_confirmation and not entry.kin_not_told) or entry.state == "conflict":
        raise not_applicable(_("This person's entries are in conflict. Have that settled first."))
    if (state == "deceased") != (entry.status == "deceased"):
        raise invalid("state", _("The entry says otherwise about whether they are alive. Check both."))


def refuse_if_closed(service: Service, incident: str) -> None:
    if service.registry_state.state_of(incident) != "open":
        raise closed()


@router.put(ONE, dependencies=[Depends(Access(ORGANISING))])
async def amend_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[ReportAmendment]
) -> ReportId:
    """Correct it. If who it is about changes, the name must be checked and approved again."""
    subject = read_subject(body, now().date())
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).amend(report, subject, body.revision)
    return ReportId(report)


@router.post(f"{ONE}/check", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def check_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[CheckForm]
) -> ReportId:
    """As the person's municipality, record the check against 支援措置 and 閲覧制限."""
    if body.cleared:
        refuse_if_closed(service, incident.id)
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).check(report, body.cleared, body.reason, body.revision)
    return ReportId(report)


@router.post(f"{ONE}/resolution", dependencies=[Depends(Access(ORGANISING))])
async def resolve_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[ResolutionForm]
) -> ReportId:
    """Strike a name off, with the basis. The state `sought` undoes that."""
    rests_on = None
    if body.entry:
        _report, found = await _findings(service, Area(incident.id, caller.org), report)
        candidate = _candidate(found, body.entry)
        _check_state_fits(body.state, candidate.visible.entry)
        rests_on = body.entry, candidate.person
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).resolve(
            report, body.state, body.basis, body.revision, rests_on
        )
    return ReportId(report)


@router.post(f"{ONE}/feared-dead", dependencies=[Depends(Access(ORGANISING))])
async def mark_feared_dead(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[FearedDead]
) -> ReportId:
    """Mark someone who is sought as 行方不明者, or take the mark away. It is never published."""
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).mark_feared_dead(report, body.feared_dead)
    return ReportId(report)


@router.post(f"{ONE}/family", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def record_family_answer(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[FamilyForm]
) -> ReportId:
    """Record what the family says about publication. An objection takes the name off at once."""
    if body.answer != "objects":
        refuse_if_closed(service, incident.id)
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).record_family(report, body.answer, body.revision)
    return ReportId(report)


@router.post(f"{ONE}/dismissal", dependencies=[Depends(Access(ORGANISING))])
async def dismiss_candidate(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[Dismissal]
) -> ReportId:
    """Mark a candidate as someone else, or undo that."""
    _report, found = await _findings(service, Area(incident.id, caller.org), report)
    candidate = _candidate(found, body.entry)
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).dismiss(
            report, candidate.person, body.dismissed, candidate.is_hidden, body.revision
        )
    return ReportId(report)


@router.post(f"{ONE}/confirmation", dependencies=[Depends(Access(ORGANISING))])
async def ask_for_confirmation(service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID) -> ReportId:
    """Ask whichever body collected the withheld candidate whether it is this person."""
    area = Area(incident.id, caller.org)
    stored, found = await _findings(service, area, report)
    audit_context().about = str(report)
    async with service.change() as change:
        await confirmations.ask(change.connection, area, stored, found.withheld)
    return ReportId(report)


@router.post(f"{ONE}/joining", dependencies=[Depends(Access(ORGANISING))])
async def join_missing_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[OtherReport]
) -> ReportId:
    """Join another report of the same person to this one. Every reporter is kept."""
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).join(report, body.other)
    return ReportId(report)


@router.delete(f"{ONE}/joining", dependencies=[Depends(Access(ORGANISING))])
async def separate_missing_report(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID
) -> ReportId:
    """Take a report that was joined to another apart again."""
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).separate(report)
    return ReportId(report)


@router.post(f"{ONE}/distinction", dependencies=[Depends(Access(ORGANISING))])
async def distinguish_missing_reports(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, body: JsonBody[OtherReport]
) -> ReportId:
    """Mark two reports as being of two people."""
    async with service.change() as change:
        await Desk(change.connection, incident.id, caller).distinguish(report, body.other)
    return ReportId(report)
