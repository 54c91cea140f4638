"""An area's suspects that nobody has yet decided, the likeliest first."""

from typing import NamedTuple
from uuid import UUID

from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import HELD, PLAIN, facts, placements, suspects
from shared.matching.suspects import in_words
from shared.messages.events import Area
from shared.records.views import ShownEntry, show_standing
from shared.runtime.database import among, among_many
from shared.storage.fact_sets import Numbers, some_at_a_time
from shared.translations.languages import Language

_AT_A_TIME = 2500
# For an area of up to so many facts, its people's pairs are looked up. For a larger one, the incident's are sifted.
_SMALL_AREA = 30_000


class Suspect(Struct):
    """`entries` has the one that stands for each of the two. A higher `score` is likelier."""

    score: float
    reasons: list[str]
    findings: list[str]
    entries: list[ShownEntry]


class RankedPair(NamedTuple):
    a: UUID
    b: UUID
    score: float
    findings: list[str]


def _numbers_of(key: ColumnElement[UUID]) -> ColumnElement[list[int]]:
    return func.array(select(facts.c.number).where(facts.c.person == key).scalar_subquery())


async def _keys_of(connection: AsyncConnection, numbers: Numbers) -> set[UUID]:
    """Reads the keys from the batches, since no index finds a fact's row by its number."""
    keys: set[UUID] = set()
    for some in some_at_a_time(numbers, _AT_A_TIME):
        keys.update(fact.person for fact in (await store.read_facts(connection, some)).values())
    return keys


async def likeliest_first(connection: AsyncConnection, area: Area, enough: int | None = None) -> list[RankedPair]:
    """The incident's pairs of which the area holds both. It may stop once it has `enough`."""
    held = await store.numbers_in(connection, area, HELD)
    plain = await store.numbers_in(connection, area, PLAIN)
    wanted: ColumnElement[bool] = suspects.c.incident == area.incident
    if len(held) <= _SMALL_AREA:
        wanted = among_many(suspects.c.a, await _keys_of(connection, held))
    ranked = (
        select(suspects, _numbers_of(suspects.c.a).label("of_a"), _numbers_of(suspects.c.b).label("of_b"))
        .where(wanted)
        .order_by(suspects.c.score.desc(), suspects.c.a, suspects.c.b)
    )
    # Two people come more than once where either has been merged from several keys.
    best: dict[tuple[UUID, UUID], RankedPair] = {}
    async with connection.stream(ranked) as rows:
        async for some in rows.partitions(_AT_A_TIME):
            here = [row for row in some if any(map(held.__contains__, row.of_a))]
            sides = {key: numbers for row in here for key, numbers in ((row.a, row.of_a), (row.b, row.of_b))}
            people: dict[UUID, tuple[UUID, list[UUID]]] = {
                key: (key, []) for key, numbers in sides.items() if any(map(plain.__contains__, numbers))
            }
            # All of a person's rows in an area agree on these columns, so any one will do.
            placed = select(placements.c.person, placements.c.lead, placements.c.distinct_from).where(
                store.within(area),
                among(placements.c.person, sides.keys() - people.keys()),
                placements.c.state != "withdrawn",
            )
            people |= {key: (lead, apart) for key, lead, apart in await connection.execute(placed)}
            for row in here:
                if row.a not in people or row.b not in people:
                    continue
                a, apart_from_a = people[row.a]
                b, apart_from_b = people[row.b]
                if a != b and row.b not in apart_from_a and row.a not in apart_from_b:
                    pair = min(a, b), max(a, b)
                    best.setdefault(pair, RankedPair(*pair, row.score, row.findings))
            if enough and len(best) >= enough:
                break
    return list(best.values())[:enough]


async def describe_pairs(
    connection: AsyncConnection, area: Area, rows: list[RankedPair], language: Language
) -> list[Suspect]:
    people = await store.people_in(connection, area, {key for row in rows for key in (row.a, row.b)})
    found = []
    for row in rows:
        a, b = people[row.a], people[row.b]
        entries = show_standing(a, a.standing.live[-1:]) + show_standing(b, b.standing.live[-1:])
        found.append(Suspect(row.score, in_words(row.findings, language), row.findings, entries))
    return found
