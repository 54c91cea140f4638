"""Keeps each fact that comes to any area, indexes it, and queues it to be compared."""

from collections.abc import Iterable, Mapping
from datetime import UTC
from functools import partial
from hashlib import blake2b
from typing import NamedTuple

from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import kept, recompute_queue, segments, unmatched
from shared.japanese.folding import fold
from shared.japanese.names import name_key
from shared.messages.events import Area
from shared.records.facts import Fact, Known, Record
from shared.records.term_keys import keys_of_names
from shared.records.terms import StoredTerms, stored_terms
from shared.records.transport import Carried, carried, received, without_terms
from shared.runtime.database import Row, insert_rows
from shared.storage.fact_sets import Numbers, as_stored
from shared.storage.kept_facts import by_incident

# The index's slots that lists are filtered and sorted by, beside the search terms.
ORIGIN = "list:origin"
CLERK = "list:clerk"
LISTED_STATUS = "list:status"
READING = "list:reading"
WRITTEN = "list:written"


class NumberedFact(NamedTuple):
    number: int
    fact: Fact
    # In the form in which it came.
    carried: Carried


def index_terms(record: Record) -> StoredTerms:
    entry = record.entry
    return stored_terms(record.search_terms()) | {
        ORIGIN: f"\n{record.body}\n",
        CLERK: f"\n{record.entered_by}\n",
        LISTED_STATUS: f"\n{entry.status or 'unstated'}\n",
        READING: fold(entry.kana or entry.name or "")[:30] + "\n",
        WRITTEN: entry.written_at.astimezone(UTC).isoformat(timespec="microseconds"),
    }


def _namesake_key(incident: str, record: Record) -> int | None:
    entry = record.entry
    if not (entry.birth_date and entry.name and (name := name_key(entry.name))):
        return None
    return int.from_bytes(
        blake2b(f"{incident}\n{name}\n{entry.birth_date}".encode(), digest_size=8).digest(), signed=True
    )


def columns_of(incident: str, fact: Known) -> Row:
    if not isinstance(fact, Record):
        return {"person": fact.person, "namesakes": None, "born": None, "keys": ()}
    return {
        "person": fact.person,
        "namesakes": _namesake_key(incident, fact),
        "born": fact.entry.birth_date,
        "keys": keys_of_names(incident, fact.likeness.names),
    }


async def index_and_queue(connection: AsyncConnection, incident: str, facts: Mapping[int, Known]) -> None:
    await recompute_queue.note_what_is_not_understood(connection, incident, facts.values())
    if terms := {number: index_terms(fact) for number, fact in facts.items() if isinstance(fact, Record)}:
        await segments.add(connection, incident, terms)
        queued = {"incident": incident, "numbers": as_stored(Numbers(terms)), "size": len(terms)}
        await connection.execute(insert_rows(unmatched, [queued]))


async def keep(
    connection: AsyncConnection, arrivals: Mapping[Area, Iterable[Fact | Carried]]
) -> dict[Area, list[NumberedFact]]:
    arriving = {area: [*map(carried, facts)] for area, facts in arrivals.items()}
    found: dict[Area, list[NumberedFact]] = {}
    for incident, facts in by_incident(arriving).items():
        numbers, new = await kept.keep(connection, incident, facts, partial(columns_of, incident), without_terms)
        await index_and_queue(connection, incident, {numbers[fact.id]: fact for fact in new})
        content = {numbers[fact.id]: fact for fact, _ in facts if isinstance(fact, Fact)}
        content |= await store.read_facts(connection, set(numbers.values()) - content.keys())
        for area in arriving:
            if area.incident == incident:
                found[area] = []
                for each in arriving[area]:
                    number = numbers[each.fact.id]
                    found[area].append(NumberedFact(number, content[number], each))
    return found


async def read_stored_facts(connection: AsyncConnection, numbers: Iterable[int]) -> list[NumberedFact]:
    found = {number: received(json) for number, json in (await kept.batches.as_received(connection, numbers)).items()}
    return [NumberedFact(number, each.fact, each) for number, each in found.items() if isinstance(each.fact, Fact)]
