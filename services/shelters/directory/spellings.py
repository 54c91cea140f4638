"""Which shelter a typed place stands for. Pure functions."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from uuid import UUID

from rapidfuzz import fuzz, process

from services.shelters.shelter import Shelter
from shared.bodies import bodies
from shared.japanese.folding import narrow
from shared.memo import memoized_up_to
from shared.messages.shelter_questions import Places
from shared.records.stays import place_key, territory_away_from

_PART_IN_BRACKETS = re.compile(r"\s*\([^()]*\)$")
_FOUNDER = re.compile(r"^.{0,8}?[都道府県市区町村]立")
_SHORT_ENDINGS = {"小学校": "小", "中学校": "中", "高等学校": "高校"}
_SHORTEST = 3
_LEAST_LIKENESS = 60
_MOST_SUGGESTIONS = 3


@memoized_up_to(20_000)
def short_forms(name: str) -> set[str]:
    """輪島市立鳳至小学校（体育館） is also 鳳至小学校体育館, 鳳至小学校 and 鳳至小."""
    whole = narrow(name)
    forms = {whole, whole.replace("(", "").replace(")", ""), _PART_IN_BRACKETS.sub("", whole)}
    forms |= {_FOUNDER.sub("", form) for form in forms}
    for ending, short in _SHORT_ENDINGS.items():
        forms |= {form.replace(ending, short) for form in forms}
    return {key for key in map(place_key, forms) if len(key) >= _SHORTEST}


def _without_welfare_rooms(claimants: list[Shelter]) -> list[Shelter]:
    """A building may be listed twice under one name, the second time for its welfare room."""
    ordinary = {each.address for each in claimants if each.kind != "welfare"}
    return [each for each in claimants if each.kind != "welfare" or each.address not in ordinary]


def named_outright(own: Iterable[Shelter]) -> dict[str, list[Shelter]]:
    """For one body: the shelters that each key names. An other name settles it between two of the same name."""
    by_name, by_other_name = defaultdict(list), {}
    for shelter in own:
        by_name[place_key(shelter.name)].append(shelter)
        for name in shelter.other_names:
            by_other_name[place_key(name)] = [shelter]
    return by_name | by_other_name


def links_of(own: Sequence[Shelter]) -> dict[str, Shelter]:
    """For one body: the shelter that each key stands for. A key that two could have stands for neither.

    But a list that is loaded takes no key from a shelter that was added by hand.
    """
    claimants: dict[str, list[Shelter]] = defaultdict(list)
    for shelter in own:
        for key in short_forms(shelter.name):
            claimants[key].append(shelter)
    claimants |= named_outright(own)
    links = {}
    for key, found in claimants.items():
        left = found
        if len(found) > 1:
            left = [each for each in found if not each.is_loaded] or _without_welfare_rooms(found)
        if len(left) == 1:
            links[key] = left[0]
    return links


def places_of(shelters: Iterable[Shelter]) -> dict[UUID, Places]:
    """`shelters` must have all those of each body among them."""
    by_body: dict[str, list[Shelter]] = defaultdict(list)
    places = {}
    for shelter in shelters:
        by_body[shelter.body].append(shelter)
        places[shelter.id] = Places(shelter.body, [], territory_away_from(shelter.body, shelter.address))
    for own in by_body.values():
        for key, shelter in links_of(own).items():
            places[shelter.id].keys.append(key)
    return places


def suggestions_for(key: str, own: Sequence[Shelter]) -> list[Shelter]:
    """The likeliest first. The municipality's name, which many of them begin with, is not compared."""
    town = place_key(bodies()[own[0].body].name) if own else ""
    names = [place_key(shelter.name).removeprefix(town) for shelter in own]
    found = process.extract(key, names, scorer=fuzz.WRatio, limit=_MOST_SUGGESTIONS, score_cutoff=_LEAST_LIKENESS)
    return [own[place] for _, _, place in found]
