"""What a body publishes must agree with all that it knows, reported or not.

The people come from the shared area, since only there is every body's protection known. Each is worked out anew, from
the shared area's facts together with those of the body's own area.
"""

from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from typing import NamedTuple
from uuid import UUID

from services.search import indexer
from services.search.joint_facts import without_consent_change
from services.search.own_area import facts_in_area
from services.search.people import as_published
from services.search.readers import reader_of
from services.search.store import Hit
from shared.messages.events import Area
from shared.records.facts import Fact, Known, RemarksReview, latest
from shared.records.persons import Person, people_of
from shared.runtime import hops
from shared.runtime.service import Service

_PEOPLE_AT_A_TIME = 250


class RecheckedHit(NamedTuple):
    hit: Hit
    # Entries whose remarks no organiser has read, and those of them that the body's own area holds.
    unread: set[UUID]
    unread_here: set[UUID]


async def _other_facts(service: Service, area: Area, shared: list[Known]) -> tuple[list[Known], set[UUID]]:
    """A change of consent counts only once it has been published."""
    known = (fact.id for fact in shared if isinstance(fact, Fact))
    people = {fact.person for fact in shared}
    others, with_remarks = await facts_in_area(service, area, people, known, with_the_waiting=True)
    return [*map(without_consent_change, others)], with_remarks


def _entries_with_unread_remarks(person: Person, with_remarks: set[UUID]) -> set[UUID]:
    noted = {record.id for record in person.standing.history if record.had_remarks or record.id in with_remarks}
    return noted - latest(person.facts, RemarksReview).keys()


async def _recheck(service: Service, area: Area, hits: Sequence[Hit], already_seen: set[UUID]) -> list[RecheckedHit]:
    """Two people in the shared area may be one in the body's own. `already_seen` keeps them from coming twice."""
    async with service.engine.connect() as connection:
        shared = await indexer.facts_about(connection, [hit.key for hit in hits])
    others, with_remarks = await _other_facts(service, area, shared)
    async with service.engine.connect() as connection:
        if new_keys := {fact.person for fact in others} - {fact.person for fact in shared}:
            shared += await indexer.facts_about(connection, new_keys)
        people = people_of([*shared, *others])
        hiding = await indexer.hiding_among(connection, area.incident, [people[hit.key] for hit in hits])
    reader = await reader_of(service, *area)
    found = []
    for hit in hits:
        person = people[hit.key]
        shown = as_published(person, hiding.find_hiders(person.likenesses, person.wishes.distinct_from, most=1))
        if shown and person.lead not in already_seen:
            unread = _entries_with_unread_remarks(person, with_remarks)
            found.append(RecheckedHit(hit._replace(person=reader.as_shown(shown)), unread, unread & with_remarks))
        if len(person.keys) > 1:
            already_seen.add(person.lead)
    return found


async def recheck_against_own_area(
    service: Service, area: Area, pages: AsyncGenerator[list[Hit], None]
) -> AsyncGenerator[list[RecheckedHit], None]:
    """Anyone whom the body has deleted, or knows to be hidden, is left out."""
    await service.catch_up(hops.into_area(area), seconds=5)
    already_seen: set[UUID] = set()
    async with aclosing(pages):
        async for hits in pages:
            for start in range(0, len(hits), _PEOPLE_AT_A_TIME):
                if found := await _recheck(service, area, hits[start : start + _PEOPLE_AT_A_TIME], already_seen):
                    yield found
