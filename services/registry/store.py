import msgspec
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import accounts, incidents
from shared.incidents import Incident
from shared.roles import Account


async def add_account(connection: AsyncConnection, account: Account, password_hash: str, replace: bool = False) -> bool:
    """False if the name is taken."""
    values = {"org": account.org, "role": account.role, "password_hash": password_hash}
    statement = insert(accounts).values(user=account.user, **values)
    if replace:
        statement = statement.on_conflict_do_update(index_elements=["user"], set_=values)
    else:
        statement = statement.on_conflict_do_nothing()
    return await connection.scalar(statement.returning(accounts.c.user)) is not None


async def find_account(connection: AsyncConnection, user: str) -> tuple[Account, str] | tuple[None, None]:
    row = (await connection.execute(select(accounts).where(accounts.c.user == user))).first()
    return (Account(row.user, row.org, row.role), row.password_hash) if row else (None, None)


async def accounts_of(connection: AsyncConnection, org: str) -> list[Account]:
    rows = await connection.execute(select(accounts).where(accounts.c.org == org).order_by(accounts.c.user))
    return [Account(row.user, row.org, row.role) for row in rows]


async def add_incident(connection: AsyncConnection, incident: Incident) -> bool:
    """False if the id is taken."""
    statement = insert(incidents).values(id=incident.id, data=msgspec.json.encode(incident)).on_conflict_do_nothing()
    return await connection.scalar(statement.returning(incidents.c.id)) is not None


async def all_incidents(connection: AsyncConnection) -> list[Incident]:
    found = await connection.scalars(select(incidents.c.data).order_by(incidents.c.id))
    return [msgspec.json.decode(data, type=Incident) for data in found]
