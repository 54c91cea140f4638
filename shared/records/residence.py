"""Which municipality a person is a resident of, and when they last moved. Pure functions."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from uuid import UUID

from shared.bodies import bodies, is_at_or_above
from shared.japanese.addresses import address_key, read_address
from shared.japanese.dates import JAPAN
from shared.records.facts import Record
from shared.records.persons import Person
from shared.records.stays import municipalities_named, place_key, territory_away_from


class Residence(NamedTuple):
    home: str
    written_on: date
    # The day on which the last change of place, or the departure, became known.
    moved_on: date | None
    # Another municipality has entered them, or their location's address lies outside their own.
    is_away: bool
    has_departed: bool
    is_dead: bool


@cache
def _wards_of_cities() -> frozenset[str]:
    return frozenset(ward for body in bodies().values() for ward in body.wards)


def home_of(address: str, collector: str) -> str | None:
    """None if it cannot be told. `collector` is the body that first entered the person.

    A town's clerks leave its name out of an address, and write 府中市 for their own 府中市.
    """
    beginning = read_address(address).beginning
    named = municipalities_named(collector, address)
    own = bodies()[collector]
    if not named or beginning in own.wards:
        if address_key(address) is None or (not named and territory_away_from(collector, address)):
            return None
        return collector if own.tier == "municipality" else None
    if len(named) == 1 and beginning not in _wards_of_cities():
        return named[0]
    prefecture = own.reports_to if own.tier == "municipality" else collector
    near = [code for code in named if bodies()[code].reports_to == prefecture]
    return near[0] if len(near) == 1 else None


def _place(record: Record) -> str:
    return place_key(record.entry.location or "")


def _last_move(history: Sequence[Record]) -> tuple[Record, Record] | None:
    """The last entry at the place before, and the first at the present one. An entry with no place is no move."""
    placed = [record for record in history if record.entry.location]
    for before, after in reversed([*pairwise(placed)]):
        if _place(before) != _place(after):
            return before, after
    return None


def entries_that_show_the_residence(person: Person) -> set[UUID]:
    """`residence_of` needs these, although later entries may say the same of who the person is."""
    history = person.standing.history
    last_placed = [record for record in history if record.entry.location][-1:]
    return {record.id for record in (*history[:1], *last_placed, *(_last_move(history) or ()))}


def residence_of(person: Person) -> Residence | None:
    standing = person.standing
    if (shown := standing.shown) is None:
        return None
    address = person.fill_in_identity(shown.entry).address
    home = home_of(address, standing.history[0].body) if address else None
    if home is None:
        return None
    move = _last_move(standing.history) if len(standing.history) > 1 else None
    days = [move[1].received_at.astimezone(JAPAN).date()] if move else []
    if shown.id in standing.departures:
        days.append(standing.departures[shown.id])
    is_away = not is_at_or_above(shown.body, home) or territory_away_from(home, shown.entry.location_address) != ""
    written_on = shown.entry.written_at.astimezone(JAPAN).date()
    has_departed = shown.id in standing.departures
    return Residence(home, written_on, max(days, default=None), is_away, has_departed, shown.deceased)
