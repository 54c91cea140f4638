"""Copies every service's tables out of one snapshot, while the services go on working.

One snapshot is enough to lose no event. An outbox row is deleted only after its receiver has committed, so the
snapshot holds the row, or what came of it, or both; and receivers take an event twice without harm.
"""

import asyncio
from importlib.metadata import version

import asyncpg
import msgspec

from anpi.backup import catalog
from anpi.backup.archive import Writer
from anpi.backup.catalog import Connection, quoted
from anpi.backup.manifest import Manifest, Schema
from anpi.failure import Failure
from services.registry.backups.files import BEING_WRITTEN
from shared.runtime.primary import url_of_the_primary

# A server that has vanished closes nothing. No count of a table takes this long.
LONGEST_SILENCE = 600
_A_DAY = 86_400


async def _every_table(connection: Connection) -> dict[str, dict[str, list[str]]]:
    return {name: await catalog.tables_of(connection, name) for name in await catalog.service_schemas(connection)}


async def _describe(connection: Connection, name: str, tables: dict[str, list[str]]) -> Schema:
    revision = await connection.fetchval(f"SELECT version_num FROM {quoted(name, 'alembic_version')}")
    rows = {table: await catalog.count_rows(connection, name, table) for table in tables}
    return Schema(revision, tables, await catalog.sequences_of(connection, name), rows)


async def _incidents_held(connection: Connection, found: dict[str, dict[str, list[str]]]) -> list[str] | None:
    """All but those that every service has finished erasing."""
    if "incidents" not in found.get("registry", ()) or not all("erasures" in tables for tables in found.values()):
        return None
    erased = " INTERSECT ".join(f"SELECT incident FROM {quoted(schema, 'erasures')}" for schema in found)
    return [row[0] for row in await connection.fetch(f"SELECT id FROM registry.incidents EXCEPT ({erased}) ORDER BY 1")]


async def _copy_out(connection: Connection, schema: str, table: str, columns: list[str], writer: Writer) -> None:
    async with asyncio.timeout(LONGEST_SILENCE) as deadline:

        async def write(data: bytes) -> None:
            writer.write(data)
            deadline.reschedule(asyncio.get_running_loop().time() + LONGEST_SILENCE)

        await connection.copy_from_table(table, schema_name=schema, columns=columns, output=write, timeout=_A_DAY)
    writer.end_part()


async def dump(url: str, registry_secret: str | None, writer: Writer, name: str) -> Manifest:
    """`name` is the file's. An erasure that is made meanwhile finds it among the server's sessions."""
    connection = await asyncpg.connect(
        await url_of_the_primary(url),
        timeout=10,
        command_timeout=LONGEST_SILENCE,
        server_settings={"application_name": BEING_WRITTEN + name.encode("ascii", "replace").decode()},
    )
    try:
        await connection.execute(catalog.SESSION)
        if not (found := await _every_table(connection)):
            raise Failure("This database holds none of anpi's tables, so there is nothing to back up.")
        async with connection.transaction(isolation="repeatable_read", readonly=True):
            # Before the first query, which takes the snapshot: to it, a table rewritten later would look empty.
            names = ", ".join(quoted(schema, table) for schema, tables in found.items() for table in tables)
            await connection.execute(f"LOCK TABLE {names} IN ACCESS SHARE MODE")
            if await _every_table(connection) != found:
                raise Failure("A migration ran just as the backup began. Run it again.")
            taken_at = await connection.fetchval("SELECT now()")
            schemas = {schema: await _describe(connection, schema, tables) for schema, tables in found.items()}
            manifest = Manifest(
                version("anpi"), taken_at, schemas, registry_secret, await _incidents_held(connection, found)
            )
            writer.write(msgspec.json.encode(manifest))
            writer.end_part()
            for schema, tables in found.items():
                for table, columns in tables.items():
                    await _copy_out(connection, schema, table, columns, writer)
        writer.end_file()
        return manifest
    finally:
        connection.terminate()
