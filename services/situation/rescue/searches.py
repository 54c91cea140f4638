"""One team's search of one structure. Pure functions."""

import re
from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from msgspec import Meta, Struct

from services.situation import fields, positions
from services.situation.fields import BodyCode, Line, Prose, Serial, Time
from shared.japanese.folding import narrow
from shared.problems import invalid
from shared.translations.phrases import Term, _, pgettext

Hazard = Literal[
    "collapse", "shoring", "chemicals", "wires", "radiation", "flammable_gas", "co", "h2s", "no_oxygen", "electric_leak"
]
# The notice's own pairs (参考資料1).
HAZARDS: dict[Hazard, Term] = {
    "collapse": Term("二次崩壊の可能性あり", "Possibility of secondary collapse"),
    "shoring": Term("支柱が必要", "Require Shoring"),
    "chemicals": Term("何らかの化学物質ガス", "Chem-gases"),
    "wires": Term("露出した電線", "Exposed Electrical Wires"),
    "radiation": Term("放射性物質", "Radiation Substance"),
    "flammable_gas": Term("可燃性ガス", "Flammable Gas"),
    "co": Term("一酸化炭素", "Carbon monoxide (CO)"),
    "h2s": Term("硫化水素", "Hydrogen sulfide (H2S)"),
    "no_oxygen": Term("酸欠", "Lack of oxygen"),
    "electric_leak": Term("漏電", "Electric leak"),
}
State = Literal["under_way", "search_again", "complete"]
Short = Annotated[str, Meta(max_length=60)]
People = Annotated[int, Meta(ge=0, le=9999)]


class Findings(Struct, kw_only=True, forbid_unknown_fields=True):
    """`missing` is for the whole structure. `rescued` and `dead` are those whom this team brought out.

    A team of 緊急消防援助隊 is named with its prefecture.
    """

    team: Annotated[str, Meta(min_length=1, max_length=60, pattern=r"\S", description="1 to 60 characters")]
    team_en: Short = ""
    entry_allowed: bool
    hazards: Annotated[list[Hazard], Meta(max_length=10)] = []
    other_hazard: Short = ""
    other_hazard_en: Short = ""
    missing: Annotated[People | Short, Meta(description='A number, "5?" if it is not certain, or "?"')] | None = None
    rescued: People | None = None
    dead: People | None = None
    remarks: Prose = ""


class Amendment(Findings, kw_only=True, forbid_unknown_fields=True):
    """It replaces what this team said before. With `revision`, it is refused if someone else has amended it since.

    With `structure_revision`, it is refused if any search of the structure has changed since `whole.revision`.
    What another team has reported stays: a hazard until it is in `cleared_hazards`, and a higher count of the
    missing unless this one is `recounted`.
    """

    address: Line = ""
    building: Line = ""
    position: positions.PositionText | None = None
    started_at: Time | None = None
    ended_at: Time | None = None
    revision: Serial | None = None
    structure_revision: Serial | None = None
    cleared_hazards: Annotated[list[Short], Meta(max_length=200, description="Keys, or other hazards' texts")] = []
    recounted: bool = False


class NewSearch(Amendment, kw_only=True, forbid_unknown_fields=True):
    """At a place already searched, name its `structure` to search it again, or say that this is `another`."""

    id: UUID | None = None
    municipality: BodyCode | None = None
    structure: Serial | None = None
    another: bool = False


class OtherHazard(Struct, frozen=True):
    ja: str
    en: str

    @property
    def key(self) -> str:
        return " ".join((self.ja.strip() or self.en).split())


class Structure(Struct, frozen=True, kw_only=True):
    """What all of its searches come to. `inside` is how many of the `missing` have not been brought out."""

    revision: int = 0
    state: State = "under_way"
    entry_allowed: bool = False
    hazards: tuple[Hazard, ...] = ()
    other_hazards: tuple[OtherHazard, ...] = ()
    missing: str | None = None
    rescued: int | None = None
    dead: int | None = None
    inside: str | None = None


class Search(Findings, kw_only=True):
    missing: str | None = None
    id: UUID
    structure: int
    municipality: str
    body: str
    by: str
    revision: int
    address: str
    building: str
    position: positions.Position | None
    started_at: datetime
    ended_at: datetime | None
    state: State
    # As stored, it is how this search's last change left the structure. Release 0.1 stored none.
    whole: Structure = Structure()

    @property
    def own_hazard(self) -> OtherHazard:
        return OtherHazard(self.other_hazard, self.other_hazard_en)


def _read_missing(said: Amendment) -> str | None:
    text = narrow(str(said.missing if said.missing is not None else "")).replace(" ", "")
    if not re.fullmatch(r"(?:[0-9]{1,4})?\??", text):
        raise invalid("missing", _('Give a number, "5?" or "?".'))
    # A team that leaves without a count does not know it (第3 5).
    return text or ("?" if said.ended_at else None)


def _state(said: Amendment, missing: str | None) -> State:
    found = (said.rescued or 0) + (said.dead or 0)
    certain = int(missing) if missing and missing.isdigit() else None
    if certain is not None and found > certain:
        raise invalid("missing", _("This is fewer than the {found} brought out. Count those too.", found=found))
    if not said.ended_at:
        return "under_way"
    if said.entry_allowed and found == certain:
        return "complete"
    return "search_again"


def read_search(said: Amendment, now: datetime) -> dict[str, object]:
    """The fields of a `Search` that follow from what was said."""
    position = positions.read_position(said.position)
    missing = _read_missing(said)
    if not (position or said.address.strip()):
        raise invalid("address", _("Give an address or a position."))
    if not (said.entry_allowed or said.hazards or said.other_hazard.strip() or said.other_hazard_en.strip()):
        raise invalid("hazards", _("Give the hazard that forbids entry."))
    started_at = fields.past_time("started_at", said.started_at, now) or now.replace(second=0, microsecond=0)
    ended_at = fields.past_time("ended_at", said.ended_at, now)
    if ended_at and ended_at < started_at:
        raise invalid("ended_at", pgettext("of a rescue search", "Give a time after the start."))
    return {name: getattr(said, name) for name in (*Findings.__struct_fields__, "address", "building")} | {
        "hazards": [each for each in HAZARDS if each in said.hazards],
        "missing": missing,
        "position": position,
        "started_at": started_at,
        "ended_at": ended_at,
        "state": _state(said, missing),
    }
