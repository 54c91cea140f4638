from uuid import uuid4

import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, WAJIMA, at, ok, refused
from tests.services.missing.desk import AGE, KIKU, REPORT, SON


def test_a_report_is_no_entry(nation, desk):
    desk.report(kana=KIKU["kana"])
    nation.publish_all()
    assert nation.area() == nation.search(name=KIKU["name"]) == []
    assert not nation.is_found(KIKU["name"])
    assert nation.inquire("relative", {"name": KIKU["name"]})["outcome"] == "not_held"


def test_it_is_seen_by_the_body_that_took_it_and_by_those_of_the_persons_home(nation, desk):
    id = desk.report(org=CHIYODA, reporter=SON)
    assert [desk.listed(org=org) for org in (CHIYODA, WAJIMA, ISHIKAWA, FDMA, SUZU)] == [[id]] * 4 + [[]]
    refused(nation.call("GET", f"/missing/{id}", org=SUZU), 404)
    refused(desk.act(id, "resolution", SUZU, state="found", basis="x"), 404)
    assert [nation.get("/missing/taken", org=org, role="counter")["total"] for org in (CHIYODA, WAJIMA)] == [1, 0]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"name": "不明"}, "name"),
        ({"municipality": ISHIKAWA}, "municipality"),
        ({"age": "たぶん"}, "age"),
        ({"birth_date": "2999-01-01", "age": None}, "birth_date"),
        ({"birth_date": "2015-01-01"}, "age"),
        ({"district": "珠洲市飯田町"}, "district"),
        ({"reporter": {"name": "a\x07"}}, "reporter.name"),
    ],
)
def test_a_bad_report_is_refused_by_its_field(nation, fields, field):
    assert refused(nation.post("/missing", REPORT | fields), 422)["errors"][0]["field"] == field


def test_a_retry_stores_nothing_twice(nation, desk):
    id = str(uuid4())
    assert desk.report(id=id) == desk.report(id=id) == id
    assert refused(nation.post("/missing", REPORT | {"id": id, "age": 3}), 409)["code"] == "id_reused"
    assert desk.listed() == [id]


def test_candidates_come_whichever_is_first_and_go_with_their_entry(nation, desk):
    namesake = nation.enter(KIKU, birth_date="1947-05-05", address="石川県珠洲市飯田町1番地")
    nation.enter(KIKU, birth_date="2015-05-05", address="石川県珠洲市飯田町2番地")
    id = desk.report()
    assert desk.candidates(id) == [namesake]
    herself = nation.enter(KIKU)
    assert desk.candidates(id) == [herself, namesake]
    assert desk.show(id)["candidates"][0]["reasons"] == ["Same name", "The age agrees", "Same district"]
    assert desk.show(id)["state"] == "sought"
    nation.mark(herself, "withdrawal")
    ok(desk.act(id, "dismissal", entry=namesake))
    assert desk.candidates(id) == desk.listed("only=candidates") == []
    ok(desk.act(id, "dismissal", entry=namesake, dismissed=False))
    assert desk.listed("only=candidates") == [id]


def test_a_reading_finds_kanji_and_kanji_a_reading(nation, desk):
    in_kanji = nation.enter(KIKU | {"kana": None})
    in_kana = nation.enter({"name": "なかむら　きよし", "address": "輪島市鳳至町1", "description": "80代"})
    assert desk.candidates(desk.report(name=None, kana="はまの きくえ")) == [in_kanji]
    assert desk.candidates(desk.report(name="中村 清", district=None, age=83)) == [in_kana]


def test_someone_with_no_name_is_ranked_by_place_and_description(nation, desk):
    body = {"status": "deceased", "sex": "female"}
    plain = nation.enter(body | {"description": "80代、青いジャンパー"})
    likely = nation.enter(body | {"description": "80代、右頬にほくろ、赤い毛糸の帽子", "death_place": "輪島市河井町"})
    nation.enter(body | {"description": "20代、右頬にほくろ"})
    nation.enter(body | {"description": "80代、右頬にほくろ", "sex": "male"})
    assert desk.candidates(desk.report(sex="女", age=82, description="ほくろ、赤い帽子")) == [likely, plain]


def test_another_bodys_entry_is_a_candidate_only_once_it_is_published(nation, desk):
    id = desk.report()
    entry = nation.enter(KIKU, org=SUZU, remarks="珠洲だけの備考")
    assert desk.candidates(id) == desk.listed("only=candidates") == []
    nation.report(SUZU)
    assert [desk.candidates(id, org) for org in (ISHIKAWA, WAJIMA)] == [[entry], []]
    nation.publish_all()
    (candidate,) = desk.show(id)["candidates"]
    assert (candidate["id"], candidate["area"], candidate["entry"].get("remarks")) == (entry, "shared", None)


def test_a_candidate_is_the_persons_latest_entry_also_after_a_merge(nation, desk):
    id = desk.report()
    first = nation.enter(KIKU, written_at=at(9), location="避難所")
    later = nation.enter({"description": "意識なし"}, written_at=at(10), location="病院")
    nation.mark(first, "merge", other=later)
    nation.publish_all()
    for org in (WAJIMA, CHIYODA):
        theirs = id if org == WAJIMA else desk.report(org=org)
        assert [each["entry"]["location"] for each in desk.show(theirs, org)["candidates"]] == ["病院"]


def test_striking_off_keeps_its_basis_and_can_be_undone(nation, desk):
    id, entry = desk.report(), nation.enter(KIKU)
    seen = desk.show(id)["revision"]
    refused(desk.act(id, "resolution", state="found"), 422)
    refused(desk.act(id, "resolution", state="deceased", basis="x", entry=entry), 422)
    refused(desk.act(id, "resolution", state="found", basis="x", entry=str(uuid4())), 409)
    for _ in range(2):
        desk.strike_off(id, entry=entry)
    assert refused(desk.act(id, "resolution", state="withdrawn", basis="x", revision=seen), 409)["code"] == "changed"
    assert (desk.listed("state=found"), desk.show(id)["rests_on"]) == ([id], entry)
    desk.strike_off(id, "sought", basis="別人だった")
    assert [(each["state"], each["basis"]) for each in desk.show(id)["resolutions"]] == [
        ("found", "本人に電話で確認"),
        ("sought", "別人だった"),
    ]


def test_reports_of_one_person_are_offered_for_joining_and_every_reporter_is_kept(nation, desk):
    first = desk.report(reporter=SON)
    second = desk.report(org=CHIYODA, name=None, kana="ハマノ キクエ", age=AGE + 2, reporter={"name": "隣の人"})
    other = desk.report(name="浜野　勇", age=50)
    assert [each["id"] for each in desk.show(first)["alike"]] == [second]
    assert desk.listed("only=alike") == [first, second]
    assert desk.listed("only=alike", CHIYODA) == []
    ok(desk.act(first, "joining", other=second))
    assert desk.listed() == [first, other]
    assert [each["name"] for each in desk.show(first)["reporters"]] == [SON["name"], "隣の人"]
    desk.strike_off(first)
    (in_tokyo,) = desk.settled("/missing", CHIYODA)["items"]
    assert (in_tokyo["id"], in_tokyo["state"], len(in_tokyo["reporters"]), in_tokyo["joined"]) == (
        second,
        "found",
        1,
        [],
    )
    ok(nation.call("DELETE", f"/missing/{second}/joining"))
    assert desk.listed("state=sought") == [second, other]
    ok(desk.act(second, "distinction", other=first))
    assert desk.show(first)["alike"] == []


def test_an_amended_report_is_compared_again(nation, desk):
    entry = nation.enter(KIKU)
    id = desk.report(name="山本　勇")
    assert desk.candidates(id) == []
    ok(nation.call("PUT", f"/missing/{id}", REPORT))
    assert desk.candidates(id) == [entry]


def test_a_reporter_is_called_back_only_if_their_inquiry_would_be_answered(automatic):
    desk, nation = automatic, automatic.nation
    relations = {"長男": "inquire", "acquaintance": "say_nothing", "通りがかり": "say_nothing"}
    ids = {desk.report(reporter=SON | {"relation": relation}): step for relation, step in relations.items()}
    without_an_entry = desk.report(reporter=SON)
    entry = nation.enter(KIKU, consent={"acquaintance": False})
    eventually(lambda: nation.is_found(KIKU["name"]))
    for id in ids:
        assert desk.candidates(id) == [entry]
        desk.strike_off(id, entry=entry)
    desk.strike_off(without_an_entry)
    sons = next(iter(ids))
    assert desk.calls() == {sons: "inquire"}
    assert desk.calls(role="organiser") == ids | {without_an_entry: "say_nothing"}
    ok(nation.post(f"/missing/{sons}/callback", role="counter"))
    assert desk.calls() == {}
    desk.strike_off(sons, "sought")
    assert desk.calls(role="organiser")[sons] == "correct"


def test_a_police_list_is_stored_once_with_its_bad_rows_named(desk):
    text = (
        "安否不明者一覧\n氏名,年齢,市町村,地区,状況,届出人,届出人連絡先,支援措置\n"
        "浜野　菊枝,80,輪島市,河井町,不明,浜野　一郎,090-0000-0001,なし\n"
        "瀬戸　茂,70代,,飯田町,,,,なし\n"
        "見付　済,60,輪島市,河井町,無事,,,なし\n"
        "府中　太郎,50,府中市,,,,,なし\n"
    )
    result = ok(desk.upload("/missing/imports", text, ISHIKAWA, municipality=SUZU))
    assert (result["accepted"], [each["row"] for each in result["rejected"]]) == (2, [5, 6])
    assert ok(desk.upload("/missing/imports", text, ISHIKAWA, municipality=SUZU))["already_stored"] == 2
    kiku, shigeru = desk.settled("/missing", ISHIKAWA)["items"]
    assert (kiku["municipality"], kiku["district"], kiku["age"], kiku["check"]) == (WAJIMA, "河井町", 80, None)
    assert kiku["reporters"][0]["contact"] == "090-0000-0001"
    assert (shigeru["municipality"], shigeru["age"]) == (SUZU, "70代")


def test_rescuers_get_the_sought_by_address_beside_the_markings_there(nation, desk):
    far, near = desk.report(address="河井町4部51番地"), desk.report(name="瀬戸　茂", address="4部9番地")
    desk.strike_off(desk.report(name="見付　済"))
    desk.report(municipality=SUZU)
    search = {"team": "訓練隊", "address": "輪島市河井町4部51", "started_at": at(9), "entry_allowed": True}
    structure = ok(nation.post("/rescues", search))["structure"]
    items = nation.get("/missing/rescue")["items"]
    assert [each["id"] for each in items] == [near, far]
    assert [[marked["structure"] for marked in each["markings"]] for each in items] == [[], [structure]]


@pytest.mark.parametrize("withdrawn", [0, 1])
def test_one_reporters_withdrawal_does_not_end_the_search_for_the_others(desk, withdrawn):
    ids = [desk.report(reporter=SON) for _ in range(3)]
    for other in ids[1:]:
        ok(desk.act(ids[0], "joining", other=other))
    desk.strike_off(ids.pop(withdrawn), "withdrawn")
    assert desk.listed("state=sought") == ids[:1]
    assert [each["id"] for each in desk.show(ids[0])["joined"]] == ids[1:]


def test_a_reporter_is_called_again_if_it_was_a_namesake_and_a_stale_page_cannot_hide_that(automatic):
    nation = automatic.nation
    id = automatic.report(reporter=SON)
    namesake, herself = nation.enter(KIKU | {"birth_date": "1946-05-05"}), nation.enter(KIKU)
    assert eventually(lambda: nation.inquire("relative", KIKU)["outcome"] != "not_held")
    assert automatic.candidates(id) == [herself, namesake]
    automatic.strike_off(id, entry=namesake)
    assert eventually(automatic.calls)
    (call,) = nation.get("/missing/callbacks", role="counter")["items"]
    ok(nation.post(f"/missing/{id}/callback", {"token": call["token"]}, role="counter"))
    automatic.strike_off(id, entry=herself)
    refused(nation.post(f"/missing/{id}/callback", {"token": call["token"]}, role="counter"), 409)
    assert automatic.calls() == {id: "inquire"}


def test_a_crowd_of_nameless_entries_does_not_push_out_a_name(nation, desk):
    id = desk.report(sex="female", description="赤い帽子、青い上着")
    herself = nation.enter({"name": KIKU["name"]})
    nameless = {"sex": "female", "description": f"{AGE}歳くらい、赤い帽子、青い上着", "location": "輪島市河井町"}
    for _ in range(65):
        nation.enter(nameless, org=SUZU)
    assert desk.candidates(id) == [herself]


def test_a_candidate_is_not_ruled_out_from_a_stale_page(nation, desk):
    id, entry = desk.report(), nation.enter(KIKU)
    revision = desk.show(id)["revision"]
    ok(nation.call("PUT", f"/missing/{id}", REPORT | {"sex": "female"}))
    assert desk.candidates(id) == [entry]
    refused(desk.act(id, "dismissal", entry=entry, revision=revision), 409)
