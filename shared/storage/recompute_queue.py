"""People to work out again from their facts, in the background.

They are queued by `anpi rebuild`, and by a process that has met a fact of a later release, which it then leaves to
a process that understands it.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from datetime import timedelta
from uuid import UUID

from sqlalchemy import Column, DateTime, MetaData, Table, Text, Uuid, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.japanese.dates import now
from shared.records.facts import Known, NotUnderstood
from shared.runtime import metrics
from shared.runtime.bus import is_transient_bus_error
from shared.runtime.database import among, insert_rows
from shared.runtime.logs import describe, log
from shared.runtime.service import Service, Transaction

Rework = Callable[[Transaction, str, set[UUID]], Awaitable[None]]
_AT_A_TIME = 500
_PAUSE = 2
_UNTIL_TRIED_AGAIN = timedelta(seconds=10)


class RecomputeQueue:
    def __init__(self, metadata: MetaData) -> None:
        self.table = Table(
            "to_rework",
            metadata,
            Column("incident", Text, primary_key=True),
            Column("person", Uuid, primary_key=True),
            # NULL for a rebuild.
            Column("not_before", DateTime(timezone=True)),
        )

    async def note_what_is_not_understood(
        self, connection: AsyncConnection, incident: str, facts: Iterable[Known]
    ) -> None:
        if people := sorted({fact.person for fact in facts if isinstance(fact, NotUnderstood)}):
            rows = [{"incident": incident, "person": key, "not_before": now() + _UNTIL_TRIED_AGAIN} for key in people]
            log.warning("facts are not understood", incident=incident, people=len(people))
            await connection.execute(insert_rows(self.table, rows).on_conflict_do_nothing())

    async def queue_everyone(self, connection: AsyncConnection, facts: Table) -> None:
        everyone = select(facts.c.incident, facts.c.person).distinct()
        await connection.execute(
            insert(self.table).from_select(["incident", "person"], everyone).on_conflict_do_nothing()
        )

    async def left_to_rebuild(self, connection: AsyncConnection, incident: str | None = None) -> int:
        left = select(func.count()).where(self.table.c.not_before.is_(None))
        return await connection.scalar(left.where(self.table.c.incident == incident) if incident else left) or 0

    async def _rework_some(self, service: Service, recompute: Rework) -> bool:
        rows = self.table.c
        is_due = func.coalesce(rows.not_before, func.now()) <= func.now()
        async with service.without_transactions.connect() as connection:
            due = (await connection.execute(select(rows.incident, rows.person).where(is_due).limit(_AT_A_TIME))).all()
        incidents = {row.incident for row in due} - service.erasure.erased
        for incident in incidents:
            with service.erasure.working_on(incident):
                await self._rework(
                    service, recompute, incident, [row.person for row in due if row.incident == incident]
                )
        service.bulk.note_round("rework", was_full=len(due) == _AT_A_TIME)
        return bool(incidents)

    async def _rework(self, service: Service, recompute: Rework, incident: str, people: list[UUID]) -> None:
        """After a failure it tries each half by itself, so that one person holds up nobody else."""
        try:
            async with service.transaction() as transaction:
                await recompute(transaction, incident, set(people))
        except Exception as error:
            if is_transient_bus_error(error):
                raise
            if middle := len(people) // 2:
                await self._rework(service, recompute, incident, people[:middle])
                await self._rework(service, recompute, incident, people[middle:])
                return
            log.error("could not work a person out again", service=service.name, **describe(error))
            theirs = self.table.update().where(self.table.c.incident == incident, self.table.c.person == people[0])
            async with service.engine.begin() as connection:
                await connection.execute(theirs.values(not_before=now() + _UNTIL_TRIED_AGAIN))

    async def measure(self, service: Service) -> None:
        async with service.without_transactions.connect() as connection:
            count = await connection.scalar(select(func.count(self.table.c.not_before)))
        metrics.not_understood.labels(service.name).set(count or 0)

    async def take(self, connection: AsyncConnection, incident: str, people: Iterable[UUID]) -> set[UUID]:
        """Dequeues these people, and returns those that were queued. A `Rework` calls this once it has its locks."""
        rows = self.table.c
        taken = self.table.delete().where(rows.incident == incident, among(rows.person, people))
        return set(await connection.scalars(taken.returning(rows.person)))

    async def process_queue(self, recompute: Rework, service: Service) -> None:
        while True:
            await service.bulk.is_done_here.wait()
            if not await self._rework_some(service, recompute):
                await asyncio.sleep(_PAUSE)
