"""Erasing an incident's people from one service.

Once a process learns of the erasure, it takes no new work for the incident. It waits for the work that it has in
hand, and then sweeps. Every process does so, and so the last write is always followed by a sweep.
"""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from sqlalchemy import Column, DateTime, MetaData, Table, Text, func, select, text
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncEngine

from shared.runtime.bus import Bus
from shared.runtime.caches import Caches
from shared.runtime.database import allow_long_work
from shared.runtime.logs import log
from shared.runtime.registry_state import RegistryState
from shared.runtime.subjects import subject

# The `info` of a table that holds nobody's details. Any other table with an `incident` column is swept.
OUTLIVES_ERASURE = {"outlives_erasure": True}
# Until then a process that starts sweeps again, in case another died between its last write and its sweep.
_SETTLED_AFTER = timedelta(days=1)


def erasures_table(metadata: MetaData) -> Table:
    return Table(
        "erasures",
        metadata,
        Column("incident", Text, primary_key=True),
        Column("done_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
        info=OUTLIVES_ERASURE,
    )


class Erasure:
    def __init__(
        self,
        metadata: MetaData,
        engine: AsyncEngine,
        bus: Bus,
        registry_state: RegistryState,
        caches: Caches,
        more: Callable[[str], Awaitable[None]],
    ) -> None:
        self._metadata = metadata
        self._engine = engine
        self._bus = bus
        self._more = more
        self._caches = caches
        self._table = metadata.tables["erasures"]
        self._in_hand: Counter[str] = Counter()
        self._swept: set[str] = set()
        self.erased = registry_state.erased

    @contextmanager
    def working_on(self, *incidents: str) -> Iterator[None]:
        for incident in incidents:
            self._in_hand[incident] += 1
        try:
            yield
        finally:
            for incident in incidents:
                if left := self._in_hand.pop(incident) - 1:
                    self._in_hand[incident] = left

    async def done_for(self, incident: str) -> timedelta | None:
        since = select(func.now() - self._table.c.done_at).where(self._table.c.incident == incident)
        async with self._engine.connect() as connection:
            found: timedelta | None = await connection.scalar(since)
        return found

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(0.5)
            for incident in self.erased - self._swept:
                if not self._in_hand[incident]:
                    await self._erase(incident)
                    self._caches.empty()
                    self._swept.add(incident)

    async def _erase(self, incident: str) -> None:
        done_for = await self.done_for(incident)
        if done_for and done_for > _SETTLED_AFTER:
            return
        touched: set[str] = set()
        # A background task that was under way may have added rows behind the first pass.
        while found := await self._sweep(incident):
            touched |= found
        if done_for and not touched:
            return
        await self._more(incident)
        async with asyncio.timeout(60):
            await self._bus.wait_until_handled(subject(self._bus.service, incident=incident))
        async with self._engine.connect() as connection:
            await connection.execution_options(isolation_level="AUTOCOMMIT")
            await connection.execute(text("SET statement_timeout = '6h'"))  # VACUUM runs outside any transaction.
            try:
                for name in sorted(touched):
                    await connection.execute(text(f"VACUUM (ANALYZE) {name}"))
            finally:
                await connection.execute(text("RESET statement_timeout"))
            await connection.execute(insert(self._table).values(incident=incident).on_conflict_do_nothing())
        log.info("erased", service=self._bus.service, incident=incident)

    async def _sweep(self, incident: str) -> set[str]:
        """Returns the tables that held something."""
        touched = set()
        for name, table in self._metadata.tables.items():
            if name in ("outbox", "parked"):
                wanted = func.split_part(table.c.subject, ".", 6) == incident
            elif "incident" in table.c and table.info != OUTLIVES_ERASURE:
                wanted = table.c.incident == incident
            else:
                continue
            async with self._engine.begin() as connection:
                await allow_long_work(connection)
                if (await connection.execute(table.delete().where(wanted))).rowcount:
                    touched.add(name)
        return touched
