"""Looks for the subject of an inquiry in the shared area and, if it asks for that, in the body's own."""

import asyncio
from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace

from services.inquiry.disclosure import fields_to_tell
from services.inquiry.forms import Inquiry
from services.inquiry.identification import Match, compare, features_shared, in_order
from services.inquiry.subjects import SubjectCriteria, read_subject
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.matching import near
from shared.messages.inquiry_questions import AreaRevision, FindCandidates, FindOwnCandidates
from shared.records.criteria import query_for
from shared.records.identity import derived_id
from shared.records.terms import Query
from shared.records.views import PublishedPerson, ShownEntry
from shared.runtime.service import Service
from shared.translations.phrases import Phrase, _

# Everyone who has the name is read. A looser query stops after this many pages, of up to 500 people each, in each area.
_MOST_PAGES = 4
_NO_NAME = _("The record has no name, and a like description")
_IN_PART = _("A partial match")


class Candidate(NamedTuple):
    key: UUID
    person: PublishedPerson
    # What staff should check before they take this for the person.
    cautions: list[Phrase]
    features: list[str]
    # It does not match the subject as given.
    is_near: bool

    @property
    def identity_digest(self) -> UUID:
        """An id that stays the same while they only move or recover, and changes once they are identified differently.

        A near match who comes to match, as when their reading is entered, is another too.
        """
        entry = self.person.entry
        return derived_id(*map(str, (self.key, entry.name, entry.birth_date, entry.sex, entry.address, self.is_near)))

    def is_among(self, seen: Collection[UUID]) -> bool:
        """A watch that release 0.1 stored has entries' ids."""
        return self.identity_digest in seen or self.person.entry.id in seen


class CandidateSearch(NamedTuple):
    """Searches for one inquiry. It never returns anyone about whom this inquirer would hear `not_held`."""

    service: Service
    incident: Incident
    body: str
    inquiry: Inquiry
    # Revisions of the shared area, as `FindCandidates` takes them.
    through: int | None = None
    newer_than: int = 0
    # The same two, of the body's own area, and that area's revision now if it is known.
    own_through: AreaRevision | None = None
    own_newer_than: AreaRevision | None = None
    own_revision: AreaRevision | None = None

    @property
    def sought(self) -> SubjectCriteria:
        return read_subject(self.inquiry.subject, self.incident.law)

    def _questions(self, query: Query) -> list[FindCandidates | FindOwnCandidates]:
        incident = self.incident.id
        draws_on_own_area = self.inquiry.own_area and self.own_revision != AreaRevision()
        in_shared_area = FindCandidates(
            incident=incident,
            query=query,
            through=self.through,
            newer_than=self.newer_than,
            body=self.body,
            own_area=draws_on_own_area,
        )
        if not draws_on_own_area:
            return [in_shared_area]
        in_own_area = FindOwnCandidates(
            incident=incident, body=self.body, query=query, through=self.own_through, newer_than=self.own_newer_than
        )
        return [in_shared_area, in_own_area]

    async def _read_pages(
        self, question: FindCandidates | FindOwnCandidates, pages: int | None
    ) -> dict[UUID, PublishedPerson]:
        people: dict[UUID, PublishedPerson] = {}
        after: int | None = 0
        while after is not None and pages != 0:
            found = await self.service.bus.ask("search", replace(question, after=after))
            people |= found.people
            after = found.next
            if pages is not None:
                pages -= 1
        return people

    async def people(self, query: Query, pages: int | None = None) -> dict[UUID, PublishedPerson]:
        people: dict[UUID, PublishedPerson] = {}
        for found in await asyncio.gather(*(self._read_pages(each, pages) for each in self._questions(query))):
            people |= found
        return {
            key: person
            for key, person in people.items()
            if fields_to_tell(person, self.incident.law, self.inquiry, self.body) is not None
        }

    async def matches(self) -> list[Match]:
        sought = self.sought
        today = now().date()
        as_given: dict[UUID, PublishedPerson] = {}
        others: dict[UUID, PublishedPerson] = {}
        if sought.names:
            as_given = await self.people(sought.query_as_given())
            if sought.query_by_name() != sought.query_as_given():
                others = await self.people(sought.query_by_name())
        else:
            for query in sought.queries_by_description():
                others |= await self.people(query, _MOST_PAGES)
        compared = (compare(sought, key, person, key in as_given, today) for key, person in (others | as_given).items())
        return [match for match in compared if match]

    async def _nearly_matching(self, partial: bool) -> dict[UUID, tuple[PublishedPerson, list[Phrase]]]:
        sought = self.sought
        fetched = {}
        if not sought.names:
            return {}

        async def find(query: Query) -> list[ShownEntry]:
            people = await self.people(query, _MOST_PAGES)
            fetched.update({person.entry.id: (key, person) for key, person in people.items()})
            return [person.entry for person in people.values()]

        criteria = sought.only("name", "kana", "birth_date", "age", "sex", "address")
        found: list[tuple[ShownEntry, list[Phrase]]] = []
        partial = partial and self.incident.law != "disaster"  # That law wants the four items whole.
        if partial:
            found += [(entry, [_IN_PART]) for entry in await find(query_for(criteria, whole=False))]
        found += await near.nearest(criteria, not partial, find, most=None)
        unnamed = sought._replace(criteria=sought.only("birth_date", "age", "sex", "address"))
        for query in sought.queries_by_description():
            for entry in await find(query):
                if compare(unnamed, *fetched[entry.id], as_given=False, today=now().date()):
                    found.append((entry, [_NO_NAME]))

        nearly: dict[UUID, tuple[PublishedPerson, list[Phrase]]] = {}
        for entry, differences in found:
            key, person = fetched[entry.id]
            nearly.setdefault(key, (person, differences))
        return nearly

    async def candidates(self, partial: bool = False) -> list[Candidate]:
        """For staff to narrow down: those who match, the likeliest first, and then those who nearly do."""
        sought = self.sought
        matches = {match.key: match for match in in_order(sought, await self.matches(), now().date())}
        candidates = [
            Candidate(key, match.person, match.cautions, features_shared(sought, match.person.entry), is_near=False)
            for key, match in matches.items()
        ]
        return candidates + [
            Candidate(key, person, differences, features_shared(sought, person.entry), is_near=True)
            for key, (person, differences) in (await self._nearly_matching(partial)).items()
            if key not in matches
        ]
