"""What the telephone desk's pages call things."""

from services.inquiry.calls.call import State, Step
from shared.translations.phrases import Phrase, _, pgettext

STATES: dict[State, Phrase] = {
    "to_finish": pgettext("state of a call", "To finish"),
    "to_return": pgettext("state of a call", "To return"),
    "done": pgettext("state of a call", "Done"),
}
STEPS: dict[Step, Phrase] = {
    "to_return": _("Put on the list to call back"),
    "take": pgettext("step on a call", "Taken"),
    "release": pgettext("step on a call", "Released"),
    "not_reached": _("Could not reach them"),
    "done": pgettext("state of a call", "Done"),
    "watch": _("Left on watch"),
    "missing_report": _("Reported as missing"),
}
FIELDS: dict[str, Phrase] = {
    "inquirer.name": _("Caller's name"),
    "inquirer.contact": _("Number to call back"),
    "inquirer.address": _("Caller's address"),
    "inquirer.relation": _("Relation to the person"),
    "inquirer.reason": pgettext("for an inquiry", "Reason"),
    "subject.age": _("Age, or year of birth"),
    "subject.description": _("Features"),
    "subject.municipality": _("Municipality where they live"),
    "subject.last_seen": _("When and where they were last heard of"),
    "note": _("Notes on the call"),
}
