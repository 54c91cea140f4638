"""Whether the next of kin have been told of a death. Pure functions."""

from shared.records.facts import KinNotice
from shared.records.persons import Person
from shared.records.supersession import settlements_in_force


def notice_in_force(person: Person) -> KinNotice | None:
    """A notice of a death that was withdrawn, or that gave way to a living entry, says nothing of another."""
    if len(person.facts) == 1:
        return None
    deaths = {record.id for record in person.standing.history if record.deceased}
    notices = [fact for fact in person.facts if isinstance(fact, KinNotice) and fact.entry in deaths]
    last = max(notices, key=lambda mark: (mark.at, mark.id), default=None)
    if last is None or not last.told:
        return None
    living = {record.id for record in person.standing.history if not record.deceased}
    found_alive = (mark for mark in settlements_in_force(person.facts) if mark.entry in deaths and mark.kept in living)
    return None if any(mark.at > last.at for mark in found_alive) else last


def bodies_that_entered_the_death(person: Person) -> list[str]:
    return sorted({record.body for record in person.standing.history if record.deceased})
