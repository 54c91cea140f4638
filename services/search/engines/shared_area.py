"""One way to search the shared area, on either engine.

PostgreSQL is the record. OpenSearch finds the people who have not changed since it last caught up, PostgreSQL finds
the rest, and everything shown is read from PostgreSQL. So the answer is the same however far behind the index is:
a refusal never waits for it, and PostgreSQL answers alone when it is away.
"""

import time
from collections.abc import AsyncGenerator, Awaitable, Callable
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import metrics, store
from services.search.engines import documents
from services.search.engines.key_search import KeySearch
from services.search.engines.page_reader import PageReader
from services.search.engines.result_cache import ResultCache
from services.search.freshness import Freshness
from services.search.store import Hit, Search, SearchResult
from services.search.tables import recompute_queue
from shared.audit import audit_context
from shared.runtime.logs import describe, log
from shared.runtime.service import Service

if TYPE_CHECKING:
    from services.search.engines.opensearch_sync import IndexSync

# Any further behind, and the index would spare PostgreSQL little.
_MOST_CHANGES_BEHIND = 20_000
_MOST_PEOPLE_LEFT_OUT = 1000
# While OpenSearch has so many searches in hand, PostgreSQL takes those for a whole name, at which it is quicker.
_BUSY = 2


def index_sync_of(service: Service) -> "IndexSync | None":
    if not service.settings.opensearch_url:
        return None
    from services.search.engines.opensearch_sync import IndexSync

    return service.part(IndexSync)


async def with_opensearch(service: Service, index_sync: "IndexSync", search: Search) -> SearchResult | None:
    """None if the index is of no use for this search."""
    index_sync.searches_in_hand += 1
    try:
        return await _with_opensearch(service, index_sync, search)
    finally:
        index_sync.searches_in_hand -= 1


async def _with_opensearch(service: Service, index_sync: "IndexSync", search: Search) -> SearchResult | None:
    position = index_sync.positions.get(search.incident)
    if position is None or not position.through:
        return None
    index, key, through = position
    pages = service.part(PageReader)
    outdated = []
    behind = (await pages.read(search.incident)).revision - through
    if not 0 <= behind <= _MOST_CHANGES_BEHIND:
        return None
    if behind:
        async with service.without_transactions.connect() as connection:
            outdated = await store.changed_since(connection, search.incident, through, _MOST_PEOPLE_LEFT_OUT + 1)
    if len(outdated) > _MOST_PEOPLE_LEFT_OUT:
        return None

    request = documents.request(key, search.query, search.foreign_only, through, outdated, search.after, search.limit)
    try:
        total, sequences = await index_sync.opensearch.search(index, request)
    except Exception as error:
        log.warning("OpenSearch did not answer", **describe(error))
        index_sync.positions = {}  # Until the follower has heard from it again.
        return None

    if not behind:
        page = await pages.read(search.incident, sequences)
        if page.revision == through:
            return SearchResult(total, page.hits)
    async with service.snapshot() as connection:
        newer = await store.find(service, connection, search, newer_than=through)
        hits = await store.unchanged(connection, search.incident, sequences, through)
    if len(hits) < len(sequences):  # Someone changed just now.
        return None
    return SearchResult(total + newer.total, sorted([*hits, *newer.hits], key=lambda hit: hit.sequence)[: search.limit])


async def find(service: Service, search: Search, any_one: bool = False, by_staff: bool = False) -> SearchResult:
    """A lookup, an inquiry or a near match asks many questions. Those for a whole name or birth date stay here."""
    service.part(Freshness).refuse_unless_fresh(search.incident)
    began = time.monotonic()
    index_sync = index_sync_of(service)
    probe = partial(service.part(KeySearch).find, search, any_one)
    ways: list[tuple[str, Callable[[], Awaitable[SearchResult | None]]]] = [("postgresql", probe)]
    if index_sync:
        first = by_staff and service.settings.opensearch_exact and index_sync.searches_in_hand < _BUSY
        ways.insert(0 if first else 1, ("opensearch", partial(with_opensearch, service, index_sync, search)))
    for engine, way in ways:
        if found := await way():
            metrics.search_seconds_of(engine).observe(time.monotonic() - began)
            return found
    found = await service.part(ResultCache).find(search)
    metrics.search_seconds_of("postgresql").observe(time.monotonic() - began)
    return found


async def find_changed(service: Service, search: Search, newer_than: int) -> SearchResult:
    """Searches only those who have changed since that revision, whom OpenSearch may not have yet."""
    service.part(Freshness).refuse_unless_fresh(search.incident)
    async with service.snapshot() as connection:
        return await store.find(service, connection, search, newer_than)


async def everyone(
    service: Service, incident: str, read: Callable[[AsyncConnection, int, int], Awaitable[list[Hit]]]
) -> AsyncGenerator[list[Hit], None]:
    """Yields everyone for a list that leaves the system. `read` takes the last sequence number, and a limit."""
    await service.part(Freshness).wait_for_all_restrictions(incident)
    after = 0
    while True:
        service.part(Freshness).refuse_unless_fresh(incident)
        async with service.engine.connect() as connection:
            hits = await read(connection, after, 1000)
        if not hits:
            return
        audit_context().add_entries_in([hit.person.entry for hit in hits])
        yield hits
        after = hits[-1].sequence


async def follow(service: Service) -> None:
    if index_sync := index_sync_of(service):
        await index_sync.follow()


async def measure(service: Service) -> None:
    service.part(Freshness).measure()
    await recompute_queue.measure(service)
    if index_sync := index_sync_of(service):
        await index_sync.measure()


async def erase(service: Service, _: str) -> None:
    """A deleted document would stay in the index's files, so the index is built anew from those who are left."""
    if index_sync := index_sync_of(service):
        from services.search.engines.opensearch_sync import reindex

        await reindex(service.engine, index_sync.opensearch)
