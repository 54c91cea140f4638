"""Events, which go through the outbox and JetStream."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import ClassVar, NamedTuple
from uuid import UUID

from msgspec import Struct

from shared.audit import Note
from shared.incidents import Incident
from shared.records.facts import Known
from shared.records.transport import Carried, carried

VERSION = 1
# No incident or body can have this id.
NO_INCIDENT = "_"


class Event(Struct, kw_only=True):
    topic: ClassVar[str]
    # NATS lets nobody else send it.
    senders: ClassVar[tuple[str, ...]]
    receivers: ClassVar[tuple[str, ...]]

    version: int = VERSION
    incident: str
    area: str


class FactsEvent(Event, kw_only=True):
    """A sender gives the facts that it has made as they are, and any others as it received them."""

    facts: Sequence[Known | Carried]
    # With changes: the bodies above that were holding reports. Reporting's own copy of a hold may come later.
    holding: Sequence[str] = ()


class Area(NamedTuple):
    """One body's private area (専用領域) in one incident."""

    incident: str
    body: str


def facts_by_area(events: Iterable[FactsEvent]) -> dict[Area, list[Carried]]:
    found: dict[Area, dict[UUID, Carried]] = defaultdict(dict)
    for event in events:
        found[Area(event.incident, event.area)].update((each.fact.id, each) for each in map(carried, event.facts))
    return {area: list(facts.values()) for area, facts in found.items() if facts}


class EntriesStored(FactsEvent):
    topic = "entries"
    senders = ("intake",)
    receivers = ("consolidation",)


class ChangesConsolidated(FactsEvent):
    topic = "changes"
    senders = ("consolidation",)
    receivers = ("reporting",)


class ReportSent(FactsEvent):
    """The area is the one that receives the report."""

    topic = "reports"
    senders = ("reporting",)
    receivers = ("consolidation",)


class ChangesPublished(FactsEvent):
    topic = "publications"
    senders = ("reporting",)
    receivers = ("search",)


class RestrictionsStated(FactsEvent):
    """The one event that skips the tiers."""

    topic = "restrictions"
    senders = ("intake", "consolidation", "missing")
    receivers = ("search",)


class Holds(Struct, frozen=True, forbid_unknown_fields=True):
    entries: bool = False
    reports: bool = False


class HoldsChanged(Event, kw_only=True):
    topic = "holds"
    senders = ("consolidation",)
    receivers = ("intake", "reporting")

    holds: Holds
    revision: int


class IncidentOpened(Event, kw_only=True):
    topic = "incidents"
    senders = ("registry",)
    receivers = ("intake", "consolidation", "reporting", "search", "inquiry", "situation", "missing", "shelters")

    opened: Incident


class IncidentAdopted(Event, kw_only=True):
    """The area is the new top tier's."""

    topic = "adoptions"
    senders = ("registry",)
    receivers = ("reporting",)


class AreaCleared(Event, kw_only=True):
    """The body has withdrawn all that it entered, and may now load it again (第3 4(3))."""

    topic = "clearings"
    senders = ("consolidation",)
    receivers = ("intake",)

    at: datetime


class Noted(Event, kw_only=True):
    topic = "notes"
    senders = (
        "registry",
        "intake",
        "consolidation",
        "reporting",
        "search",
        "inquiry",
        "situation",
        "missing",
        "shelters",
    )
    receivers = ("registry",)

    notes: list[Note]
