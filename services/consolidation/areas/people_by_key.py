"""Tells another service which of some people an area holds, and what stands for them."""

from collections import defaultdict
from uuid import UUID

import zstandard
from sqlalchemy import select

from services.consolidation import store
from services.consolidation.tables import HELD, facts, placements
from shared.messages.events import Area
from shared.messages.missing_questions import (
    ChangedPeople,
    FindCollectors,
    FindPeople,
    ListChangedPeople,
    ReadPeople,
)
from shared.records.facts import Pairing, Record
from shared.records.supersession import LIVE
from shared.records.views import ShownEntry, show_standing
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among, among_many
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
    """The cursor is the set of the area's facts that the asker has been told of."""
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        held = await store.numbers_in(connection, area, HELD)
        told = Numbers.deserialize(zstandard.decompress(question.cursor)) if question.cursor else held
        changed = (told ^ held)[:_CHANGES_AT_A_TIME]
        new = (await store.read_facts(connection, changed)).values()
        people = {fact.person for fact in new} | {fact.other for fact in new if isinstance(fact, Pairing)}
        if people:
            placed = await store.find_placements(connection, area, among_many(facts.c.person, people))
            with_that_lead = among(placements.c.lead, {each.lead for each in placed})
            people.update(
                await connection.scalars(select(placements.c.person).where(store.within(area), with_that_lead))
            )
    told ^= changed
    return ChangedPeople(people, compressed(as_stored(told)), more=told != held)


async def find_collectors(service: Service, question: FindCollectors) -> dict[UUID, set[str]]:
    """An entry that waits behind its body's hold is not in that area yet, and does not count."""
    found: dict[UUID, set[str]] = {}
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
                    found.setdefault(key, set()).add(body)
    return found
