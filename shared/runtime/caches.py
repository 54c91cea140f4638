"""What a process keeps in memory of its database, and when it must let go of that."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from sqlalchemy import event
from sqlalchemy.ext.asyncio import AsyncEngine

from shared import memo


class Caches:
    """They are emptied after an erasure, and when PostgreSQL is another server than it was.

    After a failover or a recovery it may have gone back in time, and will then give out the same numbers again.
    """

    def __init__(self, engine: AsyncEngine) -> None:
        self._ways_to_empty: list[Callable[[], None]] = [memo.forget_all]
        self._server_started_at: datetime | None = None
        event.listen(engine.sync_engine, "connect", self._connected)

    def add(self, empty: Callable[[], None]) -> None:
        self._ways_to_empty.append(empty)

    def empty(self) -> None:
        for empty in self._ways_to_empty:
            empty()

    def _connected(self, connection: Any, _: object) -> None:
        started_at = connection.run_async(lambda raw: raw.fetchval("SELECT pg_postmaster_start_time()"))
        if self._server_started_at not in (None, started_at):
            self.empty()
        self._server_started_at = started_at
