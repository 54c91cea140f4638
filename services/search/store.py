"""Reading the shared area in PostgreSQL. Nobody hidden comes out of any function here."""

from typing import NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import func, select, true
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.tables import heads, people
from shared.records.terms import Query
from shared.records.views import PublishedPerson
from shared.runtime.database import among
from shared.runtime.term_index import matching

_PERSON = msgspec.json.Decoder(PublishedPerson)
_SHOWN = people.c.data.is_not(None)


class Search(NamedTuple):
    incident: str
    query: Query
    after: int
    limit: int
    foreign_only: bool = False


class Hit(NamedTuple):
    sequence: int
    key: UUID
    person: PublishedPerson


class Found(NamedTuple):
    total: int
    hits: list[Hit]


async def find(connection: AsyncConnection, search: Search, newer_than: int = 0) -> Found:
    wanted = select(people.c.sequence, people.c.person).where(matching(people, search.incident, search.query), _SHOWN)
    if search.foreign_only:
        wanted = wanted.where(people.c.foreign)
    if newer_than:
        wanted = wanted.where(people.c.revision > newer_than)
    # Found first and then sorted, so that the planner never walks the whole area in order looking for a rare name.
    found = wanted.cte().prefix_with("MATERIALIZED")
    total = select(func.count().label("total")).select_from(found).subquery()
    page = (
        select(found).where(found.c.sequence > search.after).order_by(found.c.sequence).limit(search.limit).subquery()
    )
    result = await connection.execute(
        select(total, page, people.c.data)
        .select_from(total.outerjoin(page.join(people, people.c.person == page.c.person), true()))
        .order_by(page.c.sequence)
    )
    rows = result.all()
    return Found(rows[0].total, [Hit(row.sequence, row.person, _PERSON.decode(row.data)) for row in rows if row.data])


async def in_order(incident: str, connection: AsyncConnection, after: int, limit: int) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data)
        .where(people.c.incident == incident, people.c.sequence > after, _SHOWN)
        .order_by(people.c.sequence)
        .limit(limit)
    )
    return [Hit(row.sequence, row.person, _PERSON.decode(row.data)) for row in rows]


async def to_list(
    incident: str, kind: str, origins: list[str], connection: AsyncConnection, after: int, limit: int
) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data)
        .where(people.c.incident == incident, people.c.public_list == kind, among(people.c.origin, origins))
        .where(people.c.sequence > after, _SHOWN)
        .order_by(people.c.sequence)
        .limit(limit)
    )
    return [Hit(row.sequence, row.person, _PERSON.decode(row.data)) for row in rows]


async def head(connection: AsyncConnection, incident: str) -> int:
    return await connection.scalar(select(heads.c.revision).where(heads.c.incident == incident)) or 0


async def changed_since(connection: AsyncConnection, incident: str, revision: int, limit: int) -> list[int]:
    """The people who were there at that revision, and are different now."""
    changed = (people.c.incident == incident) & (people.c.revision > revision) & (people.c.sequence <= revision)
    return list(await connection.scalars(select(people.c.sequence).where(changed).limit(limit)))


async def unchanged(connection: AsyncConnection, incident: str, sequences: list[int], revision: int) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data).where(
            people.c.incident == incident, among(people.c.sequence, sequences), people.c.revision <= revision, _SHOWN
        )
    )
    return [Hit(row.sequence, row.person, _PERSON.decode(row.data)) for row in rows]
