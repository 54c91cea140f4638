"""What every part of the service reads."""

from datetime import timedelta

import msgspec
from sqlalchemy import ColumnElement, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import tables
from services.situation.thresholds import Thresholds, ThresholdsByBody
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.runtime.database import upsert_rows
from shared.runtime.service import Service

_PROPOSED_FOR = timedelta(days=7)


async def read_thresholds(connection: AsyncConnection) -> ThresholdsByBody:
    rows = await connection.execute(select(tables.thresholds))
    return ThresholdsByBody({row.body: msgspec.json.decode(row.data, type=Thresholds) for row in rows})


async def save_thresholds(connection: AsyncConnection, body: str, thresholds: Thresholds) -> None:
    await connection.execute(upsert_rows(tables.thresholds, [{"body": body, "data": msgspec.json.encode(thresholds)}]))


def awaiting_an_incident(service: Service) -> ColumnElement[bool]:
    events = tables.events
    opened = select(service.tables["incidents"].c.id)
    return events.c.proposing & (events.c.received_at > now() - _PROPOSED_FOR) & events.c.belongs_to.not_in(opened)


async def incidents_seen_by(service: Service, body: str) -> list[Incident]:
    async with service.engine.connect() as connection:
        found = await connection.scalars(select(service.tables["incidents"].c.data))
    opened = (msgspec.json.decode(data, type=Incident) for data in found)
    seen = (each for each in map(service.registry_state.as_it_is_now, opened) if each.is_seen_by(body))
    return sorted(seen, key=lambda each: each.id)


async def open_incidents(service: Service, body: str) -> list[Incident]:
    return [
        each for each in await incidents_seen_by(service, body) if service.registry_state.state_of(each.id) == "open"
    ]
