"""An area's suspects that nobody has yet decided, the likeliest first."""

from msgspec import Struct
from sqlalchemy import any_, func, select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import placements, suspects
from shared.matching.suspects import in_words
from shared.messages import Area
from shared.problems import Language
from shared.records.views import ShownEntry, show_standing


class Suspect(Struct):
    """`entries` has the one that stands for each of the two. A higher `score` is likelier."""

    score: float
    reasons: list[str]
    findings: list[str]
    entries: list[ShownEntry]


async def undecided(
    connection: AsyncConnection, area: Area, start: int, limit: int, language: Language
) -> tuple[int, list[Suspect]]:
    a, b = placements.alias("one"), placements.alias("other")
    pair = func.least(a.c.lead, b.c.lead), func.greatest(a.c.lead, b.c.lead)
    pairs = (
        select(pair[0].label("a"), pair[1].label("b"), suspects.c.score, suspects.c.findings)
        .select_from(suspects.join(a, a.c.person == suspects.c.a).join(b, b.c.person == suspects.c.b))
        .where(
            suspects.c.incident == area.incident,
            *((side.c.incident == area.incident) & (side.c.area == area.body) for side in (a, b)),
            *(side.c.state != "withdrawn" for side in (a, b)),
            a.c.lead != b.c.lead,
            ~(b.c.person == any_(a.c.distinct_from)),
            ~(a.c.person == any_(b.c.distinct_from)),
        )
        .ext(distinct_on(*pair))
        .order_by(*pair, suspects.c.score.desc())
        .subquery()
    )
    total = await connection.scalar(select(func.count()).select_from(pairs)) or 0
    found = await connection.execute(
        select(pairs).order_by(pairs.c.score.desc(), pairs.c.a, pairs.c.b).offset(start).limit(limit)
    )
    rows = found.all()
    people = await store.people_in(connection, area, {key for row in rows for key in (row.a, row.b)})
    return total, [
        Suspect(
            row.score,
            in_words(row.findings, language),
            row.findings,
            [entry for key in (row.a, row.b) for entry in show_standing(people[key], people[key].standing.live[-1:])],
        )
        for row in rows
    ]
