"""What a municipality's list of residents needs beside the shared area."""

from uuid import UUID

from msgspec.structs import replace
from sqlalchemy import select

from services.consolidation import store
from services.consolidation.tables import covered, kept, placements
from shared.messages.events import Area
from shared.messages.shelter_questions import Circumstances, ListResidents, ReadCircumstances, Resident, ResidentPage
from shared.records.facts import Record
from shared.records.residence import residence_of
from shared.records.views import show_standing
from shared.runtime.bus import as_many_as_fit
from shared.runtime.service import Service


async def list_hidden_residents(service: Service, question: ListResidents) -> ResidentPage:
    """The cursor is a place in the list."""
    area = Area(question.incident, question.municipality)
    async with service.snapshot() as connection:
        hiding = select(placements.c.lead).where(store.within(area), placements.c.hidden, placements.c.counted)
        hiders = set(await connection.scalars(hiding))
        namesakes = set(await connection.scalars(select(covered.c.person).where(store.within(area, covered))))
        people = await store.people_in(connection, area, hiders | namesakes)
    lists: dict[str, list[Resident]] = {"all": [], "moved": [], "stale": [], "away": []}
    for key in sorted(hiders | namesakes):
        person = people[key]
        residence = residence_of(person)
        if not residence or residence.home != question.municipality:
            continue
        entry = person.fill_in_identity(show_standing(person, person.standing.live[-1:])[0])
        is_protected = bool(person.wishes.protecting)
        entry = replace(
            entry, hidden=True, hidden_as_a_namesake=key not in hiders, protected=is_protected, remarks=None
        )
        if is_protected or key not in hiders:
            entry = replace(entry, household=None)
        is_stale = not residence.is_dead and (residence.has_departed or residence.written_on < question.fresh_since)
        has_moved = residence.moved_on is not None and residence.moved_on >= question.moved_since
        resident = Resident(entry, residence.moved_on, is_stale, residence.is_away)
        for name, is_on_it in (("all", True), ("moved", has_moved), ("stale", is_stale), ("away", residence.is_away)):
            if is_on_it:
                lists[name].append(resident)
    wanted = lists[question.only or "all"]
    page = as_many_as_fit(wanted[question.after : question.after + question.limit])
    end = question.after + len(page)
    return ResidentPage({name: len(each) for name, each in lists.items()}, page, end if end < len(wanted) else None)


async def read_circumstances(service: Service, question: ReadCircumstances) -> dict[UUID, Circumstances]:
    async with service.snapshot() as connection:
        numbers = await kept.numbers_of(connection, question.incident, question.entries)
        found = (await store.read_facts(connection, numbers.values())).values()
    entries = [fact.entry for fact in found if isinstance(fact, Record)]
    return {entry.id: Circumstances(entry.household, entry.stay, entry.care) for entry in entries}
