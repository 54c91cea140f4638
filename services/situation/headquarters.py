"""Answers to the questions behind the home pages, the map and the headquarters sheet."""

from collections.abc import Collection, Sequence

from sqlalchemy import func, select

from services.situation.damage import deadlines, totals
from services.situation.damage.figures import Figures
from services.situation.fields import at_or_below
from services.situation.intensity import highest
from services.situation.tables import cards
from services.situation.telegrams.events import Event
from services.situation.telegrams.inbox import events_of
from shared.messages.headquarters_questions import CountWork, DescribeDamage, ReportedDamage, ReportedFigure, Tremor
from shared.problems import unavailable
from shared.roles import ANSWERING
from shared.runtime.database import among
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def count_work(service: Service, question: CountWork) -> dict[str, int]:
    if question.caller.role not in ANSWERING:
        return {}
    theirs = (cards.c.incident == question.incident) & among(cards.c.body, at_or_below(question.caller.org))
    async with service.engine.connect() as connection:
        return {"cards": await connection.scalar(select(func.count()).where(theirs, cards.c.state == "open")) or 0}


def _some_of(figures: Figures, items: Sequence[str]) -> dict[str, tuple[int, bool]]:
    return {item: (int(figures[item].value), figures[item].at_least) for item in items if item in figures}


def _tremors(events: Sequence[Event], codes: Collection[str]) -> dict[str, Tremor]:
    found = {}
    for code in codes:
        if felt := [event.shaking[code] for event in events if code in event.shaking]:
            found[code] = Tremor(highest(each.intensity for each in felt), any(each.unreceived for each in felt))
    return found


async def describe_damage(service: Service, question: DescribeDamage) -> ReportedDamage:
    if not (incident := await service.part(Incidents).find(question.incident)):
        raise unavailable()
    async with service.snapshot() as connection:
        duties = await deadlines.duties(connection, incident, question.area)
        has_reached = totals.has_reached(question.viewer, duties)
        last = await totals.last_reports(connection, incident.id, question.area, has_reached)
        events = await events_of(connection, incident)
    awaited = totals.awaited_municipalities(duties, last)
    sums = _some_of(totals.sum_reports(last, bool(awaited)), question.items)
    return ReportedDamage(
        totals={item: ReportedFigure(*figure) for item, figure in sums.items()},
        by_body={report.body: _some_of(report.figures, question.items) for report in last},
        awaited=awaited,
        silent=sorted(duty.body for duty in duties if duty.silent),
        tremors=_tremors(events, at_or_below(question.area)),
    )
