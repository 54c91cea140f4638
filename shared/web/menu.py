"""The menu: at most six sections, each with its tasks in a second row."""

from typing import NamedTuple

from shared.audit import Zone
from shared.incidents import State
from shared.roles import ADMINISTERING, ANSWERING, ENTERING, ORGANISING, SEARCHING, Role
from shared.translations.phrases import Phrase, _, pgettext

_MOST_ENTRIES = 6


class Task(NamedTuple):
    """`path` is within the incident, unless it begins with a slash."""

    path: str
    name: Phrase
    roles: frozenset[Role]
    internet: bool = False
    after_erasure: bool = False


class Section(NamedTuple):
    """It leads to its first task."""

    name: Phrase
    tasks: list[Task]


_HOME = Task("home", _("Home"), ENTERING | SEARCHING, after_erasure=True)
_ENTRY = Task("entry", pgettext("kind of audit note", "Entry"), ENTERING, internet=True)
_SHELTERS = Task("shelters", _("Shelters"), ENTERING, internet=True)
_STAYS = Task("stays", _("Departures"), ENTERING, internet=True)
_UPLOAD = Task("upload", pgettext("in the menu", "Upload"), ENTERING, internet=True)
_FORMS = Task("forms", _("Forms"), ENTERING, internet=True)
_CARDS = Task("cards", pgettext("in the menu", "Log"), ENTERING)
_RESCUES = Task("rescues", pgettext("in the menu", "Rescue"), ENTERING)


def _alone(task: Task) -> Section:
    return Section(task.name, [task])


_OF_AN_OFFICE = [
    _alone(_HOME),
    Section(
        pgettext("in the menu", "Records"),
        [
            Task("review", _("Review"), ORGANISING),
            Task("area", _("Area"), ORGANISING),
            Task("report", _("Report"), ORGANISING),
            Task("public-list", _("Public list"), ORGANISING),
            _ENTRY,
            _UPLOAD,
            _STAYS,
            _FORMS,
        ],
    ),
    Section(
        pgettext("in the menu", "Inquiries"),
        [
            Task("counter", pgettext("in the menu", "Counter"), ANSWERING),
            Task("calls", pgettext("in the menu", "Telephone"), ANSWERING),
            Task("answers", _("Answers"), ANSWERING),
            Task("search", _("Search"), SEARCHING),
        ],
    ),
    _alone(Task("missing", _("Missing people"), ANSWERING)),
    _alone(_SHELTERS),
    Section(
        pgettext("in the menu", "Headquarters"),
        [
            Task("map", _("Map"), ORGANISING),
            Task("summaries", _("Headquarters sheets"), ORGANISING, after_erasure=True),
            Task("operations", _("Operations"), ANSWERING, after_erasure=True),
            Task("damage", pgettext("in the menu", "Damage"), ANSWERING, after_erasure=True),
            _CARDS,
            _RESCUES,
            Task("/acting", pgettext("in the menu", "Acting"), ORGANISING),
            Task("/contacts", pgettext("in the menu", "Public counters"), ORGANISING),
        ],
    ),
]
# A shelter's terminal has one row on its entry page, and each of its usual tasks at one press.
_OF_A_TERMINAL = [
    *map(_alone, (_HOME, _ENTRY, _SHELTERS, _STAYS)),
    Section(pgettext("in the menu", "Rosters and forms"), [_UPLOAD, _FORMS]),
    Section(pgettext("in the menu", "From the field"), [_CARDS, _RESCUES]),
]
_OF_AN_ADMINISTRATOR = [
    _alone(Task("/home", _("Home"), ADMINISTERING)),
    Section(
        _("IDs"),
        [
            Task("/accounts", _("IDs"), ADMINISTERING),
            Task("/acting", pgettext("in the menu", "Acting"), ADMINISTERING),
        ],
    ),
    _alone(Task("/audit", _("Audit trail"), ADMINISTERING)),
    _alone(Task("/incidents", _("Incidents"), ADMINISTERING)),
    _alone(Task("/telegrams", _("Earthquakes"), ADMINISTERING)),
    Section(
        pgettext("in the menu", "System"),
        [Task("/health", _("System health"), ADMINISTERING), Task("/boundaries", _("Map boundaries"), ADMINISTERING)],
    ),
]


def _is_a_terminals(role: Role) -> bool:
    return role in ENTERING and role not in SEARCHING


def first_page(role: Role) -> str:
    """Where a role lands in an incident. A shelter's terminal needs no service but intake to begin."""
    return _ENTRY.path if _is_a_terminals(role) else _HOME.path


def of(role: Role, zone: Zone, state: State) -> list[Section]:
    """A role that has few tasks gets them in one row."""

    def is_offered(task: Task) -> bool:
        is_left = state != "erased" or task.after_erasure or role in ADMINISTERING
        return role in task.roles and is_left and (task.internet or zone == "government")

    whole = _OF_A_TERMINAL if _is_a_terminals(role) else _OF_AN_OFFICE
    if role in ADMINISTERING:
        whole = _OF_AN_ADMINISTRATOR
    sections = [Section(name, tasks) for name, every in whole if (tasks := [*filter(is_offered, every)])]
    offered = [task for section in sections for task in section.tasks]
    return sections if len(offered) > _MOST_ENTRIES else [*map(_alone, offered)]


def task_at(path: str, sections: list[Section]) -> Task | None:
    """A task stays highlighted on the pages below it."""
    _, first, *rest = path.split("/")
    within_the_incident = rest[1] if first == "incidents" and len(rest) > 1 else None
    tasks = (task for section in sections for task in section.tasks)
    return next((task for task in tasks if task.path in (f"/{first}", within_the_incident)), None)
