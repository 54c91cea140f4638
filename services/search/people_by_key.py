"""Tells another service which of some people the shared area shows, and who is hiding."""

from collections.abc import Collection
from itertools import chain
from uuid import UUID

import msgspec
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import indexer, store
from services.search.freshness import Freshness
from services.search.people import for_a_counter
from services.search.readers import Reader, reader_of
from services.search.tables import facts, hiders, people
from shared.messages.missing_questions import (
    ChangedPeople,
    FindPeople,
    HiderPage,
    HiderRow,
    ListChangedPeople,
    ListHiders,
    ReadPeople,
)
from shared.messages.shelter_questions import FindHiding
from shared.records.identity import Likeness
from shared.records.persons import people_of
from shared.records.views import PublishedPerson, ShownEntry
from shared.runtime.bus import as_many_as_fit
from shared.runtime.database import among_many
from shared.runtime.service import Service

_AT_A_TIME = 2000
_MOST_HIDERS = 20
_LIKENESSES = msgspec.json.Decoder(list[Likeness])


async def _is_shown(connection: AsyncConnection, keys: Collection[UUID]) -> dict[UUID, bool]:
    rows = await connection.execute(
        select(people.c.person, people.c.data.is_not(None)).where(among_many(people.c.person, keys))
    )
    return {key: bool(is_shown) for key, is_shown in rows}


async def _shown_under(connection: AsyncConnection, keys: Collection[UUID]) -> dict[UUID, UUID]:
    """For each person who is shown, the key that they are shown under. After a merge it may be their other key."""
    is_shown = await _is_shown(connection, keys)
    found = {key: key for key, shown in is_shown.items() if shown}
    if others := is_shown.keys() - found.keys():
        known = people_of(await indexer.facts_about(connection, others, ~facts.c.repeated))
        leads = {key: known[key].lead for key in others & known.keys()}
        lead_is_shown = await _is_shown(connection, set(leads.values()))
        found |= {key: lead for key, lead in leads.items() if lead_is_shown.get(lead)}
    return found


async def _shown_to(reader: Reader, keys: Collection[UUID]) -> dict[UUID, PublishedPerson]:
    async with reader.service.snapshot() as connection:
        leads = await _shown_under(connection, keys)
        shown = await store.by_key(connection, reader.incident.id, set(leads.values()))
    people = {key: shown[lead] for key, lead in leads.items() if lead in shown}
    return {key: reader.as_shown(person) for key, person in people.items() if reader.is_reached_by(person.published_by)}


async def find_people(service: Service, question: FindPeople) -> set[UUID]:
    service.part(Freshness).refuse_unless_fresh(question.incident)
    reader = await reader_of(service, question.incident, question.area)
    if not reader.is_reached_by_all:
        return set(await _shown_to(reader, question.people))
    async with service.snapshot() as connection:
        return set(await _shown_under(connection, question.people))


async def read_people(service: Service, question: ReadPeople) -> list[tuple[UUID, ShownEntry | None]]:
    service.part(Freshness).refuse_unless_fresh(question.incident)
    shown = await _shown_to(await reader_of(service, question.incident, question.area), question.people)
    return as_many_as_fit((key, for_a_counter(shown[key]) if key in shown else None) for key in question.people)


async def list_changed(service: Service, question: ListChangedPeople) -> ChangedPeople:
    """The cursor is a revision."""
    async with service.snapshot() as connection:
        head = await store.head(connection, question.incident)
        since = int(question.cursor) if question.cursor else head
        changed = select(people.c.person, people.c.revision).where(
            people.c.incident == question.incident, people.c.revision > since
        )
        rows = (await connection.execute(changed.order_by(people.c.revision).limit(_AT_A_TIME))).all()
    more = len(rows) == _AT_A_TIME
    return ChangedPeople({row.person for row in rows}, str(rows[-1].revision if more else head).encode(), more)


async def list_hiders(service: Service, question: ListHiders) -> HiderPage:
    service.part(Freshness).refuse_unless_fresh(question.incident)
    of_the_incident = hiders.c.incident == question.incident
    later = select(hiders.c.sequence, hiders.c.person, hiders.c.likenesses).where(
        of_the_incident, hiders.c.sequence > question.after
    )
    async with service.snapshot() as connection:
        total = await connection.scalar(select(func.count()).where(of_the_incident)) or 0
        found = (await connection.execute(later.order_by(hiders.c.sequence).limit(_AT_A_TIME + 1))).all()
    rows = as_many_as_fit(
        HiderRow(sequence, person, _LIKENESSES.decode(likenesses))
        for sequence, person, likenesses in found[:_AT_A_TIME]
    )
    return HiderPage(total, rows, more=len(found) > len(rows))


async def _with_known_likenesses(
    connection: AsyncConnection, asked: dict[UUID, list[Likeness]]
) -> dict[UUID, list[Likeness]]:
    """Someone who is not shown may be hidden under a name that only another body's entry gives."""
    not_shown = select(people.c.person).where(among_many(people.c.person, asked), people.c.data.is_(None))
    keys = set(await connection.scalars(not_shown))
    known = people_of(await indexer.facts_about(connection, keys, ~facts.c.repeated))
    return asked | {key: [*asked[key], *known[key].likenesses] for key in keys & known.keys()}


async def find_hiding(service: Service, question: FindHiding) -> dict[UUID, bool]:
    """Someone who is shown is not hidden, whatever their name: an organiser may have marked them as someone else."""
    service.part(Freshness).refuse_unless_fresh(question.incident)
    async with service.snapshot() as connection:
        are_hiders = select(hiders.c.person).where(among_many(hiders.c.person, question.people))
        hiding = set(await connection.scalars(are_hiders))
        likenesses = await _with_known_likenesses(connection, question.people)
        index = await indexer.hiders_named_like(connection, question.incident, [*chain(*likenesses.values())])
        found = {key: index.find_hiders(theirs, (), _MOST_HIDERS) for key, theirs in likenesses.items()}
        alike = {key: set(theirs) for key, theirs in found.items() if theirs}
        namesakes = alike.keys() - hiding - (await _shown_under(connection, alike)).keys()
        causes = {key: {key, *alike.get(key, ())} for key in hiding}
        known = people_of(await indexer.facts_about(connection, set().union(*causes.values()), ~facts.c.repeated))
    protected = {key for key, person in known.items() if person.wishes.protecting or person.wishes.not_understood}
    return {key: bool(theirs & protected) for key, theirs in causes.items()} | dict.fromkeys(namesakes, True)
