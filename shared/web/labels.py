"""What pages call fields and their values."""

from collections.abc import Mapping
from datetime import date, datetime

from msgspec.structs import astuple

from shared.japanese.dates import JAPAN, in_era
from shared.records.entry import CLASSES, FIELDS, ConsentGiver
from shared.roles import ROLES
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, Phrase, _, listed, pgettext

_FIELDS: dict[str, Phrase] = {name: field.label for name, field in FIELDS.items()} | {
    "departed_on": _("Departed on"),
    "family": _("Family and cohabitants"),
    "acquaintance": _("Acquaintances"),
    "others": _("Others and publication"),
    "received_at": pgettext("time of an upload", "Received"),
    "body": pgettext("the body alone", "Entered by"),
    "shared": _("Shared area"),
}
_VALUES: dict[str, Mapping[str, Phrase]] = {name: field.choices for name, field in FIELDS.items() if field.choices} | {
    "state": {
        "current": _("Current"),
        "conflict": _("Conflict"),
        "superseded": _("Superseded"),
        "withdrawn": pgettext("state of an entry", "Withdrawn"),
    },
    "change": {
        "entry": pgettext("kind of audit note", "Entry"),
        "withdrawal": _("Withdrawal"),
        "clearing": _("Cleared"),
        "reinstatement": _("Loaded again"),
        "departure": _("Departure"),
        "settlement": _("Conflict settled"),
        "reopening": _("Settlement undone"),
        "remarks_review": _("Remarks reviewed"),
        "protection_lift": _("Protection lifted"),
        "kin_notice": _("Next of kin told"),
        "distinction": pgettext("kind of change", "Two people"),
        "merge": pgettext("kind of change", "Merge"),
        "reconsideration": _("Decision undone"),
        "not_understood": _("Made by a later release"),
    },
    "role": {name: role.label for name, role in ROLES.items()},
    "law": {
        "civil_protection": _("Civil Protection Act"),
        "disaster": _("Basic Act on Disaster Management"),
    },
}
_ANSWERS = {
    None: _("Not asked"),
    True: _("May tell"),
    False: pgettext("answer on consent", "Refused"),
}


class Labels:
    def __init__(self, language: Language) -> None:
        self._language: Language = language

    def _say(self, phrase: Phrase) -> str:
        return phrase.say(self._language)

    def field(self, name: str) -> str:
        return _FIELDS[name].say(self._language) if name in _FIELDS else name

    def choices(self, field: str) -> list[tuple[str, str]]:
        return [(value, phrase.say(self._language)) for value, phrase in _VALUES[field].items()]

    def when(self, moment: datetime) -> str:
        at = moment.astimezone(JAPAN)
        return self._say(Bilingual(f"{at.year}年{at.month}月{at.day}日 {at:%H:%M}", f"{at:%Y-%m-%d %H:%M}"))

    def duration(self, seconds: float) -> str:
        hours, minutes = divmod(max(0, int(seconds)) // 60, 60)
        if hours >= 48:
            return self._say(_("{days} days", days=hours // 24))
        if hours:
            return self._say(_("{hours} h {minutes} min", hours=hours, minutes=minutes))
        return self._say(_("{minutes} min", minutes=minutes))

    def value(self, field: str, value: object) -> str:
        if field in CLASSES:
            if isinstance(value, tuple):
                fields = listed(map(self.field, value))
                return self._say(_("Only {fields}", fields=fields))
            return _ANSWERS[None if value is None else bool(value)].say(self._language)
        if isinstance(value, datetime):
            return self.when(value)
        if isinstance(value, date):
            return self._say(Bilingual(in_era(value), value.isoformat()))
        if isinstance(value, bool):
            return self._say(pgettext("a box that is ticked", "Yes")) if value else ""
        if isinstance(value, ConsentGiver):
            return " / ".join(filter(None, astuple(value)))
        if isinstance(value, tuple):
            return self._say(listed(self.value(field, each) for each in value) if value else _("None"))
        known = _VALUES.get(field, {}).get(str(value))
        return known.say(self._language) if known else str(value or "")

    def shown(self, entry: object, field: str) -> str:
        """One field of an entry, or of a part of one, as text."""
        return self.value(field, getattr(getattr(entry, "consent", None) if field in CLASSES else entry, field, None))
