"""Search terms in PostgreSQL: a GIN index of grams finds the rows, and the terms confirm them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Integer, Select, Table, and_, bindparam, func, or_, select, true
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, array
from sqlalchemy.schema import Column, Index, SchemaItem

from shared.records.identity import Likeness
from shared.records.terms import Query, Terms, Test, grams_needed, grams_of
from shared.runtime.database import among


def term_columns(table: str) -> list[SchemaItem]:
    return [
        Column("grams", ARRAY(Integer), nullable=False),
        Column("terms", JSONB, nullable=False),
        # Every probe reads the list of pending grams, so it is kept short.
        Index(f"{table}_by_gram", "grams", postgresql_using="gin", postgresql_with={"gin_pending_list_limit": 512}),
    ]


def term_values(incident: str, terms: Terms) -> dict[str, object]:
    # Folding leaves no line break in a form, so one can mark where a form begins and ends.
    return {
        "grams": grams_of(incident, terms),
        "terms": {slot: "\n".join(["", *forms, ""]) for slot, forms in terms.items()},
    }


def _any_passes(table: Table, incident: str, tests: list[Test]) -> ColumnElement[bool]:
    ways = []
    # Tests that the index cannot help with, as those for an age, read their slot once between them.
    unindexed: dict[str, list[str]] = defaultdict(list)
    for test in tests:
        text = f"\n{test.text}\n" if test.whole else test.text
        if grams := grams_needed(incident, test):
            ways.append(table.c.grams.contains(grams) & (func.strpos(table.c.terms[test.slot].astext, text) > 0))
        else:
            unindexed[test.slot].append(re.escape(text))
    ways += [table.c.terms[slot].astext.regexp_match("|".join(texts)) for slot, texts in unindexed.items()]
    return or_(*ways)


def matching(table: Table, incident: str, query: Query) -> ColumnElement[bool]:
    return and_(table.c.incident == incident, *(_any_passes(table, incident, tests) for tests in query))


def born_as_one_of(born: ColumnElement[Any], likenesses: Iterable[Likeness]) -> ColumnElement[bool]:
    """`born` is a person's only birth date, or NULL. Whoever has another date than all of these is none of them."""
    dates = {likeness.birth_date for likeness in likenesses}
    return true() if None in dates else born.is_(None) | among(born, dates)


def with_any_gram(
    table: Table, key: ColumnElement[Any], incident: str, grams: list[int], condition: ColumnElement[bool]
) -> Select[Any]:
    """One probe of the index for each gram. The overlap operator would compare every row with every gram."""
    wanted = func.unnest(bindparam(None, grams, type_=ARRAY(Integer))).table_valued("gram").render_derived()
    # OFFSET keeps the planner from turning the probes back into a join.
    probe = (
        select(key, table.c.incident)
        .where(table.c.grams.contains(array([wanted.c.gram])), condition)
        .correlate(wanted)
        .offset(0)
        .lateral()
    )
    return select(probe.c[0]).select_from(wanted.join(probe, true())).where(probe.c.incident == incident)
