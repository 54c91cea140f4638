"""A report's candidates, as one body's organisers may see them now."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching import visible_people
from services.missing.matching.hiders import Hiders
from services.missing.matching.report_cache import ReportCache
from services.missing.matching.visible_people import VisibleEntry
from services.missing.matching.weights import THRESHOLD, Likelihood, weigh
from services.missing.reports import Report
from services.missing.tables import candidates, reports
from shared.matching.profiles import profile_of
from shared.messages.events import Area
from shared.messages.missing_questions import CollectedPerson
from shared.records.identity import Likeness, likeness, may_be_the_same
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.runtime.slices import in_slices

_MOST_SHOWN = 10
_ANY_SCORE = -100


class ShownCandidate(NamedTuple):
    person: UUID
    visible: VisibleEntry
    likelihood: Likelihood
    is_dismissed: bool


class Findings(NamedTuple):
    """Of one report, and those joined with it."""

    # The likeliest first.
    shown: list[ShownCandidate]
    # The hidden people whom it may be about, and whom the body's own area does not hold.
    withheld: dict[UUID, CollectedPerson]
    may_be_hidden: bool


class _Stored(NamedTuple):
    # The likeliest first.
    open: list[UUID]
    dismissed: set[UUID]
    hiders: set[UUID]


async def _scores(connection: AsyncConnection, incident: str, ids: list[UUID]) -> dict[UUID, dict[UUID, int]]:
    rows = await connection.execute(
        select(candidates.c.report, candidates.c.person, candidates.c.score).where(
            candidates.c.incident == incident, among(candidates.c.report, ids), ~candidates.c.dismissed
        )
    )
    scores: dict[UUID, dict[UUID, int]] = defaultdict(dict)
    for report, person, score in rows:
        scores[report][person] = score
    return scores


def _hiders_of(service: Service, hiders: Hiders, group: Sequence[Report]) -> set[UUID]:
    if not hiders.likenesses:
        return set()
    return set().union(*(hiders.whom_it_may_be(service.part(ReportCache).of(report)) for report in group))


async def _read_stored(
    service: Service, incident: str, groups: Mapping[UUID, Sequence[Report]], hiders: Hiders
) -> dict[UUID, _Stored]:
    ids = [report.id for group in groups.values() for report in group]
    async with service.engine.connect() as connection:
        scores = await _scores(connection, incident, ids)
        dismissed = await store.dismissed_of(connection, incident, ids, hiders.likenesses)
    stored = {}
    async for some in in_slices(groups.items(), 20):
        for id, group in some:
            ruled_out = set().union(*(dismissed.get(report.id, ()) for report in group))
            scored = sorted((-score, person) for report in group for person, score in scores[report.id].items())
            best_first = list(dict.fromkeys(person for _, person in scored if person not in ruled_out))
            stored[id] = _Stored(best_first, ruled_out, _hiders_of(service, hiders, group))
    return stored


def _is_hidden(hiders: Hiders, theirs: set[UUID], person: UUID, likenesses: list[Likeness]) -> bool:
    """Whether the person is hiding, or is covered by one of the hiders `theirs`."""
    covering = [each for hider in theirs for each in hiders.likenesses.get(hider, ())]
    return person in hiders.likenesses or any(may_be_the_same(a, b) for a in likenesses for b in covering)


def _weigh_visible(
    service: Service, group: Sequence[Report], stored: _Stored, entries: Mapping[UUID, VisibleEntry], hiders: Hiders
) -> list[ShownCandidate]:
    """Each is weighed again by the entry that the body sees, so that no reason rests on one that it does not."""
    shown: dict[UUID, ShownCandidate] = {}
    for person, visible in entries.items():
        # A hider keeps the name off the list, so an organiser must see them to rule them out.
        least = _ANY_SCORE if person in stored.hiders or person in stored.dismissed else THRESHOLD
        profile = profile_of(visible.entry)
        weighed = (weigh(service.part(ReportCache).of(report).sought, profile, least) for report in group)
        if best := max(filter(None, weighed), default=None):
            if visible.is_in_own_area and _is_hidden(hiders, stored.hiders, person, [likeness(visible.entry)]):
                visible = visible._replace(entry=replace(visible.entry, hidden=True))
            shown.setdefault(visible.entry.id, ShownCandidate(person, visible, best, person in stored.dismissed))
    return sorted(shown.values(), key=lambda each: -each.likelihood.score)


def _perhaps_withheld(stored: _Stored, visible: set[UUID], hiders: Hiders) -> set[UUID]:
    people = {*stored.open, *stored.hiders} if stored.hiders else hiders.likenesses.keys() & stored.open
    return people - visible - stored.dismissed


async def findings_of(
    service: Service, area: Area, groups: Mapping[UUID, Sequence[Report]], hiders: Hiders
) -> dict[UUID, Findings]:
    stored = await _read_stored(service, area.incident, groups, hiders)
    everyone = set().union(*({*each.open, *each.dismissed, *each.hiders} for each in stored.values()))
    visible = await visible_people.find_visible(service, area, everyone)
    to_show = {}
    for id, each in stored.items():
        likeliest = [person for person in each.open if person in visible][:_MOST_SHOWN]
        to_show[id] = [*likeliest, *sorted((each.dismissed | each.hiders) & visible)]
    entries = await visible_people.read_visible(service, area, set().union(*to_show.values()))
    perhaps_withheld = {id: _perhaps_withheld(each, visible, hiders) for id, each in stored.items()}
    collected = await visible_people.find_collectors(service, area.incident, set().union(*perhaps_withheld.values()))

    findings = {}
    async for some in in_slices(stored.items(), 20):
        for id, each in some:
            theirs = {person: entries[person] for person in to_show[id] if person in entries}
            withheld = {}
            for person in perhaps_withheld[id] & collected.keys():
                covering = each.hiders - collected[person].distinct_from
                if _is_hidden(hiders, covering, person, collected[person].likenesses):
                    withheld[person] = collected[person]
            shown = _weigh_visible(service, groups[id], each, theirs, hiders)
            findings[id] = Findings(shown, withheld, may_be_hidden=bool(each.hiders or withheld))
    return findings


async def leads_with_candidates(service: Service, area: Area, hiders: Hiders) -> dict[UUID, int]:
    """For each report that is sought and has a candidate for this body: its lead, and the best score."""
    has_some = select(candidates.c.report).where(candidates.c.incident == area.incident, ~candidates.c.dismissed)
    async with service.engine.connect() as connection:
        sought = await store.read(
            connection, area.incident, store.seen_by(area), reports.c.state == "sought", reports.c.id.in_(has_some)
        )
        scores = await _scores(connection, area.incident, [report.id for report in sought])
    visible = await visible_people.find_visible(service, area, set().union(*scores.values()))
    best: dict[UUID, int] = {}
    async for some in in_slices(sought, 20):
        for report in some:
            counts_all = bool(_hiders_of(service, hiders, [report]))
            for person, score in scores[report.id].items():
                if counts_all or person in visible or person in hiders.likenesses:
                    best[report.lead] = max(score, best.get(report.lead, 0))
    return best
