"""What every part of the service reads."""

import msgspec
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import tables
from services.situation.thresholds import Chosen, Thresholds
from shared.runtime.database import upsert_rows


async def read_thresholds(connection: AsyncConnection) -> Chosen:
    rows = await connection.execute(select(tables.thresholds))
    return Chosen({row.body: msgspec.json.decode(row.data, type=Thresholds) for row in rows})


async def keep_thresholds(connection: AsyncConnection, body: str, thresholds: Thresholds) -> None:
    await connection.execute(upsert_rows(tables.thresholds, [{"body": body, "data": msgspec.json.encode(thresholds)}]))
