"""Tells another service which of some people an area holds, and what stands for them."""

from collections import defaultdict
from uuid import UUID

import zstandard
from sqlalchemy import select

from services.consolidation import store
from services.consolidation.tables import LIVE_ENTRIES, facts, placements
from shared.messages.events import Area
from shared.messages.missing_questions import (
    ChangedPeople,
    CollectedPerson,
    FindCollectors,
    FindPeople,
    ListChangedPeople,
    ReadPeople,
)
from shared.records.facts import Record
from shared.records.supersession import LIVE
from shared.records.views import ShownEntry, show_standing
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among, among_many, among_those
from shared.runtime.service import Service
from shared.storage.batch_format import compressed
from shared.storage.fact_sets import Numbers, as_stored

_CHANGES_AT_A_TIME = 2000


async def find_people(service: Service, question: FindPeople) -> set[UUID]:
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        placed = await store.find_placements(connection, area, among_many(facts.c.person, question.people))
        leads = {each.lead for each in placed if each.state in LIVE}
        # Someone who was merged may be live only under their other key.
        if others := {each.lead for each in placed} - leads:
            live = select(placements.c.lead).where(store.within(area), placements.c.state.in_(LIVE))
            leads.update(await connection.scalars(live.where(among(placements.c.lead, others))))
    return {each.person for each in placed if each.lead in leads}


async def read_people(service: Service, question: ReadPeople) -> list[tuple[UUID, ShownEntry | None]]:
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        people = await store.people_in(connection, area, question.people)
        shown = {}
        for key, person in people.items():
            if record := person.standing.shown:
                shown[key] = person.fill_in_identity(show_standing(person, [record])[0])
        noted = dict(zip(shown, await store.with_notes(connection, area, [*shown.values()]), strict=True))
    return as_many_as_fit((key, noted.get(key)) for key in question.people)


async def list_changed(service: Service, question: ListChangedPeople) -> ChangedPeople:
    """The cursor is the set of live entries that the asker has been told of."""
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        live = await store.numbers_in(connection, area, LIVE_ENTRIES)
        told = Numbers.deserialize(zstandard.decompress(question.cursor)) if question.cursor else live
        changed = (told ^ live)[:_CHANGES_AT_A_TIME]
        people = {fact.person for fact in (await store.read_facts(connection, changed)).values()}
        if changed:
            leads = select(placements.c.lead).where(store.within(area), among(placements.c.number, changed))
            merged = select(placements.c.person).where(store.within(area), among_those(placements.c.lead, leads))
            people.update(await connection.scalars(merged))
    told ^= changed
    return ChangedPeople(people, compressed(as_stored(told)), more=told != live)


async def find_collectors(service: Service, question: FindCollectors) -> dict[UUID, CollectedPerson]:
    """An entry that waits behind its body's hold is not in that area yet, and does not count."""
    found: dict[UUID, CollectedPerson] = {}
    async with service.snapshot() as connection:
        numbers = await connection.scalars(select(facts.c.number).where(among_many(facts.c.person, question.people)))
        entered: dict[str, set[UUID]] = defaultdict(set)
        for fact in (await store.read_facts(connection, numbers)).values():
            if isinstance(fact, Record):
                entered[fact.body].add(fact.person)
        for body, keys in entered.items():
            people = await store.people_in(connection, Area(question.incident, body), keys)
            for key in keys & people.keys():
                if people[key].standing.live:
                    collected = found.setdefault(key, CollectedPerson(set(), [], set()))
                    collected.bodies.add(body)
                    collected.likenesses = list(dict.fromkeys(collected.likenesses + people[key].likenesses))
                    collected.distinct_from |= people[key].wishes.distinct_from
    return found
