"""Who is hidden only because they may be someone who is hiding. Worked out as facts are placed, for the review list."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import covered, facts, hiders
from shared.messages.events import Area
from shared.records.facts import Record
from shared.records.hidden_people import HiderIndex, only_birth_date
from shared.records.identity import Likeness
from shared.records.persons import Person, people_of
from shared.records.term_keys import name_numbers
from shared.runtime.database import Row, among, insert_rows
from shared.storage.namesakes import may_hide_one_of, named_like

People = Mapping[UUID, Person]
# One is enough to hide someone. As an organiser rules these out, the next take their place.
_MOST_HIDERS_LISTED = 3


class ChangedPeople(NamedTuple):
    """Those whose facts in an area have changed."""

    people: People
    # The keys about which the area held something before.
    known_before: set[UUID]
    # The plain entries, which are not in `people`.
    plain: Collection[Record]


def _distinct_people(people: People) -> list[Person]:
    return list({person.lead: person for person in people.values()}.values())


async def _forget(connection: AsyncConnection, area: Area, keys: set[UUID]) -> set[UUID]:
    """Returns the others whom they covered."""
    await connection.execute(hiders.delete().where(hiders.c.area == area.body, among(hiders.c.person, keys)))
    concerning_them = among(covered.c.person, keys) | among(covered.c.hider, keys)
    forgotten = covered.delete().where(store.within(area, covered), concerning_them).returning(covered.c.person)
    return set(await connection.scalars(forgotten)) - keys


def _hider_rows(area: Area, person: Person) -> list[Row]:
    likenesses = person.wishes.likenesses
    row = {"area": area.body, "incident": area.incident, "person": person.lead, "born": only_birth_date(likenesses)}
    numbers = name_numbers(area.incident, (name for likeness in likenesses for name in likeness.names))
    return [row | {"name": number} for number in numbers]


async def _namesakes(connection: AsyncConnection, area: Area, likenesses: list[Likeness]) -> set[UUID]:
    """Finds who has one of these names, except those who are hiding themselves or have enough hiders listed."""
    entries = await connection.scalars(named_like(facts, facts.c.id, area.incident, likenesses))
    leads = {
        each.lead
        for each in await store.find_placements(connection, area, among(facts.c.id, entries))
        if not each.hidden
    }
    if not leads:
        return leads
    listed = select(covered.c.person).where(store.within(area, covered), among(covered.c.person, leads))
    enough = listed.group_by(covered.c.person).having(func.count() >= _MOST_HIDERS_LISTED)
    return leads - set(await connection.scalars(enough))


async def hiders_named_like(
    connection: AsyncConnection, likenesses: Mapping[str, Collection[Likeness]]
) -> dict[Area, set[UUID]]:
    """Finds the hiders who have one of these names, in every area of each incident."""
    found: dict[Area, set[UUID]] = defaultdict(set)
    for incident, in_all_areas in likenesses.items():
        theirs = {id(each): each for each in in_all_areas}.values()  # An entry comes to several areas at once.
        if not theirs:
            continue
        wanted = select(hiders.c.area, hiders.c.person).where(may_hide_one_of(hiders, incident, theirs))
        for body, person in await connection.execute(wanted):
            found[Area(incident, body)].add(person)
    return found


def _pairs(people: list[Person], hiding_people: People, plain: Collection[Record] = ()) -> Iterator[tuple[UUID, UUID]]:
    # Those who were once merged with a hider are read with them, and may hide nothing themselves.
    hiders_only = {key: each.wishes.likenesses for key, each in hiding_people.items() if each.wishes.hidden}
    hiding = HiderIndex(hiders_only, [*_likenesses_of(people), *(record.likeness for record in plain)])
    for person in people:
        for key in hiding.find_hiders(person.likenesses, person.wishes.distinct_from, _MOST_HIDERS_LISTED):
            yield person.lead, hiding_people[key].lead
    for record in plain:
        for key in hiding.find_hiders([record.likeness], (), _MOST_HIDERS_LISTED):
            yield record.person, hiding_people[key].lead


def _likenesses_of(people: Iterable[Person]) -> list[Likeness]:
    return [likeness for person in people for likeness in person.likenesses]


async def would_be_covered(
    connection: AsyncConnection, area: Area, people: list[Person], without: set[UUID]
) -> set[UUID]:
    """The leads of those of these people who would be covered if the area did not hold the given facts."""
    named_alike = await hiders_named_like(connection, {area.incident: _likenesses_of(people)})
    held = await store.facts_about(connection, area, named_alike.get(area, ()))
    remaining = people_of([fact for fact in held if fact.id not in without])
    return {lead for lead, _ in _pairs(people, remaining)}


async def update(connection: AsyncConnection, touched: Mapping[Area, ChangedPeople]) -> None:
    to_judge: dict[Area, list[Person]] = {}
    likenesses: dict[str, list[Likeness]] = defaultdict(list)
    for area, (people, known_before, plain) in touched.items():
        others = await _forget(connection, area, known_before) if known_before else set()
        hiding = [person for person in _distinct_people(people) if person.wishes.hidden]
        if rows := [row for person in hiding for row in _hider_rows(area, person)]:
            await connection.execute(insert_rows(hiders, rows).on_conflict_do_nothing())
            others |= await _namesakes(connection, area, [like for each in hiding for like in each.wishes.likenesses])
        if others:
            others -= {*people, *(record.person for record in plain)}
        if others:
            await connection.execute(
                covered.delete().where(store.within(area, covered), among(covered.c.person, others))
            )
            people = {**people, **await store.people_in(connection, area, others)}
        to_judge[area] = [person for person in _distinct_people(people) if not person.wishes.hidden]
        likenesses[area.incident] += [*_likenesses_of(to_judge[area]), *(record.likeness for record in plain)]

    pairs: list[Row] = []
    for area, keys in (await hiders_named_like(connection, likenesses)).items():
        if area in touched and (to_judge[area] or touched[area].plain):
            hiding_people = await store.people_in(connection, area, keys)
            where = {"area": area.body, "incident": area.incident}
            found = _pairs(to_judge[area], hiding_people, touched[area].plain)
            pairs += [where | {"person": person, "hider": hider} for person, hider in found]
    if pairs:
        await connection.execute(insert_rows(covered, pairs).on_conflict_do_nothing())
