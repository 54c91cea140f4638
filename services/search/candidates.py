"""Finds the people whom an inquiry may be about."""

from uuid import UUID

from services.search import indexer, store
from services.search.engines import shared_area
from services.search.freshness import Freshness
from services.search.own_area import joint_people
from services.search.readers import Reader, reader_of
from shared.messages.inquiry_questions import (
    Candidates,
    FindCandidates,
    FindMatchingKeys,
    FindOwnCandidates,
    FindPeopleOfEntries,
)
from shared.records.terms import Query
from shared.records.views import PublishedPerson
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service

_AT_A_TIME = 500


async def _as_candidates(reader: Reader, query: Query, keys: list[tuple[int, UUID]], next: int | None) -> Candidates:
    """`keys` are in the order of the numbers beside them, by which the asker goes on."""
    people = await joint_people(reader, {key for _, key in keys})
    found = [
        (number, people[key].person.lead, people[key].shown)
        for number, key in keys
        if key in people and people[key].matches(query)
    ]
    page = as_many_as_fit(found)
    return Candidates({lead: shown for _, lead, shown in page}, page[-1][0] if len(page) < len(found) else next)


async def find_candidates(service: Service, question: FindCandidates) -> Candidates:
    reader = await reader_of(service, question.incident, question.body)
    search = store.Search(question.incident, reader.within_reach(question.query), question.after, _AT_A_TIME + 1)
    if question.newer_than:
        found = (await shared_area.find_changed(service, search, question.newer_than)).hits
    else:
        found = (await shared_area.find(service, search)).hits
    if question.through is not None:
        found = [hit for hit in found if hit.sequence <= question.through]
    page = as_many_as_fit(found[:_AT_A_TIME])
    next = page[-1].sequence if len(found) > len(page) else None
    if question.own_area:
        return await _as_candidates(reader, question.query, [(hit.sequence, hit.key) for hit in page], next)
    return Candidates({hit.key: reader.as_shown(hit.person) for hit in page}, next)


async def find_own_candidates(service: Service, question: FindOwnCandidates) -> Candidates:
    matching = FindMatchingKeys(
        incident=question.incident,
        area=question.body,
        query=question.query,
        after=question.after,
        through=question.through,
        newer_than=question.newer_than,
    )
    found = await service.bus.ask("consolidation", matching)
    reader = await reader_of(service, question.incident, question.body)
    return await _as_candidates(reader, question.query, found.keys, found.next)


async def find_people_of_entries(service: Service, question: FindPeopleOfEntries) -> dict[UUID, PublishedPerson]:
    reader = await reader_of(service, question.incident, question.body)
    if question.own_area:
        people = (await joint_people(reader, question.keys)).values()
        return {entry: each.shown for entry in question.entries for each in people if each.has_entry(entry)}
    service.part(Freshness).refuse_unless_fresh(question.incident)
    async with service.snapshot() as connection:
        leads = await indexer.leads_of(connection, question.entries, question.keys)
        shown = await store.by_key(connection, question.incident, set(leads.values()))
    return {
        entry: reader.as_shown(shown[lead])
        for entry, lead in leads.items()
        if lead in shown and reader.is_reached_by(shown[lead].published_by)
    }
