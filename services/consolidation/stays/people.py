"""Reads the people at a shelter and those who are about to move, and ends their stays."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import export, fact_store, higher_decisions, placement
from services.consolidation.areas.entry_list import index_of
from services.consolidation.decisions.cases import Case
from services.consolidation.tables import LIVE_ENTRIES, covered, placements
from shared.bodies import bodies
from shared.messages.events import Area
from shared.messages.shelter_questions import EndStays, ListStays, ReadStays, StayingPerson, StayPage
from shared.records.care import care_of
from shared.records.facts import AnyMark, Fact, Record
from shared.records.identity import Likeness
from shared.records.persons import Person, people_of
from shared.records.stays import is_at
from shared.records.terms import Test
from shared.records.views import ShownEntry, show_standing
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among, among_many
from shared.runtime.service import Service
from shared.storage.fact_sets import Numbers, first_after

_AT_A_TIME = 1200


async def _namesakes_among(connection: AsyncConnection, area: Area, keys: Iterable[UUID]) -> set[UUID]:
    are_covered = select(covered.c.person).where(store.within(area, covered), among_many(covered.c.person, keys))
    return set(await connection.scalars(are_covered))


async def _other_likenesses(
    connection: AsyncConnection, area: Area, leads: Iterable[UUID]
) -> dict[UUID, list[Likeness]]:
    """Of the entries that do not stand for their people. A repeated entry says nothing that a later one does not."""
    others = select(placements.c.number, placements.c.lead).where(
        placements.c.area == area.body,
        among_many(placements.c.lead, leads),
        placements.c.state != "withdrawn",
        ~placements.c.counted,
        ~placements.c.repeated,
    )
    lead_of = {row.number: row.lead for row in await connection.execute(others)}
    found = defaultdict(list)
    for number, fact in (await store.read_facts(connection, lead_of)).items():
        if isinstance(fact, Record):
            found[lead_of[number]].append(fact.likeness)
    return found


def _as_staying(
    key: UUID, entry: ShownEntry, person: Person | None, is_a_namesake: bool, others: Iterable[Likeness]
) -> StayingPerson:
    """`person` is needed only for someone who is hidden or merged."""
    is_protected = person is not None and bool(person.wishes.protecting or person.wishes.not_understood)
    is_merged = person is not None and len(person.keys) > 1
    if person and is_merged:
        entry = person.fill_in_identity(entry)
    if is_protected or is_a_namesake:
        entry = replace(entry, hidden=True, hidden_as_a_namesake=is_a_namesake, household=None)
    if entry.remarks or entry.protected != is_protected:
        entry = replace(entry, remarks=None, protected=is_protected)
    return StayingPerson(key, entry, is_protected or is_a_namesake, is_merged, [*dict.fromkeys(others)])


async def list_stays(service: Service, question: ListStays) -> StayPage:
    places = question.places
    area = Area(question.incident, places.body)
    query = [[Test("location", key, True) for key in places.keys]]
    if bodies()[area.body].tier != "municipality":  # Its area also has the entries of the bodies below.
        query.append([Test(fact_store.ORIGIN, area.body, True)])
    async with service.snapshot() as connection:
        live = await store.numbers_in(connection, area, LIVE_ENTRIES)
        found = await service.part(index_of).find(connection, area.incident, query, among=live)
        numbers = Numbers(first_after(found, question.after, _AT_A_TIME))
        with_rows = select(placements.c.number, placements.c.lead, placements.c.counted, placements.c.inherited_care)
        with_rows = with_rows.where(placements.c.area == area.body, among(placements.c.number, numbers))
        placed = {row.number: row for row in await connection.execute(with_rows)}
        here = {}
        for number, record, entry in await store.read_entries(connection, area, numbers):
            stands_for_them = number not in placed or placed[number].counted
            left_long_ago = entry.departed_on is not None and entry.departed_on < question.departed_since
            if stands_for_them and not left_long_ago and is_at(entry, *places):
                if number in placed and placed[number].inherited_care:
                    entry = replace(entry, care=tuple(placed[number].inherited_care))
                here[number] = (placed[number].lead if number in placed else record.person, entry)
        merged = select(placements.c.lead).where(
            placements.c.area == area.body,
            among_many(placements.c.lead, [row.lead for row in placed.values()]),
            placements.c.person != placements.c.lead,
        )
        hidden = [key for key, entry in here.values() if entry.hidden]
        known = await store.people_in(connection, area, {*hidden, *await connection.scalars(merged)})
        namesakes = await _namesakes_among(connection, area, [key for key, _ in here.values()])
        others = await _other_likenesses(connection, area, [row.lead for row in placed.values()])
    people = as_many_as_fit(
        _as_staying(key, entry, known.get(key), key in namesakes, others.get(key, ())) for key, entry in here.values()
    )
    if len(people) < len(here):
        return StayPage(people, [*here][len(people) - 1])
    return StayPage(people, numbers.max() if numbers and numbers.max() < found.max() else None)


async def read_stays(service: Service, question: ReadStays) -> list[tuple[UUID, StayingPerson | None]]:
    area = Area(question.incident, question.area)
    async with service.snapshot() as connection:
        keys = await store.keys_of(connection, area, question.entries)
        people = people_of(await store.facts_about(connection, area, keys.values(), question.with_the_waiting))
        namesakes = await _namesakes_among(connection, area, [person.lead for person in people.values()])
    staying = {}
    for id, key in keys.items():
        person = people[key]
        if person.standing.shown and person.standing.states.get(id, "withdrawn") != "withdrawn":
            entry = export.with_all_restrictions(show_standing(person, [person.standing.shown])[0], person)
            entry = replace(entry, under_confirmation=person.standing.death_in_conflict, care=care_of(person))
            staying[id] = _as_staying(person.lead, entry, person, person.lead in namesakes, person.likenesses)
    return as_many_as_fit((id, staying.get(id)) for id in question.entries)


async def end_stays(service: Service, question: EndStays) -> bool:
    area = Area(question.incident, question.clerk.org)
    with service.erasure.working_on(question.incident):
        if question.incident in service.erasure.erased:
            return False
        async with service.transaction() as transaction:
            await placement.lock_areas(transaction.connection, area)
            marks: list[AnyMark] = []
            keys = await store.keys_of(transaction.connection, area, question.entries)
            people = await store.people_in(transaction.connection, area, keys.values())
            for entry in question.entries:
                facts = [fact for fact in people[keys[entry]].facts if isinstance(fact, Fact)]
                [record] = [fact for fact in facts if isinstance(fact, Record) and fact.id == entry]
                case = Case(transaction, area, question.clerk, record, facts)
                case.mark_departure(question.on)
                marks += case.marks
            await placement.add_marks(transaction, area, marks)
            await higher_decisions.tell_the_areas_below(transaction.connection, area, marks)
    return True
