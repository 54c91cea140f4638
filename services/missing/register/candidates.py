"""A report's candidates, as one body's organisers may see them now."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import select

from services.missing import store
from services.missing.matching import stored_candidates, visible_people
from services.missing.matching.hiders import Hiders
from services.missing.matching.report_cache import ReportCache
from services.missing.matching.stored_candidates import StoredCandidates
from services.missing.matching.visible_people import VisibleEntry
from services.missing.matching.weights import THRESHOLD, Likelihood, weigh
from services.missing.reports import Report
from services.missing.tables import candidates, reports
from shared.matching.profiles import profile_of
from shared.messages.events import Area
from shared.runtime.service import Service
from shared.runtime.slices import in_slices

_MOST_SHOWN = 10
_ANY_SCORE = -100
# The candidate that is withheld has no score. It is listed as if it had this one: a name and an age that agree.
SCORE_OF_THE_WITHHELD = 17


class ShownCandidate(NamedTuple):
    person: UUID
    visible: VisibleEntry
    likelihood: Likelihood
    is_dismissed: bool
    is_hidden: bool


class Withheld(NamedTuple):
    """A hidden person whom a report may be about, and a body that collected them."""

    report: UUID
    person: UUID
    body: str


class Findings(NamedTuple):
    """Of one report, and those joined with it."""

    # The likeliest first.
    shown: list[ShownCandidate]
    # Those whom the body's own area does not hold.
    withheld: list[Withheld]
    may_be_hidden: bool


class _OfAGroup(NamedTuple):
    # The likeliest first.
    open: list[UUID]
    dismissed: set[UUID]
    hidden: set[UUID]
    keeping_it_off: set[UUID]


def _of_the_group(id: UUID, group: Sequence[Report], stored: Mapping[UUID, StoredCandidates]) -> _OfAGroup:
    """A hidden person is ruled out for each of the joined reports by itself."""
    own, every = stored[id], [stored[report.id] for report in group]
    hidden = set().union(*(each.hidden for each in every))
    dismissed = own.dismissed | set().union(*(each.dismissed - hidden for each in every))
    scored = sorted((-score, person) for each in every for person, score in each.scores.items())
    best_first = list(dict.fromkeys(person for _, person in scored if person not in dismissed))
    return _OfAGroup(best_first, dismissed, hidden, set().union(*(each.keeping_it_off for each in every)))


def _weigh_visible(
    service: Service, group: Sequence[Report], stored: _OfAGroup, entries: Mapping[UUID, VisibleEntry]
) -> list[ShownCandidate]:
    """Each is weighed again by the entry that the body sees, so that no reason rests on one that it does not."""
    shown: dict[UUID, ShownCandidate] = {}
    for person, visible in entries.items():
        # An organiser must see whoever keeps the name off the list, to rule them out.
        least = _ANY_SCORE if person in stored.keeping_it_off or person in stored.dismissed else THRESHOLD
        profile = profile_of(visible.entry)
        weighed = (weigh(service.part(ReportCache).of(report).sought, profile, least) for report in group)
        if best := max(filter(None, weighed), default=None):
            is_hidden = person in stored.hidden
            if is_hidden and visible.is_in_own_area:
                visible = visible._replace(entry=replace(visible.entry, hidden=True))
            candidate = ShownCandidate(person, visible, best, person in stored.dismissed, is_hidden)
            shown.setdefault(visible.entry.id, candidate)
    return sorted(shown.values(), key=lambda each: -each.likelihood.score)


async def findings_of(
    service: Service, area: Area, groups: Mapping[UUID, Sequence[Report]], hiders: Hiders
) -> dict[UUID, Findings]:
    members = [report for group in groups.values() for report in group]
    async with service.engine.connect() as connection:
        stored = await stored_candidates.read(service, connection, area.incident, members, hiders)
    together = {id: _of_the_group(id, group, stored) for id, group in groups.items()}
    everyone = set().union(*({*each.open, *each.dismissed, *each.hidden} for each in together.values()))
    visible = await visible_people.find_visible(service, area, everyone)
    to_show = {}
    for id, each in together.items():
        likeliest = [person for person in each.open if person in visible][:_MOST_SHOWN]
        to_show[id] = [*likeliest, *sorted((each.dismissed | each.keeping_it_off) & visible)]
    entries = await visible_people.read_visible(service, area, set().union(*to_show.values()))
    unseen = {id: each.hidden - each.dismissed - visible for id, each in stored.items()}
    collectors = await visible_people.find_collectors(service, area.incident, set().union(*unseen.values()))

    findings = {}
    async for some in in_slices(together.items(), 20):
        for id, each in some:
            theirs = {person: entries[person] for person in to_show[id] if person in entries}
            withheld = []
            for report in groups[id]:
                for person in unseen[report.id]:
                    withheld += [Withheld(report.id, person, body) for body in collectors.get(person, ())]
            findings[id] = Findings(_weigh_visible(service, groups[id], each, theirs), withheld, bool(each.hidden))
    return findings


async def leads_with_candidates(service: Service, area: Area, hiders: Hiders) -> dict[UUID, int]:
    """For each report that is sought and has a candidate for this body: its lead, and the best score."""
    has_some = select(candidates.c.report).where(candidates.c.incident == area.incident)
    async with service.engine.connect() as connection:
        sought = await store.read(
            connection, area.incident, store.seen_by(area), reports.c.state == "sought", reports.c.id.in_(has_some)
        )
        stored = await stored_candidates.read(service, connection, area.incident, sought, hiders)
    visible = await visible_people.find_visible(service, area, set().union(*(each.scores for each in stored.values())))
    best: dict[UUID, int] = {}
    for report in sought:
        for person, score in stored[report.id].scores.items():
            if person in visible or person in stored[report.id].hidden:
                # The order must not tell how like the report a withheld person is.
                shown_score = score if person in visible else SCORE_OF_THE_WITHHELD
                best[report.lead] = max(shown_score, best.get(report.lead, 0))
    return best
