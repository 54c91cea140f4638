"""What a schema holds, as PostgreSQL itself says. So a new table or service needs no word here."""

from typing import TYPE_CHECKING, TypeAlias

import asyncpg

if TYPE_CHECKING:
    Connection: TypeAlias = asyncpg.Connection[asyncpg.Record]
else:
    Connection = asyncpg.Connection

# Rows travel as text, which must read the same whatever a site has set. Neither job may be timed out.
SESSION = """
    SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 3; SET row_security = off;
    SET statement_timeout = 0; SET lock_timeout = 0; SET idle_in_transaction_session_timeout = 0;
    SET tcp_user_timeout = 0
"""


def quoted(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


async def service_schemas(connection: Connection) -> list[str]:
    """A service's schema is one that has migrations and an outbox."""
    rows = await connection.fetch(
        "SELECT schemaname FROM pg_tables WHERE tablename IN ('alembic_version', 'outbox')"
        " GROUP BY 1 HAVING count(*) = 2 ORDER BY 1"
    )
    return [row[0] for row in rows]


async def tables_of(connection: Connection, schema: str) -> dict[str, list[str]]:
    """With the columns that are stored rather than computed."""
    rows = await connection.fetch(
        "SELECT relname, array_agg(attname ORDER BY attnum) FROM pg_class"
        " JOIN pg_namespace ON pg_namespace.oid = relnamespace JOIN pg_attribute ON attrelid = pg_class.oid"
        " WHERE nspname = $1 AND relkind = 'r' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''"
        " GROUP BY 1 ORDER BY 1",
        schema,
    )
    return {row[0]: row[1] for row in rows}


async def count_rows(connection: Connection, schema: str, table: str) -> int:
    return int(await connection.fetchval(f"SELECT count(*) FROM ONLY {quoted(schema, table)}"))


async def sequences_of(connection: Connection, schema: str) -> dict[str, int]:
    """Those that have been used. They stand outside any snapshot, so each is at least as far on as the rows."""
    sequences = {}
    for row in await connection.fetch("SELECT sequencename FROM pg_sequences WHERE schemaname = $1", schema):
        # pg_sequences would give NULL, rather than an error, to a role that may not read it.
        last = await connection.fetchval(f"SELECT last_value FROM {quoted(schema, row[0])} WHERE is_called")
        if last is not None:
            sequences[row[0]] = last
    return sequences


async def drop_and_restore_statements(connection: Connection, schema: str) -> list[tuple[str, str]]:
    """For each foreign key, trigger and plain index, a statement that takes it away and one that puts it back."""
    rows = await connection.fetch(
        """
        WITH own AS (SELECT oid::regclass AS name FROM pg_class WHERE relnamespace = $1::text::regnamespace)
        SELECT 1, format('ALTER TABLE %s DROP CONSTRAINT %I', name, conname),
            format('ALTER TABLE %s ADD CONSTRAINT %I %s', name, conname, pg_get_constraintdef(oid))
        FROM pg_constraint JOIN own ON name = conrelid WHERE contype = 'f' AND conparentid = 0
        UNION ALL
        SELECT 2, format('ALTER TABLE %s DISABLE TRIGGER %I', name, tgname),
            format('ALTER TABLE %s ENABLE %s TRIGGER %I', name, CASE tgenabled WHEN 'A' THEN 'ALWAYS' END, tgname)
        FROM pg_trigger JOIN own ON name = tgrelid WHERE NOT tgisinternal AND tgenabled IN ('O', 'A')
        UNION ALL
        SELECT 3, format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
        FROM pg_index JOIN own ON name = indrelid JOIN pg_class ON oid = indexrelid
        WHERE NOT indisunique AND NOT indisexclusion AND relkind = 'i' AND NOT relispartition
        ORDER BY 1
        """,
        schema,
    )
    return [(row[1], row[2]) for row in rows]


async def copy_rows(connection: Connection, schema: str, table: str, rows: list[dict[str, object]]) -> None:
    if rows:
        records = [tuple(row.values()) for row in rows]
        await connection.copy_records_to_table(table, schema_name=schema, records=records, columns=[*rows[0]])
