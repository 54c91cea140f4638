"""An area's figures. They are kept up as facts are placed, so that reading them takes no longer for a million."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, FromClause, Select, func, literal, select, text, tuple_, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import hidden_namesakes
from services.consolidation.tables import covered, placements, tallies
from shared.messages.events import Area
from shared.messages.questions import Count, People
from shared.records.facts import Fact, Mark, Record
from shared.records.persons import people_of
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import Row, add_to_rows, among, rows_as_select

_KEY = ("area", "incident", "origin", "location", "status", "departed")
_MOST_LOCATIONS = 3000
_ROOM_FOR_LOCATIONS = 650_000
# In the tallies, 災害関連死 has a status of its own.
_RELATED_DEATH = "related_death"


def _status_of(record: Record) -> str:
    return _RELATED_DEATH if record.entry.death_kind == "related" else record.entry.status or ""


class Tally:
    def __init__(self) -> None:
        self._entries: Counter[tuple[object, ...]] = Counter()
        self._people: Counter[tuple[object, ...]] = Counter()

    def add(self, area: Area, record: Record, hidden: bool, departed: bool, entries: int, people: int) -> None:
        # A place with one person in it, such as a relative's house, could say where someone is hiding.
        location = "" if hidden else record.entry.location or ""
        key = (area.body, area.incident, record.body, location, _status_of(record), departed)
        self._entries[key] += entries
        self._people[key] += people

    def add_plain(self, area: Area, records: Iterable[Record]) -> None:
        """Each is one entry and one person, who neither hides nor has departed."""
        alike = Counter((record.body, record.entry.location or "", _status_of(record)) for record in records)
        for kind, count in alike.items():
            key = (area.body, area.incident, *kind, False)
            self._entries[key] += count
            self._people[key] += count

    def rows(self) -> list[Row]:
        return [
            dict(zip(_KEY, key, strict=True), entries=entries, people=self._people[key])
            for key, entries in self._entries.items()
            if entries or self._people[key]
        ]

    async def save(self, connection: AsyncConnection) -> None:
        if rows := self.rows():
            await connection.execute(add_to_rows(tallies, rows))
        if emptied := {(incident, body) for (body, incident, *_), entries in self._entries.items() if entries < 0}:
            await connection.execute(
                tallies.delete().where(tuple_(tallies.c.incident, tallies.c.area).in_(emptied), tallies.c.entries == 0)
            )


def _of(area: Area) -> ColumnElement[bool]:
    return (tallies.c.incident == area.incident) & (tallies.c.area == area.body)


async def origins(connection: AsyncConnection, area: Area) -> list[str]:
    return list(await connection.scalars(select(tallies.c.origin).where(_of(area)).distinct().order_by("origin")))


async def dead_with_kin_not_told(connection: AsyncConnection, area: Area) -> Counter[str]:
    """By the body that entered them."""
    is_dead = tallies.c.status.in_(["deceased", _RELATED_DEATH])
    dead = select(tallies.c.origin, func.sum(tallies.c.people)).where(_of(area), is_dead).group_by(tallies.c.origin)
    told = select(placements.c.origin, func.count()).where(store.within(area), text("kin_told"), placements.c.counted)
    counts = Counter({origin: int(count) for origin, count in await connection.execute(dead)})
    counts.subtract({origin: int(count) for origin, count in await connection.execute(told.group_by("origin"))})
    return counts


def _covered_in(area: Area) -> Select[Any]:
    return select(covered.c.person).where(store.within(area, covered))


async def _hide_locations_of_namesakes(connection: AsyncConnection, area: Area, moves: Tally) -> None:
    """Someone who may be the one hiding would give the place away too. They are few enough to move on reading."""
    leads = set(await connection.scalars(_covered_in(area)))
    for key, person in (await store.people_in(connection, area, leads)).items():
        if key in leads and (shown := person.standing.shown) and not person.wishes.hidden:
            has_departed = shown.id in person.standing.departures
            moves.add(area, shown, False, has_departed, 0, -1)
            moves.add(area, shown, True, has_departed, 0, 1)


def _count(moves: Tally, area: Area, facts: list[Fact], covered_leads: Container[UUID], sign: int) -> None:
    for person in {each.lead: each for each in people_of(facts).values()}.values():
        if shown := person.standing.shown:
            is_hidden = person.wishes.hidden or person.lead in covered_leads
            moves.add(area, shown, is_hidden, shown.id in person.standing.departures, 0, sign)


async def _people_shared_with_others(connection: AsyncConnection, area: Area, counter: str) -> set[UUID]:
    """The people whose counting depends both on this counter's entries and on somebody else's."""
    entered = select(placements.c.lead).where(store.within(area), placements.c.entered_by == counter)
    own = set(await connection.scalars(entered))
    by_another = placements.c.state.is_not(None) & placements.c.entered_by.is_distinct_from(counter)
    shared_or_hidden = select(placements.c.lead).where(
        store.within(area), among(placements.c.lead, own), placements.c.hidden | by_another
    )
    pairs = await connection.execute(select(covered.c.person, covered.c.hider).where(store.within(area, covered)))
    either_way = {(key, person) for person, hider in pairs for key in (person, hider)}
    people = await store.people_in(connection, area, {key for key, _ in either_way})

    def is_own(key: UUID) -> bool:
        return any(isinstance(fact, Record) and fact.entered_by == counter for fact in people[key].facts)

    return {*await connection.scalars(shared_or_hidden), *(person for key, person in either_way if is_own(key))}


async def _count_own_entries_apart(connection: AsyncConnection, area: Area, counter: str, moves: Tally) -> None:
    """A counter gets the area's figures without its own entries, plus those of its own entries alone.

    So entering someone tells it nothing of whether or where she is, even if only another town knows that she hides.
    """
    leads = await _people_shared_with_others(connection, area, counter)
    held = await store.facts_about(connection, area, leads)
    own = {fact.id for fact in held if isinstance(fact, Record) and fact.entered_by == counter}
    own |= {fact.id for fact in held if isinstance(fact, Mark) and fact.entry in own}
    of_others = [fact for fact in held if fact.id not in own]
    held_leads = {person.lead for person in people_of(held).values()}
    covered_now = set(await connection.scalars(_covered_in(area).where(among(covered.c.person, held_leads))))
    still_covered = await hidden_namesakes.would_be_covered(
        connection, area, [*people_of(of_others).values()], without=own
    )
    _count(moves, area, held, covered_now, sign=-1)
    _count(moves, area, of_others, still_covered, sign=1)
    _count(moves, area, [fact for fact in held if fact.id in own], (), sign=1)


async def _visible_tallies(connection: AsyncConnection, area: Area, counter: str | None) -> FromClause:
    moves = Tally()
    await _hide_locations_of_namesakes(connection, area, moves)
    if counter:
        await _count_own_entries_apart(connection, area, counter, moves)
    kept = select(tallies).where(_of(area))
    rows = moves.rows()
    return (union_all(kept, rows_as_select(tallies, rows)) if rows else kept).subquery()


def _counts(counted: FromClause, location: ColumnElement[Any]) -> Select[*tuple[Any, ...]]:
    status = counted.c.status
    kinds = [
        status == "uninjured",
        status == "injured",
        status.in_(["deceased", _RELATED_DEATH]),
        status == "",
        counted.c.departed,
        status == _RELATED_DEATH,
    ]
    total = func.sum(counted.c.people)
    return (
        select(counted.c.origin, location, total, *(func.coalesce(total.filter(kind), 0) for kind in kinds))
        .group_by(counted.c.origin)
        .having(total > 0)
        .order_by(total.desc(), counted.c.origin)
    )


async def people(connection: AsyncConnection, area: Area, counter: str | None) -> People:
    """The connection must read from one snapshot."""
    counted = await _visible_tallies(connection, area, counter)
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
