"""第4 4(3): which entries stand."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shared.records.facts import Departure, Settlement, Withdrawal
from shared.records.supersession import standing_of
from tests.facts import mark, record


def states(*facts):
    standing = standing_of(facts)
    return [standing.states[fact.id] for fact in facts if fact.id in standing.states]


def test_例1_written_at_the_same_time_the_one_received_later_stands():
    assert states(record(written=1, received=1), record(written=1, received=2)) == ["superseded", "current"]


def test_例2_written_and_received_later_stands():
    assert states(record(written=1, received=1), record(written=2, received=2)) == ["superseded", "current"]


def test_例3_an_older_form_that_arrives_later_is_a_conflict_and_answers_use_the_one_written_last():
    older, newer = record(written=1, received=4), record(written=2, received=3)
    assert states(older, newer) == ["conflict", "conflict"]
    assert standing_of([older, newer]).shown == newer


def test_in_one_file_the_later_row_stands_unless_it_was_written_earlier():
    assert states(record(position=2), record(position=3)) == ["superseded", "current"]
    assert states(record(written=1, position=2), record(position=3)) == ["current", "superseded"]


def test_an_evacuee_who_dies_is_shown_as_dead():
    assert states(record(), record(1, 1, status="deceased")) == ["superseded", "current"]


def test_no_living_entry_supersedes_a_death():
    standing = standing_of([record(status="deceased"), record(1, 1, status="uninjured")])
    assert list(standing.states.values()) == ["conflict", "conflict"]
    assert standing.under_confirmation


def test_a_late_form_from_before_the_death_is_a_conflict_but_casts_no_doubt():
    standing = standing_of([record(2, 2, status="deceased"), record(1, 3)])
    assert standing.death_in_conflict
    assert standing.shown.deceased
    assert not standing.under_confirmation


def test_withdrawing_an_entry_brings_back_the_one_before():
    first, mistake = record(), record(1, 1)
    assert states(first, mistake, mark(Withdrawal, mistake)) == ["current", "withdrawn"]


def test_a_settlement_ends_a_conflict_for_as_long_as_the_kept_entry_is_not_withdrawn():
    death, alive = record(status="deceased"), record(1, 1)
    settlement = mark(Settlement, death, kept=alive.id)
    assert states(death, alive, settlement) == ["superseded", "current"]
    assert states(death, alive, settlement, mark(Withdrawal, alive)) == ["current", "withdrawn"]


def test_opposite_settlements_do_not_lose_the_person():
    a, b = record(1, 2), record(2, 1)
    assert states(a, b, mark(Settlement, a, kept=b.id), mark(Settlement, b, kept=a.id)) == ["conflict", "conflict"]


@pytest.mark.parametrize("written", [18, 100])
def test_a_departure_never_hides_the_arrival_somewhere_else(written):
    earlier, left = record(12, 12, location="避難所"), record(written, written, location="避難所")
    arrived = record(10, 10, location="病院")
    assert standing_of([earlier, left, arrived, mark(Departure, left, on=date(2025, 9, 1))]).shown == arrived


def test_a_departure_does_not_bring_back_an_earlier_stay():
    before, left = record(location="病院"), record(30, 30, location="避難所")
    assert states(before, left, mark(Departure, left, on=date(2025, 9, 2))) == ["superseded", "current"]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.booleans()), min_size=1, max_size=7))
def test_the_sweep_agrees_with_the_rule_as_it_is_written(plan):
    records = [record(w, r, n, status="deceased" if dead else None) for n, (w, r, dead) in enumerate(plan)]

    def supersedes(b, a):
        (bw, br, b_dead), (aw, ar, a_dead) = plan[b], plan[a]
        return bw >= aw and br >= ar and (bw, br, b) > (aw, ar, a) and (b_dead or not a_dead)

    rows = range(len(plan))
    assert {r.id for r in standing_of(records).live} == {
        records[a].id for a in rows if not any(supersedes(b, a) for b in rows)
    }
