"""What an operator can do to one service's data, beside its running processes."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from pathlib import Path
from uuid import UUID, uuid4

import msgspec
from sqlalchemy.ext.asyncio import AsyncEngine

from anpi.failure import Failure
from anpi.settings_files import read_settings
from anpi.standalone import explain_settings_errors
from services.registry import store
from services.registry.accounts import first_accounts
from services.registry.audit import audit_trail
from services.search import parked_restrictions
from services.search.tables import shut_after_restore
from shared.audit import Note
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.runtime import database, parked_events
from shared.runtime.bus import Bus
from shared.runtime.primary import url_of_the_primary
from shared.runtime.registry_state import RegistryState
from shared.runtime.settings import Misconfigured, Settings
from shared.runtime.tables import service_metadata

_TABLES = service_metadata().tables
_MOST_NAMED = 20


@asynccontextmanager
async def database_of(data: Path | None, service: str) -> AsyncIterator[tuple[AsyncEngine, Settings]]:
    with explain_settings_errors():
        settings = read_settings(data, service)
        engine = database.connect(await url_of_the_primary(settings.database_url), service)
        try:
            yield engine, settings
        finally:
            await engine.dispose()


async def reindex(data: Path | None) -> str:
    from opensearchpy import OpenSearchException

    from services.search.engines import opensearch_sync
    from services.search.engines.opensearch import NotIndexed, OpenSearch

    async with database_of(data, "search") as (engine, settings):
        if not settings.opensearch_url:
            raise Misconfigured(
                "Search runs on PostgreSQL alone, which needs no reindex: ANPI_OPENSEARCH_URL is not set."
            )
        opensearch = OpenSearch(settings.opensearch_url, settings.opensearch_index)
        try:
            return await opensearch_sync.reindex(engine, opensearch)
        except (OpenSearchException, NotIndexed) as error:
            raise Failure(
                f"OpenSearch failed ({type(error).__name__}). Searches are still answered. "
                "Check ANPI_OPENSEARCH_URL and the server's log, and run this again."
            ) from None
        finally:
            await opensearch.close()


async def open_answers(data: Path | None) -> bool:
    """False if they were not shut."""
    async with database_of(data, "search") as (engine, _), engine.begin() as connection:
        was_shut = bool((await connection.execute(shut_after_restore.delete())).rowcount)
    await asyncio.sleep(1)  # By then every search process has looked.
    return was_shut


async def open_answers_despite_parked(data: Path | None, ids: Collection[UUID]) -> list[str]:
    """Returns the events' subjects."""
    async with database_of(data, "search") as (engine, _), engine.begin() as connection:
        subjects = await parked_restrictions.waive(connection, ids)
        if len(subjects) < len(set(ids)):
            raise Failure(
                "Not every id is that of a parked refusal, so nothing was opened. See `anpi parked list search`."
            )
    return subjects


async def list_parked(data: Path | None, service: str) -> list[parked_events.Parked]:
    async with database_of(data, service) as (engine, _), engine.connect() as connection:
        return await parked_events.list_parked(connection, _TABLES["parked"])


async def replay(data: Path | None, service: str, ids: Collection[UUID]) -> int:
    async with database_of(data, service) as (engine, _), engine.begin() as connection:
        count = await parked_events.replay(connection, _TABLES["parked"], _TABLES["outbox"], ids)
        if count < len(set(ids)):
            raise Failure(f"Not all of these are parked, so none was sent. `anpi parked list {service}` gives the ids.")
        return count


async def verify_audit_trail(data: Path | None, expected: audit_trail.Head | None) -> audit_trail.Head:
    async with database_of(data, "registry") as (engine, settings), engine.connect() as connection:
        await database.allow_long_work(connection)
        return await audit_trail.verify(connection, settings, expected)


async def recover_administrator(data: Path | None, user: str) -> object:
    async with database_of(data, "registry") as (engine, settings):
        known = {account.user: account for account in await first_accounts.administrators(engine)}
        if user not in known:
            some = sorted(known, key=lambda name: known[name].org != FDMA)[:_MOST_NAMED]
            raise Failure(f"Administrators include: {', '.join(some) or 'none yet. Run `anpi first-admin`'}.")
        (made,) = await first_accounts.provide_accounts(engine, [known[user]])
        registry_state = RegistryState(_TABLES["rulings"], engine, Bus("registry"))
        note = Note(
            uuid4(), now(), user, made.org, made.role, "", "", "account", "recover", 200, about="by the operator"
        )
        async with engine.begin() as connection:
            await registry_state.record(
                connection, "account", user, await store.next_generation(connection, user, None) or 0
            )
            await audit_trail.append(connection, settings, [note])
        return msgspec.to_builtins(made)
