"""Links the people of each list to those who were entered, and follows whom the list's body may see.

New entries are linked as they come. Reports, withdrawals and protections are caught up with when the list is read.
"""

import asyncio
import time
from collections import defaultdict
from contextlib import suppress
from typing import Any
from uuid import UUID

from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing.matching import comparer, visible_people
from services.missing.matching.profiles import RenumberedError, fetch_profiles
from services.missing.references import store
from services.missing.tables import entry_runs, links, list_runs, progress, reference_lists
from shared.bodies import SHARED_AREA
from shared.matching.suspects import CROWD, suspicion
from shared.messages.events import Area
from shared.messages.missing_questions import ListChangedPeople
from shared.problems import Problem
from shared.runtime.database import among_many, insert_rows, try_lock
from shared.runtime.service import Service
from shared.runtime.slices import in_slices
from shared.storage.blocks import Blocks

_PAUSE = 2
_PROFILES_AT_A_TIME = 4000
_RUNS_READ_AT_A_TIME = 200
_SECONDS_KEPT_UNUSED = 600
# Each of a list's cursors, and who is asked what has changed since.
_CURSORS = {"area_cursor": "consolidation", "shared_cursor": "search"}


class ListComparer:
    def __init__(self, service: Service) -> None:
        self._service = service
        # By the list's id: its blocks, and when they were last used.
        self._blocks: dict[UUID, tuple[Blocks, float]] = {}
        # By the list's number. Each is resolved by the first step that begins later and finds nothing left to do.
        self._readers: dict[int, list[asyncio.Future[bool]]] = defaultdict(list)
        self._is_wanted = asyncio.Event()
        service.caches.add(self._blocks.clear)

    async def catch_up(self, area: Area, list_number: int, seconds: float) -> bool:
        """False if some comparing is still to be done. It goes on in the background."""
        deadline = time.monotonic() + seconds
        has_all_entries = await comparer.catch_up(self._service, area, seconds)
        done: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self._readers[list_number].append(done)
        self._is_wanted.set()
        await asyncio.wait([done], timeout=max(1, deadline - time.monotonic()))
        return has_all_entries and done.done() and done.result()

    async def _blocks_of(self, connection: AsyncConnection, its: Row[Any]) -> Blocks:
        blocks, _ = self._blocks.get(its.id, (None, 0))
        if blocks is None:
            blocks, last = Blocks(), 0
            runs = select(list_runs.c.through, list_runs.c.data).where(list_runs.c.list == its.number)
            runs = runs.order_by(list_runs.c.through).limit(_RUNS_READ_AT_A_TIME)
            while rows := (await connection.execute(runs.where(list_runs.c.through > last))).all():
                for row in rows:
                    blocks.add(row.data)
                last = rows[-1].through
        self._blocks[its.id] = blocks, time.monotonic()
        return blocks

    async def _link(self, connection: AsyncConnection, its: Row[Any], generation: int, runs: list[bytes]) -> None:
        blocks = await self._blocks_of(connection, its)
        pairs = blocks.pairs_with(b"".join(runs), CROWD)
        profiles = await fetch_profiles(self._service, its.incident, generation, {number for _, number in pairs})
        listed = await store.read_people(connection, its.number, {number for number, _ in pairs})
        found: dict[tuple[int, UUID], bool] = {}
        async for some in in_slices(pairs):
            for number, profile_number in some:
                person, profile = profiles[profile_number]
                is_the_same = listed[number].key(its.incident) == person
                if is_the_same or suspicion(listed[number].profile(), profile):
                    found[number, person] = is_the_same
        if not found:
            return
        area = Area(its.incident, its.body)
        visible = await visible_people.find_visible(self._service, area, {person for _, person in found})
        rows = [
            {"list": its.number, "number": number, "person": person, "incident": its.incident}
            | {"is_the_same": is_the_same, "is_visible": person in visible}
            for (number, person), is_the_same in found.items()
        ]
        new = insert_rows(links, rows)
        await connection.execute(
            new.on_conflict_do_update(links.primary_key, set_={"is_visible": new.excluded.is_visible})
        )
        await store.update_standings(connection, its.number, {number for number, _ in found})

    async def _take_new_entries(self, connection: AsyncConnection, its: Row[Any]) -> bool:
        """Returns whether it has taken them all."""
        indexed = (await comparer.positions(connection, its.incident))[its.incident]
        through = its.through if its.generation == indexed.generation and its.through <= indexed.through else 0
        later = select(entry_runs.c.through, entry_runs.c.for_lists)
        later = later.where(entry_runs.c.incident == its.incident, entry_runs.c.through > through)
        rows = (await connection.execute(later.where(entry_runs.c.through <= through + _PROFILES_AT_A_TIME))).all()
        if rows:
            await self._link(connection, its, indexed.generation, [row.for_lists for row in rows])
            through = max(row.through for row in rows)
        if (its.generation, its.through) != (indexed.generation, through):
            its_row = reference_lists.update().where(reference_lists.c.number == its.number)
            await connection.execute(its_row.values(generation=indexed.generation, through=through))
        return through >= indexed.through

    async def _take_changes(self, connection: AsyncConnection, its: Row[Any]) -> bool:
        """Returns whether it has taken them all."""
        has_all = True
        changed: set[UUID] = set()
        for column, asked in _CURSORS.items():
            cursor = getattr(its, column)
            body = its.body if asked == "consolidation" else SHARED_AREA
            answer = await self._service.bus.ask(
                asked, ListChangedPeople(incident=its.incident, area=body, cursor=cursor)
            )
            changed |= answer.people
            has_all = has_all and not answer.more
            if answer.cursor != cursor:
                its_row = reference_lists.update().where(reference_lists.c.number == its.number)
                await connection.execute(its_row.values({column: answer.cursor}))
        theirs = (links.c.list == its.number) & among_many(links.c.person, changed)
        if linked := set(await connection.scalars(select(links.c.person).where(theirs)) if changed else ()):
            visible = await visible_people.find_visible(self._service, Area(its.incident, its.body), linked)
            is_visible = among_many(links.c.person, visible)
            updated = links.update().where(theirs, links.c.is_visible != is_visible).values(is_visible=is_visible)
            await store.update_standings(
                connection, its.number, await connection.scalars(updated.returning(links.c.number))
            )
        return has_all

    async def _step(self, list_number: int, is_being_read: bool) -> bool | None:
        """Whether nothing is left to do, or None if another process is at it."""
        service = self._service
        async with service.engine.begin() as connection:
            if not await try_lock(connection, store.lock_name(list_number)):
                return None
            its = (
                await connection.execute(select(reference_lists).where(reference_lists.c.number == list_number))
            ).first()
            if its is None or its.incident in service.erasure.erased:
                return True
            with service.erasure.working_on(its.incident):
                # The cursors are taken before the first link is, so that no later change is missed.
                has_all_changes = True
                if is_being_read or its.area_cursor is None:
                    has_all_changes = await self._take_changes(connection, its)
                return await self._take_new_entries(connection, its) and has_all_changes

    async def _round(self) -> bool:
        """Takes a step in each list that needs one, and returns whether any has more to do."""
        lists = reference_lists.c
        is_behind = (lists.through != progress.c.through) | (lists.generation != progress.c.generation)
        behind = select(lists.number).join(progress, progress.c.incident == lists.incident).where(is_behind)
        async with self._service.without_transactions.connect() as connection:
            numbers = {*await connection.scalars(behind), *self._readers}
        has_more = False
        for number in sorted(numbers):
            readers = self._readers.pop(number, [])
            try:
                is_done = await self._step(number, is_being_read=bool(readers))
            except (Problem, RenumberedError):  # Another service is away, or the index is being made again.
                for each in readers:
                    each.set_result(False)
                continue
            if is_done:
                for each in readers:
                    each.set_result(True)
                continue
            if readers:
                self._readers[number] += readers
            if is_done is None:
                await asyncio.sleep(0.1)
            has_more = True
        return has_more

    async def run(self) -> None:
        while True:
            self._is_wanted.clear()
            has_more = await self._round()
            for id, (_, used_at) in [*self._blocks.items()]:
                if time.monotonic() - used_at > _SECONDS_KEPT_UNUSED:
                    del self._blocks[id]
            if not has_more:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._is_wanted.wait(), _PAUSE)


async def compare_lists(service: Service) -> None:
    await service.part(ListComparer).run()
