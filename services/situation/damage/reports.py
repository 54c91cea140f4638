"""One report of a body's series (第N報), as it is typed and as it is kept. Pure functions."""

from datetime import date, datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from msgspec import Meta, Struct

from services.situation import positions
from services.situation.damage.figures import Figure, Figures, read_figure, sum_figures
from services.situation.damage.items import (
    AFFECTED,
    ASKED,
    COSTS,
    DIVIDED,
    FORM_NAMES,
    GROUPS,
    HOMES,
    ITEMS,
    MUNICIPAL,
    SETTLED_IN_A_FINAL,
    Form,
    full_name,
)
from services.situation.fields import BodyCode, Count, Line, Name, Prose, Serial, Time, as_typed
from shared.problems import FieldError, Invalid, Unreadable
from shared.records.entry import Sex
from shared.translations.phrases import Phrase, Term, _

Route = Literal["prefecture", "both", "fdma"]
OrderKind = Literal["elderly", "advisory", "order", "emergency"]
ORDER_KINDS: dict[OrderKind, Term] = {
    "elderly": Term("高齢者等避難", "Evacuation of the elderly"),
    "advisory": Term("避難勧告", "Evacuation advisory"),
    "order": Term("避難指示", "Evacuation order"),
    "emergency": Term("緊急安全確保", "Emergency safety measures"),
}
_NUMBERS = {
    "propertyNames": {"enum": ASKED["status"]},
    "additionalProperties": {"type": ["number", "null"]},
}


class Order(Struct, frozen=True, forbid_unknown_fields=True):
    district: Name
    kind: OrderKind
    households: Count | None = None
    people: Count | None = None


class Shelter(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    evacuees: Count | None = None


class Death(Struct, frozen=True, forbid_unknown_fields=True):
    on: date | None = None
    sex: Sex | None = None
    age: Annotated[int, Meta(ge=0, le=130)] | None = None
    circumstances: Line = ""


class Narrative(Struct, kw_only=True, forbid_unknown_fields=True):
    """`reporter` is an office or a post. A list that is null is not known, and an empty one has nothing in it."""

    reporter: Line = ""
    place: Line = ""
    summary: Prose = ""
    headquarters: Prose = ""
    response: Prose = ""
    remarks: Prose = ""
    orders: Annotated[list[Order], Meta(max_length=1000)] | None = None
    shelters: Annotated[list[Shelter], Meta(max_length=2000)] | None = None
    deaths: Annotated[list[Death], Meta(max_length=5000)] | None = None


NARRATIVE_NAMES = {
    "reporter": Term("報告者（所属・職名）", "Reported by (office or post)"),
    "place": Term("発生場所", "Place"),
    "summary": Term("災害の概況", "What happened"),
    "headquarters": Term("災害対策本部等の設置状況", "Headquarters set up"),
    "response": Term("応急対策の状況", "Response so far"),
    "remarks": Term("備考", "Remarks"),
    "orders": Term("避難情報の発令状況", "Evacuation orders"),
    "shelters": Term("避難所の開設状況", "Open shelters"),
    "deaths": Term("死者の状況", "The dead"),
}


class NewReport(Narrative, kw_only=True, forbid_unknown_fields=True):
    """It replaces the last report whole. A figure that is left out is unknown."""

    id: UUID | None = None
    form: Form
    body: Annotated[BodyCode, Meta(description="To file for a body under one's own that cannot")] | None = None
    number: Annotated[Serial, Meta(description="Refused unless it is the next")] | None = None
    prefecture_unreachable: bool = False
    occurred_at: Time | None = None
    position: positions.PositionText | None = None
    relief_act: Annotated[bool, Meta(description="The Disaster Relief Act has been applied")] = False
    figures: Annotated[dict[str, Any], Meta(max_length=200, extra_json_schema=_NUMBERS)] = {}


class Filed(Struct, kw_only=True):
    """A prefecture's `totals` add its own `figures` to the report that `includes` names for each municipality."""

    id: UUID
    body: str
    number: int
    form: Form
    route: Route
    reported_at: datetime
    by: str
    filed_by: str
    occurred_at: datetime | None
    relief_act: bool
    figures: Figures
    totals: Figures
    includes: dict[str, int]
    awaited: list[str]
    occurred_day_only: bool = False

    @property
    def occurred_as_typed(self) -> str:
        if self.occurred_at and self.occurred_day_only:
            return f"{self.occurred_at:%Y-%m-%d}"
        return as_typed(self.occurred_at)


class Told(Narrative, kw_only=True):
    position: positions.Position | None = None


class Change(Struct):
    item: str
    before: Figure | None
    after: Figure | None


def _figures_from_lists(new: NewReport) -> dict[str, Figure | None]:
    def of(counts: list[int | None]) -> Figure | None:
        if not counts:
            return Figure(0)
        return sum_figures(None if each is None else Figure(each) for each in counts)

    found: dict[str, Figure | None] = {}
    if new.shelters is not None:
        found["shelters"] = Figure(len(new.shelters))
        found["evacuees"] = of([each.evacuees for each in new.shelters]) if new.shelters else None
    if new.orders is not None:
        found["ordered_households"] = of([each.households for each in new.orders])
        found["ordered_people"] = of([each.people for each in new.orders])
    return found


def _read_typed_figures(new: NewReport, of_a_prefecture: bool, errors: list[FieldError]) -> Figures:
    figures: Figures = {}
    for key, typed in new.figures.items():
        try:
            if key not in ASKED[new.form]:
                known = ", ".join(ASKED[new.form])
                form = FORM_NAMES[new.form]
                raise Unreadable(_("{form} takes these: {known}", form=form, known=known))
            if figure := read_figure(key, typed):
                figures[key] = figure
        except Unreadable as error:
            errors.append(FieldError(f"figures.{key[:50]}", error.phrase))
    if of_a_prefecture:
        twice = _("This is added up from the municipalities. For one that cannot report, file in its name.")
        lists = [name for name in ("orders", "shelters", "deaths") if getattr(new, name)]
        errors += [FieldError(f"figures.{key}", twice) for key in figures if key in MUNICIPAL]
        errors += [FieldError(name, twice) for name in lists]
    return figures


def _fewer_people_than_households(new: NewReport, figures: Figures) -> list[FieldError]:
    pairs = [(f"{key}_households", f"{key}_people", ITEMS[key].name) for key in HOMES]
    pairs += [
        ("affected_households", "affected_people", GROUPS["victims"]),
        ("evacuated_households", "evacuees", GROUPS["evacuation"]),
    ]
    counts: list[tuple[str, Phrase | str, float, float]] = [
        (f"figures.{people}", name, figures[households].value, figures[people].value)
        for households, people, name in pairs
        if households in figures and people in figures
    ]
    counts += [
        (f"orders[{n}].people", order.district, order.households, order.people)
        for n, order in enumerate(new.orders or ())
        if order.households is not None and order.people is not None
    ]
    return [
        FieldError(
            field,
            _("{name}: There are fewer people than households.", name=name),
        )
        for field, name, households, people in counts
        if households > people
    ]


def _less_than_their_parts(new: NewReport, figures: Figures, sheltered: Figure | None) -> list[FieldError]:
    def sum_of(keys: list[str]) -> int | float:
        return sum(figures[key].value for key in keys if key in figures)

    homes_lost = _("the destroyed, half destroyed and flooded above the floor")
    parts = {
        "evacuees": (sheltered.value if sheltered else 0, _("the shelters")),
        "dead": (len(new.deaths or ()), _("the dead listed")),
        "injured": (sum_of(DIVIDED), _("the seriously and slightly injured")),
        **{key: (sum_of(its_parts), homes_lost) for key, its_parts in AFFECTED.items()},
    }
    errors = []
    for key, (least, of) in parts.items():
        if key in figures and figures[key].value < least:
            name = full_name(key)
            given = figures[key].value
            phrase = _(
                "{name} is {given:,}, but {parts} add up to {least:,}. Correct one of them, or leave it out.",
                name=name,
                given=given,
                parts=of,
                least=least,
            )
            errors.append(FieldError(f"figures.{key}", phrase))
    return errors


def figures_of(new: NewReport, of_a_prefecture: bool) -> Figures:
    """Those typed, and those that follow from them. Every fault is named at once."""
    errors: list[FieldError] = []
    figures = _read_typed_figures(new, of_a_prefecture, errors)
    listed = {} if of_a_prefecture else _figures_from_lists(new)
    errors += _fewer_people_than_households(new, figures)
    errors += _less_than_their_parts(new, figures, listed.get("evacuees"))
    if new.form == "final" and not of_a_prefecture and not errors:
        for key in (key for key in SETTLED_IN_A_FINAL if key not in figures):
            name = full_name(key)
            phrase = _("A final report needs {name}. Give 0 for none.", name=name)
            errors.append(FieldError(f"figures.{key}", phrase))
    if errors:
        raise Invalid(errors)
    figures = {key: each for key, each in listed.items() if each} | figures
    if new.deaths and "dead" not in figures:
        figures["dead"] = Figure(len(new.deaths), at_least=True)
    sums = {
        "injured": DIVIDED,
        "casualties": ["dead", "missing", "injured"],
        "cost": COSTS,
    }
    for key, parts in sums.items():
        counted = [figures.get(part) for part in parts if part in figures or not of_a_prefecture]
        if key not in figures and (figure := sum_figures(counted)):
            figures[key] = figure
    return figures


def changes(before: Filed | None, after: Filed) -> list[Change]:
    old = before.totals if before else {}
    return [Change(key, old.get(key), after.totals.get(key)) for key in ITEMS if old.get(key) != after.totals.get(key)]
