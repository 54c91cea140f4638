"""Entries as staff see them."""

from collections.abc import Iterable
from datetime import date, datetime

from msgspec import Struct
from msgspec.structs import asdict

from shared.records.consent import Allowance
from shared.records.entry import Entry, InquirerClass
from shared.records.facts import Record
from shared.records.persons import Person
from shared.records.supersession import State


class ShownEntry(Entry, frozen=True, kw_only=True, omit_defaults=True):
    state: State
    body: str
    received_at: datetime
    incomplete: bool
    departed_on: date | None = None
    hidden: bool = False
    # In an area: `hidden` only because they may be someone else who is.
    hidden_as_a_namesake: bool = False
    # In an area: a body above has withdrawn the entry, or has decided otherwise about it.
    overruled_by: str | None = None
    under_confirmation: bool = False
    # `under_confirmation` because the next of kin must hear of the death first.
    kin_not_told: bool = False
    # In a shared search, which shows no remarks: some class of inquirer may be told only some of the fields.
    limited: bool = False


class EntryPage(Struct):
    total: int
    items: list[ShownEntry]
    next: str | None


class PublishedPerson(Struct, frozen=True, omit_defaults=True):
    """Someone in the shared area who is not hidden."""

    entry: ShownEntry
    allowances: dict[InquirerClass, Allowance]
    could_not_be_asked: bool = False
    kin_told: bool = False
    # Of a death: the bodies that entered it too, beside the entry's own.
    also_entered_by: tuple[str, ...] = ()
    # As in `Record`.
    published_by: str = ""


def show(record: Record, state: State, departed_on: date | None = None, hidden: bool = False) -> ShownEntry:
    return ShownEntry(
        **asdict(record.entry),
        state=state,
        body=record.body,
        received_at=record.received_at,
        incomplete=record.incomplete,
        departed_on=departed_on,
        hidden=hidden,
    )


def show_standing(person: Person, records: Iterable[Record]) -> list[ShownEntry]:
    states, departures = person.standing.states, person.standing.departures
    return [show(record, states[record.id], departures.get(record.id), person.wishes.hidden) for record in records]
