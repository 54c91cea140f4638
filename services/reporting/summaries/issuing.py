"""Issues a body's next sheet."""

import asyncio

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.figures.survey import take_survey
from services.reporting.operations import ask_or_none
from services.reporting.summaries import store
from services.reporting.summaries.summary import Outstanding, Summary, next_summary
from services.reporting.tables import backlog
from shared.audit import audit_context
from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.questions import CountHeld, Held
from shared.problems import Problem
from shared.runtime import hops
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import _

_WAIT_FOR_OWN_AREA, _WAIT_FOR_AREAS_BELOW = 15, 3


def _not_every_figure() -> Problem:
    return Problem(
        503,
        "unavailable",
        _("Some figures cannot be counted just now, so no sheet was issued. Try again shortly."),
    )


async def _catch_up(service: Service, area: Area) -> bool:
    """The areas below come first, since their automatic reports end in this one."""
    below = True
    if bodies()[area.body].tier != "municipality":
        below = await service.catch_up(hops.into_next_report(Area(area.incident, "*")), _WAIT_FOR_AREAS_BELOW)
    return await service.catch_up(hops.into_area(area), _WAIT_FOR_OWN_AREA) and below


async def _unreported_below(connection: AsyncConnection, area: Area, held: dict[str, Held]) -> dict[str, int]:
    waiting = select(backlog.c.area, func.sum(backlog.c.changes)).where(backlog.c.incident == area.incident)
    counts = {body: each.changes for body, each in held.items()}
    for body, changes in await connection.execute(waiting.group_by(backlog.c.area)):
        counts[body] = counts.get(body, 0) + int(changes)
    return {
        body: count
        for body, count in sorted(counts.items())
        if count and body != area.body and is_at_or_above(area.body, body)
    }


async def issue(service: Service, area: Area, expected_number: int | None) -> Summary:
    has_caught_up = await _catch_up(service, area)
    async with service.change() as change:
        # The figures are taken under the lock, so that a later number never has earlier ones.
        await lock(change.connection, ("summaries", *area))
        previous = await store.read(change.connection, area)
        last_number = previous.number if previous else 0
        if expected_number not in (None, last_number + 1):
            raise Problem(
                409, "changed", _("That is not the next number, so no sheet was issued. Look at the latest sheet.")
            )
        as_of = now().replace(microsecond=0)
        survey, held = await asyncio.gather(
            take_survey(service, area), ask_or_none(service, "consolidation", CountHeld(incident=area.incident))
        )
        if not (survey.is_whole and survey.damage and survey.shelters) or held is None:
            raise _not_every_figure()
        outstanding = Outstanding(
            unreported=await _unreported_below(change.connection, area, held),
            held=held[area.body].changes if area.body in held else 0,
            damage_reports=survey.damage.awaited,
            silent=survey.damage.silent,
            head_counts=sum(each.stale for each in survey.shelters.by_body.values()),
            more_arriving=not has_caught_up,
        )
        summary = next_summary(area.body, as_of, survey, outstanding, previous)
        await store.add(change.connection, area.incident, summary)
        audit_context().about = str(summary.number)
    return summary
