"""An area's suspects that nobody has yet decided, the likeliest first."""

from typing import Any
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, Row, Select, any_, func, select, true
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.sql.selectable import LateralFromClause

from services.consolidation import store
from services.consolidation.tables import placements, suspects
from shared.matching.suspects import in_words
from shared.messages import Area
from shared.problems import Language
from shared.records.views import ShownEntry, show_standing
from shared.runtime import counting
from shared.runtime.database import among_those

_SMALL_AREA = 50_000


class Suspect(Struct):
    """`entries` has the one that stands for each of the two. A higher `score` is likelier."""

    score: float
    reasons: list[str]
    findings: list[str]
    entries: list[ShownEntry]


def _person(area: Area, key: ColumnElement[UUID]) -> LateralFromClause:
    """All of a person's rows in an area agree on these columns, so any one will do."""
    return (
        select(placements.c.lead, placements.c.distinct_from)
        .where(placements.c.person == key, store.within(area), placements.c.state != "withdrawn")
        .correlate(suspects)
        .limit(1)
        .lateral()
    )


async def _where_to_look(connection: AsyncConnection, area: Area) -> ColumnElement[bool]:
    """A small area in a large incident is quicker to ask about its own people than about every pair."""
    entries = await store.count_live_entries(connection, area)
    of_the_incident = select(suspects.c.a).where(suspects.c.incident == area.incident)
    if entries > _SMALL_AREA or await counting.count(connection, of_the_incident, 2 * entries + 1) <= 2 * entries:
        return true()
    leads = select(placements.c.lead).where(store.within(area), store.IS_LIVE)
    keys = select(placements.c.person).where(store.within(area), among_those(placements.c.lead, leads))
    return among_those(suspects.c.a, keys)


async def _pairs(connection: AsyncConnection, area: Area) -> Select[*tuple[Any, ...]]:
    """Two people come more than once where either has been merged from several keys."""
    a, b = _person(area, suspects.c.a), _person(area, suspects.c.b)
    return (
        select(func.least(a.c.lead, b.c.lead).label("a"), func.greatest(a.c.lead, b.c.lead).label("b"))
        .select_from(suspects.join(a, true()).join(b, true()))
        .where(
            suspects.c.incident == area.incident,
            await _where_to_look(connection, area),
            a.c.lead != b.c.lead,
            ~(suspects.c.b == any_(a.c.distinct_from)),
            ~(suspects.c.a == any_(b.c.distinct_from)),
        )
    )


async def count(connection: AsyncConnection, area: Area) -> int:
    return await counting.count(connection, (await _pairs(connection, area)).distinct())


async def likeliest(connection: AsyncConnection, area: Area, most: int) -> list[Row[*tuple[Any, ...]]]:
    """It reads down the index of scores only as far as it must, which DISTINCT would not."""
    ranked = (await _pairs(connection, area)).add_columns(suspects.c.score, suspects.c.findings)
    ranked = ranked.order_by(suspects.c.score.desc(), suspects.c.a, suspects.c.b)
    limit = most + most // 4
    while True:
        rows = (await connection.execute(ranked.limit(limit))).all()
        best: dict[tuple[UUID, UUID], Row[*tuple[Any, ...]]] = {}
        for row in rows:
            best.setdefault((row.a, row.b), row)
        if len(best) >= most or len(rows) < limit:
            return list(best.values())[:most]
        limit *= 2


async def described(
    connection: AsyncConnection, area: Area, rows: list[Row[*tuple[Any, ...]]], language: Language
) -> list[Suspect]:
    people = await store.people_in(connection, area, {key for row in rows for key in (row.a, row.b)})
    return [
        Suspect(
            row.score,
            in_words(row.findings, language),
            row.findings,
            [entry for key in (row.a, row.b) for entry in show_standing(people[key], people[key].standing.live[-1:])],
        )
        for row in rows
    ]
