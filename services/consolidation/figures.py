"""An area's figures. They are kept up as facts are placed, so that reading them takes no longer for a million."""

from collections import Counter, defaultdict
from typing import Any

from sqlalchemy import ColumnElement, FromClause, Select, func, literal, select, tuple_, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import covered, facts, placements, tallies
from shared.messages import Area, Count, People
from shared.records.facts import Record
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import Row, add_to_rows, among_those, rows_as_select
from shared.runtime.fact_table import decode_fact

_KEY = ("area", "incident", "origin", "location", "status", "departed")
_MOST_LOCATIONS = 3000
_ROOM_FOR_LOCATIONS = 650_000


class Tally:
    def __init__(self) -> None:
        self._entries: Counter[tuple[object, ...]] = Counter()
        self._people: Counter[tuple[object, ...]] = Counter()

    def add(self, area: Area, record: Record, hidden: bool, departed: bool, entries: int, people: int) -> None:
        # A place with one person in it, such as a relative's house, could say where someone is hiding.
        location = "" if hidden else record.entry.location or ""
        key = (area.body, area.incident, record.body, location, record.entry.status or "", departed)
        self._entries[key] += entries
        self._people[key] += people

    def rows(self) -> list[Row]:
        return [
            dict(zip(_KEY, key, strict=True), entries=entries, people=self._people[key])
            for key, entries in self._entries.items()
            if entries or self._people[key]
        ]

    async def keep(self, connection: AsyncConnection) -> None:
        if rows := self.rows():
            await connection.execute(add_to_rows(tallies, rows))
        if emptied := {(incident, body) for (body, incident, *_), entries in self._entries.items() if entries < 0}:
            await connection.execute(
                tallies.delete().where(tuple_(tallies.c.incident, tallies.c.area).in_(emptied), tallies.c.entries == 0)
            )


def _of(area: Area) -> ColumnElement[bool]:
    return (tallies.c.incident == area.incident) & (tallies.c.area == area.body)


async def live_entries(connection: AsyncConnection, area: Area, **alike: str) -> int:
    wanted = (tallies.c[column] == value for column, value in alike.items())
    return int(await connection.scalar(select(func.sum(tallies.c.entries)).where(_of(area), *wanted)) or 0)


async def origins(connection: AsyncConnection, area: Area) -> list[str]:
    return list(await connection.scalars(select(tallies.c.origin).where(_of(area)).distinct().order_by("origin")))


async def _with_the_covered_nowhere(connection: AsyncConnection, area: Area) -> FromClause:
    """Someone who may be the one hiding would give the place away too. They are few enough to move on reading."""
    leads = select(covered.c.person).where(covered.c.incident == area.incident, covered.c.area == area.body)
    found = await connection.execute(
        select(facts.c.data, placements.c.departed_on)
        .join(placements, (facts.c.id == placements.c.fact) & (facts.c.incident == placements.c.incident))
        .where(placements.c.incident == area.incident, placements.c.area == area.body)
        .where(among_those(placements.c.lead, leads), placements.c.counted, ~placements.c.hidden)
    )
    moves = Tally()
    for data, departed_on in found:
        if isinstance(record := decode_fact(data), Record):
            moves.add(area, record, False, bool(departed_on), 0, -1)
            moves.add(area, record, True, bool(departed_on), 0, 1)
    kept, rows = select(tallies).where(_of(area)), moves.rows()
    return (union_all(kept, rows_as_select(tallies, rows)) if rows else kept).subquery()


def _counts(counted: FromClause, location: ColumnElement[Any]) -> Select[*tuple[Any, ...]]:
    kinds = [*(counted.c.status == status for status in ("uninjured", "injured", "deceased", "")), counted.c.departed]
    total = func.sum(counted.c.people)
    return (
        select(counted.c.origin, location, total, *(func.coalesce(total.filter(kind), 0) for kind in kinds))
        .group_by(counted.c.origin)
        .having(total > 0)
        .order_by(total.desc(), counted.c.origin)
    )


async def people(connection: AsyncConnection, area: Area) -> People:
    """The connection must read from one snapshot."""
    counted = await _with_the_covered_nowhere(connection, area)
    by_body = await connection.execute(_counts(counted, literal("")))
    places = _counts(counted, counted.c.location).group_by(counted.c.location).order_by(counted.c.location)
    rows = (await connection.execute(places.add_columns(func.count().over()).limit(_MOST_LOCATIONS))).all()
    return People(
        [Count(body, "", *map(int, numbers)) for body, _, *numbers in by_body],
        as_many_as_fit(
            (Count(body, place, *map(int, numbers)) for body, place, *numbers, _ in rows), _ROOM_FOR_LOCATIONS
        ),
        rows[0][-1] if rows else 0,
    )


async def forget_locations(connection: AsyncConnection, incident: str) -> None:
    """A location may be somebody's home."""
    located = tallies.delete().where(tallies.c.incident == incident, tallies.c.location != "").returning(tallies)
    sums: dict[tuple[object, ...], Counter[str]] = defaultdict(Counter)
    for row in await connection.execute(located):
        sums[row.area, incident, row.origin, "", row.status, row.departed].update(
            entries=row.entries, people=row.people
        )
    if rows := [dict(zip(_KEY, key, strict=True), **counts) for key, counts in sums.items()]:
        await connection.execute(add_to_rows(tallies, rows))
