"""A care need stands until an entry says otherwise."""

import pytest

from tests.nation import CHIYODA, SUZU, WAJIMA, at, ok
from tests.shelters import SCHOOL, add_shelter, move, resident, residents, shelters, tie
from tests.situation import Pages

HALL = "訓練公民館"


def needs(nation, name=SCHOOL, org=WAJIMA):
    """In the totals, and on the roster."""
    shelter = shelters(nation, org)[name]
    people = nation.get(f"/shelters/{shelter['id']}/people", org=org)["items"]
    return shelter["care"], [need for each in people for need in each.get("care", ())]


def roster_of(person, day, **columns):
    row = {"氏名": person["name"], "生年月日": person["birth_date"], "性別": person["sex"], "住所": person["address"]}
    row |= {"避難所": SCHOOL, "記入日時": at(9, day), **columns}
    return f"{','.join(row)}\n{','.join(row.values())}\n"


def test_a_need_follows_its_person_through_silent_entries_until_one_states_their_needs(nation):
    add_shelter(nation), add_shelter(nation, HALL)
    person = resident("透析　一")
    nation.enter(person, care=["dialysis"], written_at=at(9))
    for hour in (10, 11, 12):
        nation.enter(person, location=HALL, written_at=at(hour))
    assert (needs(nation), needs(nation, HALL)) == (({}, []), ({"dialysis": 1}, ["dialysis"]))
    nation.enter(person, care=["oxygen"], written_at=at(13))
    assert (needs(nation), needs(nation, HALL)) == (({"oxygen": 1}, ["oxygen"]), ({}, []))
    mistake = nation.enter(person, care=[], written_at=at(14))
    nation.enter(person, written_at=at(15))
    assert needs(nation) == ({}, [])
    nation.mark(mistake, "withdrawal")
    assert needs(nation) == ({"oxygen": 1}, ["oxygen"])


@pytest.mark.parametrize(
    ("columns", "left"),
    [
        ({}, ["dialysis"]),
        ({"配慮事項": ""}, ["dialysis"]),
        ({"配慮事項": "不明"}, ["dialysis"]),
        ({"アレルギーの有無": "なし"}, ["dialysis"]),
        ({"持病・アレルギー": "なし"}, ["dialysis"]),
        ({"医療的ケア": "なし"}, ["dialysis"]),
        ({"食事の配慮": "なし", "配慮事項（食事）": "なし", "その他の配慮事項": "なし"}, ["dialysis"]),
        ({"配慮事項": "なし"}, []),
    ],
)
def test_a_later_roster_ends_a_need_only_by_saying_that_there_is_none(nation, columns, left):
    add_shelter(nation)
    person = resident("透析　一")
    nation.enter(person, care=["dialysis"], written_at=at(9))
    assert ok(nation.upload(roster_of(person, 2, **columns)))["accepted"] == 1
    assert needs(nation) == (dict.fromkeys(left, 1), left)


def test_an_export_keeps_the_end_of_a_need(open_incident):
    first, second = open_incident(), open_incident()
    first.enter(resident("済　一", care=[])), first.enter(resident("未　二"))
    ok(second.upload(first.call("GET", "/area/export?format=csv").content))
    assert {each["name"]: each.get("care") for each in second.area()} == {"済　一": [], "未　二": None}


def test_an_inherited_need_goes_with_a_transfer_and_is_in_the_home_towns_list(nation):
    add_shelter(nation, "訓練ホテル", org=CHIYODA)
    moved, met_in_suzu, twice_in_suzu, dead = (resident(name) for name in "甲乙丙丁")
    for person in (moved, met_in_suzu, dead):
        nation.enter(person, care=["dialysis"], written_at=at(9))
    nation.enter(twice_in_suzu, org=SUZU, care=["dialysis"], written_at=at(9))
    for person in (met_in_suzu, twice_in_suzu):
        nation.enter(person, org=SUZU, written_at=at(10))
    nation.enter(dead, status="deceased", written_at=at(10))
    transfer = ok(move(nation, [nation.enter(moved, written_at=at(10))]))["id"]
    [aboard] = nation.get(f"/transfers/{transfer}", org=CHIYODA)["people"]
    ok(nation.post(f"/transfers/{transfer}/confirmation", {"entries": [aboard["entry"]]}, org=CHIYODA))
    assert needs(nation, "訓練ホテル", CHIYODA) == ({"dialysis": 1}, ["dialysis"])
    nation.publish_all(WAJIMA, SUZU)
    listed = {name: each.get("care") for name, each in residents(nation).items()}
    assert listed == {"甲": ["dialysis"], "乙": ["dialysis"], "丙": ["dialysis"], "丁": None}


def test_a_clerk_learns_an_inherited_need_only_of_someone_on_their_roster(nation):
    shelter = add_shelter(nation)
    shown, hiding = resident("透析　一"), resident("保護　二")
    earlier = [shown | {"care": ["dialysis"]}, hiding | {"care": ["oxygen"], "protected": True}]
    ok(nation.post("/entries", [each | {"written_at": at(9)} for each in earlier], role="counter"))
    entries = [nation.enter(shown), nation.enter(hiding)]
    assert shelters(nation)[SCHOOL]["care"] == {"dialysis": 1, "oxygen": 1}

    def recalled_by(role):
        with Pages(nation.installation, WAJIMA, role) as staff:
            answers = [staff.http.get(f"/incidents/{nation.id}/terminal/entries/{id}") for id in entries]
        return [ok(answer).get("care") for answer in answers]

    assert recalled_by("input") == [None, None]
    tie(nation, shelter)
    assert (recalled_by("input"), recalled_by("organiser")) == ([["dialysis"], None], [["dialysis"], ["oxygen"]])
