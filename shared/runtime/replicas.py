"""Small things that one service owns and others keep a copy of, so that they can work while it is away."""

import re
from typing import Literal

import msgspec
from sqlalchemy import BigInteger, Boolean, Column, MetaData, Table, Text, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from shared.incidents import INCIDENT_ID, Incident
from shared.messages.events import Area, Holds, HoldsChanged, IncidentOpened
from shared.messages.questions import DescribeIncident
from shared.runtime.database import insert_rows
from shared.runtime.service import Service


def holds_table(metadata: MetaData) -> Table:
    return Table(
        "holds",
        metadata,
        Column("area", Text, primary_key=True),
        Column("incident", Text, primary_key=True),
        Column("entries", Boolean, nullable=False),
        Column("reports", Boolean, nullable=False),
        Column("revision", BigInteger, nullable=False),
    )


class Incidents:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._table = service.tables["incidents"]
        self._known: dict[str, Incident] = {}

    async def find(self, id: str) -> Incident | None:
        """With its top tier and its public lookup as they are now."""
        opened = await self.as_opened(id)
        return self._service.registry_state.as_it_is_now(opened) if opened else None

    async def seen_by(self, body: str, id: str) -> Incident | None:
        incident = await self.find(id)
        return incident if incident and incident.is_seen_by(body) else None

    async def as_opened(self, id: str) -> Incident | None:
        if id not in self._known and re.match(INCIDENT_ID, id):
            async with self._service.engine.connect() as connection:
                data = await connection.scalar(select(self._table.c.data).where(self._table.c.id == id))
            if data:
                self._known[id] = msgspec.json.decode(data, type=Incident)
            elif self._service.name != "registry" and (
                incident := await self._service.bus.ask("registry", DescribeIncident(incident=id))
            ):
                await self.keep([incident])
                self._known[id] = incident
        return self._known.get(id)

    async def keep(self, incidents: list[Incident]) -> None:
        rows = [{"id": incident.id, "data": msgspec.json.encode(incident)} for incident in incidents]
        async with self._service.engine.begin() as connection:
            await connection.execute(insert_rows(self._table, rows).on_conflict_do_nothing())


async def copy_incidents(service: Service, events: list[IncidentOpened]) -> None:
    await service.part(Incidents).keep([event.opened for event in events])


async def read_holds(connection: AsyncConnection, table: Table, incident: str, area: str) -> Holds:
    found = await connection.execute(
        select(table.c.entries, table.c.reports).where(table.c.incident == incident, table.c.area == area)
    )
    return Holds(*(found.first() or ()))


async def areas_holding(connection: AsyncConnection, table: Table, source: Literal["entries", "reports"]) -> set[Area]:
    found = await connection.execute(select(table.c.incident, table.c.area).where(table.c[source]))
    return {Area(*row) for row in found}


async def copy_holds(service: Service, events: list[HoldsChanged]) -> None:
    table = service.tables["holds"]
    async with service.engine.begin() as connection:
        for event in events:
            values = {"entries": event.holds.entries, "reports": event.holds.reports, "revision": event.revision}
            await connection.execute(
                insert(table)
                .values(area=event.area, incident=event.incident, **values)
                .on_conflict_do_update(
                    index_elements=table.primary_key, set_=values, where=table.c.revision < event.revision
                )
            )
