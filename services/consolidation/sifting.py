"""A page of an area's entries that match what was typed.

A match is found either from the index of grams, which is quick for a rare term, or by reading entries one by one,
which is quick for a common one or a short list. The planner cannot tell which a term is, and a wrong guess takes many
seconds. So each statement here leaves it one plan (OFFSET keeps a subquery whole), and they are tried in turn.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, Select, exists, select, true, union_all
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import facts, placements
from shared.messages import Area
from shared.records.terms import Query
from shared.runtime import counting
from shared.runtime.counting import MOST_COUNTED
from shared.runtime.term_index import matching

Rows = Select[*tuple[Any, ...]]
_SHORT_LIST = 50_000
_MOST_WALKED = 5000
# The index gives an entry once for each of the person's entries that matches.
_SAMPLE = MOST_COUNTED + MOST_COUNTED // 4


class Term(NamedTuple):
    """With `of_the_person`, any of their entries that is not withdrawn may match."""

    query: Query
    of_the_person: bool


class Ordering(NamedTuple):
    key: Sequence[ColumnElement[Any]]
    descending: bool
    # Holds for the rows that follow the page before.
    onward: ColumnElement[bool]

    def sort(self, rows: Rows) -> Rows:
        columns = (rows.selected_columns[column.name] for column in self.key)
        return rows.order_by(*(column.desc() if self.descending else column for column in columns))


def _holds(area: Area, term: Term, row: Any) -> ColumnElement[bool]:
    def content_matches(fact: ColumnElement[UUID]) -> ColumnElement[bool]:
        its = (facts.c.id == fact) & (facts.c.incident == area.incident)
        return select(matching(facts, area.incident, term.query)).where(its).correlate_except(facts).scalar_subquery()

    if not term.of_the_person:
        return content_matches(row.fact)
    any_entry = placements.alias()
    theirs = select(any_entry.c.fact).where(any_entry.c.lead == row.lead, store.within(area, any_entry))
    standing = theirs.where(any_entry.c.state != "withdrawn", content_matches(any_entry.c.fact))
    return exists(standing.correlate_except(any_entry).offset(0))


def _matches(area: Area, term: Term) -> Rows:
    return select(
        select(facts.c.id).where(matching(facts, area.incident, term.query)).cte().prefix_with("MATERIALIZED")
    )


def _from_the_index(area: Area, term: Term, rows: Rows) -> Rows:
    found = _matches(area, term).subquery()
    id = found.c.id
    joined: Any = found
    if term.of_the_person:
        entry, other = placements.alias(), placements.alias()
        matched = select(entry.c.fact, entry.c.state, entry.c.lead).where(entry.c.fact == id, store.within(area, entry))
        one = matched.correlate(found).offset(0).lateral()
        # A current entry is the person's only live one, which spares most matches a second look.
        live = union_all(
            select(one.c.fact).where(one.c.state == "current").correlate(one),
            select(other.c.fact)
            .where(one.c.state.not_in(["current", "withdrawn"]), other.c.lead == one.c.lead, store.within(area, other))
            .correlate(one)
            .offset(0),
        ).lateral()
        joined, id = found.join(one, true()).join(live, true()), live.c.fact
    # As conditions, these would offer the indexes of the whole list, which look cheap while an incident is new.
    kept = (true() if rows.whereclause is None else rows.whereclause).label("kept")
    its = select(*rows.selected_columns, kept).where(placements.c.fact == id, store.within(area))
    row = its.correlate_except(placements).offset(0).lateral()
    return select(row).select_from(joined.join(row, true())).where(row.c.kept)


async def _every_match(connection: AsyncConnection, area: Area, rows: Rows, terms: list[Term]) -> Rows:
    """In no order, and found only as far as they are read. It starts from the rarest term, or from a shorter list."""
    listed = await counting.count(connection, rows.with_only_columns(placements.c.sequence), _SHORT_LIST + 1)
    rarest = terms[0]
    if listed <= _SHORT_LIST or len(terms) > 1:
        fewest = common = listed // 2 + 1 if listed <= _SHORT_LIST else listed
        for term in sorted(terms, key=lambda term: term.of_the_person):
            if (size := await counting.count(connection, _matches(area, term), fewest)) < fewest:
                fewest, rarest = size, term
        if listed <= _SHORT_LIST and fewest == common:
            return rows.where(*(_holds(area, term, placements.c) for term in terms))
    others = (_holds(area, term, placements.c) for term in terms if term is not rarest)
    return _from_the_index(area, rarest, rows.where(*others))


async def sift(
    connection: AsyncConnection, area: Area, among: Rows, terms: list[Term], ordering: Ordering, limit: int
) -> tuple[int, list[UUID]]:
    """How many match, or some number over MOST_COUNTED, and the ids of a page of them."""
    rows = among.with_only_columns(placements.c.fact, placements.c.lead, *ordering.key, ordering.onward.label("onward"))
    every = await _every_match(connection, area, rows, terms)

    sample = (await connection.execute(ordering.sort(select(every.limit(_SAMPLE).subquery())))).all()
    onward = {row.fact: row.onward for row in sample}
    if len(sample) < _SAMPLE:
        return len(onward), [id for id in onward if onward[id]][:limit]

    total = len(onward) if len(onward) > MOST_COUNTED else await counting.count(connection, every.distinct())
    ahead = ordering.sort(rows.where(ordering.onward)).limit(_MOST_WALKED).subquery()
    walked = select(ahead).where(*(_holds(area, term, ahead.c) for term in terms))
    if len(page := list(await connection.scalars(ordering.sort(walked).limit(limit)))) == limit:
        return total, page
    rest = every.subquery()
    return total, list(
        await connection.scalars(ordering.sort(select(rest).where(rest.c.onward)).distinct().limit(limit))
    )
