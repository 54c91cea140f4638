"""What a municipality's list of residents needs beside the shared area."""

from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.tables import covered, kept, placements
from shared.messages.events import Area
from shared.messages.shelter_questions import (
    Circumstances,
    HiddenResidents,
    ListHiddenResidents,
    ReadCircumstances,
    Resident,
    ResidentFilter,
)
from shared.records.care import care_of
from shared.records.entry import CareNeed
from shared.records.facts import Record
from shared.records.persons import Person, people_of
from shared.records.residence import residence_of
from shared.records.views import show_standing
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among
from shared.runtime.service import Service


def _as_resident(person: Person, is_a_namesake: bool, question: ListHiddenResidents) -> Resident | None:
    residence = residence_of(person)
    if not residence or residence.home != question.municipality:
        return None
    is_protected = bool(person.wishes.protecting)
    entry = person.fill_in_identity(show_standing(person, person.standing.live[-1:])[0])
    entry = replace(entry, hidden=True, hidden_as_a_namesake=is_a_namesake, protected=is_protected, remarks=None)
    entry = replace(entry, care=care_of(person), under_confirmation=person.standing.under_confirmation)
    if is_protected or is_a_namesake:
        entry = replace(entry, household=None)
    passes: dict[ResidentFilter, bool] = {
        "moved": residence.moved_on is not None and residence.moved_on >= question.moved_since,
        "stale": not residence.is_dead and (residence.has_departed or residence.written_on < question.fresh_since),
        "away": residence.is_away,
    }
    return Resident(person.lead, entry, residence.moved_on, [name for name, is_so in passes.items() if is_so])


async def list_hidden_residents(service: Service, question: ListHiddenResidents) -> HiddenResidents:
    area = Area(question.incident, question.municipality)
    async with service.snapshot() as connection:
        hiding = select(placements.c.lead).where(store.within(area), placements.c.hidden, placements.c.counted)
        hiders = set(await connection.scalars(hiding))
        namesakes = set(await connection.scalars(select(covered.c.person).where(store.within(area, covered))))
        keys = sorted(key for key in hiders | namesakes if question.after is None or key > question.after)
        people = await store.people_in(connection, area, keys)
    residents = [*filter(None, (_as_resident(people[key], key not in hiders, question) for key in keys))]
    some = as_many_as_fit(residents)
    return HiddenResidents(some, more=len(some) < len(residents))


async def _inherited_care(
    connection: AsyncConnection, area: Area, silent: dict[int, Record]
) -> dict[UUID, tuple[CareNeed, ...] | None]:
    """What the body that made each entry knows of the person's needs, or else what this area knows."""
    with_needs = select(placements.c.fact, placements.c.inherited_care).where(
        among(placements.c.number, silent),
        placements.c.area == placements.c.origin,
        func.cardinality(placements.c.inherited_care) > 0,
    )
    found: dict[UUID, tuple[CareNeed, ...] | None] = {
        id: tuple(needs) for id, needs in await connection.execute(with_needs)
    }
    made_elsewhere = [record for record in silent.values() if record.body != area.body and record.id not in found]
    known = people_of(await store.facts_about(connection, area, {record.person for record in made_elsewhere}))
    for record in made_elsewhere:
        if record.person in known:
            found[record.id] = care_of(known[record.person]) or None
    return found


async def read_circumstances(service: Service, question: ReadCircumstances) -> dict[UUID, Circumstances]:
    async with service.snapshot() as connection:
        numbers = await kept.numbers_of(connection, question.incident, question.entries)
        found = await store.read_facts(connection, numbers.values())
        records = {number: fact for number, fact in found.items() if isinstance(fact, Record)}
        silent = {number: each for number, each in records.items() if each.entry.care is None and not each.deceased}
        care = await _inherited_care(connection, Area(question.incident, question.area), silent)
    entries = [record.entry for record in records.values()]
    return {entry.id: Circumstances(entry.household, entry.stay, care.get(entry.id, entry.care)) for entry in entries}
