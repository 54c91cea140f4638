"""Which of one person's entries stand (第4 4(3))."""

from collections.abc import Iterable, Sequence, Set
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple
from uuid import UUID

from shared.japanese.dates import JAPAN
from shared.records.facts import (
    Clearing,
    Departure,
    Known,
    Record,
    Reinstatement,
    Reopening,
    Settlement,
    Withdrawal,
    latest,
    lone_entry,
)

State = Literal["current", "conflict", "superseded", "withdrawn"]
LIVE: tuple[State, ...] = ("current", "conflict")


class Standing(NamedTuple):
    states: dict[UUID, State]
    departures: dict[UUID, date]
    # The entries that were not withdrawn, from the first written to the last.
    history: list[Record]
    live: list[Record]

    @property
    def shown(self) -> Record | None:
        """The entry that answers use."""
        return self.live[-1] if self.live else None

    @property
    def death_in_conflict(self) -> bool:
        return len({record.deceased for record in self.live}) == 2

    @property
    def under_confirmation(self) -> bool:
        """Someone is recorded as living at or after the time they were recorded as dead."""
        if not self.death_in_conflict:
            return False
        last_death = max(record.entry.written_at for record in self.live if record.deceased)
        last_alive = max(record.entry.written_at for record in self.live if not record.deceased)
        return last_alive >= last_death or not self.live[-1].deceased


def _not_superseded(history: list[Record]) -> list[Record]:
    """Going from the last written to the first, an entry stands if every later one was received before it."""
    standing = []
    last_received: dict[bool, datetime] = {}
    for record in reversed(history):
        # Only a death supersedes a death.
        rivals = [received for deceased, received in last_received.items() if deceased or not record.deceased]
        if all(received < record.received_at for received in rivals):
            standing.append(record)
        last_received[record.deceased] = max(record.received_at, last_received.get(record.deceased, record.received_at))
    return standing[::-1]


def _place(record: Record) -> tuple[str, str | None]:
    return record.body, record.entry.location


def _in_order(records: list[Record], departures: dict[UUID, date]) -> list[Record]:
    """Sorts by the time written, but an ended stay ranks before an arrival elsewhere on or after its last day."""
    ranks = {record.id: record.entry.written_at for record in records}
    living = sorted((record for record in records if not record.deceased), key=lambda record: record.entry.written_at)
    last_arrivals = {_place(record): record.entry.written_at for record in living if record.id not in departures}
    # One of these is the last arrival elsewhere, whatever the place.
    last_two = sorted(last_arrivals.items(), key=lambda arrival: arrival[1], reverse=True)[:2]
    # For each place: when the last stay that has ended was written, and the arrival that followed it.
    ended: dict[tuple[str, str | None], tuple[datetime, datetime]] = {}
    for left in living:
        if left.id not in departures:
            continue
        elsewhere = next((at for place, at in last_two if place != _place(left)), None)
        if elsewhere and elsewhere >= datetime.combine(departures[left.id], time.min, JAPAN):
            ended[_place(left)] = left.entry.written_at, elsewhere
    for record in living:
        if _place(record) in ended:
            last_written, arrival = ended[_place(record)]
            if record.entry.written_at <= last_written:
                ranks[record.id] = min(ranks[record.id], arrival - timedelta.resolution)
    return sorted(records, key=lambda r: (ranks[r.id], r.entry.written_at, r.received_at, r.position, r.id))


def cleared(facts: Sequence[Known]) -> set[UUID]:
    """Those of one person's entries that were cleared, and have not been loaded again."""
    back_at = {entry: mark.at for entry, mark in latest(facts, Reinstatement).items()}
    any_back_at = max(back_at.values(), default=None)
    gone = set()
    for fact in facts:
        if isinstance(fact, Clearing):
            back = any_back_at if fact.superseded else back_at.get(fact.entry)
            if back is None or back <= fact.at:
                gone.add(fact.entry)
    return gone


def settlements_in_force(facts: Sequence[Known]) -> list[Settlement]:
    reopened = latest(facts, Reopening)
    return [
        fact
        for fact in facts
        if isinstance(fact, Settlement) and (fact.entry not in reopened or reopened[fact.entry].at < fact.at)
    ]


def _departures(facts: Sequence[Known], records: Iterable[Record]) -> dict[UUID, date]:
    """An entry about the same stay as an earlier one has its departure, unless it has a mark of its own."""
    days = {entry: mark.on for entry, mark in latest(facts, Departure).items()}
    if not days:
        return {}
    for record in sorted(records, key=lambda each: each.received_at):
        if record.same_stay and record.follows in days:
            days.setdefault(record.id, days[record.follows])
    return {entry: day for entry, day in days.items() if day}


def standing_of(facts: Sequence[Known], misnamed: Set[UUID] = frozenset()) -> Standing:
    if only := lone_entry(facts):
        if isinstance(only, Record):
            return Standing({only.id: "current"}, {}, [only], [only])
        return Standing({}, {}, [], [])

    records = {fact.id: fact for fact in facts if isinstance(fact, Record)}
    withdrawn = {fact.entry for fact in facts if type(fact) is Withdrawal} | cleared(facts) | misnamed
    departures = _departures(facts, records.values())

    history = _in_order([record for record in records.values() if record.id not in withdrawn], departures)
    contenders = _not_superseded(history)
    not_withdrawn = records.keys() - withdrawn
    given_way = {mark.entry for mark in settlements_in_force(facts) if mark.kept in not_withdrawn}
    # Two bodies may have settled one conflict in opposite ways. Then it is not settled.
    live = [record for record in contenders if record.id not in given_way] or contenders

    states: dict[UUID, State] = {entry: "withdrawn" if entry in withdrawn else "superseded" for entry in records}
    for record in live:
        states[record.id] = "current" if len(live) == 1 else "conflict"
    return Standing(states, departures, history, live)
