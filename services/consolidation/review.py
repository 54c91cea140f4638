"""The review list: what only an organiser can decide, the most pressing first."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Literal, NamedTuple, get_args
from uuid import UUID

from msgspec import Struct
from sqlalchemy import distinct, func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import placements
from shared.messages import Area
from shared.records.consent import Wishes, is_covered, wishes_of
from shared.records.facts import Record
from shared.records.identity import Name, names_alike
from shared.records.supersession import Standing, standing_of
from shared.records.terms import name_grams
from shared.records.views import ShownEntry, show

Reason = Literal[
    "death_in_conflict", "may_be_someone_hidden", "limit_in_remarks", "conflict", "same_name_and_birth_date"
]
_RANK = {reason: rank for rank, reason in enumerate(get_args(Reason))}


class ReviewItem(Struct):
    reason: Reason
    entries: list[ShownEntry]


class _Person(NamedTuple):
    standing: Standing
    wishes: Wishes

    def shown(self, records: list[Record]) -> list[ShownEntry]:
        states, departures = self.standing.states, self.standing.departures
        return [show(record, states[record.id], departures.get(record.id), self.wishes.hidden) for record in records]


async def _people(connection: AsyncConnection, area: Area, keys: set[UUID]) -> dict[UUID, _Person]:
    found = await store.facts_about(connection, area, keys)
    standings = {key: standing_of(facts) for key, facts in found.items()}
    return {key: _Person(standing, wishes_of(found[key], standing)) for key, standing in standings.items()}


def _about_one_person(person: _Person) -> Iterator[ReviewItem]:
    live = person.standing.live
    if len(live) > 1:
        yield ReviewItem("death_in_conflict" if person.standing.death_in_conflict else "conflict", person.shown(live))
    for record in person.standing.history:
        if record.id in person.wishes.unreviewed:
            yield ReviewItem("limit_in_remarks", person.shown([record]))


def _covered(people: dict[UUID, _Person], hiders: dict[Name, set[UUID]]) -> Iterator[ReviewItem]:
    for key, person in people.items():
        if person.wishes.hidden:
            continue
        names = names_alike(record.likeness for record in person.standing.history)
        for hider in sorted({hider for name in names for hider in hiders.get(name, ())} - {key}):
            other = people[hider]
            if is_covered(person.standing, person.wishes, hider, other.wishes.likenesses):
                entries = person.shown(person.standing.live[-1:]) + other.shown(other.standing.live[-1:])
                yield ReviewItem("may_be_someone_hidden", entries)


def _namesakes(people: dict[UUID, _Person], group: list[UUID]) -> Iterator[ReviewItem]:
    if any(b not in people[a].wishes.distinct_from for a, b in combinations(group, 2)):
        entries = [entry for key in group for entry in people[key].shown(people[key].standing.live[-1:])]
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
        select(func.array_agg(distinct(placements.c.person)))
        .where(store.within(area), store.IS_LIVE, placements.c.namesakes.is_not(None))
        .group_by(placements.c.namesakes)
        .having(func.count(distinct(placements.c.person)) > 1)
    )
    namesakes = [list(group) for group in groups]
    alike = names_alike(each for person in people.values() if person.wishes.hidden for each in person.wishes.likenesses)
    others = await store.people_with_grams(connection, area, name_grams(area.incident, alike))
    people |= await _people(connection, area, others.union(*namesakes) - people.keys())

    items = [item for person in people.values() for item in _about_one_person(person)]
    items += _covered(people, hiders)
    items += (item for group in namesakes for item in _namesakes(people, group))
    return sorted(items, key=lambda item: (_RANK[item.reason], item.entries[0].received_at, item.entries[0].id))
