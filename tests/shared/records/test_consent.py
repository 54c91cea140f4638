"""第4 1(3)コ: consent over all of a person's entries."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shared.records.consent import wider_class_allowed_more, wishes_of
from shared.records.entry import Consent
from shared.records.facts import Departure, ProtectionLift, RemarksReview, Withdrawal
from shared.records.persons import people_of
from shared.records.supersession import standing_of
from tests.facts import consents, mark, record
from tests.nation import EVERYBODY, NOBODY, SUZU


def wishes(*facts):
    return wishes_of(facts, standing_of(facts))


def in_force(*facts, dead=False):
    return wishes(*facts).as_consent(dead)


def test_a_later_yes_or_silence_does_not_widen_a_refusal():
    refusal = record(consent={"family": False})
    assert in_force(refusal, record(1, 1, consent={"family": True})).family is False
    assert in_force(refusal, record(1, 1, consent_changed=True)).family is False


def test_lists_narrow_each_other_and_an_empty_one_is_a_refusal():
    first = record(consent={"family": ["status", "location"], "others": ["name"], "acquaintance": []})
    second = record(1, 1, consent={"family": ["status", "contact"], "others": ["status"]})
    assert in_force(first, second) == Consent(("status",), False, False)


def test_the_persons_own_word_widens_it():
    assert in_force(record(consent=NOBODY), record(1, 1, consent={"family": True}, consent_changed=True)) == Consent(
        True, False, False
    )


@pytest.mark.parametrize(("written", "received"), [(3, 3), (3, 1), (1, 3)])
def test_a_change_does_not_reach_a_refusal_that_was_written_or_received_after_it(written, received):
    assert wishes(
        record(2, 2, consent=EVERYBODY, consent_changed=True), record(written, received, consent=NOBODY)
    ).hidden


def test_a_change_counts_only_once_the_entry_itself_is_here_and_until_it_is_withdrawn():
    refusal, change = record(consent=NOBODY), record(1, 1, consent=EVERYBODY, consent_changed=True)
    assert not wishes(refusal, change).hidden
    assert wishes(refusal, change.statement()).hidden
    assert wishes(refusal, change, mark(Withdrawal, change)).hidden


def test_across_a_death_restrictions_carry_over_and_permissions_do_not():
    life = record(consent={"family": True, "acquaintance": False, "others": True})
    assert in_force(life, record(1, 1, status="deceased"), dead=True) == Consent(None, False, None)
    bereaved = record(1, 1, status="deceased", consent=EVERYBODY, consent_changed=True)
    assert in_force(life, bereaved, dead=True) == Consent(True, False, True)


def test_refusals_spread_over_several_entries_add_up_to_hiding():
    assert wishes(
        record(consent={"family": False}), record(1, 1, consent={"acquaintance": False, "others": False})
    ).hidden


def test_a_withdrawn_entrys_refusal_holds_until_its_own_body_retracts_it():
    first, refusal = record(), record(1, 1, consent=NOBODY)
    assert wishes(first, refusal, mark(Withdrawal, refusal)).hidden
    assert wishes(first, refusal, mark(Withdrawal, refusal, body=SUZU, retracts_refusals=True)).hidden
    assert not wishes(first, refusal, mark(Withdrawal, refusal, retracts_refusals=True)).hidden


def test_only_the_body_that_set_a_protection_lifts_it():
    protection, later = record(protected=True), record(1, 1, consent=EVERYBODY, consent_changed=True)
    assert wishes(protection, later, mark(Withdrawal, protection, retracts_refusals=True)).hidden
    assert wishes(protection, later, mark(ProtectionLift, protection, body=SUZU)).hidden
    assert not wishes(protection, later, mark(ProtectionLift, protection)).hidden


def test_a_limit_in_the_remarks_leaves_only_the_status_until_it_is_reviewed():
    limited = record(consent={"family": True, "others": False}, remarks="居所は教えないで")
    assert in_force(limited) == Consent(("status",), ("status",), False)
    review = mark(RemarksReview, limited, limits=Consent(family=("status", "condition"), others=True))
    assert in_force(limited, review) == Consent(("status", "condition"), None, False)


@pytest.mark.parametrize(
    ("consent", "warned"),
    [
        (Consent(False, False, True), True),
        (Consent(False, True, False), True),
        (Consent(("status",), ("status", "location"), None), True),
        (Consent(True, True, True), False),
        (Consent(True, False, False), False),
        (Consent(None, None, True), False),
    ],
)
def test_図4_1_warns_when_a_wider_class_is_allowed_more(consent, warned):
    assert wider_class_allowed_more(consent, dead=False) == warned


@given(consents, st.sampled_from([None, "deceased"]), st.booleans(), st.sampled_from([None, "居所は教えないで"]))
def test_a_lone_entry_is_weighed_as_it_would_be_in_full(consent, status, protected, remarks):
    entry = record(consent=consent, status=status, protected=protected, remarks=remarks)
    idle = mark(Departure, record())  # It is about no entry here, and only closes the short way.
    for facts in ([entry], [entry.statement()], [entry.statement(), entry], [entry, entry.statement()]):
        short, full = (people_of(each)[entry.person] for each in (facts, [*facts, idle]))
        assert short._replace(facts=[]) == full._replace(facts=[])
