"""A person's care needs, which an entry that is silent about them does not end. Pure functions."""

from uuid import UUID

from shared.records.entry import CareNeed
from shared.records.persons import Person


def inherited_care(person: Person) -> dict[UUID, tuple[CareNeed, ...]]:
    """For each entry of the living that is silent about care: the needs that were last stated before it, if any."""
    inherited = {}
    last_stated: tuple[CareNeed, ...] = ()
    for record in person.standing.history:
        if record.entry.care is not None:
            last_stated = record.entry.care
        elif last_stated and not record.deceased:
            inherited[record.id] = last_stated
    return inherited


def care_of(person: Person) -> tuple[CareNeed, ...] | None:
    shown = person.standing.shown
    return inherited_care(person).get(shown.id, shown.entry.care) if shown else None
