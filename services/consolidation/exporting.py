"""An area's live entries, for a file."""

from collections.abc import AsyncGenerator

from msgspec.structs import replace
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from services.consolidation import store
from services.consolidation.tables import placements
from shared.messages import Area
from shared.records.consent import consent_to_pass_on
from shared.records.facts import Record, RemarksReview
from shared.records.persons import Person
from shared.records.views import ShownEntry, show_standing
from shared.web.downloads import check_size

_AT_A_TIME = 1000


def _with_all_restrictions(entry: ShownEntry, person: Person) -> ShownEntry:
    """The file leaves out earlier entries, but not what they refused."""
    if sum(isinstance(fact, Record | RemarksReview) for fact in person.facts) > 1:
        in_force = consent_to_pass_on(person.wishes.allowances, entry.status == "deceased")
        entry = replace(person.identified(entry), consent=in_force)
    return replace(entry, protected=bool(person.wishes.protecting))


async def for_export(connection: AsyncConnection, area: Area, entries: list[ShownEntry]) -> list[ShownEntry]:
    keys = await store.keys_of(connection, area, (entry.id for entry in entries))
    people = await store.people_in(connection, area, keys.values())
    return [_with_all_restrictions(entry, people[keys[entry.id]]) for entry in entries]


async def pages(engine: AsyncEngine, area: Area) -> AsyncGenerator[list[ShownEntry], None]:
    live = select(placements.c.sequence, placements.c.fact, placements.c.person).where(
        store.within(area), store.IS_LIVE
    )
    async with engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        check_size(await connection.scalar(live.with_only_columns(func.count()).select_from(placements)) or 0)
        after = 0
        while True:
            found = await connection.execute(
                live.where(placements.c.sequence > after).order_by("sequence").limit(_AT_A_TIME)
            )
            if not (rows := found.all()):
                return
            people = await store.people_in(connection, area, {row.person for row in rows})
            entries = [
                _with_all_restrictions(entry, person)
                for row, person in ((row, people[row.person]) for row in rows)
                for entry in show_standing(person, [each for each in person.standing.live if each.id == row.fact])
            ]
            yield await store.with_notes(connection, area, entries)
            after = rows[-1].sequence
