"""An area's live entries, for a file."""

from collections.abc import AsyncGenerator

from msgspec.structs import replace
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from services.consolidation import store
from services.consolidation.tables import LIVE_ENTRIES
from shared.messages.events import Area
from shared.records.consent import consent_to_pass_on
from shared.records.facts import Record, RemarksReview
from shared.records.persons import Person
from shared.records.views import ShownEntry
from shared.storage.fact_sets import some_at_a_time

_AT_A_TIME = 1000


def with_all_restrictions(entry: ShownEntry, person: Person) -> ShownEntry:
    """The file leaves out earlier entries, but not what they refused."""
    if sum(isinstance(fact, Record | RemarksReview) for fact in person.facts) > 1:
        in_force = consent_to_pass_on(person.wishes.allowances, entry.status == "deceased")
        entry = replace(person.fill_in_identity(entry), consent=in_force)
    return replace(entry, protected=bool(person.wishes.protecting))


async def for_export(connection: AsyncConnection, area: Area, entries: list[ShownEntry]) -> list[ShownEntry]:
    keys = await store.keys_of(connection, area, (entry.id for entry in entries))
    people = await store.people_in(connection, area, keys.values())
    return [with_all_restrictions(entry, people[keys[entry.id]]) for entry in entries]


async def pages(engine: AsyncEngine, area: Area) -> AsyncGenerator[list[ShownEntry], None]:
    async with engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        live = await store.numbers_in(connection, area, LIVE_ENTRIES)
        for numbers in some_at_a_time(live, _AT_A_TIME):
            entries = [each.shown for each in await store.read_entries(connection, area, numbers)]
            yield await store.with_notes(connection, area, await for_export(connection, area, entries))
