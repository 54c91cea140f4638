"""Cuts the connections to a PostgreSQL that has gone silent, so that whoever waits on one gets an error.

A statement may rightly take a minute, so time alone says nothing. When a connection has been in use for a while, the
server is asked about it over another one.
"""

import asyncio
import time
from collections.abc import Callable, Coroutine
from typing import Any

import asyncpg
from sqlalchemy import event
from sqlalchemy.ext.asyncio import AsyncEngine
from sqlalchemy.pool import ConnectionPoolEntry

from shared.runtime.logs import log
from shared.runtime.primary import Connection

_PAUSE = 0.5
_ASK_AFTER = 1
# An answer is waited for in steps, so that time which this process spent on other work does not count.
_STEP = 0.1
_MOST_STEPS = 25
# One missed answer may only mean that this process was busy.
_MISSES_THAT_MEAN_SILENCE = 2
# A session that is idle for this long, though it is in use here, never got its statement, or its answer was lost.
_LONGEST_IDLE = 8
_AT_WORK = f"""
    SELECT pid FROM pg_stat_activity WHERE pid = ANY($1::integer[])
        AND (state IS DISTINCT FROM 'idle' OR state_change > clock_timestamp() - interval '{_LONGEST_IDLE} seconds')
"""


class DatabaseWatch:
    def __init__(self, engine: AsyncEngine, url_of_the_primary: Callable[[], str]) -> None:
        self._url_of_the_primary = url_of_the_primary
        self._url = url_of_the_primary()
        self._in_use_since: dict[ConnectionPoolEntry, float] = {}
        self._own: Connection | None = None
        self._misses = 0
        event.listen(engine.sync_engine, "checkout", self._on_checkout)
        event.listen(engine.sync_engine, "checkin", self._on_checkin)
        event.listen(engine.sync_engine, "do_connect", self._refuse_while_silent)

    @property
    def _is_silent(self) -> bool:
        return self._misses >= _MISSES_THAT_MEAN_SILENCE and self._url == self._url_of_the_primary()

    def _on_checkout(self, _: object, entry: ConnectionPoolEntry, __: object) -> None:
        self._in_use_since[entry] = time.monotonic()

    def _on_checkin(self, _: object, entry: ConnectionPoolEntry) -> None:
        self._in_use_since.pop(entry, None)

    def _refuse_while_silent(self, *_: Any) -> None:
        if self._is_silent:
            raise ConnectionError("PostgreSQL does not answer")

    def _in_use_for(self, seconds: float) -> list[Connection]:
        taken_before = time.monotonic() - seconds
        connections = [entry.driver_connection for entry, since in self._in_use_since.items() if since <= taken_before]
        return [each for each in connections if each and not each.is_closed()]

    async def run(self) -> None:
        try:
            while True:
                await asyncio.sleep(_PAUSE)
                if self._misses or self._in_use_for(_ASK_AFTER):
                    await self._check()
        finally:
            self._misses = 0
            self._close_own_connection()

    async def _check(self) -> None:
        if self._url != self._url_of_the_primary():
            self._url, self._misses = self._url_of_the_primary(), 0
            self._close_own_connection()
        long_in_use = {each.get_server_pid(): each for each in self._in_use_for(_LONGEST_IDLE)}
        try:
            at_work = await _await_with_timeout(self._sessions_at_work([*long_in_use]))
        except (asyncpg.PostgresError, ConnectionRefusedError):  # A refusal is an answer.
            self._misses = 0
            self._close_own_connection()
        except (OSError, asyncpg.InterfaceError, asyncpg.InternalClientError):
            self._misses += 1
            self._close_own_connection()
            if self._is_silent:
                _cut(self._in_use_for(0))
        else:
            self._misses = 0
            still_in_use = self._in_use_for(_LONGEST_IDLE)
            _cut([each for pid, each in long_in_use.items() if pid not in at_work and each in still_in_use])

    async def _sessions_at_work(self, pids: list[int]) -> set[int]:
        if self._own is None or self._own.is_closed():
            self._own = await asyncpg.connect(self._url)
        return {row["pid"] for row in await self._own.fetch(_AT_WORK, pids)}

    def _close_own_connection(self) -> None:
        if self._own is not None:
            self._own.terminate()
            self._own = None


async def _await_with_timeout(question: Coroutine[None, None, set[int]]) -> set[int]:
    answer = asyncio.create_task(question)
    try:
        for _ in range(_MOST_STEPS):
            await asyncio.wait([answer], timeout=_STEP)
            if answer.done():
                return answer.result()
        raise TimeoutError
    finally:
        answer.cancel()


def _cut(connections: list[Connection]) -> None:
    for connection in connections:
        connection.terminate()
    if connections:
        log.warning("cut silent connections to PostgreSQL", count=len(connections))
