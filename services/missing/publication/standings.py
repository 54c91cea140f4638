"""Where each report stands as to publication, at this moment."""

from collections.abc import Sequence
from uuid import UUID

import msgspec
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching import stored_candidates
from services.missing.matching.hiders import Hiders
from services.missing.publication.rules import PublicationPolicy, PublicationStanding, standing_of
from services.missing.reports import Report
from services.missing.tables import policies
from shared.bodies import tier_above
from shared.messages.events import Area
from shared.runtime.database import upsert_rows
from shared.runtime.service import Service
from shared.runtime.slices import in_slices


async def policies_of(connection: AsyncConnection, incident: str) -> dict[str, PublicationPolicy]:
    rows = await connection.execute(select(policies.c.body, policies.c.data).where(policies.c.incident == incident))
    return {body: msgspec.json.decode(data, type=PublicationPolicy) for body, data in rows}


async def policy_of(connection: AsyncConnection, area: Area) -> PublicationPolicy:
    return (await policies_of(connection, area.incident)).get(area.body, PublicationPolicy())


async def set_policy(connection: AsyncConnection, area: Area, policy: PublicationPolicy) -> None:
    row = {"incident": area.incident, "body": area.body, "data": msgspec.json.encode(policy)}
    await store.lock_register(connection, area.incident)
    await connection.execute(upsert_rows(policies, [row]))
    await store.note_change(connection, area.incident)


async def standings_of(
    service: Service, connection: AsyncConnection, incident: str, reports: Sequence[Report], hiders: Hiders
) -> dict[UUID, PublicationStanding]:
    groups = await store.groups_of(connection, incident, (report.lead for report in reports))
    members = [each.id for group in groups.values() for each in group]
    alike = await store.alike_of(connection, incident, members)
    known_policies = await policies_of(connection, incident)
    may_be_hidden = set()
    if hiders.likenesses:
        checked = {report.lead for report in reports if report.cleared}
        to_publish = [each for lead in checked for each in groups[lead]]
        stored = await stored_candidates.read(service, connection, incident, to_publish, hiders, only_to_publish=True)
        may_be_hidden = {id for id, each in stored.items() if each.keeping_it_off}

    standings: dict[UUID, PublicationStanding] = {}
    async for some in in_slices(reports, 20):
        for report in some:
            joined = groups[report.lead]
            others = [other for each in joined for other in alike.get(each.id, ())]
            policy = known_policies.get(tier_above(report.subject.municipality), PublicationPolicy())
            standing = standing_of(report, joined, others, policy)
            is_hidden = standing == "ready" and any(each.id in may_be_hidden for each in joined)
            standings[report.id] = "kept_off" if is_hidden else standing
    return standings
