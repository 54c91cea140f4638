"""Reading an area."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import ColumnElement, FromClause, Select, exists, func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import covered, decisions_above, facts, placements, tallies, waiting
from shared.messages import Area
from shared.records.facts import Fact, Record
from shared.records.persons import Person, linked_keys, people_of
from shared.records.terms import IDENTIFYING, Query
from shared.records.views import EntryPage, ShownEntry, show
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among
from shared.runtime.fact_table import decode_fact
from shared.runtime.term_index import matching

IS_LIVE = text("placements.state IN ('current', 'conflict')")
_ITS_CONTENT = (facts.c.id == placements.c.fact) & (facts.c.incident == placements.c.incident)


def within(area: Area, table: FromClause = placements) -> ColumnElement[bool]:
    return (table.c.incident == area.incident) & (table.c.area == area.body)


def with_content(statement: Select[Any]) -> Select[Any]:
    return statement.add_columns(facts.c.data).join(facts, _ITS_CONTENT)


async def facts_about(
    connection: AsyncConnection, area: Area, keys: Iterable[UUID], with_the_waiting: bool = False
) -> list[Fact]:
    """And about everyone whom they have been merged with."""
    found: dict[UUID, Fact] = {}
    wanted = set(keys)
    seen = set(wanted)
    while wanted:
        for table in (placements, waiting) if with_the_waiting else (placements,):
            its_content = (facts.c.id == table.c.fact) & (facts.c.incident == table.c.incident)
            theirs = (
                select(facts.c.data).join(table, its_content).where(within(area, table), among(table.c.person, wanted))
            )
            found |= {fact.id: fact for fact in map(decode_fact, await connection.scalars(theirs))}
        wanted = linked_keys(found.values()) - seen
        seen |= wanted
    return [*found.values()]


async def keys_of(connection: AsyncConnection, area: Area, entries: Iterable[UUID]) -> dict[UUID, UUID]:
    placed = select(placements.c.fact, placements.c.person).where(within(area), among(placements.c.fact, entries))
    return {row.fact: row.person for row in await connection.execute(placed)}


async def last_change(connection: AsyncConnection, area: Area, entries: Iterable[UUID]) -> int:
    """It grows with each fact about any of these entries' people, so a page can tell that it is out of date."""
    leads = select(placements.c.lead).where(within(area), among(placements.c.fact, entries))
    theirs = select(placements.c.sequence).where(
        within(area), among(placements.c.lead, set(await connection.scalars(leads)))
    )
    return max(await connection.scalars(theirs), default=0)


async def with_notes(connection: AsyncConnection, area: Area, entries: list[ShownEntry]) -> list[ShownEntry]:
    """Adds what a person's own facts do not say: who is hidden as a namesake, and who was overruled above."""
    ids = [entry.id for entry in entries]
    is_covered = exists().where(within(area, covered), covered.c.person == placements.c.lead)
    placed = select(placements.c.fact, is_covered).where(within(area), among(placements.c.fact, ids))
    namesakes = {id for id, is_a_namesake in await connection.execute(placed) if is_a_namesake}
    above = await connection.execute(
        select(decisions_above.c.entry, decisions_above.c.body)
        .where(within(area, decisions_above), among(decisions_above.c.entry, ids))
        .order_by(decisions_above.c.at)
    )
    overruled = {row.entry: row.body for row in above}
    noted = []
    for entry in entries:
        if entry.id in namesakes:
            entry = replace(entry, hidden=True, hidden_as_a_namesake=True)
        noted.append(replace(entry, overruled_by=overruled[entry.id]) if entry.id in overruled else entry)
    return noted


async def people_in(connection: AsyncConnection, area: Area, keys: Iterable[UUID]) -> dict[UUID, Person]:
    return people_of(await facts_about(connection, area, keys))


async def find_entry(connection: AsyncConnection, area: Area, id: UUID) -> Record | None:
    row = (
        await connection.execute(with_content(select(placements.c.fact)).where(within(area), placements.c.fact == id))
    ).first()
    fact = decode_fact(row.data) if row else None
    return fact if isinstance(fact, Record) else None


async def entered_here(connection: AsyncConnection, area: Area, leads: Iterable[UUID]) -> set[UUID]:
    """Those of these people about whom the area's own body has made an entry."""
    own = select(placements.c.lead).where(
        within(area), among(placements.c.lead, leads), placements.c.origin == area.body
    )
    return set(await connection.scalars(own))


def says_who(query: Query) -> bool:
    return all(test.slot in IDENTIFYING for tests in query for test in tests)


def _found_by(area: Area, query: Query) -> ColumnElement[bool]:
    matches = matching(facts, area.incident, query)
    if not says_who(query):
        return placements.c.fact.in_(select(facts.c.id).where(matches).correlate(None))
    # A reading or an alias that only an earlier entry gives still finds the person.
    earlier = placements.alias("earlier")
    return placements.c.lead.in_(
        select(earlier.c.lead)
        .join(facts, facts.c.id == earlier.c.fact)
        .where(
            matches, earlier.c.incident == area.incident, earlier.c.area == area.body, earlier.c.state != "withdrawn"
        )
        .correlate(None)
    )


async def count_live_entries(connection: AsyncConnection, area: Area, **alike: str) -> int:
    wanted = (tallies.c[column] == value for column, value in alike.items())
    return int(await connection.scalar(select(func.sum(tallies.c.entries)).where(within(area, tallies), *wanted)) or 0)


async def live_entries(connection: AsyncConnection, area: Area, query: Query, after: int, limit: int) -> EntryPage:
    wanted = select(placements).where(within(area), IS_LIVE)
    if query:
        wanted = wanted.where(_found_by(area, query))
        total = await connection.scalar(wanted.with_only_columns(func.count()).select_from(placements))
    else:
        total = await count_live_entries(connection, area)
    found = await connection.execute(
        with_content(wanted).where(placements.c.sequence > after).order_by(placements.c.sequence).limit(limit + 1)
    )
    rows = found.all()
    items = as_many_as_fit(
        show(record, row.state, row.departed_on, row.hidden)
        for row in rows[:limit]
        if isinstance(record := decode_fact(row.data), Record)
    )
    items = await with_notes(connection, area, items)
    return EntryPage(total or 0, items, str(rows[len(items) - 1].sequence) if len(rows) > len(items) else None)
