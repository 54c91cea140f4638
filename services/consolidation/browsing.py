"""An area's live entries as a page lists them: filtered, sorted, and a screenful at a time."""

from typing import Annotated, Any, Literal, NamedTuple
from uuid import UUID

from msgspec import Meta, Struct
from sqlalchemy import ColumnElement, exists, literal_column, select, text, true, tuple_, union
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.sifting import Ordering, Term, sift
from services.consolidation.tables import covered, placements
from shared.messages import Area
from shared.records.criteria import Criterion, query_for, read_criteria
from shared.records.facts import Record
from shared.records.supersession import LIVE
from shared.records.views import ShownEntry, show
from shared.runtime import counting
from shared.runtime.counting import MOST_COUNTED
from shared.runtime.database import among
from shared.runtime.fact_table import decode_fact

PAGE = 50
# The column that goes before `sequence`, and whether the largest comes first.
_ORDERS = {
    "newest": (None, True),
    "oldest": (None, False),
    "reading": ("reading", False),
    "written": ("written_at", True),
}
_NOT_HIDDEN = (
    "NOT hidden AND NOT EXISTS (SELECT FROM covered WHERE covered.person = placements.lead "
    "AND covered.area = placements.area AND covered.incident = placements.incident)"
)


class Filter(Struct):
    name: Criterion = None
    location: Criterion = None
    status: Literal["uninjured", "injured", "deceased", "unstated"] | None = None
    origin: Annotated[str, Meta(max_length=6)] | None = None
    only: Literal["conflict", "hidden", "not_hidden"] | None = None
    order: Literal["newest", "oldest", "reading", "written"] = "newest"
    after: UUID | None = None


class Listed(NamedTuple):
    total: int
    # There are more than `total`, and counting them all would keep the page waiting.
    at_least: bool
    entries: list[ShownEntry]
    next: UUID | None
    # See `store.last_change`.
    seen: int


def _last_entered_by(clerk: str) -> ColumnElement[bool]:
    """A clerk finds everyone whom they entered, by their own last entry, whoever has updated the person since."""
    other = placements.alias("other")
    later = select(other.c.fact).where(
        other.c.lead == placements.c.lead,
        other.c.area == placements.c.area,
        other.c.entered_by == clerk,
        other.c.state != "withdrawn",
        other.c.state.in_(LIVE) | (other.c.sequence > placements.c.sequence),
    )
    is_the_last = placements.c.state.in_(LIVE) | ~exists(later.correlate_except(other).offset(0))
    return (placements.c.entered_by == clerk) & (placements.c.state != literal_column("'withdrawn'")) & is_the_last


def _is_hidden(area: Area) -> ColumnElement[bool]:
    own = placements.alias("own")
    hiding = select(own.c.fact).where(
        store.within(area, own), own.c.hidden, text("own.state IN ('current', 'conflict')")
    )
    namesakes = select(own.c.fact).where(
        store.within(area, own), own.c.lead.in_(select(covered.c.person).where(store.within(area, covered)))
    )
    return placements.c.fact.in_(union(hiding, namesakes))


def _narrowed(area: Area, wanted: Filter, entered_by: str | None) -> list[ColumnElement[Any]]:
    """The conditions that the figures cannot count."""
    conditions: list[Any] = []
    if entered_by:
        conditions.append(_last_entered_by(entered_by))
    if wanted.only == "hidden":
        conditions.append(_is_hidden(area))
    elif wanted.only:
        conditions.append(text("state = 'conflict'" if wanted.only == "conflict" else _NOT_HIDDEN))
    return conditions


def _terms(wanted: Filter, entered_by: str | None) -> list[Term]:
    criteria = read_criteria({"name": wanted.name, "location": wanted.location})
    queries = (query_for({field: value}, whole=False) for field, value in criteria.items())
    # A clerk finds only what their own entries say.
    return [Term(query, store.says_who(query) and not entered_by) for query in queries]


async def _ordering(connection: AsyncConnection, area: Area, wanted: Filter) -> Ordering:
    first, descending = _ORDERS[wanted.order]
    key = [*([placements.c[first]] if first else []), placements.c.sequence]
    last_shown = select(*key).where(store.within(area), placements.c.fact == wanted.after)
    if wanted.after and (last := (await connection.execute(last_shown)).first()):
        return Ordering(key, descending, tuple_(*key) < tuple(last) if descending else tuple_(*key) > tuple(last))
    return Ordering(key, descending, true())


async def browse(connection: AsyncConnection, area: Area, wanted: Filter, entered_by: str | None = None) -> Listed:
    await connection.execution_options(isolation_level="REPEATABLE READ")
    alike = {"origin": wanted.origin} if wanted.origin else {}
    if wanted.status:
        alike["status"] = "" if wanted.status == "unstated" else wanted.status
    narrowed, terms = _narrowed(area, wanted, entered_by), _terms(wanted, entered_by)
    rows = select(placements).where(
        store.within(area), *narrowed, *(placements.c[name] == value for name, value in alike.items())
    )
    if not entered_by:
        rows = rows.where(store.IS_LIVE)
    ordering = await _ordering(connection, area, wanted)
    page = rows.where(ordering.onward)
    if terms:
        total, ids = await sift(connection, area, rows, terms, ordering, PAGE + 1)
        page = select(placements).where(store.within(area), among(placements.c.fact, ids))
    elif narrowed:
        total = await counting.count(connection, rows.with_only_columns(placements.c.sequence), MOST_COUNTED + 1)
    else:
        total = await store.count_live_entries(connection, area, **alike)
    at_least = bool(narrowed or terms) and total > MOST_COUNTED

    found = (await connection.execute(store.with_content(ordering.sort(page).limit(PAGE + 1)))).all()
    entries = [
        show(record, row.state, row.departed_on, row.hidden)
        for row in found[:PAGE]
        if isinstance(record := decode_fact(row.data), Record)
    ]
    if not entered_by:
        entries = await store.with_notes(connection, area, entries)
    seen = await store.last_change(connection, area, (entry.id for entry in entries))
    return Listed(
        MOST_COUNTED if at_least else total, at_least, entries, entries[-1].id if found[PAGE:] else None, seen
    )
