from datetime import datetime
from uuid import uuid4

import pytest
from msgspec.structs import replace

from services.situation.rescue import structures
from services.situation.rescue.markings import marking_of
from services.situation.rescue.searches import Amendment, Search, Structure, read_search
from shared.japanese.dates import JAPAN
from shared.problems import Invalid

NOW = datetime(2025, 9, 1, 18, tzinfo=JAPAN)
ENDED = {"ended_at": "2025-09-01 12:00"}
FIRST = {"missing": 5, "rescued": 2, "hazards": ["flammable_gas"], "other_hazard": "犬"} | ENDED
_PLACE = {"structure": 1, "municipality": "172049", "body": "172049", "by": "clerk", "revision": 1}


def said(team, **findings):
    return Amendment(**{"entry_allowed": True} | findings, team=team, address="訓練町1", started_at="2025-09-01 09:00")


class Building:
    def __init__(self):
        self.by_team = {}

    @property
    def searches(self):
        return [*self.by_team.values()]

    @property
    def whole(self):
        return structures.structure_of(self.searches)

    def says(self, team, **findings):
        old, new = self.by_team.get(team), said(team, **findings)
        others = [each for each in self.searches if each is not old]
        read = structures.read_search_of_structure(new, others, self.whole if self.searches else Structure(), NOW)
        search = Search(**read, **_PLACE, id=old.id if old else uuid4())
        self.by_team[team] = structures.apply_to_structure(self.searches, search, new)
        return self.whole


@pytest.fixture
def building():
    building = Building()
    building.says("A", **FIRST)
    return building


@pytest.mark.parametrize(
    ("second", "missing", "inside", "state"),
    [
        ({"missing": 1, "rescued": 1}, "5", "2", "search_again"),
        ({"missing": 3, "rescued": 1}, "5", "2", "search_again"),
        ({"rescued": 2, "dead": 1}, "5", "0", "complete"),
        ({"missing": 6, "rescued": 3}, "6", "1", "search_again"),
        ({"missing": "?", "rescued": 3}, "5?", "?", "search_again"),
        ({"missing": "5?", "rescued": 1}, "5?", "2?", "search_again"),
        ({"missing": 3, "rescued": 1, "recounted": True}, "3", "0", "complete"),
        ({"rescued": 3, "entry_allowed": False, "hazards": ["flammable_gas"]}, "5", "0", "search_again"),
    ],
)
def test_a_second_team_adds_its_work_to_the_buildings(building, second, missing, inside, state):
    whole = building.says("B", **second | ENDED)
    assert (whole.missing, whole.inside, whole.state, whole.hazards) == (missing, inside, state, ("flammable_gas",))
    marking = marking_of(structures.with_current_state(building.searches)[0], "ja")
    assert (marking.texts["hazards"], marking.texts["missing"]) == ("可燃性ガス、犬", missing)
    assert marking.line == (state == "complete")


@pytest.mark.parametrize("second", [{"rescued": 4}, {"missing": 3, "rescued": 1, "structure_revision": 1}])
def test_too_many_brought_out_or_a_lower_count_from_one_who_saw_the_higher_is_asked_about(building, second):
    with pytest.raises(Invalid):
        building.says("B", **second)


def test_two_teams_at_once_are_complete_only_when_both_have_left_and_everyone_is_out():
    building = Building()
    building.says("A", missing=4, rescued=1)
    assert building.says("B", missing=2, rescued=2, **ENDED).state == "under_way"
    assert [each.state for each in structures.with_current_state(building.searches)] == ["under_way", "search_again"]
    assert building.says("A", missing=4, rescued=1, **ENDED).state == "search_again"
    assert building.says("A", missing=4, rescued=2, **ENDED).state == "complete"


def test_a_hazard_stays_until_it_is_cleared_by_name_and_a_recount_is_not_undone_by_a_repeat(building):
    building.says("B", hazards=["h2s"], missing=4, recounted=True)
    whole = building.says("A", **FIRST | {"hazards": []})
    assert (whole.hazards, whole.missing) == (("flammable_gas", "h2s"), "4")
    whole = building.says("B", hazards=["h2s"], cleared_hazards=["flammable_gas", "犬"])
    assert (whole.hazards, whole.other_hazards) == (("h2s",), ())


def test_a_team_alone_corrects_itself_freely(building):
    whole = building.says("A", missing=2, rescued=2, **ENDED)
    assert (whole.hazards, whole.other_hazards, whole.state) == ((), (), "complete")


def test_searches_stored_before_structures_had_a_whole_are_added_up_too():
    teams = [said("A", **FIRST), said("B", missing=1, rescued=1, **ENDED)]
    stored = [Search(**read_search(each, NOW), **_PLACE, id=uuid4()) for each in teams]
    last = structures.with_current_state(stored)[0]
    assert (stored[1].state, last.state, last.whole.inside) == ("complete", "search_again", "2")
    assert replace(last, state="complete", whole=Structure()) == stored[1]
