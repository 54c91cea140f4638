"""Reports as an organiser sees them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import select

from services.missing import store
from services.missing.matching.hiders import HiderCopies, Hiders
from services.missing.publication import editions, standings
from services.missing.publication.rules import PublicationStanding
from services.missing.register import candidates
from services.missing.register.candidates import Findings, ShownCandidate
from services.missing.reports import FamilyAnswer, MissingReporter, MunicipalCheck, Report, ReportState, those_seen_by
from services.missing.shown_subjects import ReportBrief, ShownSubject, brief_of, subject_fields
from services.missing.tables import confirmations
from shared.messages.events import Area
from shared.problems import Problem
from shared.records.identity import derived_id
from shared.records.views import ShownEntry
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.translations.languages import Language


class MissingCandidate(Struct, omit_defaults=True):
    """One that is `withheld` is held elsewhere. It has nothing else, and its id is no entry's."""

    id: UUID
    entry: ShownEntry | None = None
    reasons: list[str] = []
    score: int | None = None
    area: Literal["own", "shared"] | None = None
    withheld: bool = False


class ShownReporter(Struct):
    report: UUID
    name: str | None
    relation: str | None
    contact: str | None
    body: str
    at: datetime
    awaits_a_call: bool


class ShownResolution(Struct):
    """Where the person may be hidden, another body's `basis`, `body` and `by` are null, since they may say where."""

    state: ReportState
    at: datetime
    basis: str | None = None
    body: str | None = None
    by: str | None = None


class ShownReport(ShownSubject, kw_only=True):
    """`check` and `publication` are only for the person's municipality and the bodies above it.

    `confirmation` is how the request about a withheld candidate stands.
    """

    state: ReportState
    # The report that it is joined to, or else itself.
    lead: UUID
    # The candidate that it was struck off on.
    rests_on: UUID | None
    revision: int
    body: str
    taken_at: datetime
    feared_dead: bool
    family: FamilyAnswer | None
    reporters: list[ShownReporter]
    resolutions: list[ShownResolution]
    check: MunicipalCheck | None
    publication: PublicationStanding | Literal["published"] | None
    candidates: list[MissingCandidate]
    dismissed: list[MissingCandidate]
    confirmation: Literal["asked", "confirmed"] | None
    joined: list[ReportBrief]
    alike: list[ReportBrief]


class Described(NamedTuple):
    items: list[ShownReport]
    # False if the entries could not be reached. No candidate is then listed.
    has_candidates: bool


def withheld_id(report: Report) -> UUID:
    return derived_id(str(report.lead), "withheld")


def _as_candidate(candidate: ShownCandidate, language: Language) -> MissingCandidate:
    entry, is_in_own_area = candidate.visible
    reasons = [reason.say(language) for reason in candidate.likelihood.reasons]
    return MissingCandidate(entry.id, entry, reasons, candidate.likelihood.score, "own" if is_in_own_area else "shared")


def _open_candidates(report: Report, found: Findings, language: Language) -> list[MissingCandidate]:
    listed = [_as_candidate(each, language) for each in found.shown if not each.is_dismissed]
    if found.withheld:
        place = sum((each.score or 0) > candidates.SCORE_OF_THE_WITHHELD for each in listed[:4])
        listed.insert(place, MissingCandidate(withheld_id(report), withheld=True))
    return listed


def _resolutions(lead: Report, seen: Sequence[Report], body: str, found: Findings) -> list[ShownResolution]:
    """`found` says nothing of a person whom the reports were about before they were amended or separated."""
    identities = {report.subject.identity for report in seen}
    people = {None, *(each.person for each in found.shown)}
    shown = []
    for each in lead.resolutions:
        bare = ShownResolution(each.state, each.at)
        may_say_where = found.may_be_hidden or not each.about <= identities or each.person not in people
        is_withheld = may_say_where and each.body != body
        shown.append(bare if is_withheld else replace(bare, basis=each.basis, body=each.body, by=each.by))
    return shown


def _rests_on(lead: Report, found: Findings) -> UUID | None:
    person = lead.resolutions[-1].person if lead.resolutions else None
    return next((each.visible.entry.id for each in found.shown if each.person == person), None)


def _reporter(report: Report, reporter: MissingReporter) -> ShownReporter:
    return ShownReporter(
        report.id,
        reporter.name,
        reporter.relation,
        reporter.contact,
        report.body,
        report.taken_at,
        report.awaits_a_call,
    )


async def _confirmations(service: Service, ids: list[UUID]) -> dict[UUID, Literal["asked", "confirmed"]]:
    asked = select(confirmations.c.report, confirmations.c.is_the_same).where(among(confirmations.c.report, ids))
    async with service.engine.connect() as connection:
        rows = (await connection.execute(asked)).all()
    found: dict[UUID, Literal["asked", "confirmed"]] = {id: "asked" for id, answer in rows if answer is None}
    found.update((id, "confirmed") for id, answer in rows if answer)
    return found


async def _publication(
    service: Service, incident: str, reports: Sequence[Report], hiders: Hiders
) -> dict[UUID, PublicationStanding | Literal["published"]]:
    async with service.snapshot() as connection:
        standing = await standings.standings_of(service, connection, incident, reports, hiders)
        latest = await editions.latest(connection, incident)
    issued = {line.report: edition.summary.as_of for edition in latest.values() for line in edition.items}
    found: dict[UUID, PublicationStanding | Literal["published"]] = {}
    for report in reports:
        is_out = report.id in issued and report.is_as_approved_at(issued[report.id])
        found[report.id] = "published" if is_out and standing[report.id] == "ready" else standing[report.id]
    return found


async def describe(service: Service, area: Area, reports: Sequence[Report], language: Language) -> Described:
    """The register can still be read and worked on while consolidation or search is away."""
    async with service.snapshot() as connection:
        groups = await store.groups_of(connection, area.incident, (report.lead for report in reports))
        ids = [each.id for group in groups.values() for each in group]
        alike = await store.alike_of(connection, area.incident, ids)
    seen = {report.id: those_seen_by(area.body, groups[report.lead]) for report in reports}
    confirmed = await _confirmations(service, ids)
    try:
        hiders = await service.part(HiderCopies).current(area.incident)
        own = [report for report in reports if report.is_in_the_territory_of(area.body)]
        publication = await _publication(service, area.incident, own, hiders)
        findings = await candidates.findings_of(service, area, seen, hiders)
    except Problem:
        publication, findings = {}, {}

    items = []
    for report in reports:
        group = seen[report.id]
        found = findings.get(report.id) or Findings([], [], may_be_hidden=True)
        answers = {confirmed.get(each.id) for each in group} if found.withheld else set()
        others = {
            other.lead: other for each in group for other in alike.get(each.id, ()) if other.is_seen_by(area.body)
        }
        items.append(
            ShownReport(
                **subject_fields(report.id, report.subject),
                state=report.state,
                lead=group[0].id if group[0].id == report.lead else report.id,
                rests_on=_rests_on(groups[report.lead][0], found),
                revision=report.revision,
                body=report.body,
                taken_at=report.taken_at,
                feared_dead=report.state == "sought" and any(each.feared_dead for each in group),
                family=report.family,
                reporters=[_reporter(each, each.reporter) for each in group if each.reporter],
                resolutions=_resolutions(groups[report.lead][0], group, area.body, found),
                check=report.check if report.is_in_the_territory_of(area.body) else None,
                publication=publication.get(report.id),
                candidates=_open_candidates(report, found, language),
                dismissed=[_as_candidate(each, language) for each in found.shown if each.is_dismissed],
                confirmation="confirmed" if "confirmed" in answers else next(filter(None, answers), None),
                joined=[brief_of(each) for each in group if each.id != report.id],
                alike=[brief_of(other) for lead, other in others.items() if lead != report.lead],
            )
        )
    return Described(items, has_candidates=len(findings) == len(reports))
