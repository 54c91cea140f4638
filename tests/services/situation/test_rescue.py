from uuid import uuid4
from xml.etree import ElementTree

import pytest

from services.situation.rescue.markings import PLACES, Marking, lay_out_text
from services.situation.rescue.searches import HAZARDS
from tests.nation import CHIYODA, ISHIKAWA, SUZU, ok, refused
from tests.shared.paper.reading import text

# The notice's worked examples.
FIGURE_3 = {
    "address": "訓練町1丁目2番3号",
    "team": "東京都 霞が関救助隊",
    "team_en": "Tokyo Kasumigaseki",
    "started_at": "2013-11-01 09:00",
    "entry_allowed": True,
}
FIGURE_4 = FIGURE_3 | {"hazards": ["shoring"], "missing": "５？", "rescued": 3, "dead": 1}
FIGURE_5 = FIGURE_4 | {"ended_at": "2013年11月1日 午後11時15分"}
FIGURE_6 = FIGURE_5 | {"missing": 4}
FIGURE_7 = FIGURE_3 | {"entry_allowed": False, "hazards": ["collapse"], "missing": "5?", "ended_at": "2013-11-01 09:30"}
INSIDE = ["可", "東京都 霞が関救助隊", "20131101T0900"]
AROUND = {"above": ["支柱が必要"], "below": ["5?"], "left": ["3"], "right": ["1"]}


def drawn(nation, search, language="ja"):
    """What a rescuer would see: the shapes, and the texts by where they stand to the square."""
    svg = ElementTree.fromstring(nation.call("GET", f"/rescues/{search['id']}/marking?language={language}").content)
    x, y, side = (int(svg.find(".//{*}rect").get(name)) for name in ("x", "y", "width"))
    texts = {}
    for each in svg.iterfind(".//{*}text[@class]"):
        across, down = float(each.get("x")), float(each.get("y"))
        place = (
            "above"
            if down < y
            else "below"
            if down > y + side
            else "left"
            if across < x
            else "right"
            if across > x + side
            else "inside"
        )
        if place in texts and texts[place][-1][0] == each.get("class"):
            texts[place][-1][1] += " " + each.text
        else:
            texts.setdefault(place, []).append([each.get("class"), each.text])
    shapes = [name for name in ("circle", "line") if svg.find(f".//{{*}}{name}") is not None]
    return {place: [words for _, words in found] for place, found in texts.items()}, shapes


@pytest.mark.parametrize(
    ("said", "texts", "shapes"),
    [
        (FIGURE_3, {"inside": INSIDE}, []),
        (FIGURE_4, {"inside": INSIDE} | AROUND, []),
        (FIGURE_5, {"inside": [*INSIDE, "20131101T2315"]} | AROUND, ["circle"]),
        (FIGURE_6, {"inside": [*INSIDE, "20131101T2315"]} | AROUND | {"below": ["4"]}, ["circle", "line"]),
        (
            FIGURE_7,
            {"inside": ["不可", *INSIDE[1:], "20131101T0930"], "above": ["二次崩壊の可能性あり"], "below": ["5?"]},
            ["circle"],
        ),
    ],
    ids=["3", "4", "5", "6", "7"],
)
def test_the_notices_figures(nation, said, texts, shapes):
    assert drawn(nation, ok(nation.post("/rescues", said, role="input"))) == (texts, shapes)


@pytest.mark.parametrize(
    ("said", "state"),
    [
        (FIGURE_6 | {"missing": "4?"}, "search_again"),
        (FIGURE_6 | {"missing": 5}, "search_again"),
        (FIGURE_6 | {"missing": None}, "search_again"),
        (FIGURE_6 | {"ended_at": None}, "under_way"),
        (FIGURE_6 | {"missing": 0, "rescued": None, "dead": None}, "complete"),
        (FIGURE_7 | {"missing": 0}, "search_again"),
    ],
)
def test_only_a_finished_search_with_everyone_out_is_complete(nation, said, state):
    assert ok(nation.post("/rescues", said))["state"] == state


@pytest.mark.parametrize(
    ("said", "field"),
    [
        ({"missing": 3}, "missing"),
        ({"missing": "数人"}, "missing"),
        ({"entry_allowed": False, "hazards": []}, "hazards"),
        ({"ended_at": "2013-11-01 08:00"}, "ended_at"),
        ({"address": " "}, "address"),
        ({"structure": 7}, "structure"),
    ],
)
def test_a_contradiction_is_refused(nation, said, field):
    assert refused(nation.post("/rescues", FIGURE_6 | said), 422)["errors"][0]["field"] == field


def test_the_english_marking_and_the_sheet_say_the_same_and_text_stays_text(nation):
    search = ok(nation.post("/rescues", FIGURE_7 | {"other_hazard": "<b>犬&\x01"}))
    texts, _ = drawn(nation, search, "en")
    assert (texts["inside"][:2], texts["above"]) == (
        ["NO GO", "Tokyo Kasumigaseki"],
        ["Possibility of secondary collapse, <b>犬&"],
    )
    sheet = text(nation.call("GET", f"/rescues/{search['id']}/marking?format=pdf&language=en").content)
    assert all(each in sheet for each in ("NOGO", "20131101T0930", "5?", "DRILL", "訓練町"))


def test_the_longest_texts_stay_in_their_places():
    longest = {
        "hazards": ", ".join(each.en for each in HAZARDS.values()) + "危" * 60,
        "team": "隊" * 60,
        "missing": "9999?",
    }
    lines = lay_out_text(Marking(longest))
    for each in lines:
        place = PLACES[each.place]
        assert abs(each.baseline - each.size * 0.38 - place.y) + each.size / 2 <= place.height / 2
        assert each.size >= 14
    assert "".join(each.text for each in lines).replace(" ", "") == "".join(longest.values()).replace(" ", "")


def test_a_team_is_warned_at_a_place_already_searched_and_a_new_search_takes_it_off_the_list(nation):
    first = ok(nation.post("/rescues", FIGURE_5 | {"position": "372330、1365400"}))
    ok(nation.post("/rescues", FIGURE_3, org=SUZU))
    same_place = [{"address": "石川県輪島市訓練町一丁目2-3"}, {"address": "", "position": "37.39175, 136.9001"}]
    for place in same_place:
        assert refused(nation.post("/rescues", FIGURE_3 | place), 409)["code"] == "already_searched"
    assert ok(nation.post("/rescues", FIGURE_3 | {"address": "", "position": "372333、1365400"}))["structure"] == 3
    assert ok(nation.post("/rescues", FIGURE_3 | {"another": True}))["structure"] == 4
    assert [each["id"] for each in nation.get("/rescues?state=search_again", org=CHIYODA)["items"]] == [first["id"]]

    again = FIGURE_3 | {"id": str(uuid4()), "structure": 1}
    second = [ok(nation.post("/rescues", again, org=CHIYODA)) for _ in range(2)][1]
    assert nation.get("/rescues")["counts"] == {"under_way": 4, "search_again": 0, "complete": 0}
    path = f"/rescues/{second['id']}"
    refused(nation.call("PUT", path, FIGURE_6, org=SUZU), 409)
    last_one = FIGURE_3 | {"missing": 5, "rescued": 1, "ended_at": "2013-11-02 01:00", "revision": 1}
    assert ok(nation.call("PUT", path, last_one, org=ISHIKAWA))["state"] == "complete"
    assert refused(nation.call("PUT", path, FIGURE_3 | {"revision": 1}), 409)["code"] == "changed"
    assert [each["state"] for each in nation.get(path)["searches"]] == ["complete", "search_again"]


def test_a_structure_stands_by_the_search_that_ended_last_not_the_one_recorded_last(nation):
    first = ok(nation.post("/rescues", FIGURE_4))
    ok(nation.post("/rescues", FIGURE_6 | {"structure": 1, "ended_at": "2013-11-01 12:00"}))
    assert [each["state"] for each in nation.get("/rescues")["items"]] == ["under_way"]
    ok(nation.call("PUT", f"/rescues/{first['id']}", FIGURE_5))
    assert [each["state"] for each in nation.get("/rescues")["items"]] == ["search_again"]


def test_a_re_search_keeps_the_buildings_people_and_hazards_and_can_be_taken_apart_again(nation):
    ok(nation.post("/rescues", FIGURE_5 | {"hazards": ["flammable_gas"], "missing": 5, "rescued": 2, "dead": None}))
    second = FIGURE_3 | {"structure": 1, "missing": 1, "rescued": 1, "ended_at": "2013-11-02 01:00"}
    second = ok(nation.post("/rescues", second))
    listed = nation.get("/rescues?state=search_again")
    assert (listed["counts"]["complete"], listed["items"][0]["whole"]["inside"]) == (0, "2")
    texts, shapes = drawn(nation, second)
    assert (texts["above"], texts["below"], texts["left"], shapes) == (["可燃性ガス"], ["5"], ["3"], ["circle"])

    assert [ok(nation.post(f"/rescues/{second['id']}/separation"))["structure"] for _ in range(2)] == [2, 2]
    assert [(each["state"], each["whole"]["inside"]) for each in nation.get("/rescues")["items"]] == [
        ("complete", "0"),
        ("search_again", "3"),
    ]
