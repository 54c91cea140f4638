"""A person as the shared area shows them. Pure functions."""

from collections.abc import Collection
from uuid import UUID

from msgspec.structs import replace

from shared.records.next_of_kin import bodies_that_entered_the_death, notice_in_force
from shared.records.persons import Person
from shared.records.residence import Residence
from shared.records.terms import IDENTIFYING, Terms, gives_nationality, is_foreign
from shared.records.views import PublishedPerson, ShownEntry, show

# The slot in which those whom the Red Cross may see have a term.
FOREIGN = "list:foreign"
# The slot for `Record.published_by`.
PUBLISHER = "list:publisher"
# The slot for a municipality's list of residents. The first three terms are followed by a code or a day.
RESIDENCE = "list:residence"
HOME, WRITTEN, MOVED, AWAY, DEPARTED, DEAD = "h", "w", "m", "away", "left", "dead"


def is_for_the_red_cross(person: Person) -> bool:
    """Decided by the last entry that gives a nationality, or else by the one shown."""
    stated = [record for record in person.standing.history if gives_nationality(record.entry)]
    return is_foreign(person.fill_in_identity((stated or person.standing.live)[-1].entry))


def terms(person: Person) -> Terms:
    """The terms of the entry shown, and whatever any other entry says about who this is."""
    found = person.standing.live[-1].search_terms()
    if len(person.standing.history) <= 1:
        return found
    for record in person.standing.history:
        earlier = record.search_terms()
        for slot in IDENTIFYING.intersection(earlier):
            found[slot] = list(dict.fromkeys([*found.get(slot, ()), *earlier[slot]]))
    return found


def residence_terms(residence: Residence | None) -> Terms:
    if residence is None:
        return {}
    found = [HOME + residence.home, f"{WRITTEN}{residence.written_on}"]
    if residence.moved_on:
        found.append(f"{MOVED}{residence.moved_on}")
    flags = {AWAY: residence.is_away, DEPARTED: residence.has_departed, DEAD: residence.is_dead}
    return {RESIDENCE: found + [term for term, is_so in flags.items() if is_so]}


def publisher_terms(person: PublishedPerson) -> Terms:
    return {PUBLISHER: [person.published_by]} if person.published_by else {}


def as_published(person: Person, covered_by: Collection[UUID]) -> PublishedPerson | None:
    """None if there is no live entry, or the person is hiding, or may be someone who is."""
    standing, wishes = person.standing, person.wishes
    record = standing.shown
    if record is None or wishes.hidden or covered_by:
        return None
    entry = replace(
        show(record, standing.states[record.id], standing.departures.get(record.id)),
        consent=wishes.as_consent(record.deceased),
        under_confirmation=standing.under_confirmation,
        # A protection that has been lifted is still nobody else's business.
        protected=False,
    )
    shown = PublishedPerson(
        person.fill_in_identity(entry), wishes.allowances, record.could_not_be_asked, published_by=record.published_by
    )
    if not record.deceased:
        return shown
    others = tuple(body for body in bodies_that_entered_the_death(person) if body != record.body)
    return replace(shown, kin_told=notice_in_force(person) is not None, also_entered_by=others)


def for_a_counter(person: PublishedPerson) -> ShownEntry:
    limited = any(allowance.ceiling is not None for allowance in person.allowances.values())
    return replace(person.entry, limited=True) if limited else person.entry


def for_the_red_cross(entry: ShownEntry) -> ShownEntry:
    return replace(entry, consent_giver=None)
