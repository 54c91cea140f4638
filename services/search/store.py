"""Reading the shared area. Nobody hidden comes out of any function here."""

from typing import NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.tables import people
from shared.records.terms import Query
from shared.records.views import PublishedPerson
from shared.runtime.term_index import matching

_PERSON = msgspec.json.Decoder(PublishedPerson)


class Search(NamedTuple):
    incident: str
    query: Query
    foreign_only: bool = False


class Hit(NamedTuple):
    sequence: int
    key: UUID
    person: PublishedPerson


def _wanted(search: Search) -> ColumnElement[bool]:
    wanted = matching(people, search.incident, search.query) & people.c.data.is_not(None)
    return wanted & people.c.foreign if search.foreign_only else wanted


async def count(connection: AsyncConnection, search: Search) -> int:
    return await connection.scalar(select(func.count()).select_from(people).where(_wanted(search))) or 0


async def is_held(connection: AsyncConnection, search: Search) -> bool:
    # Counted rather than asked with EXISTS, for which the planner would hope for an early hit and scan the table.
    return await count(connection, search) > 0


async def hits(connection: AsyncConnection, search: Search, after: int, limit: int) -> list[Hit]:
    # Found first and then sorted, so that the planner never walks the whole area in order looking for a rare name.
    found = select(people.c.sequence, people.c.person).where(_wanted(search), people.c.sequence > after)
    found_first = found.cte().prefix_with("MATERIALIZED")
    page = select(found_first).order_by(found_first.c.sequence).limit(limit).subquery()
    rows = await connection.execute(
        select(page, people.c.data).join(people, people.c.person == page.c.person).order_by(page.c.sequence)
    )
    return [Hit(row.sequence, row.person, _PERSON.decode(row.data)) for row in rows]
