"""Follows the primary among several PostgreSQL servers, which ANPI_DATABASE_URL names with commas between.

A primary that has been replaced may not know it, and would go on showing people who have refused since. But it can
commit nothing, as its synchronous standby has left. So a server is used only while it has just committed something.
"""

import asyncio
import math
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias
from urllib.parse import urlsplit

import asyncpg
from sqlalchemy import event, text
from sqlalchemy.exc import DisconnectionError
from sqlalchemy.ext.asyncio import AsyncEngine
from sqlalchemy.pool import ConnectionPoolEntry
from sqlalchemy.util import await_

from shared.runtime.logs import log

if TYPE_CHECKING:
    Connection: TypeAlias = asyncpg.Connection[asyncpg.Record]
else:
    Connection = asyncpg.Connection

_PAUSE = 0.5
# How long a commit counts as proof. A new primary is left unused as long, so no process is still reading the old one.
_PROOF_LASTS = 2
_LONGEST_COMMIT = 5
_LONGEST_WAIT_OF_A_REQUEST = 2
_LONGEST_WAIT_AT_THE_START = 40
_TAKES_WRITES = "current_setting('transaction_read_only') = 'off'"
# It writes to the log and to no table, so it needs no rights. The commit returns once the standby has it.
_COMMIT = f"SELECT pg_logical_emit_message(true, 'anpi', '') WHERE {_TAKES_WRITES}"


def url_of_each_server(url: str) -> list[str]:
    parts = urlsplit(url)
    credentials, at, addresses = parts.netloc.rpartition("@")
    if "," not in addresses:
        return [url]
    query = "&".join(option for option in parts.query.split("&") if not option.startswith("target_session_attrs="))
    return [parts._replace(netloc=f"{credentials}{at}{each}", query=query).geturl() for each in addresses.split(",")]


class _Server:
    def __init__(self, url: str) -> None:
        self.url = url
        self.last_error: Exception | None = None
        self.takes_writes = False
        self._connection: Connection | None = None

    async def commits(self) -> bool:
        try:
            if self._connection is None:
                self._connection = await asyncpg.connect(
                    self.url, timeout=_LONGEST_COMMIT, server_settings={"synchronous_commit": "on"}
                )
                self.takes_writes = await self._connection.fetchval(f"SELECT {_TAKES_WRITES}", timeout=_LONGEST_COMMIT)
            self.last_error = None
            return await self._connection.execute(_COMMIT, timeout=_LONGEST_COMMIT) == "SELECT 1"
        except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError) as error:
            self.last_error = error
            if self._connection is not None:
                # This lets the cancellation through. The session would otherwise wait for a standby without end.
                with suppress(Exception):
                    await asyncio.wait_for(self._connection.close(), 1)
            self.disconnect()
            return False

    def disconnect(self) -> None:
        if self._connection is not None:
            self._connection.terminate()
            self._connection = None


async def url_of_the_primary(url: str) -> str:
    """For a command. asyncpg would try the servers in turn, and never get past a silent one.

    A primary that has no standby cannot commit, but can still be examined and backed up.
    """
    servers = [_Server(each) for each in url_of_each_server(url)]
    if len(servers) == 1:
        return url
    attempts = {asyncio.create_task(server.commits()): server for server in servers}
    try:
        waiting = set(attempts)
        while waiting:
            done, waiting = await asyncio.wait(waiting, return_when=asyncio.FIRST_COMPLETED)
            for attempt in done:
                if attempt.result():
                    return attempts[attempt].url
    finally:
        for attempt, server in attempts.items():
            attempt.cancel()
            server.disconnect()
        await asyncio.wait(attempts)
    primaries = [server for server in servers if server.takes_writes]
    if len(primaries) != 1:
        raise _why_none_commits(servers)
    return primaries[0].url


def _why_none_commits(servers: list[_Server]) -> Exception:
    """If every server refuses, as for a wrong password, that says the most."""
    errors = [server.last_error for server in servers if server.last_error]
    if len(errors) < len(servers):
        return ConnectionError("No PostgreSQL server is a primary that can commit")
    return min(errors, key=lambda error: isinstance(error, ConnectionError | TimeoutError))


class PrimaryFollower:
    """With one server, it does nothing."""

    def __init__(self, engine: AsyncEngine, url: str) -> None:
        self._engine = engine
        self._servers = [_Server(each) for each in url_of_each_server(url)]
        self._primary = self._servers[0]
        self._found_at = math.inf
        self._proven_at = -math.inf
        if self.has_standbys:
            event.listen(engine.sync_engine, "do_connect", self._connect_to_the_primary)
            event.listen(engine.sync_engine, "checkout", self._refuse_other_servers)

    @property
    def has_standbys(self) -> bool:
        return len(self._servers) > 1

    def url(self) -> str:
        return self._primary.url

    async def count_standbys_away(self) -> int:
        if not self.has_standbys:
            return 0
        async with self._engine.connect() as connection:
            following = await connection.scalar(text("SELECT count(*) FROM pg_stat_replication")) or 0
        return max(0, len(self._servers) - 1 - following)

    def _has_proof(self) -> bool:
        return time.monotonic() < self._proven_at + _PROOF_LASTS

    async def _wait_until_usable(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not (self._has_proof() and time.monotonic() > self._found_at + _PROOF_LASTS):
            if time.monotonic() > deadline:
                raise ConnectionError("No PostgreSQL server is a primary that can commit")
            await asyncio.sleep(0.05)

    async def wait_at_the_start(self) -> None:
        """Long enough for a failover."""
        try:
            await self._wait_until_usable(_LONGEST_WAIT_AT_THE_START)
        except ConnectionError:
            raise _why_none_commits(self._servers) from None

    def _connect_to_the_primary(
        self, _: object, entry: ConnectionPoolEntry, __: object, options: dict[str, Any]
    ) -> None:
        await_(self._wait_until_usable(_LONGEST_WAIT_OF_A_REQUEST))
        options["dsn"] = entry.info["server"] = self.url()

    def _refuse_other_servers(self, _: object, entry: ConnectionPoolEntry, __: object) -> None:
        await_(self._wait_until_usable(_LONGEST_WAIT_OF_A_REQUEST))
        if entry.info["server"] != self.url():
            if entry.driver_connection is not None:
                entry.driver_connection.terminate()  # A polite close would wait for a silent server.
            raise DisconnectionError("It leads to the former primary")

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for server in self._servers:
                tasks.create_task(self._keep_asking(server))

    async def _keep_asking(self, server: _Server) -> None:
        try:
            while True:
                asked_at = time.monotonic()
                if server is not self._primary and self._has_proof():
                    server.disconnect()
                elif await server.commits():
                    self._note_proof(server, asked_at)
                await asyncio.sleep(asked_at + _PAUSE - time.monotonic())
        finally:
            server.disconnect()

    def _note_proof(self, server: _Server, asked_at: float) -> None:
        is_the_first = self._found_at == math.inf
        if server is not self._primary or is_the_first:
            if asked_at < self._proven_at:  # A late answer from a former primary.
                return
            if not is_the_first:
                log.warning("following a new primary", server=urlsplit(server.url).netloc.rpartition("@")[2])
            self._primary, self._found_at = server, time.monotonic()
        self._proven_at = asked_at
