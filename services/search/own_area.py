"""People as a body's own counter may answer about them: from its own area and the shared area together.

Every body's restrictions are in the shared area, so they bind here whether or not the person has been published.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple
from uuid import UUID

from services.search import indexer
from services.search.freshness import Freshness
from services.search.joint_facts import joint_facts
from services.search.people import as_published, terms
from services.search.readers import Reader
from shared.messages.events import Area
from shared.messages.questions import FindOtherFacts
from shared.records.facts import Known
from shared.records.persons import Person, linked_keys, people_of
from shared.records.terms import Query, passes, stored_terms
from shared.records.transport import read_fact
from shared.records.views import PublishedPerson
from shared.runtime.service import Service


class JointPerson(NamedTuple):
    person: Person
    shown: PublishedPerson

    def matches(self, query: Query) -> bool:
        return passes(stored_terms(terms(self.person)), query)

    def has_entry(self, entry: UUID) -> bool:
        return self.person.standing.states.get(entry, "withdrawn") != "withdrawn"


async def facts_in_area(
    service: Service, area: Area, people: set[UUID], known: Iterable[UUID], with_the_waiting: bool
) -> tuple[list[Known], set[UUID]]:
    """Returns the area's facts beyond the known ones, and the ids of its entries that have remarks."""
    known = set(known)
    facts: list[Known] = []
    while True:
        question = FindOtherFacts(
            incident=area.incident, area=area.body, people=people, known=known, with_the_waiting=with_the_waiting
        )
        answer = await service.bus.ask("consolidation", question)
        facts += (read_fact(bytes(json)) for json in answer.facts)
        known |= {fact.id for fact in facts}
        if not answer.more:
            return facts, answer.with_remarks


async def joint_people(reader: Reader, keys: Collection[UUID]) -> dict[UUID, JointPerson]:
    """Those of these people who are shown. Someone who was merged is under each key that was asked for."""
    service, area = reader.service, Area(reader.incident.id, reader.body)
    service.part(Freshness).refuse_unless_fresh(area.incident)
    own: list[Known] = []
    asked: set[UUID] = set()
    wanted = set(keys)
    if not wanted:
        return {}
    while True:
        more, _ = await facts_in_area(service, area, wanted, (fact.id for fact in own), with_the_waiting=False)
        own += more
        asked |= wanted | linked_keys(more)
        async with service.snapshot() as connection:
            shared = await indexer.facts_about(connection, asked)
            if wanted := linked_keys(shared) - asked:
                continue
            everyone = people_of(joint_facts(own, shared, reader.is_reached_by))
            people = {key: everyone[key] for key in keys if key in everyone}
            hiding = await indexer.hiding_among(connection, area.incident, people.values())
        break
    found = {}
    for key, person in people.items():
        # Whether they themselves hide has just been worked out from both areas.
        others = hiding.find_hiders(person.likenesses, person.wishes.distinct_from | person.keys, most=1)
        if shown := as_published(person, others):
            found[key] = JointPerson(person, reader.as_shown(shown))
    return found
