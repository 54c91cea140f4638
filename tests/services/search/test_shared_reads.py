"""Searches of one moment share a statement and what the process remembers. Each still gets its own answer."""

import asyncio
from uuid import uuid4

import pytest

from services.search import indexer
from services.search.app import wiring
from services.search.engines.result_cache import ResultCache
from services.search.store import Search
from shared.records.criteria import query_for
from shared.records.transport import carried
from tests.facts import record
from tests.nation import HANAKO, TARO
from tests.own_service import on_a_new_database


@pytest.fixture(scope="module")
def search(one_machine):
    with on_a_new_database(one_machine, wiring, "shared_reads") as running:
        yield running


async def take(service, incident, *records):
    async with service.engine.begin() as connection:
        await indexer.take_facts(connection, incident, map(carried, records))


async def found(service, incident, part):
    total, hits = await service.part(ResultCache).find(Search(incident, query_for({"name": part}, False), 0, 10))
    return total, [hit.person.entry.name for hit in hits]


def test_searches_of_two_incidents_at_one_moment_are_kept_apart(search):
    run, service = search
    one, other = uuid4().hex, uuid4().hex
    run(take(service, one, record(0, person=TARO, incident=one)))
    run(take(service, other, record(0, person=HANAKO, incident=other)))

    async def at_once():
        return await asyncio.gather(*(found(service, id, part) for id in (one, other) for part in ("太郎", "華子")))

    for _ in range(2):  # The second time, they need only their pages.
        assert run(at_once()) == [(1, [TARO["name"]]), (0, []), (0, []), (1, [HANAKO["name"]])]


def test_a_search_not_seen_before_knows_who_has_just_come_and_who_has_just_hidden(search):
    run, service = search
    incident = uuid4().hex
    run(take(service, incident, record(0, person=TARO, incident=incident)))
    assert run(found(service, incident, "太郎")) == (1, [TARO["name"]])
    hiding = record(1, person=TARO, incident=incident, protected=True)
    run(take(service, incident, hiding, record(1, person=HANAKO, incident=incident)))
    assert [run(found(service, incident, part)) for part in ("太", "華")] == [(0, []), (1, [HANAKO["name"]])]
