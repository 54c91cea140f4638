"""The damage form's fields, from the last report and into the next."""

from services.situation.damage import items, lists
from services.situation.damage.figures import read_figure, sum_figures
from services.situation.damage.items import AFFECTED, DIVIDED, ITEMS, Form
from services.situation.damage.reports import NARRATIVE_NAMES, NewReport
from services.situation.damage.series import Report
from shared.bodies import bodies
from shared.problems import Unreadable, invalid
from shared.translations.phrases import Phrase, _
from shared.web.page_form import PageForm
from shared.web.validation import read_parameters

_TEXTS = [name for name in NARRATIVE_NAMES if name not in lists.LISTS]
_PLAIN = ("id", "form", "body", "number", "prefecture_unreachable", "occurred_at", "position", "relief_act", *_TEXTS)
NAMES = NARRATIVE_NAMES | {f"figures.{key}": items.full_name(key) for key in ITEMS}
NAMES |= {
    "occurred_at": _("When it happened"),
    "position": _("Position"),
    "relief_act": _("Disaster Relief Act"),
}


def keys_on(form: Form, municipal: bool) -> list[str]:
    """A final report sends no total of the injured. Its page has one, so that none go missing as they are classed."""
    asked = {*items.ASKED[form], "injured"}
    return [key for key in ITEMS if key in asked and (municipal or key not in items.MUNICIPAL)]


def form_values_from(last: Report) -> dict[str, str]:
    """A report replaces the last one whole, so its form starts from that one."""
    told = last.narrative
    in_shelters = sum(each.evacuees or 0 for each in told.shelters or ())
    figures = {key: each for key, each in last.figures.items() if key in items.ASKED["status"] and not each.at_least}
    if told.shelters and "evacuees" in figures and figures["evacuees"].value == in_shelters:
        del figures["evacuees"]  # It will follow the list again.
    if "injured" in figures and figures["injured"] == sum_figures(figures.get(key) for key in DIVIDED):
        del figures["injured"]
    return (
        {"occurred_at": last.occurred_as_typed, "position": told.position.in_degrees if told.position else ""}
        | {f"figures.{key}": str(figures[key].value) for key in ITEMS if key in figures}
        | {name: getattr(told, name) for name in _TEXTS}
        | {name: lists.as_lines(getattr(told, name)) for name in lists.LISTS}
        | {"relief_act": "true" if last.relief_act else ""}
    )


def _sum_of(figures: dict[str, str], keys: list[str]) -> int | float:
    """Adds up the figures that can be read. The others are refused when the report is filed."""
    total: int | float = 0
    for key in keys:
        try:
            figure = read_figure(key, figures.get(key))
        except Unreadable:
            continue
        total += figure.value if figure else 0
    return total


def _with_zeros(figures: dict[str, str], asked: list[str]) -> dict[str, str]:
    """Fills blanks with zero, except where another figure shows that the blank cannot be zero."""
    left_blank = {"injured", *(key for key, parts in AFFECTED.items() if _sum_of(figures, parts))}
    if _sum_of(figures, ["injured"]) > _sum_of(figures, DIVIDED):
        left_blank.update(DIVIDED)
    zeroed = [key for key in asked if ITEMS[key].group not in ("cost", "evacuation") and key not in left_blank]
    return dict.fromkeys(zeroed, "0") | figures


def _check_injured_total(figures: dict[str, str]) -> None:
    if all(key in figures for key in ("injured", *DIVIDED)):
        total, classed = _sum_of(figures, ["injured"]), _sum_of(figures, DIVIDED)
        if total != classed:
            raise invalid(
                "figures.injured",
                _(
                    "The seriously and slightly injured add up to {classed:,}, which is not the total given. "
                    "Correct one of them, or leave the total blank.",
                    classed=classed,
                ),
            )


def read_report_form(form: PageForm) -> NewReport:
    chosen = next((each for each in items.FORMS if each == form.get("form")), None)
    asked = keys_on(chosen, municipal=True) if chosen else []
    figures = form.some(*asked, prefix="figures.")
    body = bodies().get(form.get("body"))
    if form.get("zero") and chosen in ("status", "final") and body and body.tier == "municipality":
        figures = _with_zeros(figures, asked)
    if chosen == "final":
        _check_injured_total(figures)
        figures.pop("injured", None)
    listed = {name: lists.read_lines(name, form.get(name)) for name in lists.LISTS}
    new: NewReport = read_parameters(form.some(*_PLAIN) | listed | {"figures": figures}, NewReport)
    return new


def error_at_list_field(field: str, phrase: Phrase) -> tuple[str, Phrase]:
    """An error in a list's item is shown at the list's field."""
    name, _bracket, rest = field.partition("[")
    line = int(rest.partition("]")[0]) + 1 if rest else 0
    return (name, _("Item {line}: {fault}", line=line, fault=phrase)) if line else (field, phrase)
