"""Sets of facts, such as all that an area holds, as bitmaps of their numbers. Taking in a batch changes one row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyroaring import BitMap64
from sqlalchemy import BigInteger, Column, DateTime, LargeBinary, MetaData, Table, Text, func, select, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.messages.events import Area
from shared.runtime.database import among, upsert_rows

Numbers = BitMap64
_NUMBERS_IN_A_CHUNK = 1 << 16


def fact_sets_table(metadata: MetaData) -> Table:
    return Table(
        "fact_sets",
        metadata,
        Column("area", Text, primary_key=True),
        Column("incident", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("chunk", BigInteger, primary_key=True, index=True),
        Column("numbers", LargeBinary, nullable=False),
        # When this chunk of the set was last empty.
        Column("since", DateTime(timezone=True), nullable=False, server_default=func.now()),
    )


def as_stored(numbers: Numbers) -> bytes:
    numbers.run_optimize()
    return numbers.serialize()


def _chunks_of(numbers: Numbers) -> Iterator[int]:
    chunk = -1
    while numbers and (chunk + 1) * _NUMBERS_IN_A_CHUNK <= numbers.max():
        chunk = numbers.next_set_bit((chunk + 1) * _NUMBERS_IN_A_CHUNK) // _NUMBERS_IN_A_CHUNK
        yield chunk


def _span(chunk: int) -> Numbers:
    return Numbers(range(chunk * _NUMBERS_IN_A_CHUNK, (chunk + 1) * _NUMBERS_IN_A_CHUNK))


def first_after(numbers: Numbers, after: int, limit: int) -> Numbers:
    start = numbers.rank(after)
    return numbers[start : start + limit]


def some_at_a_time(numbers: Numbers, most: int) -> Iterator[Numbers]:
    for start in range(0, len(numbers), most):
        yield numbers[start : start + most]


async def whole_set(connection: AsyncConnection, table: Table, area: Area, *names: str) -> Numbers:
    """Given several names, it returns the union of their sets."""
    chunks = await connection.scalars(
        select(table.c.numbers).where(
            table.c.area == area.body, table.c.incident == area.incident, table.c.name.in_(names)
        )
    )
    found = Numbers()
    for chunk in chunks:
        found |= Numbers.deserialize(chunk)
    return found


class FactSets:
    """The parts of some areas' sets that concern the facts in hand. Whoever changes them must have locked the areas."""

    def __init__(self, connection: AsyncConnection, table: Table, areas: Iterable[Area] | None) -> None:
        """If `areas` is None, it reads the sets of every area."""
        self._connection, self._table = connection, table
        self._bodies = None if areas is None else {area.body for area in areas}
        self._chunks_read: set[int] = set()
        self._sets: dict[tuple[Area, str], Numbers] = defaultdict(Numbers)
        self._changed: set[tuple[Area, str, int]] = set()

    async def read(self, numbers: Iterable[int]) -> "FactSets":
        """Loads the parts of the sets that cover these numbers."""
        if chunks := set(_chunks_of(Numbers(numbers))) - self._chunks_read:
            rows = self._table.c
            wanted = select(rows.incident, rows.area, rows.name, rows.numbers).where(among(rows.chunk, chunks))
            if self._bodies is not None:
                wanted = wanted.where(among(rows.area, self._bodies))
            for incident, body, name, stored in await self._connection.execute(wanted):
                self._sets[Area(incident, body), name] |= Numbers.deserialize(stored)
            self._chunks_read |= chunks
        return self

    def of(self, area: Area, name: str) -> Numbers:
        return self._sets[area, name]

    def areas_with(self, name: str, number: int) -> list[Area]:
        return [area for (area, its_name), numbers in self._sets.items() if its_name == name and number in numbers]

    def add(self, area: Area, name: str, numbers: Iterable[int]) -> None:
        self._flip(area, name, Numbers(numbers) - self.of(area, name))

    def remove(self, area: Area, name: str, numbers: Iterable[int]) -> None:
        self._flip(area, name, Numbers(numbers) & self.of(area, name))

    def _flip(self, area: Area, name: str, numbers: Numbers) -> None:
        for chunk in _chunks_of(numbers):
            if chunk not in self._chunks_read:
                raise LookupError("A set is read before it is changed.")
            self._changed.add((area, name, chunk))
        self._sets[area, name] ^= numbers

    async def write(self) -> None:
        rows, emptied = [], []
        for area, name, chunk in self._changed:
            key = {"area": area.body, "incident": area.incident, "name": name, "chunk": chunk}
            if numbers := self.of(area, name) & _span(chunk):
                rows.append(key | {"numbers": as_stored(numbers)})
            else:
                emptied.append(tuple(key.values()))
        if rows:
            await self._connection.execute(upsert_rows(self._table, rows))
        if emptied:
            await self._connection.execute(self._table.delete().where(tuple_(*self._table.primary_key).in_(emptied)))
        self._changed.clear()
