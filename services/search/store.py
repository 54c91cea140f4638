"""Reading the shared area in PostgreSQL. Nobody hidden comes out of any function here."""

from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import ColumnElement, Subquery, Text, bindparam, func, literal_column, or_, select, true, union
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.tables import heads, people, spellings
from shared.records.terms import Query
from shared.records.views import PublishedPerson
from shared.runtime.counting import MOST_COUNTED
from shared.runtime.database import among
from shared.runtime.term_index import matching

decode_person = msgspec.json.Decoder(PublishedPerson).decode
_SHOWN = people.c.data.is_not(None)
# Reading so many in order takes about as long as sorting the matches that are too sparse to fill a page from them.
_MOST_WALKED = 20_000
_HEAD = select(heads.c.revision).where(heads.c.incident == bindparam("incident"))
_PAGE = """
    SELECT heads.revision, sequence, person, data FROM heads
    LEFT JOIN people ON people.incident = heads.incident AND sequence = ANY(CAST($2 AS bigint[]))
    WHERE heads.incident = $1 ORDER BY sequence
"""


class Search(NamedTuple):
    incident: str
    query: Query
    after: int
    limit: int
    foreign_only: bool = False
    # Without this, a total over MOST_COUNTED says only that there are more than that.
    count_all: bool = True


class Hit(NamedTuple):
    sequence: int
    key: UUID
    person: PublishedPerson


class Found(NamedTuple):
    total: int
    hits: list[Hit]


def wanted_by(search: Search, newer_than: int = 0) -> ColumnElement[bool]:
    wanted = matching(people, search.incident, search.query) & _SHOWN
    if search.foreign_only:
        wanted &= people.c.foreign
    return wanted & (people.c.revision > newer_than) if newer_than else wanted


def every_match(search: Search) -> Subquery:
    """Their sequence numbers. A piece of a name is looked for among the spellings."""
    tests = search.query[0] if len(search.query) == 1 else []
    pieces = [test for test in tests if test.slot == "name" and not test.whole]
    if not pieces:
        return select(people.c.sequence).where(wanted_by(search)).subquery()
    characters = func.string_to_array(spellings.c.spelled, literal_column("NULL::text"), type_=ARRAY(Text))
    holding = (
        characters.contains(sorted({*each.text})) & (func.strpos(spellings.c.spelled, each.text) > 0) for each in pieces
    )
    spelled = select(spellings.c.sequence).where(spellings.c.incident == search.incident, or_(*holding))
    if search.foreign_only:
        spelled = spelled.where(spellings.c.foreign)
    others = search._replace(query=[[test for test in tests if test not in pieces]])
    return (
        union(spelled, select(people.c.sequence).where(wanted_by(others))).subquery()
        if others.query[0]
        else spelled.subquery()
    )


async def find(connection: AsyncConnection, search: Search, newer_than: int = 0) -> Found:
    wanted = wanted_by(search, newer_than)
    if search.count_all:
        return await _by_index(connection, search, wanted)
    some = await _by_index(connection, search, wanted, stop_at=MOST_COUNTED + 1)
    if some.total <= MOST_COUNTED:
        return some
    if len(hits := await _by_walking(connection, search, wanted)) == search.limit:
        return Found(some.total, hits)
    return await _by_index(connection, search, wanted)


async def _by_walking(connection: AsyncConnection, search: Search, wanted: ColumnElement[bool]) -> list[Hit]:
    """Those among the next few people. Where many match, they fill a page."""
    within = people.c.sequence.between(search.after + 1, search.after + _MOST_WALKED)
    walked = select(people.c.sequence, people.c.person, people.c.data, wanted.label("wanted"))
    # OFFSET keeps the planner from taking the condition to the index of grams, which gives every match at once.
    each = walked.where(people.c.incident == search.incident, within).order_by(people.c.sequence).offset(0).subquery()
    rows = await connection.execute(select(each).where(each.c.wanted).order_by(each.c.sequence).limit(search.limit))
    return [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows]


async def _by_index(
    connection: AsyncConnection, search: Search, wanted: ColumnElement[bool], stop_at: int | None = None
) -> Found:
    # Found first and then sorted, so that the planner never walks the whole area in order looking for a rare name.
    every = select(people.c.sequence, people.c.person).where(wanted).cte().prefix_with("MATERIALIZED")
    found = select(every).limit(stop_at).cte() if stop_at else every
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
    return Found(rows[0].total, [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows if row.data])


async def in_order(incident: str, connection: AsyncConnection, after: int, limit: int) -> list[Hit]:
    rows = await connection.execute(
        select(people.c.sequence, people.c.person, people.c.data)
        .where(people.c.incident == incident, people.c.sequence > after, _SHOWN)
        .order_by(people.c.sequence)
        .limit(limit)
    )
    return [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows]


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
    return [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows]


async def page_of(connection: AsyncConnection, incident: str, sequences: list[int]) -> tuple[int, list[Hit]]:
    """The incident's revision, and those of these people who are shown at that revision."""
    rows = (await connection.exec_driver_sql(_PAGE, (incident, sequences))).all()
    hits = [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows if row.data]
    return rows[0][0] if rows else 0, hits


async def by_key(connection: AsyncConnection, incident: str, keys: Collection[UUID]) -> dict[UUID, PublishedPerson]:
    wanted = select(people.c.person, people.c.data).where(people.c.incident == incident, among(people.c.person, keys))
    return {row.person: decode_person(row.data) for row in await connection.execute(wanted.where(_SHOWN))}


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
    return [Hit(row.sequence, row.person, decode_person(row.data)) for row in rows]
