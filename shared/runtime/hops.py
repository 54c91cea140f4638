"""The way of a record, hop by hop, for `Service.catch_up`."""

from shared.messages.events import (
    NO_INCIDENT,
    Area,
    AreaCleared,
    ChangesConsolidated,
    ChangesPublished,
    EntriesStored,
    Event,
    HoldsChanged,
    IncidentAdopted,
    Noted,
    ReportSent,
    RestrictionsStated,
)
from shared.runtime.subjects import subject

Hops = list[tuple[str, str]]


def _hop(sender: str, event: type[Event], area: Area, lane: str = "*") -> Hops:
    return [(sender, subject(receiver, event.topic, lane, *area)) for receiver in event.receivers]


def of_entries(area: Area) -> Hops:
    return _hop("intake", EntriesStored, area)


def into_area(area: Area) -> Hops:
    return of_entries(area) + _hop("reporting", ReportSent, area)


def into_next_report(area: Area) -> Hops:
    return into_area(area) + _hop("consolidation", ChangesConsolidated, area)


def into_shared_area(area: Area) -> Hops:
    return _hop("reporting", ChangesPublished, area)


def of_urgent_restrictions(sender: str, area: Area) -> Hops:
    return _hop(sender, RestrictionsStated, area, "quick")


def of_all_restrictions(incident: str) -> Hops:
    return [
        hop for sender in RestrictionsStated.senders for hop in _hop(sender, RestrictionsStated, Area(incident, "*"))
    ]


def of_adoptions(incident: str) -> Hops:
    return _hop("registry", IncidentAdopted, Area(incident, "*"))


def of_holds(area: Area) -> Hops:
    return _hop("consolidation", HoldsChanged, area)


def of_clearings(area: Area) -> Hops:
    return _hop("consolidation", AreaCleared, area)


def into_the_audit_trail() -> list[Hops]:
    """One for each service, since any of them may be away."""
    return [_hop(sender, Noted, Area(NO_INCIDENT, NO_INCIDENT)) for sender in Noted.senders]
