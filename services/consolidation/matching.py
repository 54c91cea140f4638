"""Finds suspects as entries arrive. It runs behind them, so that it holds up no report.

Each entry is compared once for the whole incident. An area's suspects are the pairs of which it holds both.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable
from hashlib import blake2b
from itertools import islice
from typing import NamedTuple, TypeVar
from uuid import UUID

import msgspec
from prometheus_client import Gauge
from sqlalchemy import func, select, text
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation.tables import facts, profiles, suspects, unmatched
from shared.matching.profiles import Profile, blocks_of, profile_of
from shared.matching.suspects import CROWD, Member, Suspicion, suspects_of
from shared.records.facts import Record
from shared.records.identity import derived_id
from shared.runtime.database import Row, among, insert_rows, try_lock
from shared.runtime.service import Service

T = TypeVar("T")
_AT_A_TIME = 500
_IN_A_SLICE = 125
# Long enough for single entries to gather into a batch.
_PAUSE = 0.5
_WAITING = Gauge("anpi_unmatched_entries", "Entries that have yet to be compared for suspects")
_RECORD = msgspec.json.Decoder(Record)
_PROFILE = msgspec.msgpack.Decoder(Profile)
# Without OFFSET the planner may walk the whole table, expecting to reach the limit soon.
_IN_COMPANY = text(f"""
    SELECT block, members FROM unnest(CAST(string_to_array(:blocks, ',') AS bigint[])) AS block,
    LATERAL (
        SELECT ARRAY(
            SELECT id FROM (SELECT id FROM profiles WHERE blocks @> ARRAY[block] OFFSET 0) AS every LIMIT {CROWD + 1}
        ) AS members OFFSET 0
    ) AS found
    WHERE cardinality(members) > 1
""")
# One look at the index for each, however many entries wait.
_INCIDENTS_WAITING = text("""
    WITH RECURSIVE found(incident) AS (
        SELECT min(incident) FROM unmatched
        UNION ALL
        SELECT (SELECT min(incident) FROM unmatched WHERE incident > found.incident)
        FROM found WHERE incident IS NOT NULL
    )
    SELECT incident FROM found WHERE incident IS NOT NULL
""")


def _number(incident: str, block: str) -> int:
    return int.from_bytes(blake2b(f"{incident}\n{block}".encode(), digest_size=8).digest(), signed=True)


class _New(NamedTuple):
    member: Member[UUID]
    blocks: dict[str, int]
    row: Row


async def _in_slices(items: Iterable[T]) -> AsyncIterator[tuple[T, ...]]:
    """Requests get their turn between slices. A thread would make each of their calls to a socket wait for it."""
    rest = iter(items)
    while some := tuple(islice(rest, _IN_A_SLICE)):
        yield some
        await asyncio.sleep(0)


def _profiled(incident: str, stored: bytes) -> tuple[UUID, _New]:
    """Someone entered again in the same words has one profile, and so does not crowd their own blocks."""
    record = _RECORD.decode(stored)
    profile = profile_of(record.entry)
    data = msgspec.msgpack.encode(profile)
    id = derived_id(str(record.person), data.hex())
    blocks = {block: _number(incident, block) for block in blocks_of(profile)}
    row = {"id": id, "incident": incident, "person": record.person, "blocks": [*blocks.values()], "data": data}
    return id, _New(Member(record.person, profile), blocks, row)


async def _blocks(connection: AsyncConnection, new: dict[UUID, _New]) -> dict[int, list[Member[UUID]]]:
    """Those in which an entry is not alone."""
    numbers = {number for each in new.values() for number in each.blocks.values()}
    found = await connection.execute(_IN_COMPANY, {"blocks": ",".join(map(str, numbers))})
    ids = {row.block: row.members for row in found}
    known = {id: each.member for id, each in new.items()}
    needed = {id for members in ids.values() if len(members) <= CROWD for id in members} - known.keys()
    rows = await connection.execute(
        select(profiles.c.id, profiles.c.person, profiles.c.data).where(among(profiles.c.id, needed))
    )
    known |= {id: Member(person, _PROFILE.decode(data)) for id, person, data in rows}
    # Of a crowded block, only the size is used.
    crowd = [next(iter(known.values()))] * (CROWD + 1)
    return {block: crowd if len(members) > CROWD else [known[id] for id in members] for block, members in ids.items()}


async def _pairs(incident: str, new: Iterable[_New], blocks: dict[int, list[Member[UUID]]]) -> list[Row]:
    best: dict[tuple[UUID, UUID], Suspicion] = {}
    async for some in _in_slices(new):
        for member, numbers, _ in some:
            own = {name: blocks[number] for name, number in numbers.items() if number in blocks}
            for other, found in suspects_of(member, own):
                pair = min(member.person, other), max(member.person, other)
                best[pair] = max(found, best.get(pair, found))
    return [{"a": a, "b": b, "incident": incident, **found._asdict()} for (a, b), found in best.items()]


async def match_some(connection: AsyncConnection, incident: str) -> int:
    """One process at a time, or two entries that arrive together might each miss the other."""
    if not await try_lock(connection, ("consolidation", "matching", incident)):
        return 0
    first = select(unmatched.c.sequence).where(unmatched.c.incident == incident).order_by(unmatched.c.sequence)
    taken = list(
        await connection.scalars(
            unmatched.delete()
            .where(unmatched.c.incident == incident, unmatched.c.sequence.in_(first.limit(_AT_A_TIME)))
            .returning(unmatched.c.fact)
        )
    )
    stored = await connection.scalars(
        select(facts.c.data).where(facts.c.incident == incident, among(facts.c.id, taken))
    )
    profiled = dict([_profiled(incident, data) async for some in _in_slices(stored.all()) for data in some])
    if not profiled:
        return len(taken)
    insertion = insert_rows(profiles, [each.row for each in profiled.values()]).on_conflict_do_nothing()
    new = {id: profiled[id] for id in await connection.scalars(insertion.returning(profiles.c.id))}
    if new and (rows := await _pairs(incident, new.values(), await _blocks(connection, new))):
        statement = insert_rows(suspects, rows)
        better = {"score": statement.excluded.score, "findings": statement.excluded.findings}
        await connection.execute(
            statement.on_conflict_do_update(suspects.primary_key, set_=better, where=better["score"] > suspects.c.score)
        )
    return len(taken)


async def match_as_they_arrive(service: Service) -> None:
    while True:
        await service.bulk.is_done_here.wait()
        async with service.engine.connect() as connection:
            incidents = list(await connection.scalars(_INCIDENTS_WAITING))
        most = 0
        for incident in incidents:
            async with service.engine.begin() as connection:
                most = max(most, await match_some(connection, incident))
        if most < _AT_A_TIME:
            await asyncio.sleep(_PAUSE)


async def measure(service: Service) -> None:
    async with service.engine.connect() as connection:
        _WAITING.set(await connection.scalar(select(func.count()).select_from(unmatched)) or 0)


async def catch_up(service: Service, incident: str, seconds: float) -> int:
    """Returns how many entries have yet to be compared."""
    waiting = select(func.count()).where(unmatched.c.incident == incident)
    deadline = asyncio.get_running_loop().time() + seconds
    while True:
        async with service.engine.connect() as connection:
            left = await connection.scalar(waiting) or 0
        if not left or asyncio.get_running_loop().time() > deadline:
            return left
        await asyncio.sleep(0.1)
