"""The tasks within an incident. A role lands on the first that it has."""

from typing import NamedTuple

from shared.roles import ANSWERING, ENTERING, ORGANISING, SEARCHING, Role
from shared.translations.phrases import Phrase, _, pgettext


class Task(NamedTuple):
    path: str
    name: Phrase
    roles: frozenset[Role]
    internet: bool = False


_TASKS = [
    Task("review", _("Review"), ORGANISING),
    Task("area", _("Area"), ORGANISING),
    Task("report", _("Report"), ORGANISING),
    Task("counter", _("Inquiry"), ANSWERING),
    Task("answers", _("Answers"), ANSWERING),
    Task("search", _("Search"), SEARCHING),
    Task("missing", _("Missing people"), ANSWERING),
    Task("entry", pgettext("kind of audit note", "Entry"), ENTERING, internet=True),
    Task("shelters", _("Shelters"), ENTERING, internet=True),
    Task("stays", _("Departures"), ENTERING, internet=True),
    Task("upload", _("Upload"), ENTERING, internet=True),
    Task("operations", _("Operations"), ANSWERING),
    Task("damage", _("Damage"), ANSWERING),
    Task("cards", _("Log"), ENTERING),
    Task("rescues", _("Rescue"), ENTERING),
    Task("public-list", _("Public list"), ORGANISING),
    Task("forms", _("Forms"), ENTERING, internet=True),
]


def of(role: Role) -> list[Task]:
    return [task for task in _TASKS if role in task.roles]
