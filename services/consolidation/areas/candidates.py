"""Finds the people whom an inquiry at the area's own counter may be about. Search decides what is told of them."""

import asyncio

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas.entry_list import EntryLister
from services.consolidation.tables import HELD, LIVE_ENTRIES, PLAIN, placements
from shared.messages.events import Area
from shared.messages.inquiry_questions import AreaRevision, FindMatchingKeys, LatestAreaRevisions, MatchingKeys
from shared.runtime import hops
from shared.runtime.database import among, among_those
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after

_AT_A_TIME = 200


async def latest_revisions(service: Service, question: LatestAreaRevisions) -> dict[str, AreaRevision]:
    areas = [Area(question.incident, body) for body in question.areas]
    if question.wait:
        await asyncio.gather(*(service.catch_up(hops.into_area(area), seconds=2) for area in areas))
    revisions = {}
    async with service.engine.connect() as connection:
        for area in areas:
            held = await store.numbers_in(connection, area, HELD)
            revisions[area.body] = AreaRevision(len(held), held.max() if held else 0)
    return revisions


async def _changed_since(connection: AsyncConnection, area: Area, revision: AreaRevision) -> Numbers:
    """The facts that have arrived since, with all others about the same people."""
    held = await store.numbers_in(connection, area, HELD)
    if held.rank(revision.last) != revision.facts:  # A report has brought facts with lower numbers.
        return held
    arrived = held[revision.facts :]
    if with_rows := arrived - await store.numbers_in(connection, area, PLAIN):
        leads = select(placements.c.lead).where(placements.c.area == area.body, among(placements.c.number, with_rows))
        arrived |= await store.placed_numbers(connection, area, among_those(placements.c.lead, leads))
    return arrived


async def find_matching_keys(service: Service, question: FindMatchingKeys) -> MatchingKeys:
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        numbers = await store.numbers_in(connection, area, LIVE_ENTRIES)
        if question.newer_than:
            numbers &= await _changed_since(connection, area, question.newer_than)
        if question.through:
            numbers -= await _changed_since(connection, area, question.through)
        if not numbers:
            return MatchingKeys([], None)
        numbers = await EntryLister(service, connection, area).people_matching(question.query, numbers)
        first = first_after(numbers, question.after, _AT_A_TIME + 1)
        facts = await store.read_facts(connection, first[:_AT_A_TIME])
    next = first[_AT_A_TIME - 1] if len(first) > _AT_A_TIME else None
    return MatchingKeys(sorted((number, fact.person) for number, fact in facts.items()), next)
