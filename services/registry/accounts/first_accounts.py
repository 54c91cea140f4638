"""Accounts that nobody is yet signed in to create. Whoever can reach the registry's database may make them."""

import asyncio
from collections.abc import Sequence

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncEngine

from services.registry import store
from services.registry.accounts import passwords
from services.registry.register import Holder, NewAccount
from services.registry.tables import accounts as register
from shared.bodies import FDMA
from shared.roles import ADMINISTERING, Account

FIRST_ADMINISTRATOR = Account("admin", FDMA, "admin")


async def administrators(engine: AsyncEngine) -> list[Account]:
    """Of every body."""
    async with engine.connect() as connection:
        rows = await connection.execute(select(register).where(register.c.role.in_(ADMINISTERING)).order_by("user"))
    return [store.account_in(row) for row in rows]


async def administrators_of_fdma(engine: AsyncEngine) -> list[str]:
    return [account.user for account in await administrators(engine) if account.org == FDMA]


async def provide_first_administrator(engine: AsyncEngine, org: str) -> NewAccount | None:
    """None if the body has one. Another body may have issued an ID of the usual name, and keeps it."""
    if any(account.org == org for account in await administrators(engine)):
        return None
    user = usual = FIRST_ADMINISTRATOR.user if org == FDMA else f"admin-{org}"
    async with engine.connect() as connection:
        number = 1
        while await store.taken_among(connection, [user]):
            number += 1
            user = f"{usual}-{number}"
    return (await provide_accounts(engine, [Account(user, org, FIRST_ADMINISTRATOR.role)]))[0]


async def provide_accounts(
    engine: AsyncEngine, accounts: Sequence[Account], ready_to_use: bool = False
) -> list[NewAccount]:
    """Creates the accounts, or gives them new passwords and takes away whatever would stop them signing in."""
    made = [NewAccount(account.user, account.org, account.role, passwords.generate_password()) for account in accounts]
    hashes = await asyncio.gather(*(passwords.hash_password(account.password) for account in made))
    async with engine.begin() as connection:
        new = [(account, Holder(), store.Expiry(), hash) for account, hash in zip(accounts, hashes, strict=True)]
        free = await store.add_accounts(connection, new, initial=not ready_to_use)
        for account, _holder, _expiry, hash in new:
            if account.user not in free:
                fresh = {"password_hash": hash, "initial_hash": None if ready_to_use else hash}
                open_again = {"totp_key": None, "totp_step": None, "withdrawn_at": None, "disabled": False}
                open_again |= {"expires_at": None, "acting": None}
                await store.change(connection, account.user, password_set_at=func.now(), **fresh, **open_again)
    return made
