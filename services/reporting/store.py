"""The changes of each area, and whether it reports them by itself."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import backlog
from services.reporting.tables import HELD, NEVER_SENT, automatic, batches, fact_sets, facts, kept, unreported
from shared.incidents import Incident
from shared.messages.events import Area
from shared.records.facts import Known, Mark, Record, by_person, kind_of
from shared.records.persons import linked_keys, read_with_linked_keys
from shared.records.transport import Carried, Reference, received
from shared.runtime.database import Row, among, among_many, insert_rows, lock, upsert_rows
from shared.storage.fact_sets import FactSets, whole_set
from shared.storage.kept_facts import by_incident

# These marks are made on one entry, but hold for the person's other entries too.
_ABOUT_THE_PERSON = ("merge", "distinction", "reconsideration")


class Change(NamedTuple):
    number: int
    carried: Carried

    @property
    def kind(self) -> str:
        fact = self.carried.fact
        return "entry" if isinstance(fact, Reference) else kind_of(fact)

    @property
    def entry(self) -> UUID:
        fact = self.carried.fact
        return fact.entry if isinstance(fact, Mark) else fact.id


def unreported_in(area: Area) -> ColumnElement[bool]:
    return (unreported.c.incident == area.incident) & (unreported.c.area == area.body)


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


def columns_of(fact: Known) -> Row:
    if isinstance(fact, Mark):
        return {"kind": kind_of(fact), "entry": fact.entry, "person": fact.person}
    if isinstance(fact, Record) and fact.urgent:
        return {"kind": "urgent", "entry": fact.id, "person": fact.person}
    return {"kind": None, "entry": None, "person": None}


async def read_changes(connection: AsyncConnection, numbers: Collection[int]) -> list[Change]:
    """Returns the changes in the order of `numbers`."""
    found = await batches.as_received(connection, numbers)
    return [Change(number, received(found[number])) for number in numbers if number in found]


class StoredChanges(NamedTuple):
    changes: dict[Area, list[Change]]
    # The withdrawals of those entries in any area: from the mark's number to the entry that it withdraws.
    withdrawals: dict[int, UUID]


async def keep(connection: AsyncConnection, sets: FactSets, arrivals: Mapping[Area, list[Carried]]) -> StoredChanges:
    """Stores the arriving facts, and loads the parts of the sets that cover all that it returns."""
    changes: dict[Area, list[Change]] = {}
    withdrawals: dict[int, UUID] = {}
    for incident, arriving in by_incident(arrivals).items():
        numbers = (await kept.keep(connection, incident, arriving, columns_of)).numbers
        entries = {fact.entry for fact, _ in arriving if isinstance(fact, Mark)}.union(numbers)
        found = select(facts.c.number, facts.c.entry).where(
            text("kind = 'withdrawal'"), among_many(facts.c.entry, entries)
        )
        withdrawals |= {row.number: row.entry for row in await connection.execute(found)}
        await sets.read([*numbers.values(), *withdrawals])
        for area in arrivals:
            if area.incident == incident:
                changes[area] = [Change(numbers[each.fact.id], each) for each in arrivals[area]]
    return StoredChanges(changes, withdrawals)


async def add_to_areas(
    connection: AsyncConnection, sets: FactSets, arrivals: Mapping[Area, list[Change]], withdrawals: Mapping[int, UUID]
) -> dict[Area, list[Change]]:
    """Returns the changes that are new to each area, and still worth sending."""
    new: dict[Area, list[Change]] = {}
    for area, changes in arrivals.items():
        held = sets.of(area, HELD)
        new[area] = [*{change.number: change for change in changes if change.number not in held}.values()]
        sets.add(area, HELD, [change.number for change in new[area]])
    for area in arrivals:
        if withdrawn := {entry for number, entry in withdrawals.items() if number in sets.of(area, HELD)}:
            new[area] = await _drop_withdrawn(connection, sets, area, withdrawn, new[area])
    return new


async def _drop_withdrawn(
    connection: AsyncConnection, sets: FactSets, area: Area, withdrawn: set[UUID], new: list[Change]
) -> list[Change]:
    """An entry that is withdrawn before it is reported is never sent (図4-8). Returns the rest of the new changes.

    Where it was entered, its marks are not sent either. Higher up they are, since the entry may have gone
    straight to FDMA.
    """
    about_them = unreported_in(area) & among(unreported.c.entry, withdrawn)
    waiting = await read_changes(
        connection, list(await connection.scalars(select(unreported.c.number).where(about_them)))
    )
    unsent = [change for change in (*waiting, *new) if change.entry in withdrawn]
    everywhere = await FactSets(connection, fact_sets, areas=None).read(change.number for change in unsent)

    def areas_with(number: int) -> set[Area]:
        return {*everywhere.areas_with(HELD, number), *sets.areas_with(HELD, number)}

    dropped, own = set(), set()
    for change in unsent:
        if change.kind != "entry":
            continue
        if change.carried.fact.body != area.body:
            dropped.add(change.number)
        elif areas_with(change.number) <= {area}:  # The tier above may have had it from Form 3.
            own.add(change.entry)
    dropped |= {change.number for change in unsent if change.entry in own and change.kind not in _ABOUT_THE_PERSON}
    await remove_unreported(connection, area, about_them & among(unreported.c.number, dropped))
    await sets.read(dropped)
    sets.add(area, NEVER_SENT, dropped)
    return [change for change in new if change.number not in dropped]


async def add_unreported(connection: AsyncConnection, changes: Mapping[Area, list[Change]]) -> None:
    rows = [
        {
            "area": area.body,
            "incident": area.incident,
            "number": change.number,
            "kind": change.kind,
            "entry": change.entry,
            "person": change.carried.fact.person,
        }
        for area, theirs in changes.items()
        for change in theirs
    ]
    if rows:
        await connection.execute(insert_rows(unreported, rows))
        await backlog.note(connection, came=((area, change.kind) for area in changes for change in changes[area]))


async def remove_unreported(connection: AsyncConnection, area: Area, wanted: ColumnElement[bool]) -> None:
    kinds = await connection.scalars(unreported.delete().where(wanted).returning(unreported.c.kind))
    await backlog.note(connection, went=((area, kind) for kind in kinds))


async def some_changes(
    connection: AsyncConnection, wanted: ColumnElement[bool], after: int, limit: int
) -> dict[int, Change]:
    """Returns the changes by their sequence numbers, in order."""
    rows = await connection.execute(
        select(unreported.c.number, unreported.c.sequence)
        .where(wanted, unreported.c.sequence > after)
        .order_by(unreported.c.sequence)
        .limit(limit)
    )
    sequences = {row.number: row.sequence for row in rows}
    return {sequences[change.number]: change for change in await read_changes(connection, sequences)}


async def urgent_people(connection: AsyncConnection, area: Area) -> set[UUID]:
    """Whoever is, or was reported as, dead or badly hurt: a correction is as urgent.

    A person's facts travel together. A merge that was undone counts, since both sides must hear of that.
    """
    held = await whole_set(connection, fact_sets, area, HELD)
    found = await connection.execute(
        select(facts.c.number, facts.c.kind, facts.c.person).where(
            facts.c.incident == area.incident, facts.c.kind.in_(["urgent", "merge"])
        )
    )
    rows = [row for row in found if row.number in held]
    merges = by_person((await batches.read(connection, (row.number for row in rows if row.kind == "merge"))).values())

    async def merges_of(keys: set[UUID]) -> Iterable[Known]:
        return [mark for key in keys for mark in merges.get(key, ())]

    urgent = {row.person for row in rows if row.kind == "urgent"}
    return urgent | linked_keys(await read_with_linked_keys(urgent, merges_of))


async def records_by_id(connection: AsyncConnection, incident: str, ids: Collection[UUID]) -> dict[UUID, Record]:
    found = await batches.read(connection, (await kept.numbers_of(connection, incident, ids)).values())
    return {fact.id: fact for fact in found.values() if isinstance(fact, Record)}
