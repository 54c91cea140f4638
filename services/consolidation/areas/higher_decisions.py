"""Reports go only upwards. So where a body's decision contradicts an area below, that area is told of it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from uuid import UUID

from msgspec import Struct
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.store import Placement
from services.consolidation.tables import HELD, decisions_above, fact_sets, facts, kept
from shared.bodies import is_at_or_above
from shared.messages.events import Area
from shared.records.facts import AnyMark, Distinction, Fact, Merge, Pairing, Reopening, Settlement, Withdrawal, kind_of
from shared.records.supersession import LIVE
from shared.runtime.database import among, insert_rows
from shared.storage.fact_sets import FactSets


class DecisionAbove(Struct, frozen=True):
    kind: str
    body: str
    at: datetime
    reason: str | None


def _entries_named(mark: AnyMark) -> list[UUID]:
    if isinstance(mark, Pairing):
        return [mark.entry, mark.other_entry]
    return [mark.entry, mark.kept] if isinstance(mark, Settlement) else [mark.entry]


def _contradicts(mark: AnyMark, held: Mapping[UUID, Placement]) -> bool:
    """An area hears only of a decision whose entries it holds, all of them. Any other would tell it of another's."""
    if not held.keys() >= {*_entries_named(mark)}:
        return False
    entry = held[mark.entry]
    if isinstance(mark, Pairing):
        are_merged = entry.lead == held[mark.other_entry].lead
        are_apart = mark.other in entry.distinct_from
        if isinstance(mark, Merge):
            return are_apart
        return bool(are_merged or (are_apart and not isinstance(mark, Distinction)))
    if isinstance(mark, Withdrawal):
        return bool(entry.state != "withdrawn")
    if isinstance(mark, Settlement):
        return entry.state in LIVE
    return isinstance(mark, Reopening) and entry.state == "superseded"


def _decision_row(incident: str, body_below: str, mark: AnyMark) -> dict[str, object]:
    return {
        "area": body_below,
        "incident": incident,
        "entry": mark.entry,
        "mark": mark.id,
        "kind": kind_of(mark),
        "body": mark.body,
        "at": mark.at,
        "reason": mark.reason,
    }


async def tell_the_areas_below(connection: AsyncConnection, area: Area, marks: Sequence[AnyMark]) -> None:
    named = {entry for mark in marks for entry in _entries_named(mark)}
    numbers = (await kept.numbers_of(connection, area.incident, named)).values()
    sets = await FactSets(connection, fact_sets, areas=None).read(numbers)
    rows = []
    for other in {other for number in numbers for other in sets.areas_with(HELD, number)}:
        if other == area or not is_at_or_above(area.body, other.body):
            continue
        held = {each.fact: each for each in await store.find_placements(connection, other, among(facts.c.id, named))}
        rows += [_decision_row(area.incident, other.body, mark) for mark in marks if _contradicts(mark, held)]
    if rows:
        await connection.execute(insert_rows(decisions_above, rows).on_conflict_do_nothing())


async def decisions_about(
    connection: AsyncConnection, area: Area, entries: Iterable[UUID]
) -> dict[UUID, list[DecisionAbove]]:
    found = await connection.execute(
        select(decisions_above).where(store.within(area, decisions_above), among(decisions_above.c.entry, entries))
    )
    decisions: dict[UUID, list[DecisionAbove]] = {}
    for row in found:
        decisions.setdefault(row.entry, []).append(DecisionAbove(row.kind, row.body, row.at, row.reason))
    return decisions


async def marks_from_above(connection: AsyncConnection, area: Area, entries: Iterable[UUID]) -> list[Fact]:
    its_content = (facts.c.id == decisions_above.c.mark) & (facts.c.incident == decisions_above.c.incident)
    marks = select(facts.c.number).join(decisions_above, its_content).where(store.within(area, decisions_above))
    numbers = await connection.scalars(marks.where(among(decisions_above.c.entry, entries)))
    return [*(await store.read_facts(connection, set(numbers))).values()]


def distinct_decisions(decisions: Mapping[UUID, list[DecisionAbove]], entries: Iterable[UUID]) -> list[DecisionAbove]:
    """Gives each decision once, the latest first. A deletion or a merge is a mark on each of several entries."""
    found = {decision for entry in entries for decision in decisions.get(entry, ())}
    return sorted(found, key=lambda decision: (decision.at, decision.kind), reverse=True)


async def acknowledge(connection: AsyncConnection, area: Area, entries: Iterable[UUID], user: str) -> None:
    await connection.execute(
        decisions_above.update()
        .where(store.within(area, decisions_above), among(decisions_above.c.entry, entries))
        .where(decisions_above.c.acknowledged_by.is_(None))
        .values(acknowledged_by=user)
    )
