"""What the shared area shows depends on who reads it, and on what the bodies require just now.

A publication reaches the bodies at and below its publisher. That matters only after an adoption, since before it
nobody else can see the incident.
"""

from typing import NamedTuple

from msgspec.structs import replace

from services.search.people import PUBLISHER
from shared.bodies import FDMA, at_and_above, bodies, is_at_or_above
from shared.incidents import Incident
from shared.problems import unavailable
from shared.records.terms import Query, Test
from shared.records.views import PublishedPerson
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


class Reader(NamedTuple):
    service: Service
    incident: Incident
    body: str

    @property
    def is_reached_by_all(self) -> bool:
        return is_at_or_above(self.incident.opened_by, self.body)

    def is_reached_by(self, publisher: str) -> bool:
        return self.is_reached_by_all or publisher in at_and_above(self.body)

    def within_reach(self, query: Query) -> Query:
        if self.is_reached_by_all:
            return query
        return [*query, [Test(PUBLISHER, publisher, True) for publisher in at_and_above(self.body)]]

    def as_shown(self, person: PublishedPerson) -> PublishedPerson:
        """Puts a death under confirmation while the next of kin must still be told."""
        entry = person.entry
        if entry.status != "deceased" or person.kin_told:
            return person
        if not self.service.registry_state.requiring_kin_first(self.incident.id, entry.body, *person.also_entered_by):
            return person
        return replace(person, entry=replace(entry, under_confirmation=True, kin_not_told=True))


def the_public(service: Service, incident: Incident) -> Reader:
    """A lookup that was switched on finds what any tier published. Any other began with FDMA, and finds FDMA's."""
    return Reader(service, incident, incident.opened_by if incident.public_lookup else FDMA)


async def reader_of(service: Service, incident: str, body: str) -> Reader:
    """A question from an earlier release names no body, and is answered as FDMA's would be."""
    if not (found := await service.part(Incidents).find(incident)):
        raise unavailable()
    return Reader(service, found, body if body in bodies() else FDMA)
