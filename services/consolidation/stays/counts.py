"""Counts the people at shelters, from the tallies."""

from collections import Counter, defaultdict
from typing import Any

from sqlalchemy import Integer, TableValuedAlias, Text, bindparam, func, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import stay_tally
from services.consolidation.tables import household_tallies, stay_tallies
from shared.messages.events import Area
from shared.messages.shelter_questions import CountEveryone, CountStays, ListTypedPlaces, Places, StayCount, TypedPlace
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among
from shared.runtime.service import Service

_MOST_PLACES = 10_000
# A nationality that is not known counts under what was typed, so there could be one for each person.
_MOST_NATIONALITIES = 20


def _add(count: StayCount, counted: str, stay: str, number: int) -> None:
    if counted == stay_tally.PEOPLE:
        count.people += number
        count.stays[stay] = count.stays.get(stay, 0) + number
    elif counted == stay_tally.HIDDEN:
        count.hidden += number
    elif counted == stay_tally.HOUSEHOLDS:
        count.households += number
    elif counted.startswith(stay_tally.CARE):
        need = counted.removeprefix(stay_tally.CARE)
        count.care[need] = count.care.get(need, 0) + number
    elif counted.startswith(stay_tally.NATIONALITY):
        key = counted.removeprefix(stay_tally.NATIONALITY)
        count.nationalities[key] = count.nationalities.get(key, 0) + number


def _as_table(shelters: dict[int, Places]) -> TableValuedAlias:
    rows = []
    for number, places in shelters.items():
        rows += [(number, places.body, key, places.away) for key in places.keys]
    columns = zip(*rows, strict=True)
    kinds: list[Any] = [Integer, Text, Text, Text]
    arrays = [bindparam(None, list(values), type_=ARRAY(kind)) for values, kind in zip(columns, kinds, strict=True)]
    return func.unnest(*arrays).table_valued("shelter", "area", "place", "away").render_derived()


async def _count_households(connection: AsyncConnection, incident: str, shelters: dict[int, Places]) -> dict[int, int]:
    """For the shelters that go by several spellings, since one household may be entered under more than one."""
    asked, rows = _as_table(shelters), household_tallies.c
    households = select(func.count(rows.household.distinct())).where(rows.incident == incident)
    by_shelter = select(asked.c.shelter, asked.c.area, asked.c.away, func.array_agg(asked.c.place).label("places"))
    each = by_shelter.group_by(asked.c.shelter, asked.c.area, asked.c.away).subquery()
    theirs = households.where(
        rows.area == each.c.area, rows.place == func.any(each.c.places), (rows.away == "") | (rows.away == each.c.away)
    )
    found = await connection.execute(select(each.c.shelter, theirs.scalar_subquery()))
    return dict(found.tuples().all())


async def count_stays(service: Service, question: CountStays) -> list[StayCount]:
    rows = stay_tallies.c
    shelters_at: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, places in enumerate(question.shelters):
        for key in places.keys:
            shelters_at[places.body, key].append(number)
    counts = [StayCount() for _ in question.shelters]
    places_with_households: Counter[int] = Counter()
    of_these_places = select(rows.area, rows.place, rows.away, rows.counted, rows.stay, rows.people).where(
        rows.incident == question.incident,
        among(rows.area, {body for body, _ in shelters_at}),
        among(rows.place, {key for _, key in shelters_at}),
    )
    async with service.snapshot() as connection:
        for body, place, away, counted, stay, people in await connection.execute(of_these_places):
            for number in shelters_at.get((body, place), ()):
                if away in ("", question.shelters[number].away):
                    _add(counts[number], counted, stay, people)
                    if counted == stay_tally.HOUSEHOLDS:
                        places_with_households[number] += 1
        if several := {n: question.shelters[n] for n, places in places_with_households.items() if places > 1}:
            for number, households in (await _count_households(connection, question.incident, several)).items():
                counts[number].households = households
    for count in counts:
        if len(count.nationalities) > _MOST_NATIONALITIES:
            count.nationalities = dict(Counter(count.nationalities).most_common(_MOST_NATIONALITIES))
    return counts


async def count_everyone(service: Service, question: CountEveryone) -> StayCount:
    rows = stay_tallies.c
    kinds = (rows.area, rows.away, rows.counted, rows.stay)
    sums = select(*kinds, func.sum(rows.people).cast(Integer)).where(
        rows.incident == question.incident,
        among(rows.area, {body for body, _ in question.territories}),
        (rows.counted == stay_tally.PEOPLE) | rows.counted.startswith(stay_tally.CARE),
    )
    count, territories = StayCount(), set(question.territories)
    async with service.snapshot() as connection:
        for body, away, counted, stay, people in await connection.execute(sums.group_by(*kinds)):
            if (body, away) in territories:
                _add(count, counted, stay, people)
    return count


async def list_typed_places(service: Service, question: ListTypedPlaces) -> list[TypedPlace]:
    rows = stay_tallies.c
    people = func.sum(rows.people).cast(Integer)
    places = (
        select(rows.place, rows.away, func.min(rows.location), people)
        .where(store.within(Area(question.incident, question.area), stay_tallies))
        .where(rows.counted.in_([stay_tally.PEOPLE, stay_tally.CARS]), rows.place != "")
        .group_by(rows.place, rows.away)
        .order_by(people.desc(), rows.place)
    )
    async with service.snapshot() as connection:
        return as_many_as_fit(TypedPlace(*row) for row in await connection.execute(places.limit(_MOST_PLACES)))
