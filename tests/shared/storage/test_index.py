"""The index gives what testing each row would, however its segments have been joined."""

from uuid import uuid4

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from services.search.app import wiring
from services.search.tables import segments
from shared.records import terms
from shared.storage import segments as writing
from shared.storage.columns import read_column, stored_column
from shared.storage.fact_sets import Numbers
from shared.storage.index import Index, Matches, Place
from tests.own_service import on_a_new_database

texts = st.text("山田𠮷𠮟a", min_size=1, max_size=3)
stored = st.lists(texts, min_size=1, max_size=2).map(lambda forms: terms.stored_terms({"": forms})[""])
rows = st.dictionaries(st.sampled_from(["name", "address"]), stored).flatmap(
    lambda row: texts.map(lambda text: row | {"order": text})
)
# Far apart, as they are after a restore.
numbers = st.sampled_from([*range(1, 12), 70_000, 2**33])
commits = st.lists(st.dictionaries(numbers, rows | st.just({}), min_size=1, max_size=5), min_size=1, max_size=8)
conditions = st.lists(
    st.builds(terms.Test, st.sampled_from(["name", "address"]), texts, st.booleans()), min_size=1, max_size=3
)


@given(
    st.lists(stored | st.just(""), min_size=1, max_size=60),
    st.lists(texts | stored | texts.map("\n{}".format), min_size=1, max_size=12),
    st.data(),
)
def test_a_column_finds_the_strings_that_hold_a_text(values, wanted, data):
    column = read_column(stored_column(values))
    some = sorted(data.draw(st.sets(st.integers(0, len(values) - 1), min_size=1) | st.just(range(len(values)))))
    assert column.values(np.array(some)) == [values[row] for row in some]
    holding = [row for row, value in enumerate(values) if any(text in value for text in wanted)]
    assert column.scan(wanted).tolist() == holding
    assert column.check_rows(np.array(some), wanted).tolist() == [row for row in some if row in holding]


@pytest.fixture(scope="module")
def search(one_machine):
    with on_a_new_database(one_machine, wiring, "segments") as running:
        yield running


async def in_pages(index, connection, incident, now, descending):
    found, wanted = [], Numbers(number for number, row in now.items() if row)
    while True:
        after = Place(now[found[-1]]["order"], found[-1]) if found else None
        if not (page := await index.in_order(connection, incident, wanted, "order", descending, after, 2)):
            return found
        found += page


def test_it_finds_and_sorts_alike_before_and_after_segments_are_joined(search, monkeypatch):
    run, service = search
    monkeypatch.setattr(writing, "_JOINED_AT_ONCE", 3)
    monkeypatch.setattr(writing, "_FULL", 8)
    index, steps, head_starts = Index(service, segments), [], []

    async def play(history, query):
        incident, now, known = uuid4().hex, {}, Matches(Numbers())
        async with service.engine.begin() as connection:
            for commit in history:
                await segments.add(connection, incident, commit, forgets=[n for n, row in commit.items() if not row])
                now |= commit
                while await segments.tidy(connection, "search", incident):
                    steps.append(incident)
                expected = sorted(number for number, row in now.items() if terms.passes(row, query))
                remembered = await index.from_memory(incident, query)
                head_starts.append(remembered.position)
                assert [*(await index.catch_up(connection, incident, query, remembered)).numbers] == expected
                known = await index.catch_up(connection, incident, query, known)
                assert [*known.numbers] == [*await index.find(connection, incident, query)] == expected
            in_order = sorted((row["order"], number) for number, row in now.items() if row)
            assert await in_pages(index, connection, incident, now, False) == [number for _, number in in_order]
            assert await in_pages(index, connection, incident, now, True) == [number for _, number in in_order[::-1]]
            for segment in await segments.of(connection, incident):
                gone = segment.rows_of(segment.numbers & Numbers(number for number, row in now.items() if not row))
                for data in (await segments.stored_columns(connection, [segment.id], "order")).values():
                    assert not any(read_column(data).values(gone)), "whoever is gone leaves no term"

    @settings(max_examples=40)
    @given(commits, st.lists(conditions, min_size=1, max_size=2))
    def check(history, query):
        run(play(history, query))

    check()
    assert len(steps) > 40
    assert sum(map(bool, head_starts)) > 20


def test_a_few_small_segments_are_joined_only_once_it_is_quiet(search):
    run, service = search

    async def counts():
        incident, found = uuid4().hex, []
        async with service.engine.begin() as connection:
            for number in range(1, 7):
                await segments.add(connection, incident, {number: {"name": "\n山\n"}})
            for is_quiet in (False, True):
                await segments.tidy(connection, "search", incident, is_quiet)
                found.append([len(each.numbers) for each in await segments.of(connection, incident)])
        return found

    assert run(counts()) == [[1] * 6, [6]]
