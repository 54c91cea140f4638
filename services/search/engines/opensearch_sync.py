"""Keeps OpenSearch following the shared area.

Every change to a person takes the incident's next revision, in commit order. The index records the revision that it
is complete and searchable through, as the version of a marker document. So it needs no queue, and a new, empty index
is simply one that is a long way behind.
"""

import asyncio
from typing import Any, NamedTuple
from uuid import uuid4

from sqlalchemy import Row, func, select
from sqlalchemy.ext.asyncio import AsyncEngine

from services.search import metrics
from services.search.engines.documents import document
from services.search.engines.opensearch import Document, OpenSearch
from services.search.shown_people import read_shown
from services.search.tables import heads, people
from shared.runtime import metrics as common_metrics
from shared.runtime.database import allow_long_work, lock, try_lock
from shared.runtime.logs import log
from shared.runtime.service import Service

_ROWS_AT_A_TIME = 2000
_PAUSE = 0.25
_WRITER = ("search", "opensearch")


class Position(NamedTuple):
    index_name: str
    # What the incident is called in the index. Two databases never share one, even if they share an incident id.
    key: str
    through: int


async def _positions(engine: AsyncEngine, opensearch: OpenSearch, index: str) -> dict[str, tuple[Position, int]]:
    """For each incident, how far the index has come and how far there is to go."""
    async with engine.connect() as connection:
        rows = (await connection.execute(select(heads))).all()
    versions = await opensearch.versions(index, [row.key.hex for row in rows])
    return {row.incident: (Position(index, row.key.hex, versions[row.key.hex]), row.revision) for row in rows}


def _document(key: str, row: Row[*tuple[Any, ...]]) -> Document:
    # OpenSearch forgets a deletion's version after a minute, so someone hidden or gone stays as an empty document.
    content = document(key, row.sequence, row.revision, row.foreign, read_shown(row.data).terms()) if row.data else {}
    return Document(f"{key}-{row.sequence}", row.revision, content)


async def _copy_some(engine: AsyncEngine, opensearch: OpenSearch, index: str) -> int:
    """Returns the most rows that any incident took."""
    most = 0
    for incident, ((_, key, through), head) in (await _positions(engine, opensearch, index)).items():
        if through == head:
            continue
        async with engine.begin() as connection:
            if through > head:  # The database was put back to an earlier state, so the incident starts afresh.
                await connection.execute(heads.update().where(heads.c.incident == incident).values(key=uuid4()))
                continue
            found = await connection.execute(
                select(people.c.sequence, people.c.revision, people.c.foreign, people.c.data)
                .where(people.c.incident == incident, people.c.revision > through)
                .order_by(people.c.revision)
                .limit(_ROWS_AT_A_TIME)
            )
            rows = found.all()
        if rows:
            await opensearch.write(index, [_document(key, row) for row in rows], refresh=True)
        # A restore may have left revisions that no row has.
        last = rows[-1].revision if rows else through
        await opensearch.write(index, [Document(key, last if len(rows) == _ROWS_AT_A_TIME else max(last, head), {})])
        most = max(most, len(rows))
    return most


async def reindex(engine: AsyncEngine, opensearch: OpenSearch) -> str:
    """Builds a new index beside the one in use, then moves the alias."""
    async with engine.begin() as only_one:
        await allow_long_work(only_one)
        await lock(only_one, ("search", "reindex"))
        index = await opensearch.create()
        while await _copy_some(engine, opensearch, index) == _ROWS_AT_A_TIME:
            pass
        async with engine.begin() as connection:
            await allow_long_work(connection)
            await lock(connection, _WRITER)
            await opensearch.switch_to(index)
        await asyncio.sleep(8 * _PAUSE)  # Until every search process has seen the alias move.
        await opensearch.delete_all_but(index)
    return index


class IndexSync:
    """Every search process has one. They all watch the index, and take turns to write to it."""

    def __init__(self, service: Service) -> None:
        self._engine = service.engine
        self.opensearch = OpenSearch(service.settings.opensearch_url, service.settings.opensearch_index)
        self.positions: dict[str, Position] = {}
        self.searches_in_hand = 0
        self._up = common_metrics.dependency_up.labels(service.name, "opensearch")
        service.on_stop(self.opensearch.close)

    async def follow(self) -> None:
        try:
            while True:
                if await self.step() < _ROWS_AT_A_TIME:
                    await self._wait_for_news()
        finally:
            self.positions = {}
            self._up.set(0)

    async def _wait_for_news(self) -> None:
        """While the index is up to date, it is looked at only once a second."""
        for _ in range(4):
            await asyncio.sleep(_PAUSE)
            async with self._engine.connect() as connection:
                revisions = await connection.scalar(select(func.sum(heads.c.revision))) or 0
            if revisions != sum(position.through for position in self.positions.values()):
                return

    async def step(self) -> int:
        """Copies some changes, unless another process is doing so, and notes how far the index has come."""
        copied = 0
        async with self._engine.begin() as connection:
            await allow_long_work(connection)  # It lasts for as long as OpenSearch takes.
            is_the_writer = await try_lock(connection, _WRITER)
            index = await self.opensearch.current()
            if is_the_writer and index is None:
                index = await self.opensearch.create()
                await self.opensearch.switch_to(index)
                log.warning("made a new search index", index=index)
            if is_the_writer and index:
                copied = await _copy_some(self._engine, self.opensearch, index)
        found = await _positions(self._engine, self.opensearch, index) if index else {}
        self.positions = {incident: position for incident, (position, _) in found.items()}
        self._up.set(1)
        return copied

    async def measure(self) -> None:
        async with self._engine.connect() as connection:
            rows = (await connection.execute(select(heads))).all()
        through = {position.key: position.through for position in self.positions.values()}
        metrics.index_lag.set(sum(abs(row.revision - through.get(row.key.hex, 0)) for row in rows))
