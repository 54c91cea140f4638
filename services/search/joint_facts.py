"""Which facts count when a body answers from its own area and the shared area together. Pure functions.

An entry that no organiser has published restricts in full, but permits only what its own body collected. Otherwise any
counter could enter someone, and so open up what the person told another body.
"""

from collections.abc import Callable
from uuid import UUID

from msgspec.structs import replace

from shared.records.entry import Consent
from shared.records.facts import Known, Merge, MergeAhead, Record, Statement
from shared.records.identity import derived_id
from shared.records.persons import people_of


def without_consent_change(fact: Known) -> Known:
    return replace(fact, entry=replace(fact.entry, consent_changed=False)) if isinstance(fact, Record) else fact


def _only_restricting(record: Record) -> list[Known]:
    """Its answers move to a statement, which can permit nothing."""
    answers = replace(record.statement(), id=derived_id("answers", str(record.id)), protected=False, limited=False)
    return [replace(record, entry=replace(record.entry, consent=Consent(), consent_changed=False)), answers]


def _known_to_several_bodies(facts: list[Known]) -> set[UUID]:
    """The keys that two bodies have entered, and all that are or may be merged with another body's."""
    entered_by: dict[UUID, set[str]] = {}
    for fact in facts:
        if isinstance(fact, Record | Statement):
            entered_by.setdefault(fact.person, set()).add(fact.body)
    merges = [fact for fact in facts if isinstance(fact, Merge | MergeAhead)]
    keys = {key for key, bodies in entered_by.items() if len(bodies) > 1}
    keys |= {mark.person for mark in merges if entered_by.get(mark.person) != entered_by.get(mark.other)}
    while more := {mark.other for mark in merges if mark.person in keys} - keys:
        keys |= more
    return keys


def joint_facts(own: list[Known], shared: list[Known], is_reached_by: Callable[[str], bool]) -> list[Known]:
    """An entry that was published only to other bodies counts as its statement."""
    own_ids = {fact.id for fact in own}
    facts = list(own)
    for fact in shared:
        if fact.id not in own_ids:
            is_out_of_reach = isinstance(fact, Record) and not is_reached_by(fact.published_by)
            facts.append(fact.statement() if isinstance(fact, Record) and is_out_of_reach else fact)
    if not (of_several := _known_to_several_bodies(facts)):
        return facts

    published = {fact.id for fact in shared if isinstance(fact, Record)}
    people = people_of(facts)
    counted: list[Known] = []
    for fact in facts:
        if not isinstance(fact, Record) or fact.id in published or fact.person not in of_several:
            counted.append(fact)
        elif people[fact.person].standing.states[fact.id] == "withdrawn":
            counted.append(fact)  # It permits nothing, and its refusals may have been retracted.
        elif (shown := people[fact.person].standing.shown) and shown.body != fact.body:
            counted += _only_restricting(fact)
        else:
            counted.append(without_consent_change(fact))
    return counted
