"""第5 4: what an inquirer is told. The expected fields here are written from the rules, not taken from the code."""

from typing import get_args

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from services.inquiry.disclosure import fields_to_tell, form5, tell
from services.inquiry.forms import Inquiry, Relation
from services.search import people
from shared.records.facts import Record, by_person
from shared.records.persons import people_of
from tests.facts import consents, histories, play, record
from tests.nation import CHIYODA, EVERYBODY, INQUIRER, WAJIMA

FULL = {
    "kana": "ショウボウ",
    "alias": "タロ",
    "postal_code": "100-0013",
    "nationality": "日本",
    "description": "眼鏡",
    "status": "injured",
}
FULL |= {"condition": "打撲", "location": "体育館", "contact": "000", "remarks": "備考"}
ALL = (FULL.keys() - {"remarks"}) | {"name", "birth_date", "sex", "address"}
LITTLE = {"name", "description", "status"}
CLASS = {"colleague": "acquaintance", "acquaintance": "acquaintance", "other": "others"}
NOT_ASKED = {
    "civil_protection": {
        "cohabiting_relative": ALL,
        "relative": ALL,
        "cohabitant": ALL,
        "colleague": LITTLE,
        "acquaintance": LITTLE,
        "other": None,
    },
    "disaster": {
        "cohabiting_relative": {"status", "condition", "location", "contact"},
        "relative": {"status", "condition"},
        "cohabitant": {"status", "condition"},
        "colleague": {"status", "condition"},
        "acquaintance": set(),
        "other": None,
    },
}
laws, relations = st.sampled_from(list(NOT_ASKED)), st.sampled_from(get_args(Relation))


def told(facts, law, relation, body=CHIYODA, **more):
    """The fields of the answer, or None for not_held."""
    inquiry = msgspec.convert({"inquirer": INQUIRER | {"relation": relation}, "subject": {}, **more}, Inquiry)
    person = people.as_published(next(iter(people_of(facts).values())), {})
    fields = person and fields_to_tell(person, law, inquiry, body)
    return None if fields is None else msgspec.to_builtins(tell(person.entry, fields)).keys() - {"written_at"}


@pytest.mark.parametrize("law", NOT_ASKED)
@pytest.mark.parametrize("relation", get_args(Relation))
def test_表4_2_表4_3_and_the_disaster_table_for_someone_who_was_not_asked(law, relation):
    assert told([record(**FULL)], law, relation) == NOT_ASKED[law][relation]


@pytest.mark.parametrize(("relation", "expected"), [("relative", ALL), ("acquaintance", ALL), ("other", None)])
def test_ア_イ_ウ_for_the_dead(relation, expected):
    assert told([record(**FULL | {"status": "deceased"})], "civil_protection", relation) == expected


@settings(max_examples=500)
@given(consents, laws, relations, st.booleans())
def test_one_entrys_answer_is_exactly_what_the_rules_allow(consent, law, relation, dead):
    answer = consent[CLASS.get(relation, "family")]
    by_law = NOT_ASKED[law][relation]
    if dead and law == "civil_protection" and relation != "other":
        by_law = ALL
    if answer is None:
        expected = by_law
    elif answer is True:
        expected = (LITTLE if CLASS.get(relation) == "acquaintance" and not dead else ALL) | (by_law or set())
    else:
        expected = set(answer) if answer else None
    assert (
        told([record(**FULL | {"status": "deceased" if dead else "injured"}, consent=consent)], law, relation)
        == expected
    )


@settings(max_examples=500)
@given(histories, laws, relations, st.booleans())
def test_an_answer_never_holds_a_field_that_any_entry_forbids(history, law, relation, in_the_public_interest):
    inquirers = CLASS.get(relation, "family")
    interest = (
        {"public_interest": {"reason": "公益", "fields": sorted(ALL), "agreed_by": "担当"}}
        if in_the_public_interest
        else {}
    )
    for facts in by_person(play(([fields | {"consent_changed": False} for fields in history[0]], []))).values():
        fields = told(facts, law, relation, **interest)
        for entry in (fact.entry for fact in facts if isinstance(fact, Record)):
            answer = entry.consent.of(inquirers)
            if entry.protected or answer is False:
                assert fields is None
            elif isinstance(answer, tuple):
                assert (fields or set()) <= set(answer)
            elif entry.remarks:
                assert (fields or set()) <= {"status"}
        assert (fields or set()) <= ALL


def test_the_public_interest_tells_more_and_to_others_only_once_the_collecting_body_agrees():
    facts, interest = [record(**FULL)], {"reason": "公益", "fields": ["location"]}
    assert told(facts, "civil_protection", "acquaintance", public_interest=interest) == LITTLE | {"location"}
    assert told(facts, "civil_protection", "other", public_interest=interest) is None
    assert told(facts, "civil_protection", "other", body=WAJIMA, public_interest=interest) == {"location"}
    assert told(facts, "civil_protection", "other", public_interest=interest | {"agreed_by": "輪島市 担当"}) == {
        "location"
    }


def test_the_parts_of_an_item_are_told_with_it_and_not_without():
    facts = [record(**FULL, severity="minor", location_address="輪島市訓練町1", location_kind="shelter")]
    assert told(facts, "disaster", "relative") == {"status", "condition", "severity"}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"status": "uninjured"}, ("該当", "非該当")),
        ({"condition": "重症：意識不明"}, ("該当", None)),
        ({"status": "injured"}, ("該当", "負傷")),
        ({"status": "injured", "location_kind": "hospital"}, ("非該当", "負傷")),
        ({"status": "injured", "evacuee": False}, ("非該当", "負傷")),
        ({"status": "deceased"}, ("非該当", "死亡")),
    ],
)
def test_form_5_says_whether_evacuee_and_whether_dead_or_injured(fields, expected):
    entry = people.as_published(next(iter(people_of([record(**fields, consent=EVERYBODY)]).values())), {}).entry
    assert msgspec.structs.astuple(form5(entry, frozenset(["status"]))) == expected
    assert form5(entry, frozenset(["name"])) is None
