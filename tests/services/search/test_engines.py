"""PostgreSQL and OpenSearch return the same people, however far behind the index is."""

import asyncio
import re
from itertools import count
from uuid import uuid4

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from services.search import indexer, store
from services.search.app import wiring
from services.search.engines import opensearch_sync, shared_area
from services.search.engines.key_search import KeySearch
from services.search.engines.opensearch import Document
from services.search.engines.result_cache import ResultCache
from services.search.freshness import Freshness
from services.search.store import Search
from shared.problems import Problem
from shared.records.criteria import query_for
from shared.records.facts import Withdrawal
from shared.records.transport import carried
from tests.facts import mark, record
from tests.nation import HANAKO, TARO
from tests.own_service import on_a_new_database


class SharedArea:
    """The search service's own code on a database of its own, so that a test decides when the index catches up."""

    def __init__(self, run, service):
        self.run, self.service, self.index_sync = run, service, shared_area.index_sync_of(service)

    def take(self, incident, facts):
        async def take():
            async with self.service.engine.begin() as connection:
                await indexer.take_facts(connection, incident, map(carried, facts))

        self.run(take())

    def index(self):
        while self.run(self.index_sync.step()):
            pass

    def sql(self, statement):
        async def execute():
            async with self.service.engine.begin() as connection:
                await connection.exec_driver_sql(statement)

        self.run(execute())

    def by_postgresql(self, search):
        async def find():
            async with self.service.snapshot() as connection:
                return await store.find(self.service, connection, search)

        return self.run(find())

    def by_a_probe(self, search):
        async def find():
            return await self.service.part(KeySearch).find(search)

        return self.run(find())

    def by_opensearch(self, search):
        return self.run(shared_area.with_opensearch(self.service, self.index_sync, search))


@pytest.fixture(scope="module")
def area(cluster):
    index = f"{cluster.settings('search').opensearch_index}_engines"
    with on_a_new_database(cluster, wiring, "engines", opensearch_index=index) as running:
        yield SharedArea(*running)


def named(incident, name, **more):
    return Search(incident, query_for({"name": name}, whole=False), **{"after": 0, "limit": 100} | more)


# Few letters, so that people share pieces; variants, kana, Latin, an astral kanji, and what a query parser would read.
_LETTERS = '髙高橋𠮷吉田たタナなーaAbn1一 ・*"\\:\u2028\x1f'
texts = st.text(_LETTERS, min_size=1, max_size=7) | st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=4)
FIELDS = ("name", "kana", "address", "description", "location")
people = st.fixed_dictionaries(
    {field: texts.map(lambda text: "山" + re.sub("[\x00-\x1f\x7f-\x9f]", "", text)) for field in FIELDS},
    optional={"sex": st.sampled_from(["male", "female"]), "nationality": st.sampled_from(["日本", "米国"])},
)
fates = st.sampled_from(["stays", "stays", "moves", "hides", "withdrawn"])


@st.composite
def searches(draw, incident, crowd):
    person, whole = draw(st.sampled_from(crowd)), draw(st.booleans())
    criteria = {}
    for field in draw(st.sets(st.sampled_from(sorted(person)), min_size=1, max_size=2)):
        start, length = draw(st.integers(0, len(person[field]) - 1)), draw(st.integers(1, 4))
        piece = st.just(person[field][start : start + length])
        criteria[field] = draw(st.one_of(st.just(person[field]), piece, piece, texts))
    try:
        query = query_for(criteria, whole)
    except Problem:
        query = query_for({"name": "山"}, whole=False)
    return Search(
        incident, query, draw(st.sampled_from([0, 0, 2])), draw(st.sampled_from([100, 2])), draw(st.integers(0, 4)) == 4
    )


def test_both_engines_return_the_same_people_before_and_after_the_index_catches_up(area):
    compared = []

    @settings(max_examples=40)
    @given(st.lists(st.tuples(people, fates), min_size=3, max_size=10), st.lists(people, max_size=3), st.data())
    def check(early, late, data):
        incident, crowd = uuid4().hex, [*(person for person, _ in early), *late]
        born = (f"{year}-01-01" for year in count(1950))
        early = [({"sex": "other", **person, "birth_date": next(born)}, fate) for person, fate in early]
        try:
            first = [record(person=person, incident=incident) for person, _ in early]
            later = [record(person=person, incident=incident) for person in late]
        except Problem:
            assume(False)
        for (person, fate), earlier in zip(early, first, strict=True):
            if fate == "withdrawn":
                later.append(mark(Withdrawal, earlier))
            elif fate != "stays":
                later.append(record(1, person=person, incident=incident, location="山の家", protected=fate == "hides"))
        wanted = data.draw(st.lists(searches(incident, crowd), min_size=8, max_size=8))

        area.take(incident, first)
        area.index()
        area.take(incident, later)
        for catch_up in (lambda: None, area.index):
            catch_up()
            for search in wanted:
                compared.append(found := area.by_postgresql(search))
                assert area.by_opensearch(search) == found
                assert area.run(area.service.part(ResultCache).find(search)) == found
                assert area.by_a_probe(search) in (None, found)

    check()
    assert len(compared) > 500
    assert 0.2 < sum(found.total > 0 for found in compared) / len(compared) < 0.9


def test_a_delayed_write_does_not_bring_back_someone_hidden(area):
    incident = uuid4().hex
    area.take(incident, [record(incident=incident)])
    area.index()
    index, key, _ = area.index_sync.positions[incident]
    area.take(incident, [record(1, incident=incident, protected=True)])
    area.index()
    stale = {"incident": key, "sequence": 1, "revision": 1, "characters": ["name:太"]}
    area.run(area.index_sync.opensearch.write(index, [Document(f"{key}-1", 1, stale)], refresh=True))
    assert area.by_opensearch(named(incident, "太")) == (0, [])


def test_paging_goes_on_past_ten_thousand_people(area):
    incident = uuid4().hex
    area.take(incident, [record(incident=incident)])
    area.sql(
        'INSERT INTO people (person, incident, sequence, revision, "foreign", data, keys) '
        "SELECT gen_random_uuid(), incident, n, n, false, data, keys FROM people, generate_series(2, 10100) n "
        f"WHERE incident = '{incident}'"
    )
    area.sql(f"UPDATE heads SET revision = 10100 WHERE incident = '{incident}'")
    area.index()
    total, hits = area.by_opensearch(named(incident, "太郎", after=10_050))
    assert (total, [hit.sequence for hit in hits]) == (10_100, list(range(10_051, 10_101)))


def test_an_index_that_is_ahead_of_a_restored_database_is_not_believed(area):
    incident = uuid4().hex
    area.take(incident, [record(incident=incident), record(person=HANAKO, incident=incident)])
    area.index()
    for table in ("people", "facts", "segments"):
        area.sql(f"DELETE FROM {table} WHERE incident = '{incident}'")
    area.sql(f"UPDATE heads SET revision = 0 WHERE incident = '{incident}'")
    area.take(incident, [record(person=TARO | {"name": "復元　次郎"}, incident=incident)])
    assert area.by_opensearch(named(incident, "次郎")) is None
    area.run(area.index_sync.step())
    area.index()
    assert [area.by_opensearch(named(incident, name)).total for name in ("次郎", "太郎")] == [1, 0]


def test_a_process_that_still_looks_at_the_old_index_falls_back_and_then_follows_the_alias(area):
    incident = uuid4().hex
    area.take(incident, [record(incident=incident)])
    area.index()
    new = area.run(opensearch_sync.reindex(area.service.engine, area.index_sync.opensearch))
    assert area.by_opensearch(named(incident, "太郎")) is None
    assert area.run(area.index_sync.step()) == 0
    assert (area.index_sync.positions[incident].index_name, area.by_opensearch(named(incident, "太郎")).total) == (
        new,
        1,
    )


def test_a_rush_of_exact_searches_spills_over_to_postgresql_and_all_get_the_same(area, monkeypatch):
    incident, asked, search_index = uuid4().hex, [], area.index_sync.opensearch.search
    area.take(incident, [record(incident=incident)])
    area.index()
    monkeypatch.setattr(Freshness, "refuse_unless_fresh", lambda *_: None)
    monkeypatch.setattr(area.index_sync.opensearch, "search", lambda *both: asked.append(both) or search_index(*both))
    search = Search(incident, query_for({"name": TARO["name"]}, whole=True), 0, 10)

    async def at_once(count):
        return await asyncio.gather(*(shared_area.find(area.service, search, by_staff=True) for _ in range(count)))

    expected = area.by_postgresql(search)
    assert (area.run(at_once(10)), len(asked), expected.total) == ([expected] * 10, 2, 1)
    assert (area.run(at_once(1)), len(asked)) == ([expected], 3)
