"""Takes facts into areas, and works out anew what stands for each person they are about."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import covering, figures
from services.consolidation.store import with_content, within
from services.consolidation.tables import facts, placements, unmatched
from shared.japanese.folding import fold
from shared.japanese.names import name_key
from shared.messages import Area, ChangesConsolidated
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.records.persons import Person, linked_keys, people_of
from shared.records.repeats import newly_marked, repeated_entries
from shared.records.supersession import LIVE
from shared.runtime.database import Row, among, insert_rows, lock, upsert_rows
from shared.runtime.fact_table import decode_fact, keep_facts
from shared.runtime.service import Transaction
from shared.runtime.term_index import term_values

_LISTED_BY = ("namesakes", "status", "origin", "entered_by", "reading", "written_at")


class _WorkedOut(NamedTuple):
    state: str | None
    departed_on: date | None
    hidden: bool
    unreviewed: bool
    lead: UUID
    distinct_from: list[UUID]
    counted: bool
    repeated: bool


_COLUMNS = ("fact", "incident", "area", "person", *_LISTED_BY, *_WorkedOut._fields)
_Placed = dict[Area, dict[UUID, tuple[Fact, _WorkedOut]]]


async def lock_areas(connection: AsyncConnection, *areas: Area) -> None:
    await lock(connection, *(("consolidation", *area) for area in areas))


def _terms(incident: str, fact: Fact) -> dict[str, object]:
    return term_values(incident, fact.search_terms() if isinstance(fact, Record) else {})


async def keep(connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]) -> None:
    new = await keep_facts(connection, facts, arrivals, _terms)
    if rows := [{"incident": incident, "fact": fact.id} for incident, fact in new if isinstance(fact, Record)]:
        await connection.execute(insert_rows(unmatched, rows))


def _listed_by(area: Area, fact: Fact) -> tuple[object, ...]:
    if not isinstance(fact, Record):
        return (None,) * len(_LISTED_BY)
    entry = fact.entry
    name = name_key(entry.name or "")
    return (
        derived_id(name, entry.birth_date.isoformat()) if name and entry.birth_date else None,
        entry.status or "",
        fact.body,
        fact.entered_by if fact.body == area.body else None,
        fold(entry.kana or entry.name or "")[:30],
        entry.written_at,
    )


def _worked_out(person: Person, fact: Fact, repeated: set[UUID]) -> _WorkedOut:
    standing, wishes = person.standing, person.wishes
    return _WorkedOut(
        standing.states.get(fact.id),
        standing.departures.get(fact.id),
        wishes.hidden,
        fact.id in wishes.unreviewed,
        person.lead,
        sorted(wishes.distinct_from),
        standing.shown is not None and standing.shown.id == fact.id,
        fact.id in repeated,
    )


async def _placed(connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]) -> _Placed:
    """What the areas hold about the people concerned, and about everyone whom they have been merged with."""
    placed: _Placed = {area: {} for area in arrivals}
    wanted = {(area, key) for area, each in arrivals.items() for key in {f.person for f in each} | linked_keys(each)}
    seen = set(wanted)
    arriving = [fact for each in arrivals.values() for fact in each]
    needed = ~placements.c.repeated | among(placements.c.fact, {fact.id for fact in arriving})
    needed |= among(placements.c.person, newly_marked(arriving))
    while wanted:
        rows = await connection.execute(
            with_content(select(placements)).where(
                among(placements.c.person, {person for _, person in wanted}),
                among(placements.c.area, {area.body for area, _ in wanted}),
                needed,
            )
        )
        linked: set[tuple[Area, UUID]] = set()
        for row in rows:
            if (area := Area(row.incident, row.area), row.person) in wanted:
                fact = decode_fact(row.data)
                placed[area][fact.id] = fact, _WorkedOut(*(getattr(row, column) for column in _WorkedOut._fields))
                linked |= {(area, key) for key in linked_keys([fact])}
        wanted = linked - seen
        seen |= wanted
    return placed


async def _update_repeated(
    connection: AsyncConnection, area: Area, before: dict[UUID, tuple[Fact, _WorkedOut]], people: dict[UUID, Person]
) -> None:
    """Those entries were not read, and all that can change about them is whether the person is hidden."""
    for hidden in (True, False):
        were_not = {fact.person for fact, was in before.values() if was.hidden != hidden}
        if changed := {key for key in were_not if people[key].wishes.hidden == hidden}:
            theirs = placements.update().where(within(area), among(placements.c.person, changed), placements.c.repeated)
            await connection.execute(theirs.values(hidden=hidden))


async def place(transaction: Transaction, arrivals: Mapping[Area, list[Fact]]) -> None:
    """The areas must be locked, and the facts kept."""
    if not arrivals:
        return
    placed = await _placed(transaction.connection, arrivals)
    new = {area: [fact for fact in arriving if fact.id not in placed[area]] for area, arriving in arrivals.items()}
    rows: list[Row] = []
    tally, touched = figures.Tally(), {}
    for area, before in placed.items():
        held: list[tuple[Fact, _WorkedOut | None]] = [*before.values(), *((fact, None) for fact in new[area])]
        people = touched[area] = people_of([fact for fact, _ in held])
        repeated = {entry for person in people.values() for entry in repeated_entries(person)}
        await _update_repeated(transaction.connection, area, before, people)
        for fact, was in held:
            if (after := _worked_out(people[fact.person], fact, repeated)) == was:
                continue
            rows.append(
                dict(zip(_COLUMNS, (fact.id, *area, fact.person, *_listed_by(area, fact), *after), strict=True))
            )
            for sign, each in ((-1, was), (1, after)):
                if each and each.state in LIVE and isinstance(fact, Record):
                    tally.add(area, fact, each.hidden, bool(each.departed_on), sign, sign * each.counted)
    if rows:
        await transaction.connection.execute(upsert_rows(placements, rows))
        await tally.keep(transaction.connection)
        known_before = {area: {fact.person for fact, _ in before.values()} for area, before in placed.items()}
        await covering.update(transaction.connection, touched, known_before)
    await transaction.send(
        *(ChangesConsolidated(incident=area.incident, area=area.body, facts=added) for area, added in new.items())
    )
