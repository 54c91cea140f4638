"""An area, and the shared area, end the same whatever the order and repetition of messages."""

from hypothesis import given, settings
from hypothesis import strategies as st

from shared.messages.events import ChangesPublished, ReportSent, RestrictionsStated
from shared.records.facts import MergeAhead, Record
from shared.records.persons import people_of
from shared.records.supersession import LIVE
from tests.facts import histories, play
from tests.nation import FDMA, ISHIKAWA


def scrambled(facts, random):
    repeated = [*facts, *random.choices(facts, k=3)]
    random.shuffle(repeated)
    cuts = sorted(random.sample(range(1, len(repeated)), k=4))
    return [repeated[start:end] for start, end in zip([0, *cuts], [*cuts, len(repeated)], strict=True)]


def in_areas(facts):
    return [fact for fact in facts if not isinstance(fact, MergeAhead)]


def by_id(items):
    return sorted(items, key=lambda item: item["id"])


@settings(max_examples=25)
@given(histories, st.randoms(use_true_random=False))
def test_an_area_ends_the_same(open_incident, history, random):
    calm, rough = open_incident(), open_incident()
    facts = in_areas(play(history, calm.id))
    calm.installation.deliver(ReportSent(incident=calm.id, area=ISHIKAWA, facts=facts))
    batches = scrambled(in_areas(play(history, rough.id)), random)
    rough.installation.deliver(*[ReportSent(incident=rough.id, area=ISHIKAWA, facts=batch) for batch in batches])

    assert by_id(rough.area(ISHIKAWA)) == by_id(calm.area(ISHIKAWA))
    expected = {str(id): state for each in people_of(facts).values() for id, state in each.standing.states.items()}
    assert rough.states(ISHIKAWA) == {id: state for id, state in expected.items() if state in LIVE}


@settings(max_examples=25)
@given(histories, st.randoms(use_true_random=False))
def test_the_shared_area_ends_the_same(open_incident, history, random):
    calm, rough = open_incident(), open_incident()
    calm.installation.deliver(ChangesPublished(incident=calm.id, area=FDMA, facts=play(history, calm.id)))
    facts = play(history, rough.id)
    events = [ChangesPublished(incident=rough.id, area=FDMA, facts=batch) for batch in scrambled(facts, random)]
    statements = [fact.statement() for fact in facts if isinstance(fact, Record)]
    events.insert(random.randrange(len(events) + 1), RestrictionsStated(incident=rough.id, area=FDMA, facts=statements))
    rough.installation.deliver(*events)

    assert by_id(rough.search("partial", location="避難所")) == by_id(calm.search("partial", location="避難所"))


@settings(max_examples=300)
@given(histories, st.randoms(use_true_random=False))
def test_what_is_worked_out_for_a_person_depends_only_on_the_set_of_facts(history, random):
    facts = play(history)
    shuffled = people_of([fact for batch in scrambled(facts * 2, random) for fact in batch])
    for key, a in people_of(facts).items():
        b = shuffled[key]
        assert (a.keys, a.lead) == (b.keys, b.lead)
        assert (a.standing, a.wishes.allowances, a.wishes.hidden) == (b.standing, b.wishes.allowances, b.wishes.hidden)
        assert bool(a.standing.live) == bool(a.standing.history), "someone who is there is always shown"
