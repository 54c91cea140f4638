"""Loading an area again after it has been cleared (第3 4(3))."""

from datetime import datetime

from msgspec.structs import replace
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.tables import clearings
from shared.messages import Area, AreaCleared
from shared.records.facts import Record
from shared.runtime.service import Service


async def note_clearings(service: Service, events: list[AreaCleared]) -> None:
    async with service.engine.begin() as connection:
        for event in events:
            new = insert(clearings).values(incident=event.incident, area=event.area, at=event.at)
            later = {"at": func.greatest(clearings.c.at, event.at)}
            await connection.execute(new.on_conflict_do_update(index_elements=clearings.primary_key, set_=later))


async def cleared_at(connection: AsyncConnection, area: Area) -> datetime | None:
    of_the_area = (clearings.c.incident == area.incident) & (clearings.c.area == area.body)
    at: datetime | None = await connection.scalar(select(clearings.c.at).where(of_the_area))
    return at


def in_place_of(original: Record, reloaded: Record) -> Record:
    """It ranks among the person's entries just as the original did, and is still the same clerk's."""
    if reloaded.entry.written_at != original.entry.written_at:
        return reloaded
    unchanged = replace(reloaded.entry, id=original.id) == original.entry
    return replace(
        reloaded,
        reloaded_at=reloaded.received_at,
        received_at=original.received_at,
        position=original.position,
        entered_by=original.entered_by if unchanged else reloaded.entered_by,
        person=original.person if unchanged else reloaded.person,
    )
