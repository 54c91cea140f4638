"""Loading an area again after it has been cleared (第3 4(3))."""

from datetime import datetime, timedelta

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.tables import clearings
from shared.messages.events import Area, AreaCleared
from shared.records.facts import Record, Reinstatement
from shared.records.identity import derived_id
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


def reinstatement(original: Record, row: Record, cleared: datetime) -> Reinstatement:
    """The entry itself comes back, and so its times and all that was decided about it."""
    return Reinstatement(
        id=derived_id(str(original.id), cleared.isoformat()),
        entry=original.id,
        person=original.person,
        body=row.body,
        by=row.entered_by,
        at=max(row.received_at, cleared + timedelta.resolution),
        correlation_id=row.correlation_id,
    )
