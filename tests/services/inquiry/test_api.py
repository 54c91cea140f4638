import pytest

from tests.nation import CHIYODA, HANAKO, INQUIRER, SUZU, TARO, at, ok, refused

NAME_ONLY = {"name": "消防太郎"}
NAMESAKE = TARO | {"birth_date": "1950-01-01"}


def as_heard(reply):
    return {key: value for key, value in reply.items() if key not in ("id", "answered_at", "subject")}


def test_location_condition_and_contact_carry_the_time_they_were_written(nation):
    said = {
        "location": "東京都A避難所",
        "condition": "重症：頭部打撲、意識不明",
        "contact": "東京都A避難所に設置された臨時電話",
    }
    nation.enter(TARO, written_at=at(9), status="injured", remarks="車椅子", **said)
    nation.publish_all()
    reply = nation.inquire("relative")
    assert reply["answer"].items() >= (said | {"written_at": at(9)}).items()
    assert "車椅子" not in str(reply)
    assert reply["form5"] == {"evacuee": "該当", "casualty": "負傷"}


def test_identifying_items_go_back_only_as_the_inquirer_gave_them(nation):
    nation.enter(TARO, status="uninjured", kana="ショウボウ タロウ")
    nation.publish_all()
    subject = {"name": "しょうぼうたろう", "address": "千代田区霞が関2-1-2"}
    reply = nation.inquire("acquaintance", subject)
    assert (reply["answer"], reply["subject"]) == ({"name": TARO["name"], "status": "uninjured"}, subject)


def test_a_class_that_was_refused_hears_word_for_word_what_a_stranger_hears(nation):
    nation.enter(TARO, consent={"acquaintance": False})
    nation.publish_all()
    refusal, stranger = nation.inquire("colleague"), nation.inquire("colleague", HANAKO)
    assert as_heard(refusal) == as_heard(stranger)
    assert refusal["outcome"] == "not_held"


def test_several_people_are_ambiguous_until_more_is_given_or_one_agrees(nation):
    taro = nation.enter(TARO, location="A")
    nation.enter(NAMESAKE, location="B")
    nation.publish_all()
    reply = nation.inquire("relative", NAME_ONLY)
    assert (reply["outcome"], reply["answer"], reply["form5"]) == ("ambiguous", {}, None)
    assert nation.inquire("relative", NAMESAKE)["answer"]["location"] == "B"
    assert nation.inquire("relative", NAME_ONLY, agreed=taro)["answer"]["location"] == "A"
    assert nation.inquire("relative", HANAKO, agreed=taro)["outcome"] == "not_held"


def test_whoever_refused_this_inquirer_is_set_aside_first(nation):
    refuser = nation.enter(TARO, consent={"family": False}, location="A")
    nation.enter(NAMESAKE, location="B")
    nation.publish_all()
    assert nation.inquire("relative", NAME_ONLY)["answer"]["location"] == "B"
    assert nation.inquire("relative", NAME_ONLY, agreed=refuser)["outcome"] == "not_held"


def test_the_one_who_may_be_told_is_found_behind_hundreds_of_namesakes_who_refused(nation):
    ok(nation.post("/entries", [NAME_ONLY | {"consent": {"family": False}}] * 600 + [NAME_ONLY | {"location": "B"}]))
    nation.publish_all()
    assert nation.inquire("relative", NAME_ONLY)["answer"]["location"] == "B"


def test_two_people_whom_search_cannot_tell_apart_are_ambiguous(nation):
    ok(nation.post("/entries", [TARO | {"name": "斎藤 一"}, TARO | {"name": "斉藤 一", "status": "deceased"}]))
    nation.publish_all()
    assert nation.inquire("relative", TARO | {"name": "斎藤 一"})["outcome"] == "ambiguous"


def test_an_item_that_the_entry_lacks_does_not_rule_the_person_out(nation):
    nation.enter(TARO)
    nation.publish_all()
    assert (
        nation.inquire("relative", NAME_ONLY | {"kana": "しょうぼう たろう", "nationality": "日本"})["outcome"]
        == "answered"
    )


def test_a_child_without_a_name_is_found_by_description_and_identified_by_staff(nation):
    child = nation.enter({"description": "幼児、頭髪黒、赤い帽子、意思確認不可"}, location="A")
    nation.enter(TARO)
    nation.publish_all()
    for description in ("赤い帽子、幼児", "赤いキャップ"):
        assert nation.inquire("relative", {"description": description})["outcome"] == "ambiguous"
        identified = {"entry": child, "reason": "写真で確認"}
        assert (
            nation.inquire("relative", {"description": description}, identified=identified)["answer"]["location"] == "A"
        )
    assert nation.inquire("relative", {"description": "赤いキャップ", "age": 40})["outcome"] == "not_held"


def test_in_a_conflict_the_entry_written_last_is_used(nation):
    nation.enter(TARO, written_at=at(10), location="新")
    nation.enter(TARO, written_at=at(9), location="旧")
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["location"] == "新"


def test_someone_seen_alive_after_their_recorded_death_is_under_confirmation_until_it_is_settled(nation):
    nation.enter(TARO, written_at=at(9), status="deceased")
    alive = nation.enter(TARO, written_at=at(10), status="uninjured")
    nation.publish_all()
    reply = nation.inquire("relative")
    assert (reply["outcome"], reply["answer"], nation.inquire("other")["outcome"]) == (
        "under_confirmation",
        {},
        "not_held",
    )
    nation.mark(alive, "settlement")
    nation.publish_all()
    assert nation.inquire("relative")["answer"]["status"] == "uninjured"


def test_a_limit_in_the_remarks_gives_only_the_status_until_an_organiser_makes_it_a_list(nation):
    id = nation.enter(TARO, status="injured", condition="打撲", location="A", remarks="居所は教えないで")
    nation.publish_all()
    assert nation.inquire("relative")["answer"] == {"status": "injured"}
    nation.mark(id, "remarks-review", limits={"family": ["status", "condition"]})
    assert nation.inquire("relative")["answer"].keys() == {"status", "condition", "written_at"}


def test_the_disaster_law_needs_all_four_items_and_tells_an_acquaintance_only_that_a_record_is_held(open_incident):
    nation = open_incident("disaster")
    nation.enter(TARO, status="uninjured")
    nation.publish_all()
    problem = refused(
        nation.post("/inquiries", {"inquirer": INQUIRER | {"relation": "relative"}, "subject": NAME_ONLY}), 422
    )
    assert [error["field"] for error in problem["errors"]] == ["subject.birth_date", "subject.sex", "subject.address"]
    reply = nation.inquire("acquaintance")
    assert (reply["outcome"], reply["answer"], reply["form5"]) == ("answered", {}, None)


def test_staff_may_refuse_for_an_improper_purpose(nation):
    nation.enter(TARO)
    nation.publish_all()
    reply = nation.inquire("relative", refuse="債務者の所在を聞き出す目的")
    assert (reply["outcome"], reply["answer"]) == ("refused", {})


def test_only_an_organiser_answers_in_the_public_interest(nation):
    nation.enter(TARO, location="A")
    nation.publish_all()
    interest = {"reason": "生命の保護", "fields": ["location"]}
    body = {"inquirer": INQUIRER | {"relation": "acquaintance"}, "subject": TARO, "public_interest": interest}
    refused(nation.post("/inquiries", body, role="counter"), 403)
    assert ok(nation.post("/inquiries", body))["answer"]["location"] == "A"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"subject": NAME_ONLY | {"location": "A"}}, "subject.location"),
        ({"subject": {"sex": "male"}}, "subject.name"),
        ({"inquirer": INQUIRER | {"relation": "friend"}}, "inquirer.relation"),
        (
            {"inquirer": INQUIRER | {"relation": "other", "identity_document": "123456789012"}},
            "inquirer.identity_document",
        ),
        ({"inquirer": INQUIRER | {"relation": "other", "reason": " "}}, "inquirer.reason"),
    ],
)
def test_an_inquiry_that_breaks_the_form_is_refused_by_field(nation, change, field):
    body = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": TARO} | change
    assert refused(nation.post("/inquiries", body), 422)["errors"][0]["field"] == field


def test_the_copy_is_kept_as_given_for_the_body_that_answered(nation):
    nation.enter(TARO, written_at=at(9), location="A")
    nation.publish_all()
    reply = nation.inquire("relative", channel="telephone")
    nation.enter(TARO, written_at=at(10), location="B")
    nation.publish_all()
    copy = nation.get(f"/inquiries/{reply['id']}", org=CHIYODA)
    assert copy.items() >= reply.items()
    assert (copy["inquiry"]["channel"], copy["answered_by"]) == ("telephone", "demo-131016-counter")
    assert nation.get("/inquiries", org=CHIYODA)["items"] == [copy]
    refused(nation.call("GET", f"/inquiries/{reply['id']}", org=SUZU), 404)
