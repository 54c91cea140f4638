"""An area's live entries as a page lists them: filtered, sorted, and a screenful at a time."""

from typing import Annotated, Any, Literal, NamedTuple
from uuid import UUID

from msgspec import Meta, Struct
from sqlalchemy import ColumnElement, func, select, text, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import figures, store
from services.consolidation.tables import facts, placements
from shared.messages import Area
from shared.records.criteria import Criterion, query_for, read_criteria
from shared.records.facts import Record
from shared.records.views import ShownEntry, show
from shared.runtime.fact_table import decode_fact
from shared.runtime.term_index import matching

PAGE = 50
MOST_COUNTED = 1000
# The column that goes before `sequence`, and whether the largest comes first.
_ORDERS = {
    "newest": (None, True),
    "oldest": (None, False),
    "reading": ("reading", False),
    "written": ("written_at", True),
}


class Filter(Struct):
    name: Criterion = None
    location: Criterion = None
    status: Literal["uninjured", "injured", "deceased", "unstated"] | None = None
    origin: Annotated[str, Meta(max_length=6)] | None = None
    only: Literal["conflict", "hidden"] | None = None
    order: Literal["newest", "oldest", "reading", "written"] = "newest"
    after: UUID | None = None


class Listed(NamedTuple):
    total: int
    # There are more than `total`, and counting them all would keep the page waiting.
    at_least: bool
    entries: list[ShownEntry]
    next: UUID | None


def _narrowed(area: Area, wanted: Filter, entered_by: str | None) -> list[ColumnElement[Any]]:
    """The conditions that the figures cannot count."""
    conditions: list[Any] = []
    if entered_by:
        conditions.append(placements.c.entered_by == entered_by)
    if wanted.only:
        conditions.append(text("state = 'conflict'" if wanted.only == "conflict" else "hidden"))
    for field, value in read_criteria({"name": wanted.name, "location": wanted.location}).items():
        query = query_for({field: value}, whole=False)
        # A clerk finds only what their own entries say.
        own = placements.c.fact.in_(select(facts.c.id).where(matching(facts, area.incident, query)).correlate(None))
        conditions.append(own if entered_by else store.found_by(area, query))
    return conditions


async def browse(connection: AsyncConnection, area: Area, wanted: Filter, entered_by: str | None = None) -> Listed:
    alike = {"origin": wanted.origin} if wanted.origin else {}
    if wanted.status:
        alike["status"] = "" if wanted.status == "unstated" else wanted.status
    narrowed = _narrowed(area, wanted, entered_by)
    rows = select(placements).where(
        store.within(area), store.IS_LIVE, *narrowed, *(placements.c[name] == value for name, value in alike.items())
    )
    if narrowed:
        some = rows.with_only_columns(placements.c.fact).limit(MOST_COUNTED + 1).subquery()
        total = await connection.scalar(select(func.count()).select_from(some)) or 0
    else:
        total = await figures.live_entries(connection, area, **alike)
    at_least = bool(narrowed) and total > MOST_COUNTED

    first, descending = _ORDERS[wanted.order]
    key = [*([placements.c[first]] if first else []), placements.c.sequence]
    last_shown = select(*key).where(store.within(area), placements.c.fact == wanted.after)
    if wanted.after and (last := (await connection.execute(last_shown)).first()):
        rows = rows.where(tuple_(*key) < tuple(last) if descending else tuple_(*key) > tuple(last))
    ordered = rows.order_by(*(column.desc() if descending else column for column in key)).limit(PAGE + 1)
    found = (await connection.execute(store.with_content(ordered))).all()
    entries = [
        show(record, row.state, row.departed_on, row.hidden)
        for row in found[:PAGE]
        if isinstance(record := decode_fact(row.data), Record)
    ]
    return Listed(MOST_COUNTED if at_least else total, at_least, entries, entries[-1].id if found[PAGE:] else None)
