"""Accounts that nobody is yet signed in to create. Whoever can reach the registry's database may make them."""

import asyncio
from collections.abc import Sequence

from sqlalchemy.ext.asyncio import AsyncEngine

from services.registry import passwords, store
from services.registry.api import NewAccount
from shared.bodies import FDMA
from shared.roles import Account

FIRST_ADMINISTRATOR = Account("admin", FDMA, "admin")


async def administrators_of_fdma(engine: AsyncEngine) -> list[str]:
    async with engine.connect() as connection:
        return [account.user for account in await store.accounts_of(connection, FDMA) if account.role == "admin"]


async def provide_accounts(engine: AsyncEngine, accounts: Sequence[Account]) -> list[NewAccount]:
    """Creates the accounts, or gives them new passwords."""
    made = [NewAccount(account.user, account.org, account.role, passwords.generate_password()) for account in accounts]
    hashes = await asyncio.gather(*(passwords.hash_password(account.password) for account in made))
    async with engine.begin() as connection:
        for account, password_hash in zip(made, hashes, strict=True):
            await store.add_account(connection, account, password_hash, replace=True)
    return made
