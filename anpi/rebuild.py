"""`anpi rebuild`: has the running services make their keys, suspects and indexes again from the facts."""

import asyncio
from collections.abc import Callable, Collection
from itertools import count
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncEngine

from anpi.repairs import database_of
from services.consolidation import tables as of_consolidation
from services.consolidation.suspects import matcher
from services.intake.entries import key_upgrade
from services.search import tables as of_search
from shared.runtime.database import allow_long_work
from shared.storage.recompute_queue import RecomputeQueue

Tell = Callable[[str], None]
_SECONDS_BETWEEN_REPORTS = 5


async def _rekey(engine: AsyncEngine) -> None:
    after: int | None = 0
    while after is not None:
        async with engine.begin() as connection:
            after = await key_upgrade.rekey_some(connection, after)


async def _queue_in_consolidation(engine: AsyncEngine) -> None:
    async with engine.begin() as connection:
        await allow_long_work(connection)
        for incident in await connection.scalars(select(of_consolidation.batches.table.c.incident).distinct()):
            await matcher.forget_everyone(connection, incident)
        await of_consolidation.recompute_queue.queue_everyone(connection, of_consolidation.facts)


async def _queue_in_search(engine: AsyncEngine) -> None:
    async with engine.begin() as connection:
        await allow_long_work(connection)
        await of_search.recompute_queue.queue_everyone(connection, of_search.facts)


async def _wait(engine: AsyncEngine, service: str, recompute_queue: RecomputeQueue, tell: Tell) -> None:
    for second in count():
        async with engine.connect() as connection:
            left = await recompute_queue.left_to_rebuild(connection)
        if not left:
            return
        if second % _SECONDS_BETWEEN_REPORTS == 0:
            tell(f"{service}: {left:,} people to go. The service does this itself, and goes on after Ctrl-C.")
        await asyncio.sleep(1)


async def rebuild(data: Path | None, services: Collection[str], tell: Tell) -> None:
    for service, begin in (
        ("intake", _rekey),
        ("consolidation", _queue_in_consolidation),
        ("search", _queue_in_search),
    ):
        if service in services:
            async with database_of(data, service) as (engine, _):
                await begin(engine)
    for service, recompute_queue in (
        ("consolidation", of_consolidation.recompute_queue),
        ("search", of_search.recompute_queue),
    ):
        if service in services:
            async with database_of(data, service) as (engine, _):
                await _wait(engine, service, recompute_queue, tell)
