"""Answers that also draw on what the answering body holds itself."""

from tests.installation import eventually
from tests.nation import EVERYBODY, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, at, ok


def ask(nation, relation="relative", subject=TARO, org=WAJIMA, **more):
    return nation.inquire(relation, subject, org=org, own_area=True, **more)


def test_a_body_answers_at_once_about_its_own_people_and_nobody_else_does(nation):
    nation.enter(TARO, location="輪島中学校", remarks="内部のメモ", care=["dialysis"], consent={"acquaintance": False})
    reply = ask(nation)
    assert reply["answer"]["location"] == "輪島中学校"
    assert not {"remarks", "care"} & reply["answer"].keys()
    assert [ask(nation, relation)["outcome"] for relation in ("acquaintance", "other")] == ["not_held"] * 2
    assert nation.inquire("relative", org=WAJIMA)["outcome"] == "not_held"
    assert [ask(nation, org=org)["outcome"] for org in (SUZU, ISHIKAWA)] == ["not_held"] * 2
    nation.report()
    assert ask(nation, org=ISHIKAWA)["outcome"] == "answered"


def test_what_another_body_was_told_binds_the_answer_and_its_copy(nation):
    nation.enter(TARO, location="輪島中学校")
    nation.enter(HANAKO, location="輪島中学校")
    answered = ask(nation)["id"]
    assert nation.get(f"/inquiries/{answered}")["since"] == "unchanged"
    nation.enter(TARO, org=SUZU, consent={"family": ["status"]})
    assert "location" not in ask(nation)["answer"]
    assert nation.get(f"/inquiries/{answered}")["since"] == "withheld"
    nation.enter({"name": HANAKO["name"]}, org=SUZU, protected=True)
    assert ask(nation, subject=HANAKO)["outcome"] == "not_held"


def test_namesakes_in_the_two_areas_are_ambiguous_and_one_person_in_both_is_not(nation):
    nation.enter(TARO, org=SUZU, location="珠洲の体育館", written_at=at(9))
    nation.publish_all(SUZU)
    nation.enter(TARO, location="輪島中学校", written_at=at(10))
    assert ask(nation, subject={"name": TARO["name"]})["answer"]["location"] == "輪島中学校"
    nation.enter(TARO, org=SUZU, location="珠洲の病院", written_at=at(11))
    nation.publish_all(SUZU)
    assert ask(nation)["answer"]["location"] == "珠洲の病院"
    namesake = nation.enter(TARO, birth_date="1950-01-01", location="輪島の公民館")
    assert ask(nation, subject={"name": TARO["name"]})["outcome"] == "ambiguous"
    identified = {"entry": namesake, "reason": "年齢を確認"}
    assert ask(nation, subject={"name": TARO["name"]}, identified=identified)["answer"]["location"] == "輪島の公民館"


def test_an_unreported_deletion_or_death_counts_and_a_held_entry_does_not(nation):
    taro = nation.enter(TARO)
    nation.enter(HANAKO, written_at=at(10))
    nation.publish_all()
    nation.mark(taro, "deletion")
    nation.enter(HANAKO, status="deceased", written_at=at(9))
    assert [ask(nation, subject=each)["outcome"] for each in (TARO, HANAKO)] == ["not_held", "under_confirmation"]
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(TARO)
    assert ask(nation)["outcome"] == "not_held"


def test_an_unpublished_change_of_consent_undoes_only_what_the_body_itself_was_told(nation):
    nation.enter(TARO, consent=NOBODY, written_at=at(9))
    nation.enter(HANAKO, org=SUZU, consent={"family": False}, written_at=at(9))
    assert ask(nation)["outcome"] == "not_held"
    for person in (TARO, HANAKO):
        nation.enter(person, consent=EVERYBODY, consent_changed=True, written_at=at(10))
    assert [ask(nation, subject=each)["outcome"] for each in (TARO, HANAKO)] == ["answered", "not_held"]


def test_a_watch_sees_an_arrival_in_the_own_area_and_forgets_someone_who_then_hides(nation):
    nation.enter(TARO, org=SUZU)
    nation.enter(HANAKO, name="訓練　花子")
    nation.report()
    inquiries = {
        WAJIMA: ask(nation, subject=HANAKO)["id"],
        ISHIKAWA: ask(nation, org=ISHIKAWA)["id"],
    }
    for org, inquiry in inquiries.items():
        ok(nation.call("PUT", f"/inquiries/{inquiry}/watch", org=org))

    def found():
        return [nation.get("/watches", org=org)["found"] for org in inquiries]

    nation.report(SUZU)  # It was entered before anything that the prefecture held.
    eventually(lambda: found() == [0, 1])
    nation.enter(HANAKO)
    eventually(lambda: found() == [1, 1])
    nation.enter(HANAKO, org=SUZU, protected=True)
    eventually(lambda: found() == [0, 1])


def test_no_unpublished_entry_opens_up_what_another_body_collected(nation):
    nation.enter(TARO, org=SUZU, consent=NOBODY, written_at=at(9))
    nation.enter(HANAKO, org=SUZU, location="珠洲の体育館", written_at=at(9))
    nation.publish_all(SUZU)
    nation.enter(TARO, org=ISHIKAWA, consent=EVERYBODY, consent_changed=True, written_at=at(10))
    assert ask(nation, org=ISHIKAWA)["outcome"] == "not_held"
    nation.enter(HANAKO, consent={"others": True, "family": ["status", "location"]}, written_at=at(8))
    assert ask(nation, "other", HANAKO)["outcome"] == "not_held"
    assert ask(nation, subject=HANAKO)["answer"].keys() == {"location", "written_at"}
    nation.enter(HANAKO, consent={"others": True}, location="輪島中学校", written_at=at(10))
    assert ask(nation, "other", HANAKO)["answer"]["location"] == "輪島中学校"


def test_a_refusal_that_the_body_has_retracted_hides_nobody(nation):
    nation.enter(TARO, org=SUZU, written_at=at(9))
    nation.publish_all(SUZU)
    mistake = nation.enter(TARO, consent=NOBODY, written_at=at(8))
    assert ask(nation)["outcome"] == "not_held"
    nation.mark(mistake, "withdrawal", retract_refusals=True)
    assert ask(nation)["outcome"] == "answered"
