"""What several of these pages share."""

from typing import Any
from uuid import UUID

from services.shelters.shelter import KINDS, LIFELINES, NEEDS, SUPPLIES
from shared.japanese.folding import narrow
from shared.japanese.nationalities import nationality_name
from shared.problems import invalid
from shared.translations.phrases import _
from shared.web.page_form import PageForm
from shared.web.pages import View
from shared.web.validation import read_id

HERE = "/incidents/{incident}/shelters"
ONE = f"{HERE}/{{shelter}}"
_WORDS = {
    "KINDS": KINDS,
    "LIFELINES": LIFELINES,
    "NEEDS": NEEDS,
    "SUPPLIES": SUPPLIES,
    "nationality_name": nationality_name,
}


def view(template: str, **context: Any) -> View:
    return View(template, **_WORDS, **context)


def numbers(form: PageForm, *names: str) -> dict[str, str]:
    """As a Japanese keyboard types them: １，２００人."""
    return {name: narrow(text).replace(",", "").removesuffix("人") for name, text in form.some(*names).items()}


def chosen_entries(form: PageForm) -> list[UUID]:
    if not form.all("entries"):
        raise invalid("entries", _("Tick at least one person."))
    return [*map(read_id, form.all("entries"))]
