from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from msgspec.structs import asdict
from sqlalchemy import Row, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.register import Holder, Registered, Standing
from services.registry.tables import accounts, barred_bodies, incidents
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, now
from shared.roles import Account
from shared.runtime.database import among, insert_rows

_WITH_ITS_BODY = select(
    accounts, barred_bodies.c.disabled.label("body_disabled"), barred_bodies.c.generation.label("body_generation")
).outerjoin(barred_bodies, barred_bodies.c.org == accounts.c.org)


class Expiry(NamedTuple):
    """With `acting`, the ID also expires if that is ended early."""

    expires_at: datetime | None = None
    acting: UUID | None = None


def details_of(holder: Holder) -> dict[str, object]:
    return {field: getattr(holder, field) for field in Holder.__struct_fields__}


async def add_accounts(
    connection: AsyncConnection, new: Sequence[tuple[Account, Holder, Expiry, str]], initial: bool = True
) -> set[str]:
    """Each with its password's hash. Returns the names that were free."""
    rows = [
        asdict(account)
        | details_of(holder)
        | expiry._asdict()
        | {"password_hash": hash, "initial_hash": hash if initial else None}
        for account, holder, expiry, hash in new
    ]
    return {*await connection.scalars(insert_rows(accounts, rows).on_conflict_do_nothing().returning(accounts.c.user))}


async def taken_among(connection: AsyncConnection, users: Sequence[str]) -> set[str]:
    return {*await connection.scalars(select(accounts.c.user).where(among(accounts.c.user, users)))}


async def find_account(connection: AsyncConnection, user: str) -> Row[Any] | None:
    return (await connection.execute(_WITH_ITS_BODY.where(accounts.c.user == user))).first()


def account_in(row: Row[Any]) -> Account:
    return Account(row.user, row.org, row.role)


def has_expired(row: Row[Any]) -> bool:
    return row.expires_at is not None and bool(row.expires_at <= now())


def _standing_of(row: Row[Any]) -> Standing:
    if row.disabled or row.body_disabled:
        return "disabled"
    if row.withdrawn_at:
        return "withdrawn"
    if has_expired(row):
        return "expired"
    if row.password_hash == row.initial_hash:
        return "initial"
    return "active"


async def active_among(connection: AsyncConnection, users: Sequence[str]) -> list[Row[Any]]:
    rows = await connection.execute(_WITH_ITS_BODY.where(among(accounts.c.user, users)))
    return [row for row in rows if _standing_of(row) == "active"]


def register_entry_of(row: Row[Any]) -> Registered:
    standing = _standing_of(row)
    plain = {field: getattr(row, field) for field in Registered.__struct_fields__ if field not in ("standing", "totp")}
    plain["expires_at"] = row.expires_at and row.expires_at.astimezone(JAPAN)
    return Registered(**plain, standing=standing, totp=row.totp_step is not None)


async def accounts_of(connection: AsyncConnection, org: str) -> list[Registered]:
    rows = await connection.execute(_WITH_ITS_BODY.where(accounts.c.org == org).order_by(accounts.c.user))
    return [register_entry_of(row) for row in rows]


async def change(connection: AsyncConnection, user: str, **values: object) -> None:
    await connection.execute(accounts.update().where(accounts.c.user == user).values(**values))


async def next_generation(connection: AsyncConnection, user: str, after: int | None, **values: object) -> int | None:
    """With `after`, nothing is changed unless the account is still of that generation."""
    changed = accounts.update().where(accounts.c.user == user).values(generation=accounts.c.generation + 1, **values)
    if after is not None:
        changed = changed.where(accounts.c.generation == after)
    generation: int | None = await connection.scalar(changed.returning(accounts.c.generation))
    return generation


async def bar_body(connection: AsyncConnection, org: str, disabled: bool) -> int:
    """Returns its generation."""
    new = insert(barred_bodies).values(org=org, disabled=disabled, generation=int(disabled))
    again = {"disabled": disabled, "generation": barred_bodies.c.generation + int(disabled)}
    barred = new.on_conflict_do_update(index_elements=["org"], set_=again).returning(barred_bodies.c.generation)
    return int((await connection.execute(barred)).scalar_one())


async def disabled_bodies(connection: AsyncConnection) -> list[str]:
    return list(await connection.scalars(select(barred_bodies.c.org).where(barred_bodies.c.disabled).order_by("org")))


async def add_incident(connection: AsyncConnection, incident: Incident) -> bool:
    """False if the id is taken."""
    statement = insert(incidents).values(id=incident.id, data=msgspec.json.encode(incident)).on_conflict_do_nothing()
    return await connection.scalar(statement.returning(incidents.c.id)) is not None


async def all_incidents(connection: AsyncConnection) -> list[Incident]:
    found = await connection.scalars(select(incidents.c.data).order_by(incidents.c.id))
    return [msgspec.json.decode(data, type=Incident) for data in found]
