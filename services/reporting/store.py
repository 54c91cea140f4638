"""The changes of each area, and whether it reports them by itself."""

from collections.abc import Collection, Mapping
from uuid import UUID

from sqlalchemy import ColumnElement, func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import backlog
from services.reporting.tables import automatic, changes, facts
from shared.incidents import Incident
from shared.messages import Area
from shared.records.facts import Fact, Record, by_person, kind_of
from shared.records.persons import linked_keys
from shared.runtime.database import among, insert_rows, lock, upsert_rows
from shared.runtime.fact_table import decode_fact, keep_facts

# Stands in `report` for a change that no report needs to carry.
NEVER_SENT = UUID(int=0)
# These marks are made on one entry, but hold for the person's other entries too.
_ABOUT_THE_PERSON = ("merge", "distinction", "reconsideration")
ITS_CONTENT = (facts.c.id == changes.c.fact) & (facts.c.incident == changes.c.incident)


def within(area: Area) -> ColumnElement[bool]:
    return (changes.c.incident == area.incident) & (changes.c.area == area.body)


def unreported_in(area: Area) -> ColumnElement[bool]:
    return within(area) & changes.c.report.is_(None)


async def lock_areas(connection: AsyncConnection, *areas: Area) -> None:
    await lock(connection, *(("reporting", *area) for area in areas))


async def automatic_among(
    connection: AsyncConnection, areas: Collection[Area], incidents: Mapping[str, Incident]
) -> set[Area]:
    rows = await connection.execute(select(automatic).where(among(automatic.c.area, {area.body for area in areas})))
    chosen = {Area(row.incident, row.area): row.enabled for row in rows}
    return {area for area in areas if chosen.get(area, incidents[area.incident].auto_report)}


async def set_automatic(connection: AsyncConnection, area: Area, enabled: bool) -> None:
    await connection.execute(
        upsert_rows(automatic, [{"area": area.body, "incident": area.incident, "enabled": enabled}])
    )


def _entry_of(fact: Fact) -> UUID:
    return fact.id if isinstance(fact, Record) else fact.entry


async def add_changes(
    connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]], reports: Mapping[Area, UUID]
) -> dict[Area, list[Fact]]:
    """Stores the changes, some already assigned to a report. Returns those that are new and still worth sending."""
    await keep_facts(connection, facts, arrivals)
    rows = [
        {
            "fact": fact.id,
            "area": area.body,
            "incident": area.incident,
            "kind": kind_of(fact),
            "entry": _entry_of(fact),
            "person": fact.person,
            "origin": fact.body,
            "urgent": isinstance(fact, Record) and fact.urgent,
            "report": reports.get(area),
        }
        for area, arriving in arrivals.items()
        for fact in arriving
    ]
    inserted = await connection.execute(
        insert_rows(changes, rows)
        .on_conflict_do_nothing()
        .returning(changes.c.incident, changes.c.area, changes.c.fact)
    )
    new = dict(arrivals)
    if len(keys := inserted.all()) < len(rows):
        stored = {*map(tuple, keys)}
        new = {area: [fact for fact in each if (*area, fact.id) in stored] for area, each in new.items()}
    came = [(area, kind_of(fact)) for area in new.keys() - reports.keys() for fact in new[area]]
    if not (dropped := await _drop_withdrawn(connection, arrivals, reports.values())):
        await backlog.note(connection, came)
        return new
    assigned = {(area, fact.id) for area in new.keys() & reports.keys() for fact in new[area]}
    await backlog.note(connection, came, [(key[0], kind) for key, kind in dropped.items() if key not in assigned])
    return {area: [fact for fact in each if (area, fact.id) not in dropped] for area, each in new.items()}


async def _drop_withdrawn(
    connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]], unsent_reports: Collection[UUID]
) -> dict[tuple[Area, UUID], str]:
    """An entry that is withdrawn before it is reported is never sent (図4-8).

    Where it was entered, its marks are not sent either. Higher up they are, since the entry may have gone
    straight to FDMA. Returns the kind of each change that was dropped.
    """
    entries = {_entry_of(fact) for arriving in arrivals.values() for fact in arriving}
    withdrawals = await connection.execute(
        select(changes.c.incident, changes.c.area, func.array_agg(changes.c.entry))
        .where(text("kind = 'withdrawal'"), among(changes.c.entry, entries))
        .group_by(changes.c.incident, changes.c.area)
    )
    dropped: dict[tuple[Area, UUID], str] = {}
    for incident, body, withdrawn in withdrawals.all():
        area = Area(incident, body)
        if area not in arrivals:
            continue
        # The tier above may have had it from Form 3.
        elsewhere = select(changes.c.fact).where(
            changes.c.incident == incident, changes.c.origin == body, changes.c.area != body
        )
        unsent = {*withdrawn} - {*await connection.scalars(elsewhere.where(among(changes.c.fact, withdrawn)))}
        drop = (
            changes.update()
            .where(within(area), changes.c.report.is_(None) | among(changes.c.report, unsent_reports))
            .values(report=NEVER_SENT)
            .returning(changes.c.fact, changes.c.origin, changes.c.kind)
        )
        gone = (await connection.execute(drop.where(among(changes.c.fact, unsent)))).all()
        about_it = changes.c.kind.not_in(_ABOUT_THE_PERSON)
        if own := [row.fact for row in gone if row.origin == body]:
            gone = [*gone, *await connection.execute(drop.where(among(changes.c.entry, own), about_it))]
        dropped |= {(area, row.fact): row.kind for row in gone}
    return dropped


async def some_changes(
    connection: AsyncConnection, wanted: ColumnElement[bool], after: int, limit: int
) -> list[tuple[int, Fact]]:
    rows = await connection.execute(
        select(changes.c.sequence, facts.c.data)
        .join(facts, ITS_CONTENT)
        .where(wanted, changes.c.sequence > after)
        .order_by(changes.c.sequence)
        .limit(limit)
    )
    return [(row.sequence, decode_fact(row.data)) for row in rows]


async def with_those_merged(connection: AsyncConnection, area: Area, people: set[UUID]) -> set[UUID]:
    """A person's facts travel together. A merge that was undone counts, since both sides must hear of that."""
    merges = select(facts.c.data).join(changes, ITS_CONTENT).where(within(area), changes.c.kind == "merge")
    marks = by_person(map(decode_fact, await connection.scalars(merges)))
    found, wanted = set(people), people
    while wanted := linked_keys(mark for key in wanted for mark in marks.get(key, ())) - found:
        found |= wanted
    return found


async def records_by_id(connection: AsyncConnection, incident: str, ids: Collection[UUID]) -> dict[UUID, Record]:
    found = await connection.scalars(select(facts.c.data).where(facts.c.incident == incident, among(facts.c.id, ids)))
    return {fact.id: fact for fact in map(decode_fact, found) if isinstance(fact, Record)}
