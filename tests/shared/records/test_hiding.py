from datetime import date
from uuid import UUID

from hypothesis import given, settings
from hypothesis import strategies as st

from shared.records.care import care_of
from shared.records.facts import Record
from shared.records.hidden_people import HiderIndex
from shared.records.identity import Likeness, may_be_the_same
from shared.records.persons import people_of
from shared.records.repeats import repeated_entries
from tests.facts import record
from tests.nation import NOBODY, TARO

_NAMES = [("name", "佐藤洋子"), ("name", "佐藤陽子"), ("from_kana", "satoyoko"), ("from_latin", "satoyoko")]
likenesses = st.builds(
    Likeness,
    st.lists(st.sampled_from(_NAMES), max_size=2).map(tuple),
    st.sampled_from([None, None, date(1950, 1, 1), date(1960, 1, 1)]),
    st.sampled_from([None, "female", "male"]),
    st.sampled_from([None, "河井町1", "河井町1-2", "輪島市河井町1", "輪島市河井町1-2", "輪島市堀町3"]),
)
people = st.lists(st.lists(likenesses, min_size=1, max_size=2), min_size=1, max_size=6)


@settings(max_examples=300)
@given(people, people)
def test_looking_hiders_up_agrees_with_comparing_each_with_each(hiding_people, others):
    hiders = {UUID(int=n): each for n, each in enumerate(hiding_people)}
    hiding, ruled_out = HiderIndex(hiders, [likeness for each in others for likeness in each]), {UUID(int=1)}
    for own in others:
        compared = {key for key, theirs in hiders.items() if any(may_be_the_same(a, b) for a in own for b in theirs)}
        assert set(hiding.find_hiders(own, ruled_out, most=10)) == compared - ruled_out
        assert len(hiding.find_hiders(own, ruled_out, most=1)) == min(1, len(compared - ruled_out))


_updates = st.fixed_dictionaries(
    {
        "written": st.integers(0, 3),
        "received": st.integers(0, 3),
        "position": st.integers(0, 1),
        "status": st.sampled_from([None, None, None, "deceased"]),
        "consent": st.sampled_from([{}, {}, {"family": True}, NOBODY]),
        "consent_changed": st.sampled_from([False, False, True]),
        "care": st.sampled_from([None, None, None, [], ["dialysis"]]),
    }
)


@settings(max_examples=300)
@given(st.lists(_updates, min_size=4, max_size=12), st.lists(_updates, max_size=3))
def test_leaving_repeated_entries_out_changes_nothing_whatever_comes_later(earlier, later):
    def worked_out(facts):
        (person,) = people_of(facts).values()
        return person.standing.live, person.wishes.allowances, person.standing.under_confirmation, care_of(person)

    records: list[Record] = [record(**fields, id=UUID(int=n)) for n, fields in enumerate([*earlier, *later])]
    (person,) = people_of(records[: len(earlier)]).values()
    repeated = repeated_entries(person)
    assert worked_out([each for each in records if each.id not in repeated]) == worked_out(records)


def test_of_many_updates_only_those_that_say_something_new_about_the_person_are_needed():
    updates = [record(n, n, person=TARO, location=f"避難所{n}") for n in range(20)]
    with_a_reading = record(0, 0, kana="ショウボウ タロウ")
    (person,) = people_of([with_a_reading, *updates]).values()
    assert repeated_entries(person) == {each.id for each in updates[:-1]}
