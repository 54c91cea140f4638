"""A shelter, and a head count. A cut-off hamlet is kept as a shelter of its own kind."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from msgspec import Struct

from shared.records.words import Choice
from shared.translations.phrases import Phrase, _, pgettext

Kind = Literal["designated", "welfare", "voluntary", "interim", "secondary", "hamlet"]
# For a hamlet, open means cut off, and closed means reached.
State = Literal["open", "full", "closed"]
Lifeline = Literal["electricity", "water", "gas", "toilets", "phone", "road"]
Supply = Literal["ok", "limited", "out"]

KIND: Choice[Kind] = Choice(
    {
        "designated": "designated 指定 指定避難所 一般",
        "welfare": "welfare 福祉 福祉避難所",
        "voluntary": "voluntary 自主 自主避難所",
        "interim": "interim 1.5次 1.5次避難所",
        "secondary": "secondary 2次 2次避難所 二次 二次避難所",
        "hamlet": "hamlet 孤立集落",
    }
)
KINDS: dict[str, Phrase] = {
    "designated": pgettext("kind of shelter", "Designated"),
    "welfare": pgettext("kind of shelter", "Welfare"),
    "voluntary": pgettext("kind of shelter", "Voluntary"),
    "interim": pgettext("kind of shelter", "Interim (1.5次)"),
    "secondary": pgettext("kind of shelter", "Secondary (2次)"),
    "hamlet": _("Cut-off hamlet"),
}
LIFELINES: dict[str, Phrase] = {
    "electricity": pgettext("lifeline", "Electricity"),
    "water": pgettext("lifeline", "Running water"),
    "gas": pgettext("lifeline", "Gas"),
    "toilets": pgettext("lifeline", "Toilets"),
    "phone": pgettext("lifeline", "Telephone"),
    "road": pgettext("lifeline", "Road"),
}
SUPPLIES: dict[str, Phrase] = {
    "ok": pgettext("state of a lifeline", "Works"),
    "limited": pgettext("state of a lifeline", "In part"),
    "out": pgettext("state of a lifeline", "Out"),
}
# The needs that are totalled. Any other is kept in its own words.
NEEDS: dict[str, Phrase] = {
    "water": pgettext("need of a shelter", "Drinking water"),
    "food": pgettext("need of a shelter", "Food"),
    "blankets": pgettext("need of a shelter", "Blankets"),
    "toilets": pgettext("need of a shelter", "Portable toilets"),
    "medicine": pgettext("need of a shelter", "Medicine"),
    "fuel": pgettext("need of a shelter", "Fuel"),
    "baby_goods": pgettext("need of a shelter", "Baby goods"),
    "sanitary_goods": pgettext("need of a shelter", "Sanitary goods"),
    "medical_staff": pgettext("need of a shelter", "Doctor or nurse"),
    "staff": pgettext("need of a shelter", "Helping hands"),
}


class HeadCount(Struct, frozen=True, kw_only=True):
    id: UUID
    people: int
    households: int | None = None
    # People at home or in cars who depend on the shelter.
    outside: int | None = None
    lifelines: dict[Lifeline, Supply] = {}
    needs: list[str] = []
    counted_at: datetime
    by: str


class Shelter(Struct, frozen=True, kw_only=True, omit_defaults=True):
    id: UUID
    body: str
    name: str
    other_names: tuple[str, ...] = ()
    address: str | None = None
    kind: Kind
    capacity: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    confidential: bool = False
    # None for one that was loaded from a file, and that nobody has opened or closed. It is open while it is used.
    state: State | None = None
    # Its own IDs may see its people from the internet.
    on_the_internet: bool = False
    # It came from a published list, and was not added by hand.
    is_loaded: bool = False
    # 国土地理院's 共通ID.
    common_id: str | None = None
    last_count: HeadCount | None = None
    revision: int = 1

    @property
    def is_a_hamlet(self) -> bool:
        return self.kind == "hamlet"

    def state_with(self, people: int) -> State:
        return self.state or ("open" if people else "closed")
