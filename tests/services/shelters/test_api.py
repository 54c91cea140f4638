"""The list of shelters, what is counted for each, and what the public sees."""

from uuid import uuid4

from tests.installation import eventually
from tests.nation import FDMA, ISHIKAWA, NOBODY, SUZU, WAJIMA, at, ok, refused
from tests.shelters import SCHOOL, add_shelter, load_shelters, public_shelters, resident, shelters

LISTED = "名称,所在地_連結表記,想定収容人数\n輪島市立訓練中学校（体育館）,石川県輪島市訓練町1,200\n"
LISTED += "訓練公民館,石川県輪島市訓練町2,\n"


def figures(nation, name=SCHOOL, org=WAJIMA):
    shelter = shelters(nation, org)[name]
    return shelter["people"], shelter["households"], shelter["care"]


def test_every_spelling_of_a_shelter_counts_for_it_even_in_entries_that_came_first(nation):
    nation.enter(resident("一　春", household="A", care=["dialysis", "車いす"]))
    nation.enter(resident("一　夏", household="A", location="鳳至　小学校", care="dialysis"))
    nation.enter(resident("二　秋", household="B", location="鳳至小"))
    nation.enter(resident("三　冬", household="B", location="ふげし小の体育館"))
    nation.enter(resident("他　町", household="A"), org=SUZU)
    shelter = add_shelter(nation)
    assert figures(nation) == (3, 2, {"dialysis": 2, "wheelchair": 1})

    (waiting,) = nation.get("/shelters/places")["items"]
    assert (waiting["name"], waiting["people"]) == ("ふげし小の体育館", 1)
    ok(nation.post(f"/shelters/{shelter}/names", {"name": waiting["name"]}))
    assert (figures(nation)[:2], nation.get("/shelters/places")["total"]) == ((4, 2), 0)
    ok(nation.call("PUT", f"/shelters/{shelter}", {"name": "鳳至交流館"}))
    assert figures(nation, "鳳至交流館")[0] == 3  # The old name is kept, but not its short form.


def test_a_name_that_two_shelters_could_have_counts_for_neither_until_it_is_linked(nation):
    gym, _hall = add_shelter(nation, "訓練中学校（体育館）"), add_shelter(nation, "訓練中学校（武道館）")
    nation.enter(resident("一　春", location="訓練中学校"))
    assert [each["people"] for each in shelters(nation).values()] == [0, 0]
    assert len(nation.get("/shelters/places")["items"][0]["suggestions"]) == 2
    ok(nation.post(f"/shelters/{gym}/names", {"name": "訓練中学校"}))
    assert [each["people"] for each in shelters(nation).values()] == [1, 0]
    for taken in (
        {"name": "訓練　中学校"},
        {"name": "訓練中学校（体育館）"},
        {"name": "別", "other_names": ["訓練中学校"]},
    ):
        assert refused(nation.post("/shelters", taken), 409)["code"] == "name_taken"


def test_the_counts_follow_updates_departures_deaths_merges_and_withdrawals(nation):
    add_shelter(nation), add_shelter(nation, "訓練公民館")
    mover, leaver, dying, twice = (resident(name, household=name, care=["oxygen"]) for name in "甲乙丙丁")
    ids = [nation.enter(each, written_at=at(9)) for each in (mover, leaver, dying, twice)]
    again = nation.enter(twice, name="丁子")
    assert figures(nation) == (5, 4, {"oxygen": 5})
    moved = nation.enter(mover, location="訓練公民館")
    nation.mark(ids[1], "departure")
    nation.enter(dying, status="deceased")
    nation.mark(ids[3], "merge", other=again)
    assert (figures(nation), figures(nation, "訓練公民館")) == ((1, 1, {"oxygen": 1}), (1, 1, {"oxygen": 1}))
    nation.mark(moved, "withdrawal")
    assert (figures(nation), figures(nation, "訓練公民館")) == ((2, 2, {"oxygen": 2}), (0, 0, {}))


def test_people_at_home_in_cars_or_at_a_namesake_in_another_town_are_not_in_the_shelter(nation):
    add_shelter(nation)
    nation.enter(resident("車　中", stay="車中泊", care=["medication"]))
    nation.enter(resident("在　宅", stay="home", location="自宅"))
    nation.enter(resident("遠　方", location_address="富山県富山市訓練町1"))
    overview = nation.get("/shelters")
    assert overview["totals"]["people"] == 0
    assert overview["elsewhere"] == {"people": 2, "stays": {"car": 1, "home": 1}, "care": {"medication": 1}}
    assert nation.get("/shelters/places")["total"] == 0


def test_each_tier_sees_the_head_count_beside_the_entries_and_who_is_silent_or_over_capacity(nation):
    school, quiet = add_shelter(nation, capacity=30), add_shelter(nation, "訓練公民館", org=SUZU)
    hamlet = add_shelter(nation, "訓練谷", kind="孤立集落")
    for name, nationality in (("A", "Viet Nam"), ("B", "ベトナム"), ("C", "日本")):
        nation.enter(resident(name, nationality=nationality, care=["interpreter"]))
    count = {"id": str(uuid4()), "people": 40, "needs": ["飲料水", "灯油"], "lifelines": {"water": "out"}}
    for _ in range(2):
        assert nation.post(f"/shelters/{school}/counts", count, role="input").status_code == 201
    ok(nation.post(f"/shelters/{school}/counts", {"people": 5, "counted_at": at(9)}))
    ok(nation.post(f"/shelters/{quiet}/counts", {"people": 7, "counted_at": at(9)}, org=ISHIKAWA))
    ok(nation.post(f"/shelters/{hamlet}/counts", {"people": 12}))
    assert nation.get(f"/shelters/{school}/counts")["total"] == 2
    nation.wait_for_entries()
    for org in (ISHIKAWA, FDMA):
        overview = nation.get("/shelters", org=org)
        assert [
            (each["counted"], each["people"], each["over_capacity"], each["silent"]) for each in overview["items"]
        ] == [
            (40, 3, True, False),
            (7, 0, False, True),
        ]
        totals = overview["totals"]
        assert (totals["counted"], totals["care"], totals["nationalities"]) == (47, {"interpreter": 3}, {"VN": 2})
        assert (totals["needs"], totals["lifelines_out"], overview["hamlets"]["counted"]) == (
            {"water": 1},
            {"water": 1},
            12,
        )
        assert [*overview["by_body"]] == ([WAJIMA, SUZU] if org == ISHIKAWA else [ISHIKAWA])
    assert [*shelters(nation, SUZU)] == ["訓練公民館"]
    refused(nation.post(f"/shelters/{school}/counts", {"people": 1}, org=SUZU), 404)
    refused(nation.call("GET", f"/shelters?body={SUZU}"), 422)
    for bad in ({"people": -1}, {"people": 1, "households": 2}, {"people": 1, "counted_at": "2099-01-01 10:00"}):
        assert refused(nation.post(f"/shelters/{school}/counts", bad), 422)["errors"][0]["field"] == [*bad][-1]


def test_the_public_sees_open_shelters_and_how_full_they_are_and_nothing_else(nation):
    school = add_shelter(nation, capacity=10)
    secret = add_shelter(nation, "秘密の家", confidential=True)
    add_shelter(nation, "訓練谷", kind="hamlet")
    ok(load_shelters(nation, LISTED))
    nation.enter(resident("潜　伏", location="訓練公民館", consent=NOBODY))
    assert shelters(nation)["訓練公民館"]["state"] == "open"
    ok(nation.call("PUT", f"/shelters/{secret}", {"capacity": 5}))
    assert {name: each["crowding"] for name, each in public_shelters(nation).items()} == {SCHOOL: "unknown"}
    for people, crowding in ((3, "room"), (8, "crowded"), (10, "full")):
        ok(nation.post(f"/shelters/{school}/counts", {"people": people, "needs": ["インスリン"]}))
        assert public_shelters(nation)[SCHOOL]["crowding"] == crowding
    assert not {"people", "counted", "care", "last_count"} & public_shelters(nation)[SCHOOL].keys()

    nation.enter(resident("一　春", location="訓練中学校"))
    eventually(lambda: "輪島市立訓練中学校（体育館）" in public_shelters(nation))
    page = nation.installation.http.get(f"/public/incidents/{nation.id}/shelters").text
    assert [word in page for word in (SCHOOL, "秘密", "訓練谷", "訓練公民館", "インスリン")] == [True] + [False] * 4
    ok(nation.call("PUT", f"/shelters/{school}", {"confidential": True}))
    assert SCHOOL not in public_shelters(nation)
    ok(nation.post("/closure", org=FDMA, role="admin"))
    assert public_shelters(nation) == {}


def test_a_loaded_list_stays_closed_until_used_and_loading_it_again_keeps_what_staff_set(nation):
    assert ok(load_shelters(nation, LISTED))["accepted"] == 2
    gym, hall = shelters(nation).values()
    assert (gym["state"], gym["capacity"], hall["state"], hall["silent"]) == ("closed", 200, "closed", False)
    ok(nation.post(f"/shelters/{hall['id']}/counts", {"people": 4}, role="input"))
    ok(nation.call("PUT", f"/shelters/{gym['id']}", {"capacity": 150, "confidential": True, "revision": 1}))
    refused(nation.call("PUT", f"/shelters/{gym['id']}", {"confidential": False, "revision": 1}), 409)
    again = ok(load_shelters(nation, LISTED.replace("訓練町2,", "訓練町2,60")))
    assert (again["accepted"], again["added"]) == (2, 0)
    assert [(each["state"], each["capacity"], each["confidential"]) for each in shelters(nation).values()] == [
        ("closed", 150, True),
        ("open", 60, False),
    ]


def test_each_row_of_a_national_list_goes_to_its_own_municipality(nation):
    rows = "共通ID,都道府県名及び市町村名,施設・場所名,緯度,経度\n"
    rows += "E1720400001111,石川県輪島市,甲,37.3,136.9\nE1720500001111,石川県珠洲市,乙,37.4,137.2\n"
    rows += "E1310100001111,東京都千代田区,丙,35.6,139.7\nE1720400002111,石川県輪島市,丁,137.3,36.9\n"
    loaded = ok(load_shelters(nation, rows, ISHIKAWA))
    assert (loaded["accepted"], loaded["left_out"]) == (2, 1)
    assert [(each["row"], each["column"]) for each in loaded["rejected"]] == [(5, "緯度")]
    assert {name: each["body"] for name, each in shelters(nation, FDMA).items()} == {"甲": WAJIMA, "乙": SUZU}
    for broken in (b"", b"{", b'{"features": 1}', b"%PDF-1.7", "氏名\n訓練", rows.replace("17204", "17205")):
        assert refused(load_shelters(nation, broken), 422)["errors"][0]["field"] == "file"


def test_a_list_and_a_shelter_added_by_hand_become_one_whichever_comes_first(nation):
    add_shelter(nation), add_shelter(nation, "長寿園", confidential=True), add_shelter(nation, "訓練中学校")
    for location in ("鳳至小", "輪島市立鳳至小学校", "長寿園", "訓練中", "輪島市立河井小学校"):
        nation.enter(resident("避難　者", location=location))
    rows = "輪島市立鳳至小学校,\n長寿園,福祉\n訓練中学校（体育館）,\n訓練中学校（校舎）,\n輪島市立河井小学校,\n"
    assert ok(load_shelters(nation, f"名称,避難所種別\n{rows}"))["added"] == 3
    add_shelter(nation, "河井小学校", capacity=50)
    in_use = {name: each["people"] for name, each in shelters(nation).items() if each["state"] == "open"}
    assert (in_use, len(shelters(nation))) == ({SCHOOL: 2, "長寿園": 1, "訓練中学校": 1, "河井小学校": 1}, 6)
    assert "長寿園" not in public_shelters(nation)


def test_a_district_named_like_a_far_town_and_a_car_at_an_unknown_place_are_not_lost(nation):
    add_shelter(nation)
    nation.enter(resident("一　春", location_address="大野町菰沢35"))
    nation.enter(resident("車　中", location="ふげし小の校庭", stay="car"))
    assert (figures(nation)[0], nation.get("/shelters/places")["items"][0]["name"]) == (1, "ふげし小の校庭")
