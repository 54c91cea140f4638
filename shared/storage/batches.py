"""A service keeps the content of a fact once, compressed together with those that came with it.

A fact's number says where it is: in which batch, and at which place. It means nothing to another service.
"""

from collections.abc import Iterable, Mapping, Sequence

from sqlalchemy import BigInteger, Column, Identity, LargeBinary, MetaData, Table, Text, select
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.records.facts import Known
from shared.records.transport import read_fact
from shared.runtime.database import among, insert_rows
from shared.storage.batch_format import FACTS_IN_A_BATCH, as_batches, contents


class Batches:
    def __init__(self, metadata: MetaData, name: str = "batches") -> None:
        self.table = Table(
            name,
            metadata,
            Column("id", BigInteger, Identity(), primary_key=True),
            Column("incident", Text, nullable=False),
            Column("data", LargeBinary, nullable=False),
        )

    async def add(self, connection: AsyncConnection, incident: str, facts: Sequence[bytes]) -> list[int]:
        """Returns their numbers, which grow in the order given."""
        return await self.add_compressed(connection, incident, as_batches(facts), len(facts))

    async def add_compressed(
        self, connection: AsyncConnection, incident: str, batches: list[bytes], facts: int
    ) -> list[int]:
        """Adds the result of `as_batches`. `facts` is how many facts it holds."""
        if not batches:
            return []
        rows = [{"incident": incident, "data": data} for data in batches]
        ids = sorted(await connection.scalars(insert_rows(self.table, rows).returning(self.table.c.id)))
        return [id * FACTS_IN_A_BATCH + place for id in ids for place in range(FACTS_IN_A_BATCH)][:facts]

    async def delete_unused(self, connection: AsyncConnection, numbers: Iterable[int], but_for: Iterable[int]) -> None:
        """Deletes new batches that are not needed after all. A batch stays whole if any fact in it is needed."""
        ids = {number // FACTS_IN_A_BATCH for number in numbers} - {number // FACTS_IN_A_BATCH for number in but_for}
        await connection.execute(self.table.delete().where(among(self.table.c.id, ids)))

    async def as_received(self, connection: AsyncConnection, numbers: Iterable[int]) -> dict[int, bytes]:
        """Returns the facts' bytes in the order of their numbers. Those that have been erased are left out."""
        places: dict[int, list[int]] = {}
        for number in sorted(numbers):
            id, place = divmod(number, FACTS_IN_A_BATCH)
            places.setdefault(id, []).append(place)
        if not places:
            return {}
        rows = await connection.execute(
            select(self.table.c.id, self.table.c.data).where(among(self.table.c.id, places)).order_by(self.table.c.id)
        )
        found: dict[int, bytes] = {}
        for id, data in rows:
            facts = contents(data)
            found |= {id * FACTS_IN_A_BATCH + place: facts[place] for place in places[id]}
        return found

    async def read(self, connection: AsyncConnection, numbers: Iterable[int]) -> Mapping[int, Known]:
        return {number: read_fact(json) for number, json in (await self.as_received(connection, numbers)).items()}
