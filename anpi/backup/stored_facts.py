"""Reads a service's facts straight from its tables, which in an earlier installation may still be of format 1."""

from collections.abc import AsyncIterator, Sequence
from typing import NamedTuple

import asyncpg

from anpi.backup.catalog import Connection, quoted
from anpi.failure import Failure
from shared.records.transport import Carried, received
from shared.storage.batch_format import FACTS_IN_A_BATCH, contents

_AT_A_TIME = 5000


class StoredFact(NamedTuple):
    row: asyncpg.Record
    carried: Carried


async def has_table(database: Connection, name: str) -> bool:
    return bool(await database.fetchval("SELECT to_regclass($1) IS NOT NULL", name))


async def refuse_if_half_converted(database: Connection) -> None:
    tables = await database.fetch("SELECT schemaname, tablename FROM pg_tables WHERE tablename LIKE '%of_format_1'")
    for schema, table in tables:
        if await database.fetchval(f"SELECT EXISTS (SELECT FROM {quoted(schema, table)})"):
            raise Failure(
                "The old data is part way through an upgrade, so nothing was restored. "
                "Start anpi on it until the upgrade ends, or restore without it."
            )


async def _with_content(database: Connection, schema: str, rows: Sequence[asyncpg.Record]) -> list[StoredFact]:
    if not await has_table(database, f"{schema}.batches"):
        return [StoredFact(row, received(row["data"])) for row in rows]
    places = [divmod(row["number"], FACTS_IN_A_BATCH) for row in rows]
    found = await database.fetch(f"SELECT id, data FROM {schema}.batches WHERE id = ANY($1)", {id for id, _ in places})
    stored = dict(map(tuple, found))
    wanted = sorted(zip(places, range(len(rows)), strict=True))
    facts = []
    open_id = 0
    open_batch: list[bytes] = []
    for (id, place), n in wanted:
        if open_id != id:
            open_id = id
            open_batch = contents(stored[id])
        facts.append(StoredFact(rows[n], received(open_batch[place])))
    return facts


async def facts_in_batches(
    database: Connection, table: str, condition: str, *values: object
) -> AsyncIterator[list[StoredFact]]:
    cursor = await database.cursor(f"SELECT * FROM {table} WHERE {condition}", *values)
    while rows := await cursor.fetch(_AT_A_TIME):
        yield await _with_content(database, table.partition(".")[0], rows)


async def facts_in(database: Connection, table: str, condition: str, *values: object) -> list[StoredFact]:
    return [each async for some in facts_in_batches(database, table, condition, *values) for each in some]
