from collections.abc import Sequence
from typing import Any
from uuid import UUID

from msgspec.structs import asdict
from sqlalchemy import ColumnElement, Row, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.acting.rules import Acting
from services.registry.tables import accounts, actings
from shared.japanese.dates import JAPAN, now
from shared.roles import OVERSEEING, Account
from shared.runtime.database import among


def _in_force() -> ColumnElement[bool]:
    return actings.c.ended_at.is_(None) & (actings.c.until > now())


def _acting_in(row: Row[Any]) -> Acting:
    acting = Acting(**row._asdict(), in_force=row.ended_at is None and row.until > now())
    acting.began_at, acting.until = row.began_at.astimezone(JAPAN), row.until.astimezone(JAPAN)
    acting.ended_at = row.ended_at and row.ended_at.astimezone(JAPAN)
    return acting


async def add(connection: AsyncConnection, acting: Acting) -> None:
    await connection.execute(actings.insert().values({name: asdict(acting)[name] for name in actings.c.keys()}))  # noqa: SIM118


async def find(connection: AsyncConnection, id: UUID) -> Acting | None:
    row = (await connection.execute(select(actings).where(actings.c.id == id))).first()
    return _acting_in(row) if row else None


async def users_acting_for(connection: AsyncConnection, org: str, users: Sequence[str]) -> set[str]:
    wanted = select(actings.c.user).where(actings.c.org == org, among(actings.c.user, users), _in_force())
    return {*await connection.scalars(wanted)}


async def seen_by(connection: AsyncConnection, caller: Account, start: int, limit: int) -> tuple[int, list[Acting]]:
    """How many there are, and some of them: those in force first, and then the latest."""
    seen = actings.c.user == caller.user
    if caller.role in OVERSEEING:
        seen |= (actings.c.org == caller.org) | (actings.c.acting_from == caller.org)
    total = await connection.scalar(select(func.count()).where(seen)) or 0
    in_order = select(actings).where(seen).order_by(_in_force().desc(), actings.c.began_at.desc())
    return total, [_acting_in(row) for row in await connection.execute(in_order.offset(start).limit(limit))]


async def end(connection: AsyncConnection, wanted: ColumnElement[bool], by: str) -> list[UUID]:
    """Returns those that were still in force."""
    ending = actings.update().where(wanted, _in_force()).values(ended_at=now(), ended_by=by)
    return list(await connection.scalars(ending.returning(actings.c.id)))


async def users_issued_under(connection: AsyncConnection, id: UUID) -> list[str]:
    """Those that have yet to expire."""
    wanted = select(accounts.c.user).where(accounts.c.acting == id, accounts.c.expires_at > now())
    return list(await connection.scalars(wanted))
