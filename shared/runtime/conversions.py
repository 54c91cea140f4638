"""Moves the rows of format 1's tables into today's, which takes too long for a migration's one transaction.

Each step takes some rows out of an old table and commits what it made of them, so it can be stopped at any time.
"""

import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, nullcontext
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Row, Table, func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from shared.runtime.database import allow_long_work, lock
from shared.runtime.logs import log

OldRows = Sequence[Row[*tuple[Any, ...]]]
_SECONDS_BETWEEN_REPORTS = 5


class Conversion(NamedTuple):
    table: Table
    # It is given an incident, and some rows of it.
    convert: Callable[[AsyncConnection, str, OldRows], Awaitable[None]]
    # A page is 8 kB. Together they should hold a few thousand rows.
    pages_at_a_time: int


def _transaction(on: AsyncEngine | AsyncConnection) -> AbstractAsyncContextManager[AsyncConnection]:
    return on.begin() if isinstance(on, AsyncEngine) else nullcontext(on)


async def _convert(on: AsyncEngine | AsyncConnection, service: str, conversion: Conversion) -> None:
    table, convert, step = conversion
    async with _transaction(on) as connection:
        pages = await connection.scalar(select(func.pg_relation_size(table.name, type_=BigInteger) // 8192)) or 0
    reported_at = time.monotonic()
    for first in range(0, pages, step):
        some = text(f"ctid >= '({first},0)' AND ctid < '({first + step},0)'")
        async with _transaction(on) as connection:
            await allow_long_work(connection)
            await lock(connection, (service, "migrations"))
            rows = (await connection.execute(table.delete().where(some).returning(table))).all()
            for incident in {row.incident for row in rows}:
                await convert(connection, incident, [row for row in rows if row.incident == incident])
        if time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            log.warning("converting stored data", service=service, table=table.name, percent=100 * first // pages)
            reported_at = time.monotonic()
    if pages:
        async with _transaction(on) as connection:
            await allow_long_work(connection)
            await connection.execute(text(f"TRUNCATE {table.name}"))  # A deleted row would stay in the file.


async def convert(on: AsyncEngine | AsyncConnection, service: str, conversions: Sequence[Conversion]) -> None:
    """Given an engine, it runs in transactions of its own. Given a connection, it runs in that one's."""
    for conversion in conversions:
        await _convert(on, service, conversion)
