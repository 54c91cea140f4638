"""The four forms, and the figures that each asks for. Stored reports use these keys, so add and never change."""

from typing import Literal, NamedTuple, get_args

from shared.translations.phrases import Phrase, Term, _

# In the order in which a series may go on. Each later one says at least as much about people and homes.
Form = Literal["overview", "attack", "status", "final"]
FORMS: tuple[Form, ...] = get_args(Form)
FORM_NAMES: dict[str, Term] = {
    "overview": Term("災害概況即報", "First overview"),
    "attack": Term("被災情報", "Armed-attack report"),
    "status": Term("被害状況即報", "Damage status report"),
    "final": Term("災害確定報告", "Final report"),
}


class Item(NamedTuple):
    key: str
    group: str
    name: Term
    unit: Term


GROUPS = {
    "people": Term("人的被害", "People"),
    "homes": Term("住家被害", "Homes"),
    "victims": Term("り災", "Those affected"),
    "evacuation": Term("避難", "Evacuation"),
    "buildings": Term("非住家", "Other buildings"),
    "fires": Term("火災発生", "Fires"),
    "land": Term("田畑", "Farmland"),
    "places": Term("施設等", "Facilities"),
    "services": Term("船舶・ライフライン", "Vessels and lifelines"),
    "cost": Term("被害額", "Cost"),
    "response": Term("出動", "Response"),
}
_PEOPLE = Term("人", "people")
_BUILDINGS = Term("棟", "buildings")
_HOUSEHOLDS = Term("世帯", "households")
_FIRES = Term("件", "fires")
_HECTARES = Term("ha", "ha")
_PLACES = Term("箇所", "places")
_VESSELS = Term("隻", "vessels")
_DWELLINGS = Term("戸", "homes")
_LINES = Term("回線", "lines")
_THOUSAND_YEN = Term("千円", "1,000 yen")
_HOMES = [
    ("destroyed", Term("全壊", "Destroyed")),
    ("half_destroyed", Term("半壊", "Half destroyed")),
    ("damaged", Term("一部破損", "Partly damaged")),
    ("flooded_above", Term("床上浸水", "Flooded above the floor")),
    ("flooded_below", Term("床下浸水", "Flooded below the floor")),
]
_OF_HOMES = {"": _BUILDINGS, "_households": _HOUSEHOLDS, "_people": _PEOPLE}
_TABLE = [
    Item("dead", "people", Term("死者", "Dead"), _PEOPLE),
    Item("missing", "people", Term("行方不明者", "Missing"), _PEOPLE),
    Item("injured", "people", Term("負傷者", "Injured"), _PEOPLE),
    Item("seriously_injured", "people", Term("重傷", "Seriously injured"), _PEOPLE),
    Item("slightly_injured", "people", Term("軽傷", "Slightly injured"), _PEOPLE),
    Item("casualties", "people", Term("死傷者計", "All casualties"), _PEOPLE),
    *(Item(key + of, "homes", name, unit) for key, name in _HOMES for of, unit in _OF_HOMES.items()),
    Item("affected_households", "victims", Term("り災世帯数", "Affected"), _HOUSEHOLDS),
    Item("affected_people", "victims", Term("り災者数", "Affected"), _PEOPLE),
    Item("evacuated_households", "evacuation", Term("避難世帯数", "Evacuated"), _HOUSEHOLDS),
    Item("evacuees", "evacuation", Term("避難者数", "Evacuated"), _PEOPLE),
    Item("shelters", "evacuation", Term("開設避難所", "Open shelters"), _PLACES),
    Item("ordered_households", "evacuation", Term("避難情報の対象", "Told to evacuate"), _HOUSEHOLDS),
    Item("ordered_people", "evacuation", Term("避難情報の対象", "Told to evacuate"), _PEOPLE),
    Item("public_buildings", "buildings", Term("公共建物", "Public buildings"), _BUILDINGS),
    Item("other_buildings", "buildings", Term("その他の非住家", "Other buildings"), _BUILDINGS),
    Item("building_fires", "fires", Term("建物火災", "In buildings"), _FIRES),
    Item("hazardous_fires", "fires", Term("危険物火災", "Of hazardous materials"), _FIRES),
    Item("other_fires", "fires", Term("その他の火災", "Other fires"), _FIRES),
    Item("paddies_lost", "land", Term("田 流失・埋没", "Paddies washed away or buried"), _HECTARES),
    Item("paddies_flooded", "land", Term("田 冠水", "Paddies under water"), _HECTARES),
    Item("fields_lost", "land", Term("畑 流失・埋没", "Fields washed away or buried"), _HECTARES),
    Item("fields_flooded", "land", Term("畑 冠水", "Fields under water"), _HECTARES),
    Item("schools", "places", Term("文教施設", "Schools"), _PLACES),
    Item("hospitals", "places", Term("病院", "Hospitals"), _PLACES),
    Item("roads", "places", Term("道路", "Roads"), _PLACES),
    Item("bridges", "places", Term("橋りょう", "Bridges"), _PLACES),
    Item("rivers", "places", Term("河川", "Rivers"), _PLACES),
    Item("ports", "places", Term("港湾", "Ports"), _PLACES),
    Item("erosion_control", "places", Term("砂防", "Erosion control"), _PLACES),
    Item("waste_plants", "places", Term("清掃施設", "Waste plants"), _PLACES),
    Item("landslides", "places", Term("崖くずれ", "Landslides"), _PLACES),
    Item("railways", "places", Term("鉄道不通", "Railways cut"), _PLACES),
    Item("block_walls", "places", Term("ブロック塀等", "Block walls"), _PLACES),
    Item("vessels", "services", Term("被害船舶", "Vessels"), _VESSELS),
    Item("water", "services", Term("水道", "Water"), _DWELLINGS),
    Item("electricity", "services", Term("電気", "Electricity"), _DWELLINGS),
    Item("gas", "services", Term("ガス", "Gas"), _DWELLINGS),
    Item("telephones", "services", Term("電話", "Telephones"), _LINES),
    Item("cost_schools", "cost", Term("公立文教施設", "Public schools"), _THOUSAND_YEN),
    Item("cost_farm_facilities", "cost", Term("農林水産業施設", "Farm and fishery facilities"), _THOUSAND_YEN),
    Item("cost_public_works", "cost", Term("公共土木施設", "Public works"), _THOUSAND_YEN),
    Item("cost_other_facilities", "cost", Term("その他の公共施設", "Other public facilities"), _THOUSAND_YEN),
    Item("cost_farming", "cost", Term("農業被害", "Farming"), _THOUSAND_YEN),
    Item("cost_forestry", "cost", Term("林業被害", "Forestry"), _THOUSAND_YEN),
    Item("cost_livestock", "cost", Term("畜産被害", "Livestock"), _THOUSAND_YEN),
    Item("cost_fishery", "cost", Term("水産被害", "Fishery"), _THOUSAND_YEN),
    Item("cost_commerce", "cost", Term("商工被害", "Commerce and industry"), _THOUSAND_YEN),
    Item("cost_other", "cost", Term("その他の被害", "Other"), _THOUSAND_YEN),
    Item("cost", "cost", Term("被害総額", "Total cost"), _THOUSAND_YEN),
    Item("firefighters", "response", Term("消防職員出動延人数", "Firefighters, cumulative"), _PEOPLE),
    Item(
        "volunteer_firefighters", "response", Term("消防団員出動延人数", "Volunteer firefighters, cumulative"), _PEOPLE
    ),
]
ITEMS = {item.key: item for item in _TABLE}

HOMES = [key for key, _name in _HOMES]
DIVIDED = ["seriously_injured", "slightly_injured"]
# り災 counts whoever lost the use of their home in one of these three ways.
_HOME_LOST = ("destroyed", "half_destroyed", "flooded_above")
AFFECTED = {
    "affected_households": [f"{key}_households" for key in _HOME_LOST],
    "affected_people": [f"{key}_people" for key in _HOME_LOST],
}
COSTS = [key for key in ITEMS if key.startswith("cost_")]
_WORKED_OUT = ("casualties", "cost", "shelters", "ordered_households", "ordered_people")
_EVACUATION = ["evacuated_households", "evacuees"]
_IN_FULL = [key for key in ITEMS if key not in (*_WORKED_OUT, "injured")]
ASKED: dict[Form, list[str]] = {
    "overview": ["dead", "missing", "injured", *HOMES[:4], *_EVACUATION],
    "attack": ["dead", "missing", "injured", "seriously_injured", "slightly_injured", *HOMES[:4], *_EVACUATION],
    # `injured` is for when some are not yet known to be seriously or slightly hurt.
    "status": [key for key in ITEMS if key not in _WORKED_OUT],
    "final": _IN_FULL,
}
# Only a municipality surveys these (Nara plan 第3 1). A prefecture that typed its total would count them twice.
MUNICIPAL = {key for key, item in ITEMS.items() if item.group in ("people", "homes", "victims", "evacuation")}
SETTLED_IN_A_FINAL = [key for key in _IN_FULL if ITEMS[key].group in ("people", "homes")]
HEADLINE = ["dead", "missing", "injured", "destroyed", "half_destroyed", "evacuees", "shelters"]


def full_name(key: str) -> Phrase:
    item = ITEMS[key]
    return _("{name} ({unit})", name=item.name, unit=item.unit)


def forms_after(last: Form | None) -> tuple[Form, ...]:
    """The forms that can follow `last` and lose no figure. A status report after a final one reopens the series."""
    if last == "final":
        return ("status", "final")
    return FORMS[FORMS.index(last) :] if last else FORMS


def printed_on(form: Form) -> list[str]:
    if form in ("status", "final"):
        return [*ITEMS]
    also = ("casualties", "shelters", "ordered_households", "ordered_people")
    return [key for key in ITEMS if key in ASKED[form] or key in also]
