"""Finds suspects as entries arrive. It runs behind them, so that it holds up no report.

Each entry is compared once for the whole incident. An area's suspects are the pairs of which it holds both.
"""

import asyncio
import time
from collections.abc import Iterable
from typing import NamedTuple
from uuid import UUID

from prometheus_client import Gauge
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import block_runs, profiles, recompute_queue, suspects, unmatched
from shared.matching.profiles import blocks_of, profile_of, read_stored_profile, stored_profile
from shared.matching.suspects import CROWD, Member, Suspicion, suspects_of
from shared.records.facts import Record
from shared.runtime.database import Row, among, among_many, insert_rows, lock, try_lock
from shared.runtime.service import Service
from shared.runtime.slices import in_slices
from shared.storage.blocks import Blocks, hash_of, stored_run
from shared.storage.fact_sets import Numbers

_AT_A_TIME = 1000
_RUNS_READ_AT_A_TIME = 200
# Long enough for single entries to gather into a batch.
_PAUSE = 0.5
_SECONDS_KEPT_UNUSED = 3600
_WAITING = Gauge("anpi_unmatched_entries", "Entries that have yet to be compared for suspects")


class _NewProfile(NamedTuple):
    member: Member[UUID]
    # The hash of each of its blocks, by name.
    blocks: dict[str, int]


class _LoadedBlocks:
    """An incident's blocks, as far as this process has read them."""

    def __init__(self) -> None:
        self.blocks = Blocks()
        self.last_run = self.last_profile = 0
        self.used_at = time.monotonic()


async def _take_from_the_queue(connection: AsyncConnection, incident: str) -> list[Record]:
    queued = select(unmatched).where(unmatched.c.incident == incident).order_by(unmatched.c.sequence)
    sequences = []
    taken = Numbers()
    for row in await connection.execute(queued.limit(_AT_A_TIME // 10)):
        if len(taken) < _AT_A_TIME:
            sequences.append(row.sequence)
            taken |= Numbers.deserialize(row.numbers)
    await connection.execute(
        unmatched.delete().where(unmatched.c.incident == incident, among(unmatched.c.sequence, sequences))
    )
    return [fact for fact in (await store.read_facts(connection, taken)).values() if isinstance(fact, Record)]


async def _earlier_members(
    connection: AsyncConnection, incident: str, blocks: Blocks, new: list[_NewProfile]
) -> dict[int, list[Member[UUID]]]:
    numbers = blocks.members([*{hash for each in new for hash in each.blocks.values()}], CROWD + 1)
    needed = {number for members in numbers.values() if len(members) <= CROWD for number in members}
    rows = await connection.execute(
        select(profiles.c.number, profiles.c.data).where(
            profiles.c.incident == incident, among_many(profiles.c.number, needed)
        )
    )
    known = {number: Member(*read_stored_profile(data)) for number, data in rows}
    earlier = {}
    for hash, members in numbers.items():
        if len(members) <= CROWD:
            earlier[hash] = [known[number] for number in members]
        else:  # Only the size of a crowded block is used.
            earlier[hash] = [new[0].member] * (CROWD + 1)
    return earlier


def _join_their_blocks(arrived: list[_NewProfile], members: dict[int, list[Member[UUID]]]) -> list[_NewProfile]:
    """Returns the profiles that were added. Someone entered again in the same words is not, and crowds no block."""
    new = []
    for each in arrived:
        theirs = [members.setdefault(hash, []) for hash in each.blocks.values()]
        narrowest = min(theirs, key=len, default=[])
        if len(narrowest) > CROWD or each.member not in narrowest:
            new.append(each)
            for block in theirs:
                block.append(each.member)
    return new


async def _pairs(incident: str, new: Iterable[_NewProfile], members: dict[int, list[Member[UUID]]]) -> list[Row]:
    best: dict[tuple[UUID, UUID], Suspicion] = {}
    async for some in in_slices(new):
        for member, hashes in some:
            own = {name: block for name, hash in hashes.items() if len(block := members[hash]) > 1}
            for other, found in suspects_of(member, own):
                pair = min(member.person, other), max(member.person, other)
                best[pair] = max(found, best.get(pair, found))
    return [{"a": a, "b": b, "incident": incident, **found._asdict()} for (a, b), found in best.items()]


async def _store_profiles(
    connection: AsyncConnection, incident: str, new: list[_NewProfile], after: int, pairs: list[Row]
) -> None:
    numbered = list(enumerate(new, after + 1))
    rows = [{"incident": incident, "number": n, "data": stored_profile(*each.member)} for n, each in numbered]
    await connection.execute(insert_rows(profiles, rows))
    run = stored_run((n, each.blocks.values()) for n, each in numbered)
    await connection.execute(
        insert_rows(block_runs, [{"incident": incident, "through": after + len(new), "data": run}])
    )
    if pairs:
        statement = insert_rows(suspects, pairs)
        better = {"score": statement.excluded.score, "findings": statement.excluded.findings}
        await connection.execute(
            statement.on_conflict_do_update(suspects.primary_key, set_=better, where=better["score"] > suspects.c.score)
        )


def _lock_name(incident: str) -> tuple[str, ...]:
    return "consolidation", "matching", incident


async def forget_everyone(connection: AsyncConnection, incident: str) -> None:
    """Organisers' decisions about pairs are facts, and stay."""
    await lock(connection, _lock_name(incident))
    for table in (profiles, block_runs, suspects):
        await connection.execute(table.delete().where(table.c.incident == incident))


class Matcher:
    def __init__(self, service: Service) -> None:
        self._known: dict[str, _LoadedBlocks] = {}
        service.caches.add(self._known.clear)

    async def _read_blocks(self, connection: AsyncConnection, incident: str) -> _LoadedBlocks:
        known = self._known.get(incident) or _LoadedBlocks()
        runs = block_runs.c
        from_the_last = select(runs.id, runs.through, runs.data).where(runs.incident == incident).order_by(runs.id)
        if known.last_run and not await connection.scalar(
            select(runs.id).where(runs.incident == incident, runs.id == known.last_run)
        ):
            known = _LoadedBlocks()  # A rebuild has begun.
        is_more = True
        while is_more:
            rows = (
                await connection.execute(from_the_last.where(runs.id > known.last_run).limit(_RUNS_READ_AT_A_TIME))
            ).all()
            for id, through, data in rows:
                known.last_run = id
                known.last_profile = through
                known.blocks.add(data)
            is_more = len(rows) == _RUNS_READ_AT_A_TIME
        known.used_at = time.monotonic()
        self._known[incident] = known
        return known

    async def match_some(self, connection: AsyncConnection, incident: str) -> int:
        """One process at a time, or two entries that arrive together might each miss the other."""
        if not await try_lock(connection, _lock_name(incident)):
            return 0
        arrived = []
        async for some in in_slices(await _take_from_the_queue(connection, incident)):
            for record in some:
                profile = profile_of(record.entry)
                arrived.append(
                    _NewProfile(Member(record.person, profile), {name: hash_of(name) for name in blocks_of(profile)})
                )
        if arrived:
            known = await self._read_blocks(connection, incident)
            members = await _earlier_members(connection, incident, known.blocks, arrived)
            if new := _join_their_blocks(arrived, members):
                await _store_profiles(
                    connection, incident, new, known.last_profile, await _pairs(incident, new, members)
                )
        return len(arrived)

    def drop_unused_blocks(self, unused_for: float) -> None:
        for incident in [name for name, known in self._known.items() if time.monotonic() - known.used_at >= unused_for]:
            del self._known[incident]


async def match_as_they_arrive(service: Service) -> None:
    matcher = service.part(Matcher)
    while True:
        matcher.drop_unused_blocks(_SECONDS_KEPT_UNUSED if service.bulk.is_done_here.is_set() else 0)
        await service.bulk.is_done_here.wait()
        async with service.without_transactions.connect() as connection:
            incidents = set(await connection.scalars(select(unmatched.c.incident).distinct()))
        most = 0
        for incident in incidents - service.erasure.erased:
            with service.erasure.working_on(incident):
                async with service.engine.begin() as connection:
                    most = max(most, await matcher.match_some(connection, incident))
        service.bulk.note_round("suspects", was_full=most >= _AT_A_TIME)
        if most < _AT_A_TIME // 10:
            await asyncio.sleep(_PAUSE)


async def measure(service: Service) -> None:
    await recompute_queue.measure(service)
    async with service.without_transactions.connect() as connection:
        _WAITING.set(await connection.scalar(select(func.sum(unmatched.c.size))) or 0)


async def catch_up(service: Service, incident: str, seconds: float) -> int:
    """Returns how many entries have yet to be compared."""
    waiting = select(func.sum(unmatched.c.size)).where(unmatched.c.incident == incident)
    deadline = asyncio.get_running_loop().time() + seconds
    while True:
        async with service.without_transactions.connect() as connection:
            left = await connection.scalar(waiting) or 0
            left += await recompute_queue.left_to_rebuild(connection, incident)
        if not left or asyncio.get_running_loop().time() > deadline:
            return left
        await asyncio.sleep(0.1)
