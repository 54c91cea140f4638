"""Finding, in an area or in the shared area, who goes by the name of someone who is hiding."""

from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Column, ColumnElement, Date, Index, Integer, Select, Table, bindparam, func, select, true
from sqlalchemy.dialects.postgresql import ARRAY, array
from sqlalchemy.schema import SchemaItem

from shared.records.identity import Likeness, names_alike
from shared.records.term_keys import keys_of_names, numbers_of_names_alike
from shared.runtime.database import among, among_many


def key_columns(table: str) -> list[SchemaItem]:
    return [
        # If every entry gives the same birth date, only a hider with that date, or with none, can cover the person.
        Column("born", Date),
        # See `shared.records.term_keys`.
        Column("keys", ARRAY(Integer), nullable=False),
        # Every probe reads the list of pending keys, so it is kept short.
        Index(f"{table}_by_key", "keys", postgresql_using="gin", postgresql_with={"gin_pending_list_limit": 256}),
    ]


def _born_as_one_of(born: ColumnElement[Any], likenesses: Iterable[Likeness]) -> ColumnElement[bool]:
    dates = {likeness.birth_date for likeness in likenesses}
    return true() if None in dates else born.is_(None) | among(born, dates)


def may_hide_one_of(hiders: Table, incident: str, likenesses: Collection[Likeness]) -> ColumnElement[bool]:
    numbers = numbers_of_names_alike(incident, likenesses)
    return (
        (hiders.c.incident == incident)
        & among_many(hiders.c.name, numbers)
        & _born_as_one_of(hiders.c.born, likenesses)
    )


def named_like(
    table: Table,
    column: ColumnElement[Any],
    incident: str,
    likenesses: Collection[Likeness],
    *more: ColumnElement[bool],
) -> Select[Any]:
    """One probe of the index for each key. The overlap operator would compare every row with every key."""
    keys = bindparam(None, [*keys_of_names(incident, names_alike(likenesses))], type_=ARRAY(Integer))
    wanted = func.unnest(keys).table_valued("key").render_derived()
    # OFFSET keeps the planner from turning the probes back into a join.
    probe = (
        select(column, table.c.incident)
        .where(table.c["keys"].contains(array([wanted.c["key"]])), _born_as_one_of(table.c.born, likenesses), *more)
        .correlate(wanted)
        .offset(0)
        .lateral()
    )
    return select(probe.c[0]).select_from(wanted.join(probe, true())).where(probe.c.incident == incident)
