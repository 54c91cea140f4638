"""What an inquirer is told (第5 4). Pure functions."""

from typing import Any

from msgspec.structs import replace

from services.inquiry.forms import Form5, Inquiry, KeptCopy, Since, Told
from shared.incidents import Law
from shared.records.consent import Fields, meaning_of_yes
from shared.records.entry import FIELDS, TELLABLE, InquirerClass
from shared.records.relations import Relation
from shared.records.views import PublishedPerson, ShownEntry

CLASS_OF: dict[Relation, InquirerClass] = {
    "cohabiting_relative": "family",
    "relative": "family",
    "cohabitant": "family",
    "colleague": "acquaintance",
    "acquaintance": "acquaintance",
    "other": "others",
}
# What the disaster law tells whether or not the person was asked. An empty set is only that a record is held.
_IN_A_DISASTER: dict[Relation, Fields] = {
    "cohabiting_relative": frozenset(["status", "condition", "location", "contact"]),
    "relative": frozenset(["status", "condition"]),
    "cohabitant": frozenset(["status", "condition"]),
    "colleague": frozenset(["status", "condition"]),
    "acquaintance": frozenset(),
}


def _fields_told_with(item: str) -> list[str]:
    return [name for name, field in FIELDS.items() if field.told_with == item]


# What is told under each item of consent.
_PARTS = {item: _fields_told_with(item) for item in TELLABLE}
_PARTS["location"].append("departed_on")
_TOLD_WITH_THEIR_TIME: Fields = frozenset(["location", "condition", "contact"])


def _by_law_and_consent(person: PublishedPerson, law: Law, relation: Relation) -> Fields | None:
    inquirers = CLASS_OF[relation]
    granted = person.allowances[inquirers].granted
    if relation == "other":
        return granted
    if law == "disaster":
        return _IN_A_DISASTER[relation] | (granted or frozenset())
    return meaning_of_yes(inquirers, person.entry.status == "deceased") if granted is None else granted


def may_hear_of(person: PublishedPerson, law: Law, relation: Relation) -> bool:
    """Whether an ordinary inquiry about them would get more than `not_held`."""
    return not person.allowances[CLASS_OF[relation]].refused and _by_law_and_consent(person, law, relation) is not None


def fields_to_tell(person: PublishedPerson, law: Law, inquiry: Inquiry, answering_body: str) -> Fields | None:
    """None if this inquirer must hear that no record is held."""
    relation = inquiry.inquirer.relation
    allowance = person.allowances[CLASS_OF[relation]]
    if allowance.refused:
        return None
    fields = _by_law_and_consent(person, law, relation)
    interest = inquiry.public_interest
    if interest and (relation != "other" or interest.agreed_by or person.entry.body == answering_body):
        fields = (fields or frozenset()).union(interest.fields)
    if fields is None or allowance.ceiling is None:
        return fields
    return fields & allowance.ceiling


def tell(entry: ShownEntry, fields: Fields) -> Told:
    told: dict[str, Any] = {}
    for field in fields:
        values = {part: value for part in _PARTS[field] if (value := getattr(entry, part))}
        told |= values
        if values and field in _TOLD_WITH_THEIR_TIME:
            told["written_at"] = entry.written_at
    return Told(**told)


def form5(entry: ShownEntry, fields: Fields) -> Form5 | None:
    if "status" not in fields:
        return None
    if entry.status == "deceased":
        return Form5("非該当", "死亡")
    evacuee = entry.evacuee if entry.evacuee is not None else entry.location_kind != "hospital"
    answers = Form5("該当" if evacuee else "非該当", casualty=None)
    if entry.status:
        answers.casualty = "負傷" if entry.status == "injured" else "非該当"
    return answers


def _fields_in(copy: KeptCopy) -> Fields:
    told = set()
    for field in TELLABLE:
        if any(getattr(copy.answer, part) for part in _PARTS[field]):
            told.add(field)
    if copy.form5:
        told.add("status")
    return frozenset(told)


def since_it_was_given(copy: KeptCopy, entry: ShownEntry | None, fields: Fields | None) -> Since:
    """`entry` and `fields` are what the same inquiry would be answered from now, if it would be answered."""
    if entry is None or fields is None or not _fields_in(copy) <= fields:
        return "withheld"
    then = replace(copy.answer, written_at=None)
    now = replace(tell(entry, fields), written_at=None)
    is_the_same = then == now and copy.form5 == form5(entry, fields) and not entry.under_confirmation
    return "unchanged" if is_the_same else "changed"
