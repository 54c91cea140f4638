"""Who is hidden only because they may be someone who is hiding. Worked out as facts are placed, for the review list."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import covered, hiders
from shared.messages import Area
from shared.records.identity import Name, names_alike
from shared.records.persons import Person
from shared.records.terms import name_grams, name_number
from shared.runtime.database import Row, among, insert_rows

People = Mapping[UUID, Person]


def _hides_under(person: Person) -> set[Name]:
    return {name for likeness in person.wishes.likenesses for name in likeness.names} if person.wishes.hidden else set()


def _could_be_covered_under(person: Person) -> set[Name]:
    return set() if person.wishes.hidden else names_alike(record.likeness for record in person.standing.history)


def _pairs(people: Iterable[Person]) -> Iterator[tuple[UUID, UUID]]:
    each_once = {person.lead: person for person in people}
    hiding: dict[Name, set[UUID]] = defaultdict(set)
    for key, person in each_once.items():
        for name in _hides_under(person):
            hiding[name].add(key)
    for key, person in each_once.items():
        for hider in {hider for name in _could_be_covered_under(person) for hider in hiding.get(name, ())}:
            other = each_once[hider]
            if any(person.is_covered(each, other.wishes.likenesses) for each in other.keys):
                yield key, hider


async def _forget(connection: AsyncConnection, area: Area, keys: set[UUID]) -> None:
    await connection.execute(hiders.delete().where(hiders.c.area == area.body, among(hiders.c.person, keys)))
    here = (covered.c.area == area.body) & (covered.c.incident == area.incident)
    await connection.execute(covered.delete().where(here, among(covered.c.person, keys) | among(covered.c.hider, keys)))


async def update(
    connection: AsyncConnection, touched: Mapping[Area, People], known_before: Mapping[Area, set[UUID]]
) -> None:
    for area, keys in known_before.items():
        if keys:
            await _forget(connection, area, keys)
    numbers = {
        name_number(area.incident, name)
        for area, people in touched.items()
        for person in people.values()
        for name in _could_be_covered_under(person)
    }
    others: dict[Area, set[UUID]] = defaultdict(set)
    for row in await connection.execute(select(hiders).where(among(hiders.c.name, numbers))):
        others[Area(row.incident, row.area)].add(row.person)

    new_hiders: list[Row] = []
    pairs: list[Row] = []
    for area, people in touched.items():
        where = {"area": area.body, "incident": area.incident}
        hiding = {person.lead: person for person in people.values() if person.wishes.hidden}
        for key, person in hiding.items():
            under = {name_number(area.incident, name) for name in _hides_under(person)}
            new_hiders += [where | {"name": number, "person": key} for number in under]
        if alike := names_alike(each for person in hiding.values() for each in person.wishes.likenesses):
            others[area] |= await store.people_with_grams(connection, area, name_grams(area.incident, alike))
        if hiding or others[area]:
            more = await store.people_in(connection, area, others[area] - people.keys())
            pairs += [where | {"person": a, "hider": b} for a, b in _pairs([*people.values(), *more.values()])]
    for table, rows in ((hiders, new_hiders), (covered, pairs)):
        if rows:
            await connection.execute(insert_rows(table, rows).on_conflict_do_nothing())
