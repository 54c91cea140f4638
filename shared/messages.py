"""Everything that services say to each other: events through JetStream, and questions that wait for an answer."""

from collections import defaultdict
from collections.abc import Iterable
from typing import ClassVar, Generic, NamedTuple, TypeVar
from uuid import UUID

from msgspec import Struct

from shared.incidents import Incident
from shared.records.facts import Fact, Restriction
from shared.records.terms import Query
from shared.records.views import EntryPage, PublishedPerson

A = TypeVar("A")


class Event(Struct, kw_only=True):
    topic: ClassVar[str]
    receivers: ClassVar[tuple[str, ...]]

    version: int = 1
    incident: str
    area: str


class FactsEvent(Event, kw_only=True):
    facts: list[Fact]


class Area(NamedTuple):
    """One body's private area (専用領域) in one incident."""

    incident: str
    body: str


def facts_by_area(events: Iterable[FactsEvent]) -> dict[Area, list[Fact]]:
    found: dict[Area, dict[UUID, Fact]] = defaultdict(dict)
    for event in events:
        found[Area(event.incident, event.area)].update((fact.id, fact) for fact in event.facts)
    return {area: list(facts.values()) for area, facts in found.items() if facts}


class EntriesStored(FactsEvent):
    topic = "entries"
    receivers = ("consolidation",)


class ChangesConsolidated(FactsEvent):
    topic = "changes"
    receivers = ("reporting",)


class ReportSent(FactsEvent):
    """The area is the one that receives the report."""

    topic = "reports"
    receivers = ("consolidation",)


class ChangesPublished(FactsEvent):
    topic = "publications"
    receivers = ("search",)


class RestrictionsStated(Event, kw_only=True):
    """The one event that skips the tiers."""

    topic = "restrictions"
    receivers = ("search",)

    facts: list[Restriction]


class Holds(Struct, frozen=True, forbid_unknown_fields=True):
    entries: bool = False
    reports: bool = False


class HoldsChanged(Event, kw_only=True):
    topic = "holds"
    receivers = ("intake", "reporting")

    holds: Holds
    revision: int


class IncidentOpened(Event, kw_only=True):
    topic = "incidents"
    receivers = ("intake", "consolidation", "reporting", "search", "inquiry")

    opened: Incident


class Question(Struct, Generic[A], kw_only=True):
    topic: ClassVar[str]
    answer: ClassVar[object]

    version: int = 1


class DescribeIncident(Question[Incident | None], kw_only=True):
    topic = "incident"
    answer = Incident | None

    incident: str


class FlushOutbox(Question[bool], kw_only=True):
    """Answered once everything that the service had committed is in JetStream."""

    topic = "flush"
    answer = bool


class SearchArea(Question[EntryPage], kw_only=True):
    topic = "search"
    answer = EntryPage

    incident: str
    area: str
    query: Query
    after: int
    limit: int


class Candidates(Struct):
    people: dict[UUID, PublishedPerson]
    next: int | None


class FindCandidates(Question[Candidates], kw_only=True):
    topic = "candidates"
    answer = Candidates

    incident: str
    query: Query
    after: int = 0
