"""What an operations room watches. It holds figures only, and nobody's name."""

import asyncio
from datetime import datetime, timedelta
from typing import Literal, TypeVar

from msgspec import Struct
from sqlalchemy import Text, bindparam, func, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting import activity, backlog
from services.reporting.tables import reports
from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import JAPAN, now
from shared.messages.events import Area
from shared.messages.questions import (
    CountHeld,
    CountPeople,
    DescribeDuties,
    DescribeHealth,
    Duty,
    Health,
    Held,
    People,
    Question,
)
from shared.problems import Problem
from shared.roles import Account
from shared.runtime.service import Service

A = TypeVar("A")
_ALONG_THE_FLOW = ("intake", "consolidation", "reporting", "search", "inquiry")
_STEPS = {"4h": (activity.SHORTEST_STEP, 24), "24h": (timedelta(hours=1), 24), "7d": (timedelta(hours=6), 28)}


class Period(Struct, forbid_unknown_fields=True):
    period: Literal["4h", "24h", "7d"] = "24h"


class Reporter(Struct):
    """`waiting_since` is when the oldest of its `unreported` changes arrived. Of those, `held` wait behind a hold."""

    body: str
    unreported: int
    waiting_since: datetime | None
    last_report: datetime | None
    held: int = 0


class Operations(Struct):
    """`people` are those in one's own area. It, `duties` or a health is null if its service did not answer."""

    at: datetime
    people: People | None
    activity: list[activity.Step]
    reporters: list[Reporter]
    health: dict[str, Health | None]
    duties: list[Duty] | None


def _in_japan_time(moment: datetime | None) -> datetime | None:
    return moment.astimezone(JAPAN) if moment else None


async def _reporters(
    connection: AsyncConnection, incident: str, codes: list[str], held: dict[str, Held]
) -> list[Reporter]:
    """Whoever has kept a change waiting longest comes first."""
    each = func.unnest(bindparam(None, codes, type_=ARRAY(Text))).table_valued("body").render_derived()
    waiting = backlog.WAITING.subquery()
    sent = select(reports.c.sent_at).where(reports.c.sender == each.c.body, reports.c.incident == incident)
    rows = await connection.execute(
        select(
            each.c.body,
            func.coalesce(waiting.c.changes, 0),
            waiting.c.since,
            sent.order_by(reports.c.sequence.desc()).limit(1).scalar_subquery(),
        ).outerjoin_from(each, waiting, (waiting.c.area == each.c.body) & (waiting.c.incident == incident))
    )
    found = [
        Reporter(body, int(changes), _in_japan_time(since), _in_japan_time(last_report))
        for body, changes, since, last_report in rows
    ]
    latest = now()
    for reporter in found:
        if behind_a_hold := held.get(reporter.body):
            reporter.held = behind_a_hold.changes
            reporter.unreported += behind_a_hold.changes
            reporter.waiting_since = min(reporter.waiting_since or latest, behind_a_hold.since.astimezone(JAPAN))
    return sorted(found, key=lambda r: (r.waiting_since or latest, r.last_report or latest, r.body))


async def ask_or_none(service: Service, other: str, question: Question[A]) -> A | None:
    try:
        return await asyncio.wait_for(service.bus.ask(other, question), 4)
    except (Problem, TimeoutError):
        return None


async def survey(service: Service, incident: str, caller: Account, period: Period) -> Operations:
    area = Area(incident, caller.org)
    duties, people, held, health = await asyncio.gather(
        ask_or_none(service, "situation", DescribeDuties(incident=area.incident, area=area.body)),
        ask_or_none(service, "consolidation", CountPeople.seen_by(incident, caller)),
        ask_or_none(service, "consolidation", CountHeld(incident=incident)),
        asyncio.gather(*(ask_or_none(service, other, DescribeHealth()) for other in _ALONG_THE_FLOW)),
    )
    below = [code for code, body in bodies().items() if body.reports_to and is_at_or_above(area.body, code)]
    async with service.engine.connect() as connection:
        steps = await activity.steps(connection, area.incident, below, *_STEPS[period.period])
        reporters = await _reporters(connection, area.incident, below, held or {})
    # Most of the country's municipalities have no part in an incident.
    concerned = [
        each
        for each in reporters
        if each.unreported or each.last_report or area.body in (each.body, bodies()[each.body].reports_to)
    ]
    return Operations(now(), people, steps, concerned, dict(zip(_ALONG_THE_FLOW, health, strict=True)), duties)
