"""Reading an area."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple, cast
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import ColumnElement, FromClause, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import HELD, SOURCES, batches, covered, decisions_above, fact_sets, facts, placements
from shared.messages.events import Area
from shared.records.facts import Fact, Record
from shared.records.persons import Person, people_of, read_with_linked_keys
from shared.records.supersession import State
from shared.records.views import ShownEntry, show
from shared.runtime.database import among
from shared.storage.fact_sets import FactSets, Numbers, whole_set


class Placement(NamedTuple):
    """Where an entry or a mark stands in an area. The defaults are those of a plain entry."""

    number: int
    fact: UUID
    person: UUID
    lead: UUID
    state: State | None = "current"
    departed_on: date | None = None
    hidden: bool = False
    distinct_from: Sequence[UUID] = ()


class NumberedEntry(NamedTuple):
    number: int
    record: Record
    shown: ShownEntry


def within(area: Area, table: FromClause = placements) -> ColumnElement[bool]:
    return (table.c.incident == area.incident) & (table.c.area == area.body)


async def read_facts(connection: AsyncConnection, numbers: Iterable[int]) -> dict[int, Fact]:
    return cast(dict[int, Fact], await batches.read(connection, numbers))


async def numbers_in(connection: AsyncConnection, area: Area, *names: str) -> Numbers:
    return await whole_set(connection, fact_sets, area, *names)


async def _those_in(connection: AsyncConnection, area: Area, numbers: Numbers, names: Iterable[str]) -> Numbers:
    sets = await FactSets(connection, fact_sets, [area]).read(numbers)
    return numbers & Numbers().union(*(sets.of(area, name) for name in names))


async def placed_numbers(connection: AsyncConnection, area: Area, *conditions: Any) -> Numbers:
    """The numbers of the facts that have a row in `placements` and meet the conditions."""
    return Numbers(
        await connection.scalar(select(func.array_agg(placements.c.number)).where(within(area), *conditions)) or ()
    )


async def _rows(connection: AsyncConnection, area: Area, numbers: Iterable[int]) -> dict[int, Placement]:
    columns = (placements.c[name] for name in Placement._fields)
    rows = await connection.execute(
        select(*columns).where(placements.c.area == area.body, among(placements.c.number, numbers))
    )
    return {row.number: Placement(*row) for row in rows}


async def find_placements(connection: AsyncConnection, area: Area, wanted: ColumnElement[bool]) -> list[Placement]:
    """Those of the area's facts that meet a condition on `facts`."""
    rows = await connection.execute(select(facts.c.number, facts.c.id, facts.c.person).where(wanted))
    found = {number: Placement(number, id, person, lead=person) for number, id, person in rows}
    held = await _those_in(connection, area, Numbers(found), [HELD])
    if held:
        found |= await _rows(connection, area, held)
    return [found[number] for number in held]


async def read_entries(
    connection: AsyncConnection, area: Area, numbers: Sequence[int] | Numbers
) -> list[NumberedEntry]:
    """The entries among these of the area's facts, in the order given."""
    read = await read_facts(connection, numbers)
    rows = await _rows(connection, area, numbers)
    found = []
    for number in numbers:
        if isinstance(record := read.get(number), Record):
            row = rows.get(number) or Placement(number, record.id, record.person, lead=record.person)
            found.append(
                NumberedEntry(number, record, show(record, row.state or "current", row.departed_on, row.hidden))
            )
    return found


async def facts_about(
    connection: AsyncConnection, area: Area, keys: Iterable[UUID], with_the_waiting: bool = False
) -> list[Fact]:
    """Reads the facts about these keys, and about everyone whom they have been merged with."""
    names = (HELD, *SOURCES) if with_the_waiting else (HELD,)

    async def read(keys: set[UUID]) -> Iterable[Fact]:
        numbers = Numbers(await connection.scalars(select(facts.c.number).where(among(facts.c.person, keys))))
        return (await read_facts(connection, await _those_in(connection, area, numbers, names))).values()

    return await read_with_linked_keys(keys, read)


async def keys_of(connection: AsyncConnection, area: Area, entries: Iterable[UUID]) -> dict[UUID, UUID]:
    return {each.fact: each.person for each in await find_placements(connection, area, among(facts.c.id, entries))}


async def last_change(connection: AsyncConnection, area: Area, entries: Iterable[UUID]) -> int:
    """It grows with each fact about any of these entries' people, so a page can tell that it is out of date."""
    leads = {each.lead for each in await find_placements(connection, area, among(facts.c.id, entries))}
    theirs = select(placements.c.sequence).where(within(area), among(placements.c.lead, leads))
    # A second fact about someone plain gives them rows, whose sequence numbers begin at 2.
    return max(await connection.scalars(theirs), default=1 if leads else 0)


async def with_notes(connection: AsyncConnection, area: Area, entries: list[ShownEntry]) -> list[ShownEntry]:
    """Adds what a person's own facts do not say: who is hidden as a namesake, and who was overruled above."""
    ids = [entry.id for entry in entries]
    leads = {each.fact: each.lead for each in await find_placements(connection, area, among(facts.c.id, ids))}
    are_covered = select(covered.c.person).where(within(area, covered), among(covered.c.person, leads.values()))
    namesakes = set(await connection.scalars(are_covered))
    above = await connection.execute(
        select(decisions_above.c.entry, decisions_above.c.body)
        .where(within(area, decisions_above), among(decisions_above.c.entry, ids))
        .order_by(decisions_above.c.at)
    )
    overruled = {row.entry: row.body for row in above}
    noted = []
    for entry in entries:
        if leads.get(entry.id) in namesakes:
            entry = replace(entry, hidden=True, hidden_as_a_namesake=True)
        noted.append(replace(entry, overruled_by=overruled[entry.id]) if entry.id in overruled else entry)
    return noted


async def people_in(connection: AsyncConnection, area: Area, keys: Iterable[UUID]) -> dict[UUID, Person]:
    return people_of(await facts_about(connection, area, keys))


async def find_entry(connection: AsyncConnection, area: Area, id: UUID) -> Record | None:
    numbers = [each.number for each in await find_placements(connection, area, facts.c.id == id)]
    return next((fact for fact in (await read_facts(connection, numbers)).values() if isinstance(fact, Record)), None)


async def entered_here(connection: AsyncConnection, area: Area, hiders: Iterable[UUID]) -> set[UUID]:
    """Those of these people about whom the area's own body has made an entry."""
    own = select(placements.c.lead).where(
        within(area), among(placements.c.lead, hiders), placements.c.origin == area.body
    )
    return set(await connection.scalars(own))
