"""What needs doing, the most pressing first."""

import asyncio
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import select

from services.reporting import backlog
from services.reporting.operations import ask_or_none
from shared.bodies import is_at_or_above
from shared.messages.events import Area
from shared.messages.headquarters_questions import CountWork
from shared.messages.questions import CountHeld, DescribeDuties
from shared.roles import ANSWERING, ENTERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import Phrase, _

# By kind of job. None if a service did not answer.
Counts = dict[str, int] | None


class Job(NamedTuple):
    kind: str
    path: str
    name: Phrase
    is_urgent: bool = False


_JOBS = [
    Job("silent", "damage", _("Hard-hit municipalities that are silent"), is_urgent=True),
    Job("own_damage_report", "damage", _("A damage report that your body owes"), is_urgent=True),
    Job("alerts", "review/alerts", _("Hidden people whom another ID has entered"), is_urgent=True),
    Job("review", "review", _("Records that need your decision"), is_urgent=True),
    Job("kin_not_told", "area?only=kin_not_told", _("Dead, next of kin not told"), is_urgent=True),
    Job("held", "review", _("Changes waiting behind your hold")),
    Job("unreported", "report", _("Changes that you have yet to report")),
    Job("unpublished", "report", _("Changes that you have yet to publish")),
    Job("late", "damage", _("Bodies whose damage report is late")),
    Job("unreported_below", "operations", _("Bodies that have changes yet to report")),
    Job("tips", "missing/work", _("Tips about missing people")),
    Job("confirmations", "missing/work", _("Other bodies' requests to confirm a person")),
    Job("unchecked", "missing/checks", _("Missing people not yet checked for publication")),
    Job("callbacks", "missing/callbacks", _("Reporters of missing people to call back")),
    Job("own_head_count", "shelters", _("Your shelter's head count, not reported in 24 hours")),
    Job("over_capacity", "shelters?only=over_capacity", _("Shelters over capacity")),
    Job("shelters_in_need", "shelters?only=needs", _("Shelters that ask for supplies or staff")),
    Job("silent_shelters", "shelters?only=silent", _("Shelters with no head count in 24 hours")),
    Job("transfers", "shelters/transfers", _("Transfers whose arrival is not confirmed")),
    Job("cards", "cards?state=open", _("Information cards that nobody has taken up")),
]
_ASKED_FOR = {"consolidation": ORGANISING, "situation": ANSWERING, "missing": ANSWERING, "shelters": ENTERING}


async def _count_duties(service: Service, area: Area) -> Counts:
    duties = await ask_or_none(service, "situation", DescribeDuties(incident=area.incident, area=area.body))
    if duties is None:
        return None
    below = [duty for duty in duties if duty.body != area.body]
    return {
        "own_damage_report": sum(duty.body == area.body and bool(duty.owes or duty.silent) for duty in duties),
        "silent": sum(duty.silent for duty in below),
        "late": sum(duty.late and not duty.silent for duty in below),
    }


async def _count_held(service: Service, area: Area) -> Counts:
    held = await ask_or_none(service, "consolidation", CountHeld(incident=area.incident))
    if held is None:
        return None
    return {"held": held[area.body].changes if area.body in held else 0}


async def _count_unreported(service: Service, area: Area, top: str) -> Counts:
    waiting = backlog.WAITING.subquery()
    async with service.engine.connect() as connection:
        rows = await connection.execute(
            select(waiting.c.area, waiting.c.changes).where(waiting.c.incident == area.incident)
        )
    changes = {body: int(count) for body, count in rows}
    own = changes.pop(area.body, 0)
    return {
        "unpublished" if area.body == top else "unreported": own,
        "unreported_below": sum(is_at_or_above(area.body, body) for body in changes),
    }


async def count_work(service: Service, incident: str, top: str, caller: Account) -> list[Counts]:
    question = CountWork(incident=incident, caller=caller)
    asking = [ask_or_none(service, other, question) for other, roles in _ASKED_FOR.items() if caller.role in roles]
    if caller.role in ORGANISING:
        area = Area(incident, caller.org)
        asking += [_count_duties(service, area), _count_held(service, area), _count_unreported(service, area, top)]
    return await asyncio.gather(*asking)


def jobs_in(answers: Iterable[Counts], is_closed: bool) -> list[tuple[Job, int]]:
    """In a closed incident, only an alert can still be dealt with."""
    counts: dict[str, int] = {}
    for answer in answers:
        counts |= answer or {}
    return [
        (job, counts[job.kind]) for job in _JOBS if counts.get(job.kind) and (job.kind == "alerts" or not is_closed)
    ]
