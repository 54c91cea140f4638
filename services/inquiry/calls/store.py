from uuid import UUID

import msgspec
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry.calls.call import Call
from services.inquiry.tables import calls
from shared.messages.events import Area
from shared.runtime.database import lock

_decode = msgspec.json.Decoder(Call).decode


def _of(area: Area) -> ColumnElement[bool]:
    return (calls.c.incident == area.incident) & (calls.c.body == area.body)


def _listed(area: Area, done: bool) -> ColumnElement[bool]:
    return _of(area) & calls.c.state.in_(["done"] if done else ["to_finish", "to_return"])


async def find(connection: AsyncConnection, area: Area, id: UUID) -> Call | None:
    data = await connection.scalar(select(calls.c.data).where(_of(area), calls.c.id == id))
    return _decode(data) if data else None


async def find_locked(connection: AsyncConnection, area: Area, id: UUID) -> Call | None:
    """The lock holds even if there is no such call yet."""
    await lock(connection, ("call", str(id)))
    return await find(connection, area, id)


async def of_inquiry(connection: AsyncConnection, area: Area, inquiry: UUID) -> Call | None:
    data = await connection.scalar(select(calls.c.data).where(_of(area), calls.c.inquiry == inquiry).limit(1))
    return _decode(data) if data else None


async def save(connection: AsyncConnection, area: Area, call: Call) -> None:
    changing = {"state": call.state, "inquiry": call.inquiry, "data": msgspec.json.encode(call)}
    new = insert(calls).values(incident=area.incident, body=area.body, id=call.id, logged_at=call.logged_at, **changing)
    await connection.execute(new.on_conflict_do_update(index_elements=calls.primary_key, set_=changing))


async def count(connection: AsyncConnection, area: Area, done: bool) -> int:
    return await connection.scalar(select(func.count()).where(_listed(area, done))) or 0


async def some(connection: AsyncConnection, area: Area, done: bool, start: int, limit: int) -> list[Call]:
    """Of those that wait, the oldest comes first. Of those that are done, the latest."""
    order = calls.c.logged_at.desc() if done else calls.c.logged_at.asc()
    wanted = select(calls.c.data).where(_listed(area, done)).order_by(order, calls.c.id).offset(start).limit(limit)
    return [_decode(data) for data in await connection.scalars(wanted)]
