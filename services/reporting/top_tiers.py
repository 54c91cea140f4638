"""Which body publishes in each incident.

Reporting has its own record of an adoption, which commits together with the hand-over of what was published. So no
publication of the old top tier can fall between the two.
"""

from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.tables import adoptions
from shared.bodies import FDMA, SHARED_AREA, is_at_or_above, tier_above
from shared.incidents import Incident
from shared.runtime.database import among, upsert_rows


def receiver_of(body: str, top: str) -> str:
    """Where a body's changes go next: to the tier above or, from the top tier, to the shared area."""
    return SHARED_AREA if is_at_or_above(body, top) else tier_above(body)


async def tops_of(connection: AsyncConnection, incidents: Mapping[str, Incident]) -> dict[str, str]:
    """By the incident's id. It holds for an area only while that is locked."""
    tops = {id: incident.opened_by for id, incident in incidents.items()}
    if may_be_adopted := [id for id, top in tops.items() if top != FDMA]:
        rows = await connection.execute(select(adoptions).where(among(adoptions.c.incident, may_be_adopted)))
        tops |= {row.incident: row.top for row in rows}
    return tops


async def top_of(connection: AsyncConnection, incident: Incident) -> str:
    return (await tops_of(connection, {incident.id: incident}))[incident.id]


async def record_adoption(connection: AsyncConnection, incident: str, top: str) -> None:
    await connection.execute(upsert_rows(adoptions, [{"incident": incident, "top": top}]))
