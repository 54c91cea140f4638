"""An event that can never be handled is parked in its receiver's database, where it blocks nothing."""

from collections.abc import Collection
from datetime import datetime
from hashlib import blake2b
from typing import Any
from uuid import UUID

from msgspec import Struct
from sqlalchemy import Column, DateTime, LargeBinary, MetaData, Table, Text, Uuid, func, select, true
from sqlalchemy.dialects.postgresql import JSONB, insert
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.runtime.database import among, insert_rows
from shared.runtime.logs import describe


class Parked(Struct):
    """All but the event itself, which holds people's details."""

    id: UUID
    subject: str
    parked_at: datetime
    cause: dict[str, Any]


def parked_table(metadata: MetaData) -> Table:
    return Table(
        "parked",
        metadata,
        Column("id", Uuid, primary_key=True),
        Column("subject", Text, nullable=False),
        Column("parked_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
        Column("cause", JSONB, nullable=False),
        Column("data", LargeBinary, nullable=False),
    )


async def park(connection: AsyncConnection, parked: Table, subject: str, data: bytes, error: Exception) -> UUID:
    id = UUID(bytes=blake2b(subject.encode() + data, digest_size=16).digest())  # A redelivery parks nothing twice.
    await connection.execute(
        insert(parked).values(id=id, subject=subject, cause=describe(error), data=data).on_conflict_do_nothing()
    )
    return id


async def list_parked(connection: AsyncConnection, parked: Table) -> list[Parked]:
    rows = await connection.execute(
        select(*(parked.c[name] for name in Parked.__struct_fields__)).order_by(parked.c.parked_at)
    )
    return [Parked(*row) for row in rows]


async def replay(connection: AsyncConnection, parked: Table, outbox: Table, ids: Collection[UUID]) -> int:
    """Sends these events, or all of them, to the service again. One that still fails is parked anew."""
    taken = await connection.execute(
        parked.delete().where(among(parked.c.id, ids) if ids else true()).returning(parked.c.subject, parked.c.data)
    )
    rows = [{"lane": "quick", "subject": row.subject, "data": row.data} for row in taken]
    if rows:
        await connection.execute(insert_rows(outbox, rows))
    return len(rows)
