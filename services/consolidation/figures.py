"""An area's figures. They are kept up as facts are placed, so that reading them takes no longer for a million."""

from collections import Counter
from typing import Any

from sqlalchemy import ColumnElement, Select, func, literal, select, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import tallies
from shared.messages import Area, Count, People
from shared.records.facts import Record
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import add_to_rows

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

    async def keep(self, connection: AsyncConnection) -> None:
        rows = [
            dict(zip(_KEY, key, strict=True), entries=entries, people=self._people[key])
            for key, entries in self._entries.items()
            if entries or self._people[key]
        ]
        if rows:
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


def _counts(area: Area, location: ColumnElement[Any]) -> Select[*tuple[Any, ...]]:
    kinds = [*(tallies.c.status == status for status in ("uninjured", "injured", "deceased", "")), tallies.c.departed]
    total = func.sum(tallies.c.people)
    return (
        select(tallies.c.origin, location, total, *(func.coalesce(total.filter(kind), 0) for kind in kinds))
        .where(_of(area), tallies.c.people > 0)
        .group_by(tallies.c.origin)
        .order_by(total.desc(), tallies.c.origin)
    )


async def people(connection: AsyncConnection, area: Area) -> People:
    by_body = await connection.execute(_counts(area, literal("")))
    places = _counts(area, tallies.c.location).group_by(tallies.c.location).order_by(tallies.c.location)
    rows = (await connection.execute(places.add_columns(func.count().over()).limit(_MOST_LOCATIONS))).all()
    return People(
        [Count(body, "", *map(int, numbers)) for body, _, *numbers in by_body],
        as_many_as_fit(
            (Count(body, place, *map(int, numbers)) for body, place, *numbers, _ in rows), _ROOM_FOR_LOCATIONS
        ),
        rows[0][-1] if rows else 0,
    )
