"""The review list: what only an organiser can decide, the most pressing first."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Literal, get_args
from uuid import UUID

from msgspec import Struct
from sqlalchemy import distinct, func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import placements
from shared.messages import Area
from shared.records.identity import Name, names_alike
from shared.records.persons import Person
from shared.records.terms import name_grams
from shared.records.views import ShownEntry, show_standing

Reason = Literal[
    "death_in_conflict", "may_be_someone_hidden", "limit_in_remarks", "conflict", "same_name_and_birth_date"
]
_RANK = {reason: rank for rank, reason in enumerate(get_args(Reason))}


class ReviewItem(Struct):
    reason: Reason
    entries: list[ShownEntry]


async def _people(connection: AsyncConnection, area: Area, keys: set[UUID]) -> dict[UUID, Person]:
    """Each once, by the key that stands for them."""
    return {person.lead: person for person in (await store.people_in(connection, area, keys)).values()}


def _about_one_person(person: Person) -> Iterator[ReviewItem]:
    live = person.standing.live
    if len(live) > 1:
        yield ReviewItem(
            "death_in_conflict" if person.standing.death_in_conflict else "conflict", show_standing(person, live)
        )
    for record in person.standing.history:
        if record.id in person.wishes.unreviewed:
            yield ReviewItem("limit_in_remarks", show_standing(person, [record]))


def _covered(people: dict[UUID, Person], hiders: dict[Name, set[UUID]]) -> Iterator[ReviewItem]:
    for key, person in people.items():
        if person.wishes.hidden:
            continue
        names = names_alike(record.likeness for record in person.standing.history)
        for hider in sorted({hider for name in names for hider in hiders.get(name, ())} - {key}):
            other = people[hider]
            if any(person.is_covered(each, other.wishes.likenesses) for each in other.keys):
                entries = show_standing(person, person.standing.live[-1:]) + show_standing(
                    other, other.standing.live[-1:]
                )
                yield ReviewItem("may_be_someone_hidden", entries)


def _namesakes(people: dict[UUID, Person], group: list[UUID]) -> Iterator[ReviewItem]:
    if any(people[b].keys.isdisjoint(people[a].wishes.distinct_from) for a, b in combinations(group, 2)):
        entries = [entry for key in group for entry in show_standing(people[key], people[key].standing.live[-1:])]
        yield ReviewItem("same_name_and_birth_date", entries)


async def review_list(connection: AsyncConnection, area: Area) -> list[ReviewItem]:
    flagged = select(placements.c.person).where(
        store.within(area), text("(state = 'conflict' OR hidden OR unreviewed)")
    )
    people = await _people(connection, area, set(await connection.scalars(flagged)))
    hiders = defaultdict(set)
    for key, person in people.items():
        for likeness in person.wishes.likenesses if person.wishes.hidden else ():
            for name in likeness.names:
                hiders[name].add(key)

    groups = await connection.scalars(
        select(func.array_agg(distinct(placements.c.lead)))
        .where(store.within(area), store.IS_LIVE, placements.c.namesakes.is_not(None))
        .group_by(placements.c.namesakes)
        .having(func.count(distinct(placements.c.lead)) > 1)
    )
    namesakes = [list(group) for group in groups]
    alike = names_alike(each for person in people.values() if person.wishes.hidden for each in person.wishes.likenesses)
    others = await store.people_with_grams(connection, area, name_grams(area.incident, alike))
    people |= await _people(connection, area, others.union(*namesakes) - people.keys())

    items = [item for person in people.values() for item in _about_one_person(person)]
    items += _covered(people, hiders)
    items += (item for group in namesakes for item in _namesakes(people, group))
    return sorted(items, key=lambda item: (_RANK[item.reason], item.entries[0].received_at, item.entries[0].id))
