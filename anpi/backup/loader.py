"""Puts a backup into an empty database, in one transaction. The file gives rows only, and never a statement."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from importlib import import_module
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import Connection as SyncConnection
from sqlalchemy.ext.asyncio import AsyncConnection

from anpi.backup import catalog, records
from anpi.backup.archive import Reader
from anpi.backup.catalog import Connection, quoted
from anpi.backup.later_restrictions import Outcome, Since, keep_restrictions_in_force
from anpi.backup.manifest import Manifest, Schema
from anpi.failure import Failure
from anpi.layout import SERVICES
from services.registry.backups import files
from shared.runtime import database
from shared.runtime.conversions import convert
from shared.runtime.primary import url_of_the_primary


def _revisions(config: Config) -> set[str]:
    return {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}


async def _refuse_a_later_release(connection: AsyncConnection, manifest: Manifest) -> None:
    for name, schema in manifest.schemas.items():
        if name not in SERVICES or schema.revision not in _revisions(
            await connection.run_sync(lambda sync, service: database.alembic_config(service, sync), name)
        ):
            raise Failure(
                f"The backup is from anpi {manifest.release}, whose {name} is newer than this release's. "
                "Restore it with that release or a later one."
            )


async def _refuse_unless_empty(raw: Connection) -> None:
    for name in SERVICES:
        if await catalog.tables_of(raw, name):
            raise Failure(
                f"The database has tables in the schema {name}, and a restore overwrites nothing. "
                "Restore into a new database, before any service has started on it."
            )
        if not await raw.fetchval("SELECT to_regnamespace($1) IS NOT NULL", name):
            raise Failure(
                f"The database has no schema {name}. Run roles.sql first, or create the schema for that service's role."
            )


@asynccontextmanager
async def _as_the_service(raw: Connection, service: str) -> AsyncIterator[None]:
    """So that its own role owns what the migrations make."""
    owner = await raw.fetchval("SELECT nspowner::regrole::text FROM pg_namespace WHERE nspname = $1", service)
    await raw.execute(f"SET LOCAL ROLE {owner}; SET LOCAL search_path = {quoted(service)}")
    yield
    await raw.execute("RESET ROLE")


def _migrate_as_far_as(connection: SyncConnection, service: str, revision: str) -> None:
    command.upgrade(database.alembic_config(service, connection), revision)


async def _fill(raw: Connection, name: str, schema: Schema, reader: Reader) -> None:
    async def rows() -> AsyncIterator[bytes]:
        for data in reader.part():
            yield data

    made = await catalog.tables_of(raw, name)
    if differing := [t for t in {*made, *schema.tables} if set(made.get(t, ())) != set(schema.tables.get(t, ()))]:
        raise Failure(
            f"In the backup, {name}.{min(differing)} is not as migration {schema.revision} makes it. "
            "Restore it with the release that wrote it, and leave tables of your own out of anpi's schemas."
        )
    statements = await catalog.drop_and_restore_statements(raw, name)
    for take_away, _ in statements:
        await raw.execute(take_away)
    for table, columns in schema.tables.items():
        await raw.execute(f"TRUNCATE ONLY {quoted(name, table)}")  # Of any rows that a migration put there.
        await raw.copy_to_table(table, schema_name=name, columns=columns, source=rows())
        if table in schema.rows and (count := await catalog.count_rows(raw, name, table)) != schema.rows[table]:
            raise Failure(
                f"{name}.{table} came back with {count:,} rows, and the backup says {schema.rows[table]:,}. "
                "Nothing was restored. Use another backup."
            )
    for _, put_back in reversed(statements):
        await raw.execute(put_back)
    for sequence, last in schema.sequences.items():
        await raw.execute("SELECT setval($1::text::regclass, $2)", quoted(name, sequence), last)


async def _reset_stream_and_index_state(raw: Connection, service: str) -> None:
    # The stream that took these is gone, so each is sent again.
    await raw.execute(f"UPDATE {quoted(service, 'outbox')} SET stream = NULL, sequence = NULL")
    if service == "search":
        # An index may be ahead, and its revision numbers will be used again. Under a new key, none of it is believed.
        await raw.execute("UPDATE search.heads SET key = gen_random_uuid()")


async def load(
    url: str,
    manifest: Manifest,
    reader: Reader,
    since: Since = "unknown",
    before_commit: Callable[[], Awaitable[None]] | None = None,
    path: Path | None = None,
) -> Outcome:
    """`path` is where the file is. No backup has a record of itself."""
    engine = database.connect(await url_of_the_primary(url), "pg_catalog")
    try:
        async with engine.begin() as connection:
            # A service that starts now waits. This also begins the transaction, which the driver alone would not.
            await database.lock(connection, *((name, "migrations") for name in SERVICES))
            raw = (await connection.get_raw_connection()).driver_connection
            assert raw is not None
            await raw.execute(catalog.SESSION)
            await _refuse_a_later_release(connection, manifest)
            await _refuse_unless_empty(raw)
            for name, schema in manifest.schemas.items():
                async with _as_the_service(raw, name):
                    await connection.run_sync(_migrate_as_far_as, name, schema.revision)
                await _fill(raw, name, schema, reader)
                async with _as_the_service(raw, name):
                    await database.migrate(connection, name)
                    await convert(connection, name, import_module(f"services.{name}.app").wiring.conversions)
                await _reset_stream_and_index_state(raw, name)
            reader.end_file()
            for name in SERVICES:
                # The backup is older than this service, whose tables may have to take what is carried over.
                if name not in manifest.schemas:
                    async with _as_the_service(raw, name):
                        await database.migrate(connection, name)
            outcome = await keep_restrictions_in_force(raw, manifest, since)
            if path:
                async with _as_the_service(raw, "registry"):
                    await files.record(connection, records.describe(path, manifest))
            if before_commit:
                await before_commit()
        return outcome
    finally:
        await engine.dispose()
