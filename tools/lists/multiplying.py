"""Copies an incident's rows by SQL, each copy under ids of its own. It copies the tables that lists read."""

import asyncio

from sqlalchemy import text
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.runtime.database import connect


def _anew(*columns: str) -> dict[str, str]:
    return {column: f"md5({column}::text || copy)::uuid" for column in columns}


def _with_ids(*ids: str) -> dict[str, str]:
    data = "convert_from(data, 'UTF8')"
    for old, new in _anew(*ids).items():
        data = f"replace({data}, {old}::text, {new}::text)"
    return {"data": f"convert_to({data}, 'UTF8')"}


_PERSON = "substring(convert_from(data, 'UTF8') FROM strpos(convert_from(data, 'UTF8'), '\"person\":') + 10 FOR 36)"
_PAIR = ", ".join(_anew("a", "b").values())
_LATER = "{0} + copy * (SELECT max(revision) FROM originals)"
# The columns that differ in a copy. The incident must hold no marks, since the ids inside those are left as they are.
_TABLES = {
    "consolidation.facts": _anew("id") | _with_ids("id", _PERSON),
    "consolidation.placements": _anew("fact", "person", "namesakes", "lead"),
    "consolidation.hiders": _anew("person"),
    "consolidation.covered": _anew("person", "hider"),
    "consolidation.suspects": {"a": f"least({_PAIR})", "b": f"greatest({_PAIR})"},
    "reporting.facts": _anew("id") | _with_ids("id", _PERSON),
    "reporting.changes": _anew("fact", "entry", "person", "report"),
    "reporting.reports": _anew("id"),
    "search.facts": _anew("id", "person") | _with_ids("id", "person"),
    "search.people": _anew("person") | {column: _LATER.format(column) for column in ("sequence", "revision")},
    "search.spellings": {"sequence": "sequence + copy * (SELECT max(sequence) FROM originals)"},
    "search.hiders": _anew("person"),
    "inquiry.inquiries": _anew("id") | _with_ids("id"),
    "inquiry.watches": _anew("inquiry"),
}
_SCALED = {
    "reporting.backlog": ["changes"],
    "consolidation.tallies": ["entries", "people"],
    "reporting.activity": ["entries", "reported"],
    "inquiry.watches": ["revision"],
    "search.heads": ["revision"],
}
_COLUMNS = "SELECT attname FROM pg_attribute WHERE attrelid = '{}'::regclass AND attnum > 0 AND attidentity = ''"
_INDEXES = """
    SELECT coalesce('ALTER TABLE {0} DROP CONSTRAINT ' || conname, 'DROP INDEX ' || indexrelid::regclass) AS removal,
           coalesce('ALTER TABLE {0} ADD ' || pg_get_constraintdef(c.oid), pg_get_indexdef(indexrelid)) AS creation
    FROM pg_index LEFT JOIN pg_constraint c ON conindid = indexrelid WHERE indrelid = '{0}'::regclass"""


async def _copy(connection: AsyncConnection, table: str, incident: str, times: int) -> None:
    run = connection.exec_driver_sql
    columns = list(await connection.scalars(text(_COLUMNS.format(table))))
    indexes = list(await run(_INDEXES.format(table)))
    order = "ORDER BY sequence" if "sequence" in (await run(f"SELECT * FROM {table} LIMIT 0")).keys() else ""  # noqa: SIM118
    await run(f"CREATE TEMP TABLE originals AS SELECT * FROM {table} WHERE incident = '{incident}' {order}")
    # Without a log or indexes the rows go in many times faster, and they are read no differently.
    await run(f"ALTER TABLE {table} SET UNLOGGED")
    for index in indexes:
        await run(index.removal)
    names = ", ".join(f'"{column}"' for column in columns)
    values = ", ".join(_TABLES[table].get(column, f'"{column}"') for column in columns)
    for copy in range(1, times):
        await run(f"INSERT INTO {table} ({names}) SELECT {values} FROM originals, (SELECT {copy} AS copy) AS this")
    for index in indexes:
        await run(index.creation)
    await run("DROP TABLE originals")


async def _multiply(database: str, incident: str, times: int) -> None:
    engine = connect(database, "public").execution_options(isolation_level="AUTOCOMMIT")
    async with engine.connect() as connection:
        await connection.exec_driver_sql("SET maintenance_work_mem = '1GB'")
        for table in _TABLES if times > 1 else ():
            await _copy(connection, table, incident, times)
        for table, columns in _SCALED.items():
            scaled = ", ".join(f"{column} = {column} * {times}" for column in columns)
            await connection.exec_driver_sql(f"UPDATE {table} SET {scaled} WHERE incident = '{incident}'")
        await connection.exec_driver_sql("VACUUM ANALYZE")
    await engine.dispose()


def multiply(database: str, incident: str, times: int) -> None:
    """Ends with VACUUM ANALYZE, which is all that it does for `times` of 1."""
    asyncio.run(_multiply(database, incident, times))
