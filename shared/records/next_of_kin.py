"""Whether the next of kin have been told of a death. Pure functions."""

from shared.records.facts import KinNotice
from shared.records.persons import Person


def notice_in_force(person: Person) -> KinNotice | None:
    """A notice of a death that has been withdrawn says nothing of another."""
    if len(person.facts) == 1:
        return None
    deaths = {record.id for record in person.standing.history if record.deceased}
    notices = [fact for fact in person.facts if isinstance(fact, KinNotice) and fact.entry in deaths]
    last = max(notices, key=lambda mark: (mark.at, mark.id), default=None)
    return last if last and last.told else None
