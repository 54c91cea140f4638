"""One person's entries and decisions, as an organiser is shown them. Pure functions."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from msgspec import Struct

from shared.records.facts import Distinction, Merge, Record, latest_pairings
from shared.records.next_of_kin import notice_in_force
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing


class PairDecision(Struct):
    """`other` is an entry of the other side."""

    kind: Literal["merge", "distinction"]
    entry: UUID
    other: UUID
    body: str
    at: datetime
    reason: str | None


class History(Struct, omit_defaults=True):
    """One person's entries in the area, in the order they were written, and the decisions about pairs in force.

    After a decision that changes what is withheld, `in_force` says whether the shared area has it yet.
    """

    items: list[ShownEntry]
    decisions: list[PairDecision]
    in_force: bool | None = None
    kin_told_at: datetime | None = None


def history_of(person: Person, in_force: bool | None) -> History:
    records = sorted(
        (fact for fact in person.facts if isinstance(fact, Record)),
        key=lambda record: (record.entry.written_at, record.received_at, record.position),
    )
    decisions = []
    for (a, b), mark in latest_pairings(person.facts).items():
        details = mark.entry, mark.other_entry, mark.body, mark.at, mark.reason
        if isinstance(mark, Merge) and a < b and b in person.keys:
            decisions.append(PairDecision("merge", *details))
        elif isinstance(mark, Distinction):
            decisions.append(PairDecision("distinction", *details))
    notice = notice_in_force(person)
    return History(show_standing(person, records), decisions, in_force, notice.at if notice else None)
