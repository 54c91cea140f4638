"""A shelter's figures, and their totals. The head count and the count of entries are never added. Pure functions."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

from msgspec import Struct

from services.shelters.shelter import NEEDS, HeadCount, Kind, Shelter, State
from shared.messages.shelter_questions import StayCount

SILENT_AFTER = timedelta(hours=24)
_CROWDED_FROM = 0.8
Crowding = Literal["room", "crowded", "full", "unknown"]


class ShownShelter(Struct, kw_only=True):
    """`people`, `households`, `care` and `nationalities` are from entries. `counted` is the last head count."""

    id: UUID
    name: str
    body: str
    state: State
    kind: Kind
    other_names: tuple[str, ...]
    address: str | None
    capacity: int | None
    latitude: float | None
    longitude: float | None
    confidential: bool
    on_the_internet: bool
    people: int
    households: int
    care: dict[str, int]
    nationalities: dict[str, int]
    counted: int | None
    last_count: HeadCount | None
    over_capacity: bool
    silent: bool
    revision: int


class Totals(Struct, kw_only=True):
    """`shelters` are those that are open or full, and only their head counts are added up.

    `needs` and `lifelines_out` count shelters.
    """

    shelters: int
    capacity: int
    counted: int
    counted_outside: int
    people: int
    households: int
    care: dict[str, int]
    nationalities: dict[str, int]
    over_capacity: int
    silent: int
    needs: dict[str, int]
    lifelines_out: dict[str, int]


class Elsewhere(Struct):
    """People whose entries put them at no shelter or hamlet on the list. `stays` has "" for those that give none."""

    people: int
    stays: dict[str, int]
    care: dict[str, int]


def _is_recent(count: HeadCount, now: datetime) -> bool:
    return now - count.counted_at < SILENT_AFTER


def lacks_a_recent_count(shelter: Shelter, now: datetime) -> bool:
    return not (shelter.last_count and _is_recent(shelter.last_count, now))


def is_over_capacity(shelter: Shelter, people: int) -> bool:
    """By either figure."""
    counted = shelter.last_count.people if shelter.last_count else 0
    return shelter.capacity is not None and max(people, counted) > shelter.capacity


def describe(shelter: Shelter, stays: StayCount, now: datetime) -> ShownShelter:
    last, state = shelter.last_count, shelter.state_with(stays.people)
    return ShownShelter(
        id=shelter.id,
        name=shelter.name,
        body=shelter.body,
        state=state,
        kind=shelter.kind,
        other_names=shelter.other_names,
        address=shelter.address,
        capacity=shelter.capacity,
        latitude=shelter.latitude,
        longitude=shelter.longitude,
        confidential=shelter.confidential,
        on_the_internet=shelter.on_the_internet,
        people=stays.people,
        households=stays.households,
        care=stays.care,
        nationalities=stays.nationalities,
        counted=last.people if last else None,
        last_count=last,
        over_capacity=state != "closed" and is_over_capacity(shelter, stays.people),
        silent=state != "closed" and lacks_a_recent_count(shelter, now),
        revision=shelter.revision,
    )


def crowding_of(shelter: Shelter, people: int, now: datetime) -> Crowding:
    """By a recent head count, or else by the larger of the two figures. With neither, it is not known."""
    last = shelter.last_count
    if shelter.state == "full":
        return "full"
    if shelter.capacity is None or not (last or people):
        return "unknown"
    if last:
        people = last.people if _is_recent(last, now) else max(people, last.people)
    if people >= shelter.capacity:
        return "full"
    return "crowded" if people >= shelter.capacity * _CROWDED_FROM else "room"


def _summed(counts: Iterable[Mapping[str, int]]) -> Counter[str]:
    total: Counter[str] = Counter()
    for each in counts:
        for key, number in each.items():  # Several times quicker than `update`.
            total[key] += number
    return total


def totals_of(shelters: list[ShownShelter]) -> Totals:
    in_use = [each for each in shelters if each.state != "closed"]
    counts = [each.last_count for each in in_use if each.last_count]
    needs: Counter[str] = Counter()
    lifelines_out: Counter[str] = Counter()
    for count in counts:
        needs.update(need for need in count.needs if need in NEEDS)
        lifelines_out.update(lifeline for lifeline, supply in count.lifelines.items() if supply == "out")
    return Totals(
        shelters=len(in_use),
        capacity=sum(each.capacity or 0 for each in in_use),
        counted=sum(count.people for count in counts),
        counted_outside=sum(count.outside or 0 for count in counts),
        people=sum(each.people for each in shelters),
        households=sum(each.households for each in shelters),
        care=dict(_summed(each.care for each in shelters)),
        nationalities=dict(_summed(each.nationalities for each in shelters).most_common()),
        over_capacity=sum(each.over_capacity for each in shelters),
        silent=sum(each.silent for each in shelters),
        needs=dict(needs),
        lifelines_out=dict(lifelines_out),
    )


def elsewhere(everyone: StayCount, at_shelters: list[StayCount]) -> Elsewhere:
    stays = Counter(everyone.stays) - _summed(each.stays for each in at_shelters)
    care = Counter(everyone.care) - _summed(each.care for each in at_shelters)
    return Elsewhere(stays.total(), dict(stays), dict(care))
