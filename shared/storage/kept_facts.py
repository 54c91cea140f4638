"""The facts that pass through a service's areas, each kept once however many areas hold it."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import BigInteger, Column, MetaData, Table, Text, Uuid, select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.schema import SchemaItem

from shared.messages.events import Area
from shared.records.facts import Known
from shared.records.transport import Carried, Reference
from shared.runtime.database import Row, among_many, insert_rows
from shared.storage.batches import Batches


class NotKept(Exception):
    """A reference has come to an entry that the service does not have."""


class NumberedFacts(NamedTuple):
    """The numbers of one incident's facts. `new` are the facts that the service did not have before."""

    numbers: dict[UUID, int]
    new: list[Known]


def by_incident(arrivals: Mapping[Area, list[Carried]]) -> dict[str, list[Carried]]:
    found: dict[str, list[Carried]] = {}
    for area, facts in sorted(arrivals.items(), key=lambda item: item[0]):
        found.setdefault(area.incident, []).extend(facts)
    return found


class FactStore:
    def __init__(self, metadata: MetaData, *more: SchemaItem) -> None:
        self.batches = Batches(metadata)
        self.table = Table(
            "facts",
            metadata,
            Column("id", Uuid, primary_key=True),
            Column("incident", Text, primary_key=True),
            Column("number", BigInteger, nullable=False),
            *more,
        )

    async def numbers_of(self, connection: AsyncConnection, incident: str, ids: Iterable[UUID]) -> dict[UUID, int]:
        rows = self.table.c
        found = await connection.execute(select(rows.id, rows.incident, rows.number).where(among_many(rows.id, ids)))
        # With the incident in the query, the planner would take a new one for empty, and scan all its rows.
        return {id: number for id, its_incident, number in found if its_incident == incident}

    async def keep(
        self,
        connection: AsyncConnection,
        incident: str,
        arriving: Collection[Carried],
        more_columns: Callable[[Known], Row],
        as_kept: Callable[[bytes], bytes] = bytes,
    ) -> NumberedFacts:
        numbers = await self.numbers_of(connection, incident, (each.fact.id for each in arriving))
        missing = {
            fact.id: (fact, json)
            for fact, json in arriving
            if not isinstance(fact, Reference) and fact.id not in numbers
        }
        if any(fact.id not in numbers and fact.id not in missing for fact, _ in arriving):
            raise NotKept
        if not missing:
            return NumberedFacts(numbers, [])
        added = await self.batches.add(connection, incident, [as_kept(json) for _, json in missing.values()])
        numbers |= zip(missing, added, strict=True)
        # The rows are sorted, or two areas that take the same facts at once could deadlock.
        rows = [
            {"id": id, "incident": incident, "number": numbers[id], **more_columns(missing[id][0])}
            for id in sorted(missing, key=lambda id: id.int)
        ]
        inserted = await connection.execute(insert_rows(self.table, rows).on_conflict_do_nothing())
        if inserted.rowcount < len(rows):  # Another area was just ahead.
            numbers |= await self.numbers_of(connection, incident, missing)
        new = [fact for (fact, _), number in zip(missing.values(), added, strict=True) if numbers[fact.id] == number]
        return NumberedFacts(numbers, new)
