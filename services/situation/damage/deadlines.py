"""The duties of an incident, worked out from its telegrams and reports whenever they are asked for."""

from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import store
from services.situation.damage.duties import Progress, duty_of
from services.situation.fields import at_or_below, revision_of
from services.situation.tables import reports, responses
from services.situation.telegrams.inbox import events_of
from shared.bodies import tier_above
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, now
from shared.messages.questions import Duty
from shared.revisions import check_revision
from shared.runtime.database import among, lock, upsert_rows

_Times = tuple[datetime | None, datetime | None]


def _in_japan(moment: datetime | None) -> datetime | None:
    return moment.astimezone(JAPAN) if moment else None


async def progress_of(connection: AsyncConnection, incident: str, codes: list[str]) -> dict[str, Progress]:
    said = await connection.execute(
        select(responses).where(responses.c.incident == incident, among(responses.c.body, codes))
    )
    found: dict[str, Progress] = {}
    for row in said:
        found[row.body] = Progress(noticed_at=_in_japan(row.noticed_at), ended_at=_in_japan(row.ended_at))
    ends_in_a_final = func.max(reports.c.number).filter(reports.c.form == "final") == func.max(reports.c.number)
    series = await connection.execute(
        select(reports.c.body, func.array_agg(reports.c.reported_at), ends_in_a_final)
        .where(reports.c.incident == incident, among(reports.c.body, codes))
        .group_by(reports.c.body)
    )
    for body, times, final in series:
        found[body] = found.get(body, Progress())._replace(
            reported_at=[at.astimezone(JAPAN) for at in times], final=bool(final)
        )
    last = (
        select(reports.c.body, reports.c.reported_at, reports.c.at_fdma)
        .where(reports.c.incident == incident, among(reports.c.body, codes))
        .distinct(reports.c.body)
        .order_by(reports.c.body, reports.c.number.desc())
        .subquery()
    )
    unsent = select(last.c.body, last.c.reported_at).where(~last.c.at_fdma).order_by(last.c.reported_at.desc())
    for body, at in await connection.execute(unsent):
        found[tier_above(body)] = found.get(tier_above(body), Progress())._replace(unsent_since=at.astimezone(JAPAN))
    return found


async def duties(connection: AsyncConnection, incident: Incident, body: str) -> list[Duty]:
    """Of a body and those under it, the most pressing first."""
    codes = at_or_below(body)
    at = now()
    events = await events_of(connection, incident)
    thresholds = await store.read_thresholds(connection)
    progress = await progress_of(connection, incident.id, codes)
    concerned = {*progress, *(code for event in events for code in event.shaking)}.intersection(codes)
    found = (duty_of(code, events, thresholds.of(code), progress.get(code, Progress()), at) for code in concerned)
    return sorted(filter(None, found), key=lambda d: (not d.silent, not d.late, not d.owes, not d.direct, d.body))


async def response_of(connection: AsyncConnection, incident: str, body: str) -> _Times:
    """When it was noticed, and when the response ended."""
    progress = (await progress_of(connection, incident, [body])).get(body, Progress())
    return progress.noticed_at, progress.ended_at


async def save_response(
    connection: AsyncConnection, incident: str, body: str, times: _Times, revision: str | None
) -> None:
    await lock(connection, ("response", incident, body))
    check_revision(revision, revision_of(await response_of(connection, incident, body)))
    noticed_at, ended_at = times
    row = {"incident": incident, "body": body, "noticed_at": noticed_at, "ended_at": ended_at}
    await connection.execute(upsert_rows(responses, [row]))
