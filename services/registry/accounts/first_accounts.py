"""Accounts that nobody is yet signed in to create. Whoever can reach the registry's database may make them."""

import asyncio
from collections.abc import Sequence

from sqlalchemy import func
from sqlalchemy.ext.asyncio import AsyncEngine

from services.registry import store
from services.registry.accounts import passwords
from services.registry.register import Holder, NewAccount
from shared.bodies import FDMA
from shared.roles import ADMINISTERING, Account

FIRST_ADMINISTRATOR = Account("admin", FDMA, "admin")


async def administrators_of_fdma(engine: AsyncEngine) -> list[str]:
    async with engine.connect() as connection:
        return [account.user for account in await store.accounts_of(connection, FDMA) if account.role in ADMINISTERING]


async def provide_accounts(
    engine: AsyncEngine, accounts: Sequence[Account], ready_to_use: bool = False
) -> list[NewAccount]:
    """Creates the accounts, or gives them new passwords and takes away whatever would stop them signing in."""
    made = [NewAccount(account.user, account.org, account.role, passwords.generate_password()) for account in accounts]
    hashes = await asyncio.gather(*(passwords.hash_password(account.password) for account in made))
    async with engine.begin() as connection:
        new = [(account, Holder(), hash) for account, hash in zip(accounts, hashes, strict=True)]
        free = await store.add_accounts(connection, new, initial=not ready_to_use)
        for account, _, hash in new:
            if account.user not in free:
                fresh = {"password_hash": hash, "initial_hash": None if ready_to_use else hash}
                open_again = {"totp_key": None, "totp_step": None, "withdrawn_at": None, "disabled": False}
                await store.change(connection, account.user, password_set_at=func.now(), **fresh, **open_again)
    return made
