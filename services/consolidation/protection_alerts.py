"""Tells the organisers of the body that hides someone whenever another ID enters that person.

Such an entry stays unfindable, and so shows whoever made it that the person is hiding. It may be just that test.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import hidden_namesakes
from services.consolidation.tables import protection_alerts
from shared.japanese.dates import JAPAN
from shared.messages.events import Area
from shared.records.consent import refuses_someone_close
from shared.records.facts import Fact, Record
from shared.records.hidden_people import HiderIndex
from shared.records.identity import derived_id
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing
from shared.runtime.database import Row, insert_rows

# An entry may match several hidden people who share a name and cannot be told apart.
_MOST_ALERTS_FOR_AN_ENTRY = 3


class Alert(Struct):
    """`user`, of `body`, entered someone who is or may be the person whom `entry` hides.

    Both are null if the ID is another body's, and its entry restricts someone close or a second body hides them.
    """

    id: UUID
    entry: ShownEntry
    body: str | None
    user: str | None
    at: datetime


class Alerts(Struct):
    total: int
    items: list[Alert]
    next: str | None


def _first_to_hide(person: Person, body: str) -> Record | None:
    """The first of this body's entries that hides them."""
    own = [fact for fact in person.facts if isinstance(fact, Record) and fact.body == body]
    if protecting := {statement.id for statement in person.wishes.protecting}:
        hiding = [record for record in own if record.id in protecting]
    else:
        hiding = [record for record in own if refuses_someone_close(record)]
    return min(hiding, key=lambda record: (record.received_at, record.position), default=None)


class _AlertMatch(NamedTuple):
    """An entry that has arrived, and someone whom a body hides and who may be the same person."""

    arrived: Record
    area: Area
    first_to_hide: Record

    def is_news(self) -> bool:
        first = self.first_to_hide
        return self.arrived.entered_by != first.entered_by and self.arrived.received_at > first.received_at


def _matches(area: Area, people: Mapping[UUID, Person], arrived: list[Record]) -> Iterator[_AlertMatch]:
    hidden = (person for person in people.values() if person.wishes.hidden)
    hidden_by = {person.lead: record for person in hidden if (record := _first_to_hide(person, area.body))}
    hiding = HiderIndex({key: people[key].wishes.likenesses for key in hidden_by}, (each.likeness for each in arrived))
    for record in arrived:
        for key in hiding.find_hiders([record.likeness], (), _MOST_ALERTS_FOR_AN_ENTRY):
            if record.person not in people[key].wishes.distinct_from:
                yield _AlertMatch(record, area, hidden_by[key])


def _alert(match: _AlertMatch, bodies_hiding: set[str]) -> Row:
    """Any organiser can claim to hide someone. So where two bodies do, neither learns where else she was entered."""
    record, area, first = match
    is_named = record.body == area.body or (bodies_hiding == {area.body} and not refuses_someone_close(record))
    return {
        "id": derived_id(area.incident, str(record.id), str(first.id)),
        "incident": area.incident,
        "area": area.body,
        "person": first.person,
        "entry": first.id,
        "body": record.body if is_named else None,
        "entered_by": record.entered_by if is_named else None,
        "received_at": record.received_at,
    }


async def raise_alerts(connection: AsyncConnection, arrivals: Mapping[Area, list[Fact]]) -> None:
    """Raises alerts for arriving entries, wherever they were made, and whether or not they are ever reported."""
    arrived: dict[str, list[Record]] = defaultdict(list)
    for area, facts in arrivals.items():
        arrived[area.incident] += [fact for fact in facts if isinstance(fact, Record)]
    likenesses = {}
    for incident, records in arrived.items():
        likenesses[incident] = [record.likeness for record in records]
    matches: list[_AlertMatch] = []
    for area, keys in (await hidden_namesakes.hiders_named_like(connection, likenesses)).items():
        people = await store.people_in(connection, area, await store.entered_here(connection, area, keys))
        matches += _matches(area, people, arrived[area.incident])
    bodies_hiding: dict[UUID, set[str]] = defaultdict(set)
    for match in matches:
        bodies_hiding[match.arrived.id].add(match.area.body)
    if rows := [_alert(match, bodies_hiding[match.arrived.id]) for match in matches if match.is_news()]:
        rows.sort(key=lambda row: str(row["id"]))
        await connection.execute(insert_rows(protection_alerts, rows).on_conflict_do_nothing())


def _open_in(area: Area) -> ColumnElement[bool]:
    return store.within(area, protection_alerts) & protection_alerts.c.acknowledged_by.is_(None)


async def count_open(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).where(_open_in(area))) or 0


async def list_open(connection: AsyncConnection, area: Area, start: int, limit: int) -> Alerts:
    """Lists the alerts that nobody has acknowledged, the latest first."""
    in_order = select(protection_alerts).order_by(protection_alerts.c.received_at.desc(), protection_alerts.c.id)
    rows = (await connection.execute(in_order.where(_open_in(area)).offset(start).limit(limit))).all()
    people = await store.people_in(connection, area, {row.person for row in rows})
    items = []
    for row in rows:
        person = people[row.person]
        hiding = [fact for fact in person.facts if isinstance(fact, Record) and fact.id == row.entry]
        entry = show_standing(person, hiding)[0]
        items.append(Alert(row.id, entry, row.body, row.entered_by, row.received_at.astimezone(JAPAN)))
    total = await count_open(connection, area)
    return Alerts(total, items, str(start + limit) if start + limit < total else None)


async def acknowledge(connection: AsyncConnection, area: Area, id: UUID, user: str) -> bool:
    """False if the area has no such alert."""
    alert = protection_alerts.update().where(store.within(area, protection_alerts), protection_alerts.c.id == id)
    first_to_do_so = func.coalesce(protection_alerts.c.acknowledged_by, user)
    return bool((await connection.execute(alert.values(acknowledged_by=first_to_do_so))).rowcount)
