"""Transfers, and a municipality's list of its residents."""

import csv
import io

import pytest

from tests.installation import eventually
from tests.nation import CHIYODA, EVERYBODY, FDMA, ISHIKAWA, NOBODY, SUZU, WAJIMA, at, ok, refused
from tests.shared.paper.reading import text
from tests.shelters import SCHOOL, add_shelter, move, on_the_roster, resident, residents, shelters
from tests.stored import text_by_table


@pytest.fixture
def nation(open_incident):
    return open_incident(auto_report=True)


def manifest(nation, transfer, org=CHIYODA):
    return {each["name"]: each for each in nation.get(f"/transfers/{transfer}", org=org)["people"]}


def test_a_busload_moves_in_one_step_and_becomes_the_receivers_own_once_confirmed(nation):
    add_shelter(nation), add_shelter(nation, "訓練ホテル"), add_shelter(nation, "訓練ホテル", org=CHIYODA, kind="2次")
    people = [
        resident("一春", household="A", care=["dialysis"]),
        resident("一夏", household="A"),
        {"name": "名だけ", "location": SCHOOL},
    ]
    ids = [nation.enter(each, written_at=at(9)) for each in people]
    sent = ok(move(nation, ids))
    assert (sent["count"], ok(move(nation, ids[::-1]))) == (3, sent)
    assert [each["people"] for each in shelters(nation).values()] == [0, 0]
    assert [each["id"] for each in nation.get(f"/area/{ids[0]}/history")["items"] if "departed_on" in each] == ids[:1]
    assert (len(nation.area()), nation.area(CHIYODA)) == (3, [])
    refused(nation.call("GET", f"/transfers/{sent['id']}", org=SUZU), 404)
    refused(nation.post(f"/transfers/{sent['id']}/confirmation"), 409)

    shown = nation.get(f"/transfers/{sent['id']}", org=CHIYODA)
    assert (shown["care"], "dialysis" in repr(shown["people"])) == ({"dialysis": 1}, False)
    late, *arrived = [each["entry"] for each in reversed(shown["people"])]
    for count in (2, 0):
        assert (
            ok(nation.post(f"/transfers/{sent['id']}/confirmation", {"entries": arrived}, org=CHIYODA))["count"]
            == count
        )
    assert [each["progress"] for each in manifest(nation, sent["id"], WAJIMA).values()] == [
        "arrived",
        "arrived",
        "not_arrived",
    ]
    ok(nation.post(f"/transfers/{sent['id']}/confirmation", {"entries": [late]}, org=CHIYODA))
    hotel = shelters(nation, CHIYODA)["訓練ホテル"]
    assert (hotel["people"], hotel["households"], hotel["care"]) == (3, 1, {"dialysis": 1})
    assert nation.get("/shelters", org=FDMA)["elsewhere"]["people"] == 0

    eventually(lambda: [each["body"] for each in nation.search(location="訓練ホテル")] == [CHIYODA] * 3)
    assert len(nation.area(FDMA)) == 3
    found = residents(nation, query="only=moved")["一春"]
    assert (found["location"], found["away"], found["care"], found["stay"]) == (
        "訓練ホテル",
        True,
        ["dialysis"],
        "hotel",
    )


def test_a_move_carries_every_restriction_and_a_hidden_person_is_on_no_manifest_unless_added(nation):
    limited = resident("制限")
    nation.enter(limited, consent={"acquaintance": False}, written_at=at(8))
    people = [
        limited | {"consent": EVERYBODY},
        resident("保護", protected=True),
        resident("同意済", protected=True),
        resident("後から"),
    ]
    ids = [nation.enter(each, written_at=at(9)) for each in people]
    transfer = ok(move(nation, ids, add_to_manifest=[ids[2]]))["id"]
    nation.enter(people[3], org=SUZU, protected=True, written_at=at(7))
    assert [*manifest(nation, transfer)] == ["制限", "同意済"]
    assert [each.get("left_off") for each in manifest(nation, transfer, WAJIMA).values()] == [None, True, None, True]
    paper = text(nation.call("GET", f"/transfers/{transfer}/file").content)
    assert [name in paper for name in ("制限", "保護", "同意済", "後から")] == [True, False, True, False]
    assert ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"] == 2
    arrived = {each["name"]: each for each in nation.area(CHIYODA)}
    assert (arrived["制限"]["consent"]["acquaintance"], arrived["同意済"]["protected"]) == (False, True)
    eventually(lambda: nation.names_found(location="訓練ホテル") == ["制限"])
    assert nation.inquire("acquaintance", {"name": "制限"})["outcome"] == "not_held"

    alone = ok(move(nation, [nation.enter(resident("一人", consent=NOBODY))]))["id"]
    refused(nation.call("GET", f"/transfers/{alone}", org=CHIYODA), 404)
    assert nation.get("/transfers", org=CHIYODA)["total"] == 1


def test_nobody_moves_if_one_of_them_is_dead_has_gone_on_or_is_unknown(nation):
    gone = resident("先発")
    well, outdated, dead = (
        nation.enter(each, written_at=at(9)) for each in (resident("元気"), gone, resident("故人", status="deceased"))
    )
    nation.enter(gone, location="訓練病院", written_at=at(10))
    foreign = nation.enter(resident("他町"), org=SUZU)
    for other, status in ((outdated, 409), (dead, 409), (foreign, 404)):
        assert refused(move(nation, [well, other]), status)["errors"][0]["field"] == "entries[1]"
    for bad in (
        {"written_at": at(8)},
        {"location": " "},
        {"to": "jrc"},
        {"to": None, "location_address": "府中市訓練町1"},
    ):
        assert refused(move(nation, [well], **bad), 422)["errors"][0]["field"] == [*bad][-1]
    assert "訓練ホテル" not in repr(nation.area())
    ok(move(nation, [well], to=None, location_address="東京都千代田区訓練町1"))
    assert nation.get("/transfers", org=CHIYODA)["total"] == 1


def test_someone_who_has_died_on_the_way_is_not_confirmed_as_alive(nation):
    person = resident("途中")
    transfer = ok(move(nation, [nation.enter(person, written_at=at(9))], written_at=at(10)))["id"]
    line = manifest(nation, transfer)["途中"]
    nation.enter(person, status="deceased")
    refused(nation.post(f"/transfers/{transfer}/confirmation", {"entries": [line["entry"]]}, org=CHIYODA), 409)
    assert (ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"], nation.area(CHIYODA)) == (
        0,
        [],
    )


def test_a_town_lists_its_published_residents_and_no_hidden_one_whom_another_body_collected(open_incident):
    nation = open_incident()
    stayer, mover, hiding_later = resident("在町", care=["oxygen"]), resident("移動"), resident("後で拒否")
    nation.enter(stayer, written_at=at(9))
    nation.enter(mover, written_at=at(9))
    nation.enter(resident("自町保護", protected=True))
    for hour in (10, 11, 12):
        nation.enter(mover, org=SUZU, location="珠洲の避難所", household="珠-1", written_at=at(hour))
    nation.enter(hiding_later, org=SUZU)
    nation.enter(resident("他町保護", protected=True), org=SUZU)
    nation.enter(resident("他町拒否", consent=NOBODY), org=SUZU)
    nation.enter(resident("珠洲の人", address="石川県珠洲市訓練町1", protected=True))
    assert [*residents(nation)] == ["自町保護"]
    nation.publish_all(WAJIMA, SUZU)
    nation.enter(resident("未報告"), org=SUZU)
    nation.enter(mover, org=SUZU, location="珠洲の避難所", household="珠-1")
    nation.report(SUZU), nation.report(ISHIKAWA), nation.report(FDMA)
    nation.enter(resident("まだ未報告"), org=SUZU)
    nation.enter(hiding_later, org=SUZU, consent=NOBODY)

    page = nation.get("/residents")
    assert sorted(each["name"] for each in page["items"]) == sorted(["自町保護", "在町", "移動", "未報告"])
    assert page["counts"] == {"all": 4, "moved": 1, "stale": 1, "away": 2}
    assert (residents(nation, query="only=moved")["移動"]["household"], [*residents(nation, query="only=stale")]) == (
        "珠-1",
        ["在町"],
    )
    assert residents(nation, SUZU) == residents(nation, CHIYODA) == {}
    refused(nation.call("GET", "/residents", org=ISHIKAWA), 403)

    one_by_one, after = [], "h0"
    while after:
        some = nation.get(f"/residents?limit=1&after={after}")
        one_by_one, after = one_by_one + some["items"], some["next"]
    assert one_by_one == page["items"]
    _title, *rows = csv.reader(io.StringIO(nation.call("GET", "/residents/file?format=csv").text))
    register = {row[0]: dict(zip(rows[0], row, strict=True)) for row in rows[1:]}
    assert (len(register), register["在町"]["要配慮者である旨と事由"]) == (4, "酸素・人工呼吸器")
    assert register["自町保護"]["支援措置・非表示"] == "支援措置"


def test_care_and_household_never_reach_search_an_answer_the_red_cross_pfif_or_a_public_page(nation):
    add_shelter(nation)
    person = resident(
        "Tran Binh", nationality="Vietnam", consent=EVERYBODY, household="zq世帯", care=["dialysis"], stay="car"
    )
    moved = ok(move(nation, [nation.enter(person)], SCHOOL, to=SUZU))
    ok(nation.post(f"/transfers/{moved['id']}/confirmation", org=SUZU))
    eventually(lambda: [each["body"] for each in nation.search(name="Tran Binh")] == [SUZU])
    assert "zq世帯" in residents(nation)["Tran Binh"]["household"]
    asked, http = {"name": "Tran Binh"}, nation.installation.http
    showing_the_person = [
        nation.post("/search", asked, org=CHIYODA).text,
        nation.post("/search", asked, org="jrc", role="red_cross").text,
        nation.post("/search/export", asked | {"format": "csv"}, org=CHIYODA).text,
        nation.post("/search/export", asked | {"format": "csv"}, org="jrc", role="red_cross").text,
        repr(nation.inquire("cohabiting_relative", asked)["answer"]),
        nation.call("GET", "/pfif?domain=anpi.example", org=FDMA).text,
    ]
    public = [nation.look_up(**asked).text]
    public += [http.get(f"{prefix}/public/incidents/{nation.id}/shelters").text for prefix in ("", "/api/v1")]
    assert ["Tran" in each for each in showing_the_person] == [True] * 6
    for each in showing_the_person + public:
        assert not [word for word in ("zq世帯", "dialysis", "透析") if word in each], each
    for field in ("household", "care"):
        refused(nation.post("/search", {field: "dialysis"}, org=CHIYODA), 422)
    assert "zq世帯" not in repr(text_by_table(nation.installation, "search", nation.id))


def test_a_confirmation_does_not_override_what_the_receiver_has_entered_since(nation):
    injured, dead, corrected, well = people = [resident(name) for name in ("負傷", "死亡", "訂正", "元気")]
    transfer = ok(move(nation, [nation.enter(each, written_at=at(8)) for each in people], written_at=at(9)))["id"]
    ok(nation.call("PUT", "/auto-report", {"enabled": False}, org=CHIYODA))
    nation.enter(injured, CHIYODA, location="訓練病院", status="injured", written_at=at(10))
    nation.enter(dead, CHIYODA, status="deceased", written_at=at(10))
    nation.enter(corrected, location="訓練ホテル", location_address="東京都千代田区", contact="090", written_at=at(11))
    assert ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"] == 2
    assert {each["name"]: each["written_at"] for each in nation.area(CHIYODA)} == {
        injured["name"]: at(10),
        dead["name"]: at(10),
        corrected["name"]: at(11),
        well["name"]: at(9),
    }


def test_nobody_moves_who_is_checked_out_or_is_dead_or_elsewhere_behind_a_hold_or_in_another_town(nation):
    people = [resident(name) for name in ("他町死亡", "他町入院", "保留死亡", "退所", "二重")]
    *objected, twice = [nation.enter(each, written_at=at(8)) for each in people]
    nation.enter(people[0], SUZU, status="deceased")
    nation.enter(people[1], SUZU, location="訓練病院")
    nation.mark(objected[3], "departure")
    eventually(lambda: nation.search(location="訓練病院"))
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(people[2], status="deceased")
    assert len(refused(move(nation, objected), 409)["errors"]) == 4
    transfer = ok(move(nation, [twice]))["id"]
    refused(move(nation, [twice], "別のホテル"), 409)
    assert ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"] == 1


def test_a_transfer_that_was_undone_cannot_be_confirmed(nation):
    entry = nation.enter(resident("取消"))
    transfer = ok(move(nation, [entry]))["id"]
    nation.mark(manifest(nation, transfer)["取消"]["entry"], "withdrawal")
    ok(nation.call("DELETE", f"/area/{entry}/departure"))
    assert ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"] == 0
    refused(move(nation, [entry]), 409)


def test_a_protection_outweighs_an_earlier_word_to_be_on_the_manifest_and_reaches_the_receivers_roster(nation):
    refusing, namesake = resident("拒否", consent=NOBODY), resident("同名", household="A")
    nation.enter(namesake, address="石川県輪島市別町1番地", protected=True, location="別")
    ids = [nation.enter(each) for each in (refusing, namesake, resident("夫", household="A"))]
    transfer = ok(move(nation, ids, add_to_manifest=ids))["id"]
    nation.enter(refusing, SUZU, protected=True, written_at=at(8))
    assert ([*manifest(nation, transfer)], nation.get("/transfers", org=CHIYODA)["items"][0]["count"]) == (
        ["同名", "夫"],
        None,
    )
    ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))
    assert {each["name"]: each.get("household") for each in nation.area(CHIYODA)} == {"同名": None, "夫": "輪島市 A"}
    hotel = add_shelter(nation, "訓練ホテル", org=CHIYODA)
    ok(nation.call("PUT", f"/shelters/{hotel}/staff", {"users": [f"demo-{CHIYODA}-input"]}, org=CHIYODA))
    assert [each["name"] for each in nation.get(f"/shelters/{hotel}/people", org=CHIYODA, role="input")["items"]] == [
        "夫"
    ]


def test_a_merged_person_keeps_their_name_and_their_household_there_and_back(nation):
    school = add_shelter(nation)
    named = nation.enter(resident("名前"), written_at=at(8))
    unnamed = nation.enter({"description": "白髪", "location": SCHOOL, "household": "A"}, written_at=at(9))
    nation.mark(named, "merge", other=unnamed)
    assert on_the_roster(nation, school, "organiser") == ["名前"]
    ok(nation.post(f"/transfers/{ok(move(nation, [unnamed]))['id']}/confirmation", org=CHIYODA))
    (away,) = nation.area(CHIYODA)
    back = ok(nation.post("/transfers", {"entries": [away["id"]], "location": SCHOOL, "to": WAJIMA}, org=CHIYODA))
    ok(nation.post(f"/transfers/{back['id']}/confirmation"))
    (home,) = nation.get(f"/shelters/{school}/people")["items"]
    assert (away["name"], home["name"], home["household"]) == ("名前", "名前", "A")


def test_a_resident_who_refused_at_home_and_allowed_it_elsewhere_is_listed_once(nation):
    person = resident("翻意")
    nation.enter(person, consent=NOBODY, written_at=at(8))
    nation.enter(person, SUZU, consent=EVERYBODY, consent_changed=True, location="珠洲の避難所")
    eventually(lambda: nation.search(name="翻意"))
    assert [each["location"] for each in nation.get("/residents")["items"]] == ["珠洲の避難所"]


@pytest.mark.parametrize("town", [SUZU, WAJIMA])
def test_a_place_of_the_same_name_in_another_town_is_another_place(nation, town):
    first = ok(move(nation, [nation.enter(resident("転送"), written_at=at(8))], "中央公民館", written_at=at(9)))["id"]
    ok(move(nation, [manifest(nation, first)["転送"]["entry"]], "中央公民館", to=town, written_at=at(10)))
    assert manifest(nation, first)["転送"]["progress"] == "changed"
    assert ok(nation.post(f"/transfers/{first}/confirmation", org=CHIYODA))["count"] == 0


def test_nobody_is_moved_whom_another_town_has_since_entered_at_a_place_of_the_same_name(nation):
    person = resident("移動", location="中央公民館")
    entry = nation.enter(person, written_at=at(8))
    nation.enter(person, SUZU, written_at=at(9))
    eventually(lambda: [each["body"] for each in nation.search(name="移動")] == [SUZU])
    refused(move(nation, [entry]), 409)


def test_a_passenger_stays_on_the_manifest_when_only_the_old_entry_is_withdrawn(nation):
    entry = nation.enter(resident("重複"))
    transfer = ok(move(nation, [entry]))["id"]
    nation.mark(entry, "withdrawal")
    assert manifest(nation, transfer)["重複"]["progress"] == "expected"
    assert ok(nation.post(f"/transfers/{transfer}/confirmation", org=CHIYODA))["count"] == 1


def test_a_hidden_resident_who_is_recorded_alive_after_a_death_is_under_confirmation(nation):
    person = resident("拒否", consent=NOBODY)
    nation.enter(person, status="deceased", written_at=at(8))
    nation.enter(person, status="uninjured", written_at=at(9))
    assert residents(nation)["拒否"]["under_confirmation"]
    assert "確認中" in nation.call("GET", "/residents/file?format=csv").text
