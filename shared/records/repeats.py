"""Entries that a later one has made needless, so that an update need not read a person's whole history.

Such an entry is kept, and still shown in the history. Leaving it out changes nothing that is worked out, whatever
other entries arrive. A mark may change that, so a person's first mark has all their entries read again.
"""

from collections.abc import Iterable
from datetime import datetime
from operator import attrgetter
from uuid import UUID

from shared.records.entry import IDENTIFYING_FIELDS
from shared.records.facts import Known, Mark
from shared.records.persons import Person

_WHO_AND_WHAT_THEY_ALLOW = attrgetter(*IDENTIFYING_FIELDS, "consent", "consent_changed", "protected")


def repeated_entries(person: Person) -> set[UUID]:
    """Each is superseded by an entry that says the same about who the person is, and what they need and allow."""
    if len(person.standing.history) < 2 or any(isinstance(fact, Mark) for fact in person.facts):
        return set()
    repeated = set()
    last_received: dict[object, datetime] = {}
    for record in reversed(person.standing.history):
        # Each body that enters a death may have its own rule about the next of kin.
        said = (record.deceased and record.body, record.entry.care, _WHO_AND_WHAT_THEY_ALLOW(record.entry))
        if said not in last_received or last_received[said] < record.received_at:
            last_received[said] = record.received_at
        elif not record.limited:
            repeated.add(record.id)
    return repeated


def newly_marked(arriving: Iterable[Known]) -> set[UUID]:
    return {fact.person for fact in arriving if isinstance(fact, Mark)}
