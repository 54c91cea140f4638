"""Someone who refused is never revealed."""

import pytest

from tests.installation import eventually
from tests.nation import EVERYBODY, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, at, ok, refused
from tests.stored import tables_with

FOREIGN = TARO | {"nationality": "米国", "consent": EVERYBODY}
HIDING = pytest.mark.parametrize("hiding", [{"protected": True}, {"consent": NOBODY}], ids=["protected", "refused"])


def ways_found(nation):
    return [
        nation.is_found(),
        bool(nation.search("partial", name="太")),
        bool(nation.search(org="jrc", role="red_cross")),
        nation.inquire("relative", {"name": TARO["name"]})["outcome"] != "not_held",
    ]


@HIDING
def test_hiding_takes_effect_at_once_past_any_hold_and_without_a_report(nation, hiding):
    nation.enter(FOREIGN)
    nation.publish_all()
    assert all(ways_found(nation))
    ok(nation.call("PUT", "/holds", {"entries": True}, org=SUZU))
    nation.enter(TARO, org=SUZU, **hiding)
    assert not any(ways_found(nation))


@HIDING
def test_hiding_binds_entries_that_are_published_later(nation, hiding):
    nation.enter(TARO, org=SUZU, **hiding)
    nation.enter(FOREIGN)
    nation.enter(HANAKO)
    nation.publish_all()
    assert not any(ways_found(nation))
    assert nation.is_found(HANAKO["name"])


@HIDING
@pytest.mark.parametrize("hider_first", [True, False])
@pytest.mark.parametrize("other", [{"address": "石川県輪島市訓練町8番地"}, {"birth_date": None}])
def test_hiding_covers_whoever_may_be_the_same_until_an_organiser_says_otherwise(nation, hiding, hider_first, other):
    hider = nation.enter(TARO, **hiding) if hider_first else None
    covered = nation.enter(FOREIGN | other)
    nation.publish_all()
    hider = hider or nation.enter(TARO, **hiding)
    assert not any(ways_found(nation))
    nation.mark(covered, "distinction", other=hider)
    assert [item["id"] for item in nation.search(name="消防太郎")] == [covered]


def test_a_namesake_with_another_birth_date_is_answered_as_if_alone(nation):
    nation.enter(TARO, protected=True, location="隠れ家")
    nation.enter(TARO, birth_date="1950-01-01", location="体育館")
    nation.publish_all()
    assert nation.inquire("relative", {"name": "消防太郎"})["answer"]["location"] == "体育館"


def test_refusing_one_class_takes_effect_at_once_too(nation):
    nation.enter(TARO, consent=EVERYBODY)
    nation.publish_all()
    nation.enter(TARO, org=SUZU, consent={"acquaintance": False})
    assert [nation.inquire(relation)["outcome"] for relation in ("relative", "acquaintance")] == [
        "answered",
        "not_held",
    ]
    assert nation.search(name="消防太郎")[0]["consent"] == EVERYBODY | {"acquaintance": False}


def test_a_change_of_mind_waits_for_publication(nation):
    nation.enter(TARO, written_at=at(9), consent=NOBODY)
    nation.publish_all()
    nation.enter(TARO, written_at=at(10), consent={"family": True, "acquaintance": False}, consent_changed=True)
    assert not nation.is_found()
    nation.publish_all()
    assert nation.is_found()


def test_a_protection_outlasts_deletion_and_is_lifted_only_by_its_own_body_with_a_reason(nation):
    protection = nation.enter(TARO, protected=True)
    nation.enter(TARO, org=SUZU)
    nation.publish_all(WAJIMA, SUZU)
    refused(nation.post(f"/area/{protection}/protection-lift", {"reason": "解除"}, org=ISHIKAWA), 403)
    nation.mark(protection, "deletion")
    nation.publish_all()
    assert not nation.is_found()
    refused(nation.post(f"/area/{protection}/protection-lift"), 422)
    nation.mark(protection, "protection-lift", reason="本人の申出")
    assert nation.is_found()


def test_a_refusal_entered_by_mistake_is_retracted_by_its_own_body(nation):
    nation.enter(TARO)
    mistake = nation.enter(TARO, consent=NOBODY)
    nation.publish_all()
    refused(nation.post(f"/area/{mistake}/withdrawal", {"retract_refusals": True}, org=ISHIKAWA), 403)
    nation.mark(mistake, "withdrawal")
    nation.publish_all()
    assert not nation.is_found()
    nation.mark(mistake, "withdrawal", retract_refusals=True)
    assert nation.is_found()


@pytest.mark.parametrize("hider_first", [True, False])
def test_hiding_covers_the_same_name_in_romaji(nation, hider_first):
    hider = TARO | {"kana": "ショウボウ タロウ", "protected": True}
    for person in [hider, TARO | {"name": "Taro SHOBO"}][:: 1 if hider_first else -1]:
        nation.enter(person)
        nation.publish_all()
    assert not nation.is_found("しょうぼう たろう")
    assert [item["reason"] for item in nation.get("/review")["items"]] == ["may_be_someone_hidden"]


def test_withdrawing_a_mistaken_change_of_mind_hides_the_person_again_at_once(nation):
    nation.enter(TARO, consent=NOBODY)
    mistake = nation.enter(TARO, consent=EVERYBODY, consent_changed=True)
    nation.publish_all()
    assert nation.is_found()
    nation.mark(mistake, "withdrawal")
    assert not nation.is_found()


def test_a_refusal_that_an_organiser_finds_in_unreported_remarks_takes_effect_at_once(nation):
    nation.enter(TARO, org=SUZU)
    nation.publish_all(SUZU)
    nation.mark(nation.enter(TARO, remarks="そっとしておいて"), "remarks-review", limits=NOBODY)
    assert not nation.is_found()


def test_someone_hidden_or_deleted_leaves_no_search_term_in_the_shared_area(nation):
    nation.enter(TARO, location="かくれが")
    deleted = nation.enter(HANAKO, location="まちがい")
    nation.publish_all()

    def holding_the_folded_terms():
        return [tables_with(term, nation.installation, "search", nation.id) for term in ("カクレカ", "マチカイ")]

    assert holding_the_folded_terms() == [{"people", "segment_columns"}] * 2
    nation.enter(TARO, location="かくれが", protected=True)
    nation.mark(deleted, "deletion")
    nation.publish_all()
    eventually(lambda: holding_the_folded_terms() == [set(), set()])
