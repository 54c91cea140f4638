"""Compares each new report with every entry, and each new entry with every report.

It follows the profiles that consolidation's matcher makes, and keeps their blocks. One process at a time works on an
incident. What it holds in memory comes only from committed rows, so any process can take the next step.
"""

import asyncio
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import metrics, store
from services.missing.matching import list_blocks, stored_candidates
from services.missing.matching.blocks import blocks_of_entry
from services.missing.matching.profiles import RenumberedError, fetch_profiles
from services.missing.matching.report_cache import PreparedReport, ReportCache
from services.missing.matching.weights import weigh
from services.missing.reports import Report
from services.missing.tables import alike_reports, entry_runs, progress, reports
from shared.matching.profiles import Profile, read_stored_profile
from shared.messages.events import Area
from shared.messages.missing_questions import AwaitProfiles, LatestProfiles, ReadProfiles
from shared.problems import Problem
from shared.runtime import hops
from shared.runtime.database import among, insert_rows, try_lock
from shared.runtime.service import Service
from shared.runtime.slices import in_slices
from shared.storage.blocks import Blocks, hash_of, stored_run

_PAUSE = 0.25
_REPORTS_AT_A_TIME = 20
_ROWS_READ_AT_A_TIME = 100
# Of a larger block only so many are compared. The narrower blocks, of district and age, still hold the rest.
_MOST_IN_A_BLOCK = 2000
_MOST_ALIKE = 20
_SECONDS_KEPT_UNUSED = 3600

# By report and person.
Scores = dict[tuple[UUID, UUID], stored_candidates.Match]


class Position(NamedTuple):
    generation: int
    through: int


class _Loaded:
    """An incident's blocks, as far as this process has read them."""

    def __init__(self, generation: int) -> None:
        self.generation = generation
        self.entries, self.reports = Blocks(), Blocks()
        self.last_profile = self.last_report = 0
        self.used_at = time.monotonic()
        # By `compared_as`. An amended report has a new number, and its old one is dropped.
        self.by_number: dict[int, tuple[UUID, PreparedReport]] = {}
        self._numbers: dict[UUID, int] = {}

    def add_reports(self, new: dict[int, tuple[UUID, PreparedReport]]) -> None:
        for number, (id, _) in new.items():
            self.by_number.pop(self._numbers.get(id, 0), None)
            self._numbers[id] = number
        self.by_number |= new
        self.reports.add(stored_run((number, prepared.hashes.tolist()) for number, (_, prepared) in new.items()))
        self.last_report = max(new)


def _note_score(scores: Scores, id: UUID, report: PreparedReport, person: UUID, profile: Profile) -> None:
    found = weigh(report.sought, profile)
    if found and ((id, person) not in scores or found.score > scores[id, person].score):
        scores[id, person] = stored_candidates.Match(found.score, found.name_match, profile)


def _alike(id: UUID, report: PreparedReport, others: Iterable[tuple[UUID, PreparedReport]]) -> list[UUID]:
    scores = {}
    for other_id, other in others:
        weighed = (weigh(other.sought, each.profile) for each in report.sought.under_every_name)
        if other_id != id and (found := max(filter(None, weighed), default=None)):
            scores[other_id] = found.score
    return sorted(scores, key=scores.__getitem__, reverse=True)[:_MOST_ALIKE]


class Comparer:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._loaded: dict[str, _Loaded] = {}
        self._is_wanted = asyncio.Event()
        service.caches.add(self._loaded.clear)

    def wake(self) -> None:
        self._is_wanted.set()

    async def _load_reports(self, connection: AsyncConnection, incident: str, position: Position) -> _Loaded:
        loaded = self._loaded.get(incident)
        if loaded is None or loaded.generation != position.generation:
            loaded = self._loaded[incident] = _Loaded(position.generation)
        loaded.used_at = time.monotonic()
        cache = self._service.part(ReportCache)
        compared = select(reports.c.compared_as, reports.c.data).where(reports.c.incident == incident)
        compared = compared.order_by(reports.c.compared_as).limit(_ROWS_READ_AT_A_TIME)
        while rows := (await connection.execute(compared.where(reports.c.compared_as > loaded.last_report))).all():
            new = {}
            async for some in in_slices(rows, _REPORTS_AT_A_TIME):
                for number, data in some:
                    report = store.decode_report(data)
                    new[number] = report.id, cache.of(report)
            loaded.add_reports(new)
        return loaded

    async def _load_entries(self, connection: AsyncConnection, incident: str, loaded: _Loaded) -> None:
        runs = select(entry_runs.c.through, entry_runs.c.for_reports).where(entry_runs.c.incident == incident)
        runs = runs.order_by(entry_runs.c.through).limit(_ROWS_READ_AT_A_TIME)
        while rows := (await connection.execute(runs.where(entry_runs.c.through > loaded.last_profile))).all():
            for through, run in rows:
                loaded.entries.add(run)
                loaded.last_profile = through

    async def _take_new_entries(self, connection: AsyncConnection, incident: str, position: Position) -> None:
        page = await self._service.bus.ask("consolidation", ReadProfiles(incident=incident, after=position.through))
        own_row = progress.update().where(progress.c.incident == incident)
        if position.through and (page.generation != position.generation or page.latest < position.through):
            await connection.execute(entry_runs.delete().where(entry_runs.c.incident == incident))
            await connection.execute(own_row.values(generation=page.generation, through=0))
            self._loaded.pop(incident, None)
            return
        if not page.items:
            await connection.execute(own_row.values(generation=page.generation))
            return
        loaded = await self._load_reports(connection, incident, position)
        new = {}
        for_reports, for_lists = [], []
        async for some in in_slices(page.items):
            for number, stored in some:
                person, profile = new[number] = read_stored_profile(stored)
                for_reports.append((number, set(map(hash_of, blocks_of_entry(profile)))))
                for_lists.append((number, [*map(hash_of, list_blocks.of_entry(person, profile))]))
        run = stored_run(for_reports)
        scores: Scores = {}
        async for pairs in in_slices(loaded.reports.pairs_with(run, store.MOST_REPORTS)):
            for report, number in pairs:
                if report in loaded.by_number:
                    _note_score(scores, *loaded.by_number[report], *new[number])
        if scores:
            await store.lock_register(connection, incident)
            await stored_candidates.add(connection, incident, scores)
        through = max(new)
        await connection.execute(
            entry_runs.insert().values(
                incident=incident, through=through, for_reports=run, for_lists=stored_run(for_lists)
            )
        )
        await connection.execute(own_row.values(generation=page.generation, through=through))

    async def _score_entries(self, incident: str, loaded: _Loaded, new: dict[UUID, PreparedReport]) -> Scores:
        met = {
            id: set().union(*loaded.entries.members(report.hashes, _MOST_IN_A_BLOCK).values())
            for id, report in new.items()
        }
        profiles = await fetch_profiles(self._service, incident, loaded.generation, set().union(*met.values()))
        scores: Scores = {}
        for id, numbers in met.items():
            async for some in in_slices(numbers):
                for number in some:
                    _note_score(scores, id, new[id], *profiles[number])
        return scores

    async def _pair_reports(self, loaded: _Loaded, new: dict[UUID, PreparedReport]) -> set[tuple[UUID, UUID]]:
        pairs = set()
        for id, report in new.items():
            hashes = [
                hash_of(block) for each in report.sought.under_every_name for block in blocks_of_entry(each.profile)
            ]
            met = set().union(*loaded.reports.members(hashes, _MOST_IN_A_BLOCK).values())
            earlier = dict(loaded.by_number[number] for number in met if number in loaded.by_number)
            for other in _alike(id, report, (earlier | new).items()):
                pairs |= {(id, other), (other, id)}
            await asyncio.sleep(0)
        return pairs

    async def _take_new_reports(self, connection: AsyncConnection, incident: str, position: Position) -> None:
        waiting = select(reports.c.data).where(reports.c.incident == incident, reports.c.compared_as.is_(None))
        found = await connection.scalars(waiting.order_by(reports.c.sequence).limit(_REPORTS_AT_A_TIME))
        taken: list[Report] = [*map(store.decode_report, found)]
        loaded = await self._load_reports(connection, incident, position)
        await self._load_entries(connection, incident, loaded)
        new = {report.id: self._service.part(ReportCache).of(report) for report in taken}
        scores = await self._score_entries(incident, loaded, new)
        pairs = await self._pair_reports(loaded, new)

        await store.lock_register(connection, incident)
        now_stored = await store.read(connection, incident, among(reports.c.id, new))
        unchanged = [report.id for report in now_stored if report.subject == new[report.id].subject]
        await stored_candidates.add(connection, incident, {key: scores[key] for key in scores if key[0] in unchanged})
        if rows := [{"report": a, "incident": incident, "other": b, "dismissed": False} for a, b in pairs]:
            await connection.execute(insert_rows(alike_reports, rows).on_conflict_do_nothing())
            await store.note_change(connection, incident)
        last = await connection.scalar(
            progress.update()
            .where(progress.c.incident == incident)
            .values(reports_compared=progress.c.reports_compared + len(unchanged))
            .returning(progress.c.reports_compared)
        )
        for number, id in enumerate(unchanged, (last or 0) - len(unchanged) + 1):
            await connection.execute(
                reports.update().where(reports.c.incident == incident, reports.c.id == id).values(compared_as=number)
            )

    async def _step(self, incident: str, takes_reports: bool) -> bool:
        """False if another process is at it."""
        service = self._service
        with service.erasure.working_on(incident), suppress(RenumberedError):
            async with service.engine.begin() as connection:
                if incident in service.erasure.erased or not await try_lock(connection, ("comparing", incident)):
                    return False
                position = (await positions(connection, incident))[incident]
                take = self._take_new_reports if takes_reports else self._take_new_entries
                await take(connection, incident, position)
        return True

    async def _round(self) -> bool:
        """Takes a step in each incident that needs one, and returns whether any did."""
        service = self._service
        async with service.without_transactions.connect() as connection:
            followed = await positions(connection)
            if not followed:
                return False
            waiting = select(reports.c.incident).where(reports.c.compared_as.is_(None)).distinct()
            with_new_reports = set(await connection.scalars(waiting))
        latest = await service.bus.ask("consolidation", LatestProfiles(incidents=[*followed]), quietly=True)
        has_worked = False
        for incident, position in followed.items():
            if latest[incident] != position:
                has_worked |= await self._step(incident, takes_reports=False)
            if incident in with_new_reports:
                has_worked |= await self._step(incident, takes_reports=True)
        return has_worked

    async def run(self) -> None:
        while True:
            self._is_wanted.clear()
            has_worked = False
            with suppress(Problem):  # Consolidation is away.
                has_worked = await self._round()
            for incident, loaded in [*self._loaded.items()]:
                if time.monotonic() - loaded.used_at > _SECONDS_KEPT_UNUSED:
                    del self._loaded[incident]
            if not has_worked:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._is_wanted.wait(), _PAUSE)


async def positions(connection: AsyncConnection, incident: str | None = None) -> dict[str, Position]:
    wanted = select(progress.c.incident, progress.c.generation, progress.c.through)
    rows = await connection.execute(wanted.where(progress.c.incident == incident) if incident else wanted)
    return {id: Position(generation, through) for id, generation, through in rows}


async def compare_as_they_arrive(service: Service) -> None:
    await service.part(Comparer).run()


async def catch_up(service: Service, area: Area, seconds: float = 2) -> bool:
    """Waits for what is on its way to this body, and for the comparing. Returns False if some is still to be done."""
    on_its_way = hops.into_area(area) + hops.into_shared_area(Area(area.incident, "*"))
    has_arrived = await service.catch_up(on_its_way, seconds=1)
    try:
        profiled = await service.bus.ask("consolidation", AwaitProfiles(incident=area.incident), seconds=3)
    except Problem:
        return False
    is_done = await wait_for_reports(service, area.incident, seconds, through=profiled.latest)
    return is_done and has_arrived and not profiled.is_behind


async def wait_for_reports(service: Service, incident: str, seconds: float, through: int = 0) -> bool:
    """Waits until every report has been compared, and the profiles `through` a number have been taken."""
    uncompared = select(reports.c.id).where(reports.c.incident == incident, reports.c.compared_as.is_(None))
    deadline = time.monotonic() + seconds
    while True:
        async with service.without_transactions.connect() as connection:
            position = (await positions(connection, incident)).get(incident)
            if (position is None or position.through >= through) and not await connection.scalar(uncompared.limit(1)):
                return True
        if time.monotonic() > deadline:
            return False
        service.part(Comparer).wake()
        await asyncio.sleep(0.03)


async def measure(service: Service) -> None:
    async with service.without_transactions.connect() as connection:
        metrics.uncompared.set(
            await connection.scalar(select(func.count()).where(reports.c.compared_as.is_(None))) or 0
        )
