"""Hands the matcher's profiles to the service that compares them with the missing."""

import asyncio
import time

from sqlalchemy import Text, bindparam, func, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import block_runs, profiles, unmatched
from shared.messages.missing_questions import AwaitProfiles, LatestProfiles, ProfilePage, ProfileProgress, ReadProfiles
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among_many
from shared.runtime.service import Service

_AT_A_TIME = 2000
# A little longer than the matcher's pause.
_LONGEST_WAIT = 0.8


async def _generations_and_latest(connection: AsyncConnection, incidents: list[str]) -> dict[str, tuple[int, int]]:
    asked = func.unnest(bindparam(None, incidents, type_=ARRAY(Text))).table_valued("id").render_derived()
    first_run = select(func.min(block_runs.c.id)).where(block_runs.c.incident == asked.c.id).scalar_subquery()
    latest = select(func.max(profiles.c.number)).where(profiles.c.incident == asked.c.id).scalar_subquery()
    rows = await connection.execute(select(asked.c.id, first_run, latest))
    return {incident: (generation or 0, number or 0) for incident, generation, number in rows}


async def latest_profiles(service: Service, question: LatestProfiles) -> dict[str, tuple[int, int]]:
    async with service.without_transactions.connect() as connection:
        return await _generations_and_latest(connection, question.incidents)


async def read_profiles(service: Service, question: ReadProfiles) -> ProfilePage:
    wanted = select(profiles.c.number, profiles.c.data).where(profiles.c.incident == question.incident)
    if question.numbers is None:
        wanted = wanted.where(profiles.c.number.between(question.after + 1, question.after + _AT_A_TIME))
    else:
        wanted = wanted.where(among_many(profiles.c.number, question.numbers))
    async with service.snapshot() as connection:
        generation, latest = (await _generations_and_latest(connection, [question.incident]))[question.incident]
        rows = await connection.execute(wanted.order_by(profiles.c.number))
    return ProfilePage(generation, latest, as_many_as_fit((number, data) for number, data in rows))


async def await_profiles(service: Service, question: AwaitProfiles) -> ProfileProgress:
    """Entries that arrive meanwhile are not waited for."""
    queue = select(func.min(unmatched.c.sequence), func.max(unmatched.c.sequence))
    queue = queue.where(unmatched.c.incident == question.incident)
    deadline = time.monotonic() + _LONGEST_WAIT
    awaited = None
    while True:
        async with service.without_transactions.connect() as connection:
            first, last = (await connection.execute(queue)).one()
            awaited = awaited or last
            is_behind = first is not None and first <= awaited
            if not is_behind or time.monotonic() > deadline:
                _, latest = (await _generations_and_latest(connection, [question.incident]))[question.incident]
                return ProfileProgress(latest, is_behind)
        await asyncio.sleep(0.05)
