"""A page stops counting where the exact number would tell its reader nothing, and would keep them waiting."""

from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

MOST_COUNTED = 1000


async def count(connection: AsyncConnection, rows: Select[*tuple[Any, ...]], stop_at: int | None = None) -> int:
    return await connection.scalar(select(func.count()).select_from(rows.limit(stop_at).subquery())) or 0
