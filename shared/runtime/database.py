"""PostgreSQL, and the statements that treat many rows as one set."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import cache
from hashlib import blake2b
from importlib.resources import files
from operator import itemgetter
from typing import Any

import asyncpg
import msgspec
from alembic import command
from alembic.config import Config
from sqlalchemy import (
    ColumnElement,
    Connection,
    LargeBinary,
    Select,
    String,
    Table,
    Text,
    TextualSelect,
    any_,
    bindparam,
    cast,
    func,
    select,
    text,
)
from sqlalchemy import column as sql_column
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, Insert, insert
from sqlalchemy.dialects.postgresql.base import PGDialect
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine

Row = Mapping[str, object]
# What is raised when a database cannot be reached or refuses. The last comes when a primary is asked for and none is.
DATABASE_ERRORS = (OSError, DBAPIError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError)
_DIALECT = PGDialect()  # type: ignore[no-untyped-call]
# Connection, read-only standby, idle too long, deadlock, resources, lock, shutdown or timeout, and I/O.
_TRANSIENT_STATES = ("08", "25006", "25P03", "40", "53", "55P03", "57", "58")
# The server ends the session of a client that has gone silent, and so frees its locks.
LIMITS_ON_SILENCE = {
    "idle_in_transaction_session_timeout": "20s",
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "25000",
}
# A lock is waited for a little longer than a silent client can keep it.
_LIMITS_ON_WORK = {"lock_timeout": "30s", "statement_timeout": "120s"}
_LIMITS_ON_LONG_WORK = dict.fromkeys(["lock_timeout", "statement_timeout", "idle_in_transaction_session_timeout"], "6h")
# The planner's statistics quote a column's values, and would go on doing so after they have been erased.
_STOP_SAMPLING = text("""
    SELECT format('ALTER TABLE %I ALTER %I SET STATISTICS 0', relname, attname)
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relnamespace = to_regnamespace(current_schema()) AND relkind = 'r' AND attstattarget IS DISTINCT FROM 0
        AND (atttypid IN (to_regtype('bytea'), to_regtype('jsonb'))
            OR attname IN ('reading', 'location', 'district', 'address_key', 'place', 'household', 'counted'))
""")


def connect(url: str, schema: str) -> AsyncEngine:
    return create_async_engine(
        "postgresql+asyncpg://",
        pool_size=10,
        max_overflow=0,
        pool_timeout=5,
        hide_parameters=True,
        connect_args={
            "dsn": url,  # asyncpg reads it, and knows options such as sslmode.
            "timeout": 5,
            "server_settings": {
                "search_path": schema,
                "synchronous_commit": "on",
                # Tables go from empty to large within seconds, so a plan made once would stay wrong.
                "plan_cache_mode": "force_custom_plan",
                "jit": "off",
                **LIMITS_ON_SILENCE,
                **_LIMITS_ON_WORK,
            },
        },
    )


def without_transactions(engine: AsyncEngine) -> AsyncEngine:
    """For statements that stand alone. BEGIN and ROLLBACK would each be a trip of their own."""
    return engine.execution_options(isolation_level="AUTOCOMMIT")


async def allow_long_work(connection: AsyncConnection) -> None:
    """Raises the timeouts for the rest of the transaction. It must hold no lock that a refusal needs."""
    await connection.execute(select(*(func.set_config(*limit, True) for limit in _LIMITS_ON_LONG_WORK.items())))


def alembic_config(service: str, connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("path_separator", "newline")
    for option, package in (("script_location", "shared.runtime"), ("version_locations", f"services.{service}")):
        config.set_main_option(option, str(files(package) / "migrations").replace("%", "%%"))
    return config


async def migrate(on: AsyncEngine | AsyncConnection, service: str) -> None:
    """Given an engine, it runs in a transaction of its own. Given a connection, it runs in that one's."""
    async with on.begin() if isinstance(on, AsyncEngine) else nullcontext(on) as connection:
        await allow_long_work(connection)
        await lock(connection, (service, "migrations"))
        # current_schema() would answer from a cache that is older than the lock.
        if not await connection.scalar(text("SELECT 1 FROM pg_namespace WHERE nspname = :name"), {"name": service}):
            await connection.execute(text(f"CREATE SCHEMA {service}"))
        await connection.run_sync(lambda sync: command.upgrade(alembic_config(service, sync), "head"))
        for statement in (await connection.scalars(_STOP_SAMPLING)).all():
            await connection.execute(text(statement))


def _lock_number(name: tuple[str, ...]) -> int:
    return int.from_bytes(blake2b("\n".join(name).encode(), digest_size=8).digest(), signed=True)


async def lock(connection: AsyncConnection, *names: tuple[str, ...]) -> None:
    """Makes every other transaction that takes one of these names wait until this one ends."""
    await connection.execute(
        text("SELECT pg_advisory_xact_lock(number) FROM unnest(CAST(:numbers AS bigint[])) AS number"),
        {"numbers": sorted(map(_lock_number, names))},
    )


async def try_lock(connection: AsyncConnection, name: tuple[str, ...]) -> bool:
    return bool(
        await connection.scalar(text("SELECT pg_try_advisory_xact_lock(:number)"), {"number": _lock_number(name)})
    )


def _is_from_an_ended_connection(error: BaseException) -> bool:
    """SQLAlchemy does not see the driver's errors while it sets a connection up, or in a COPY."""
    if isinstance(error, asyncpg.InterfaceError):
        return str(error) == "connection is closed"
    return isinstance(error, asyncpg.InternalClientError)  # The server has said goodbye, and has yet to close.


def is_transient(error: BaseException) -> bool:
    """Whether the database is away or busy, so that the same work may succeed later."""
    cause = getattr(error, "orig", None) or error
    return (
        isinstance(cause, OSError | PoolTimeoutError)
        or getattr(error, "connection_invalidated", False)
        or _is_from_an_ended_connection(error)
        or str(getattr(cause, "sqlstate", "")).startswith(_TRANSIENT_STATES)
    )


def _as_literal(values: object) -> str:
    """JSON's array is PostgreSQL's but for the brackets, so long as it holds no free text."""
    return "{" + msgspec.json.encode(values).decode()[1:-1] + "}"


def _is_free_text(column: ColumnElement[Any]) -> bool:
    return isinstance(column.type, String | LargeBinary | JSONB | ARRAY)


def among(column: ColumnElement[Any], values: Iterable[object]) -> ColumnElement[bool]:
    """Like IN, with one parameter however many values there are."""
    return column == any_(bindparam(None, list(values), type_=ARRAY(column.type)))


def among_many(column: ColumnElement[Any], values: Iterable[object]) -> ColumnElement[bool]:
    """For thousands of ids or numbers that an index is to look up. The planner does not weigh each of them."""
    kind = ARRAY(column.type)
    # As a subquery, the text is read once and not for each row.
    return column == any_(
        cast(select(cast(cast(bindparam(None, _as_literal([*values])), Text), kind)).scalar_subquery(), kind)
    )


def among_those(column: ColumnElement[Any], values: Select[Any]) -> ColumnElement[bool]:
    """Like IN, but the values are found first and then looked up by index, whatever the planner would guess."""
    return column == any_(func.array(values.correlate(None).scalar_subquery()))


@cache
def _select_from_arrays(table: Table, names: tuple[str, ...]) -> TextualSelect:
    arrays, values = [], []
    for n, name in enumerate(names):
        column = table.c[name]
        kind = column.type.compile(_DIALECT).partition(" COLLATE")[0]
        if not _is_free_text(column):
            arrays.append(f"CAST(CAST(:rows_{n} AS text) AS {kind}[])")
        else:
            arrays.append(f"CAST(:rows_{n} AS {'bytea' if kind == 'BYTEA' else 'text'}[])")
        values.append(f'CAST("{name}" AS {kind}) AS "{name}"')
    quoted = ", ".join(f'"{name}"' for name in names)
    statement = f"SELECT {', '.join(values)} FROM unnest({', '.join(arrays)}) AS given({quoted})"
    return text(statement).columns(*(sql_column(name, table.c[name].type) for name in names))


def rows_as_select(table: Table, rows: Sequence[Row]) -> TextualSelect:
    """The rows as one SELECT, with one parameter for each column. asyncpg is quick only with texts and bytes."""
    parameters: dict[str, object] = {}
    for n, name in enumerate(rows[0]):
        column = table.c[name]
        values = [*map(itemgetter(name), rows)]
        # An array of arrays would be flattened, so those travel as text.
        if isinstance(column.type, ARRAY):
            values = [*map(_as_literal, values)]
        elif isinstance(column.type, JSONB):
            values = [each.decode() for each in map(msgspec.json.encode, values)]
        parameters[f"rows_{n}"] = values if _is_free_text(column) else _as_literal(values)
    return _select_from_arrays(table, tuple(rows[0])).bindparams(**parameters)


def insert_rows(table: Table, rows: Sequence[Row]) -> Insert:
    return insert(table).from_select(list(rows[0]), rows_as_select(table, rows))


def upsert_rows(table: Table, rows: Sequence[Row], keep: str = "") -> Insert:
    statement = insert_rows(table, rows)
    changed = {name: statement.excluded[name] for name in rows[0] if not table.c[name].primary_key and name != keep}
    return statement.on_conflict_do_update(index_elements=table.primary_key, set_=changed)


def add_to_rows(table: Table, rows: Sequence[Row]) -> Insert:
    """Adds each value that is not part of the key to the one that is there."""
    statement = insert_rows(table, rows)
    sums = {name: table.c[name] + statement.excluded[name] for name in rows[0] if not table.c[name].primary_key}
    return statement.on_conflict_do_update(index_elements=table.primary_key, set_=sums)
