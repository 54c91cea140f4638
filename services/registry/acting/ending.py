"""Ending an acting also stops the IDs that were issued under it."""

from uuid import UUID

from sqlalchemy import ColumnElement
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry import store as register
from services.registry.acting import store
from services.registry.tables import actings
from shared.japanese.dates import now
from shared.runtime.service import Service


async def _end(service: Service, connection: AsyncConnection, wanted: ColumnElement[bool], by: str) -> None:
    for acting in await store.end(connection, wanted, by):
        await service.registry_state.record(connection, "session", str(acting), 1)
        for user in await store.users_issued_under(connection, acting):
            generation = await register.next_generation(connection, user, None, expires_at=now())
            await service.registry_state.record(connection, "account", user, generation or 0)


async def end_one(service: Service, connection: AsyncConnection, acting: UUID, by: str) -> None:
    await _end(service, connection, actings.c.id == acting, by)


async def end_those_of_an_id(service: Service, connection: AsyncConnection, user: str, by: str) -> None:
    await _end(service, connection, actings.c.user == user, by)


async def end_those_of_a_body(service: Service, connection: AsyncConnection, org: str, by: str) -> None:
    await _end(service, connection, actings.c.acting_from == org, by)
