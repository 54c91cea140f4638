"""Reading the shared area in PostgreSQL. Nobody hidden comes out of any function here."""

from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import bindparam, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.people import FOREIGN
from services.search.shown_people import read_shown
from services.search.tables import heads, people, segments
from shared.records.terms import Query, Test
from shared.records.views import PublishedPerson
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after
from shared.storage.index import Index

_SHOWN = people.c.data.is_not(None)
_HEAD = select(heads.c.revision).where(heads.c.incident == bindparam("incident"))
_PAGE = """
    SELECT heads.revision, sequence, person, data,
        (SELECT max(coalesce(position, id)) FROM segments WHERE incident = $1) AS position
    FROM heads
    LEFT JOIN people ON people.incident = heads.incident AND sequence = ANY(CAST($2 AS bigint[]))
    WHERE heads.incident = $1 ORDER BY sequence
"""


class Search(NamedTuple):
    incident: str
    query: Query
    after: int
    limit: int
    foreign_only: bool = False

    @property
    def conditions(self) -> Query:
        if self.foreign_only:
            return [*self.query, [Test(FOREIGN, "yes", True)]]
        # The index has empty rows for those who have gone. Everyone shown has an id, and every id has a hyphen.
        return self.query or [[Test("id", "-", False)]]

    def page_among(self, matches: Numbers) -> list[int]:
        return list(first_after(matches, self.after, self.limit))


class Hit(NamedTuple):
    sequence: int
    key: UUID
    person: PublishedPerson


class SearchResult(NamedTuple):
    total: int
    hits: list[Hit]


class Page(NamedTuple):
    """The incident's revision and the position of its index, and people as they were shown at that moment."""

    revision: int
    position: int
    hits: list[Hit]


def index_of(service: Service) -> Index:
    return Index(service, segments)


async def find(service: Service, connection: AsyncConnection, search: Search, newer_than: int = 0) -> SearchResult:
    """The connection must read from one snapshot."""
    changed = None
    if newer_than:
        since = (people.c.incident == search.incident) & (people.c.revision > newer_than)
        changed = Numbers(await connection.scalar(select(func.array_agg(people.c.sequence)).where(since)) or ())
        if not changed:
            return SearchResult(0, [])
    matches = await service.part(index_of).find(connection, search.incident, search.conditions, among=changed)
    page = await page_of(connection, search.incident, search.page_among(matches))
    return SearchResult(len(matches), page.hits)


async def in_order(incident: str, connection: AsyncConnection, after: int, limit: int) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data)
        .where(people.c.incident == incident, people.c.sequence > after, _SHOWN)
        .order_by(people.c.sequence)
        .limit(limit)
    )
    return [Hit(row.sequence, row.person, read_shown(row.data).person()) for row in rows]


async def public_list_candidates(
    incident: str, kind: str, origins: list[str], connection: AsyncConnection, after: int, limit: int
) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data)
        .where(people.c.incident == incident, people.c.public_list == kind, among(people.c.origin, origins))
        .where(people.c.sequence > after, _SHOWN)
        .order_by(people.c.sequence)
        .limit(limit)
    )
    return [Hit(row.sequence, row.person, read_shown(row.data).person()) for row in rows]


async def page_of(connection: AsyncConnection, incident: str, sequences: list[int]) -> Page:
    """Reads those of these people who are shown."""
    rows = (await connection.exec_driver_sql(_PAGE, (incident, sequences))).all()
    if not rows:
        return Page(0, 0, [])
    hits = [Hit(row.sequence, row.person, read_shown(row.data).person()) for row in rows if row.data]
    return Page(rows[0].revision, rows[0].position or 0, hits)


async def by_key(connection: AsyncConnection, incident: str, keys: Collection[UUID]) -> dict[UUID, PublishedPerson]:
    wanted = select(people.c.person, people.c.data).where(people.c.incident == incident, among(people.c.person, keys))
    return {row.person: read_shown(row.data).person() for row in await connection.execute(wanted.where(_SHOWN))}


async def head(connection: AsyncConnection, incident: str) -> int:
    return await connection.scalar(_HEAD, {"incident": incident}) or 0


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
    return [Hit(row.sequence, row.person, read_shown(row.data).person()) for row in rows]
