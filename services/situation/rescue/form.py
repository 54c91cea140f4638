"""The rescue form's fields. Its hazards and its count of the missing are the structure's, and the rest the team's."""

from typing import Any

from services.situation import fields
from services.situation.rescue.markings import hazards_in_words
from services.situation.rescue.searches import HAZARDS, Search
from shared.japanese.dates import now
from shared.web import edit_forms
from shared.web.page_form import PageForm

REVISION = "structure_revision"
_OWN_TEXTS = ("team", "team_en", "remarks")


def _structure_values(search: Search, but_for: str = "") -> dict[str, str]:
    hazards = {f"hazards:{key}": edit_forms.TICKED for key in hazards_in_words(search.whole) if key != but_for}
    return hazards | {"missing": search.whole.missing or ""}


def _place_values(search: Search) -> dict[str, str]:
    position = search.position.in_degrees if search.position else ""
    return {"address": search.address, "building": search.building, "position": position}


def values_for_another_search(last: Search) -> dict[str, str]:
    return {"structure": str(last.structure)} | _place_values(last) | _structure_values(last)


def values_for_amendment(search: Search) -> dict[str, str]:
    own = search.own_hazard
    values = _place_values(search) | _structure_values(search, but_for=own.key)
    values |= {name: getattr(search, name) for name in _OWN_TEXTS}
    values |= {name: fields.as_typed(getattr(search, name)) for name in ("started_at", "ended_at")}
    values |= {name: str(count) for name in ("rescued", "dead") if (count := getattr(search, name)) is not None}
    if own.key in hazards_in_words(search.whole):
        values |= {"other_hazard": own.ja, "other_hazard_en": own.en}
    return values | {"entry_allowed": "true" if search.entry_allowed else "false"}


def merge_structure_into(form: PageForm, last: Search) -> None:
    """Adds the structure's hazards and count to a form that was filled in before the team knew of the structure."""
    form.put_all("hazards", dict.fromkeys([*form.all("hazards"), *hazards_in_words(last.whole)]))
    form.put("missing", form.get("missing", last.whole.missing or ""))
    form.put(REVISION, last.whole.revision)


def refresh_revision(form: PageForm, stored: dict[str, str], search: Search) -> None:
    """Gives the form the structure's latest revision, unless another team has changed one of the form's fields."""
    if edit_forms.has_seen(form, stored):
        form.put(REVISION, search.whole.revision)


def read_search_fields(form: PageForm, names: tuple[str, ...], beside: Search | None) -> dict[str, Any]:
    """A hazard is cleared only by someone who had it on the page, and took its tick away."""
    edit_forms.require_choices(form)
    if form.get("end_now") and not form.get("ended_at"):
        form.put("ended_at", fields.as_typed(now()))
    ticked = form.all("hazards")
    shown = hazards_in_words(beside.whole) if beside and form.get(REVISION) else {}
    return form.some(*names) | {
        "hazards": [key for key in HAZARDS if key in ticked],
        "cleared_hazards": [key for key in shown if key not in ticked],
    }
