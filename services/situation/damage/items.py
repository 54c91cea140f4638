"""The four forms, and the figures that each asks for. Stored reports use these keys, so add and never change."""

from typing import Literal, NamedTuple, get_args

from shared.problems import Phrase

# In the order in which a series may go on. Each later one says at least as much about people and homes.
Form = Literal["overview", "attack", "status", "final"]
FORMS: tuple[Form, ...] = get_args(Form)
FORM_NAMES: dict[str, Phrase] = {
    "overview": Phrase("災害概況即報", "First overview"),
    "attack": Phrase("被災情報", "Armed-attack report"),
    "status": Phrase("被害状況即報", "Damage status report"),
    "final": Phrase("災害確定報告", "Final report"),
}


class Item(NamedTuple):
    key: str
    group: str
    name: Phrase
    unit: Phrase


GROUPS = {
    "people": Phrase("人的被害", "People"),
    "homes": Phrase("住家被害", "Homes"),
    "victims": Phrase("り災", "Those affected"),
    "evacuation": Phrase("避難", "Evacuation"),
    "buildings": Phrase("非住家", "Other buildings"),
    "fires": Phrase("火災発生", "Fires"),
    "land": Phrase("田畑", "Farmland"),
    "places": Phrase("施設等", "Facilities"),
    "services": Phrase("船舶・ライフライン", "Vessels and lifelines"),
    "cost": Phrase("被害額", "Cost"),
    "response": Phrase("出動", "Response"),
}
_UNITS = {
    "人": "people",
    "棟": "buildings",
    "世帯": "households",
    "件": "fires",
    "ha": "ha",
    "箇所": "places",
    "隻": "vessels",
    "戸": "homes",
    "回線": "lines",
    "千円": "1,000 yen",
}
_HOMES = [
    ("destroyed", "全壊", "Destroyed"),
    ("half_destroyed", "半壊", "Half destroyed"),
    ("damaged", "一部破損", "Partly damaged"),
    ("flooded_above", "床上浸水", "Flooded above the floor"),
    ("flooded_below", "床下浸水", "Flooded below the floor"),
]
_OF_HOMES = {"": "棟", "_households": "世帯", "_people": "人"}
_TABLE = [
    ("dead", "people", "死者", "Dead", "人"),
    ("missing", "people", "行方不明者", "Missing", "人"),
    ("injured", "people", "負傷者", "Injured", "人"),
    ("seriously_injured", "people", "重傷", "Seriously injured", "人"),
    ("slightly_injured", "people", "軽傷", "Slightly injured", "人"),
    ("casualties", "people", "死傷者計", "All casualties", "人"),
    *((key + of, "homes", ja, en, unit) for key, ja, en in _HOMES for of, unit in _OF_HOMES.items()),
    ("affected_households", "victims", "り災世帯数", "Affected", "世帯"),
    ("affected_people", "victims", "り災者数", "Affected", "人"),
    ("evacuated_households", "evacuation", "避難世帯数", "Evacuated", "世帯"),
    ("evacuees", "evacuation", "避難者数", "Evacuated", "人"),
    ("shelters", "evacuation", "開設避難所", "Open shelters", "箇所"),
    ("ordered_households", "evacuation", "避難情報の対象", "Told to evacuate", "世帯"),
    ("ordered_people", "evacuation", "避難情報の対象", "Told to evacuate", "人"),
    ("public_buildings", "buildings", "公共建物", "Public buildings", "棟"),
    ("other_buildings", "buildings", "その他の非住家", "Other buildings", "棟"),
    ("building_fires", "fires", "建物火災", "In buildings", "件"),
    ("hazardous_fires", "fires", "危険物火災", "Of hazardous materials", "件"),
    ("other_fires", "fires", "その他の火災", "Other fires", "件"),
    ("paddies_lost", "land", "田 流失・埋没", "Paddies washed away or buried", "ha"),
    ("paddies_flooded", "land", "田 冠水", "Paddies under water", "ha"),
    ("fields_lost", "land", "畑 流失・埋没", "Fields washed away or buried", "ha"),
    ("fields_flooded", "land", "畑 冠水", "Fields under water", "ha"),
    ("schools", "places", "文教施設", "Schools", "箇所"),
    ("hospitals", "places", "病院", "Hospitals", "箇所"),
    ("roads", "places", "道路", "Roads", "箇所"),
    ("bridges", "places", "橋りょう", "Bridges", "箇所"),
    ("rivers", "places", "河川", "Rivers", "箇所"),
    ("ports", "places", "港湾", "Ports", "箇所"),
    ("erosion_control", "places", "砂防", "Erosion control", "箇所"),
    ("waste_plants", "places", "清掃施設", "Waste plants", "箇所"),
    ("landslides", "places", "崖くずれ", "Landslides", "箇所"),
    ("railways", "places", "鉄道不通", "Railways cut", "箇所"),
    ("block_walls", "places", "ブロック塀等", "Block walls", "箇所"),
    ("vessels", "services", "被害船舶", "Vessels", "隻"),
    ("water", "services", "水道", "Water", "戸"),
    ("electricity", "services", "電気", "Electricity", "戸"),
    ("gas", "services", "ガス", "Gas", "戸"),
    ("telephones", "services", "電話", "Telephones", "回線"),
    ("cost_schools", "cost", "公立文教施設", "Public schools", "千円"),
    ("cost_farm_facilities", "cost", "農林水産業施設", "Farm and fishery facilities", "千円"),
    ("cost_public_works", "cost", "公共土木施設", "Public works", "千円"),
    ("cost_other_facilities", "cost", "その他の公共施設", "Other public facilities", "千円"),
    ("cost_farming", "cost", "農業被害", "Farming", "千円"),
    ("cost_forestry", "cost", "林業被害", "Forestry", "千円"),
    ("cost_livestock", "cost", "畜産被害", "Livestock", "千円"),
    ("cost_fishery", "cost", "水産被害", "Fishery", "千円"),
    ("cost_commerce", "cost", "商工被害", "Commerce and industry", "千円"),
    ("cost_other", "cost", "その他の被害", "Other", "千円"),
    ("cost", "cost", "被害総額", "Total cost", "千円"),
    ("firefighters", "response", "消防職員出動延人数", "Firefighters, cumulative", "人"),
    ("volunteer_firefighters", "response", "消防団員出動延人数", "Volunteer firefighters, cumulative", "人"),
]
ITEMS = {key: Item(key, group, Phrase(ja, en), Phrase(unit, _UNITS[unit])) for key, group, ja, en, unit in _TABLE}

HOMES = [key for key, *_ in _HOMES]
DIVIDED = ["seriously_injured", "slightly_injured"]
# り災 counts whoever lost the use of their home in one of these three ways.
AFFECTED = {
    f"affected_{of}": [f"{key}_{of}" for key in ("destroyed", "half_destroyed", "flooded_above")]
    for of in ("households", "people")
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
    return Phrase(f"{item.name.ja}（{item.unit.ja}）", f"{item.name.en} ({item.unit.en})")


def forms_after(last: Form | None) -> tuple[Form, ...]:
    """Those that lose none of its figures. A status report has all that a final one has, and reopens the series."""
    if last == "final":
        return ("status", "final")
    return FORMS[FORMS.index(last) :] if last else FORMS


def printed_on(form: Form) -> list[str]:
    if form in ("status", "final"):
        return [*ITEMS]
    also = ("casualties", "shelters", "ordered_households", "ordered_people")
    return [key for key in ITEMS if key in ASKED[form] or key in also]
