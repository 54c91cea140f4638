import asyncio
from datetime import timedelta
from typing import Any

from fastapi import APIRouter, Depends

from services.reporting import activity, history
from services.reporting.figures import words
from services.reporting.figures.sums import Figures, Survey
from services.reporting.figures.survey import take_survey
from services.reporting.figures.trend import Reading, Trend, trend_of
from services.reporting.home import jobs
from services.reporting.maps.picture import picture_of
from services.reporting.summaries import store as summaries
from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.roles import ENTERING, ORGANISING, SEARCHING
from shared.runtime import hops
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.parameters import Paging

router = APIRouter(route_class=PageRoute)

_SHEETS_IN_A_TREND = 30
_LONGEST_WAIT = 0.3


def _trend(name: str, sheets: list[summaries.ListedSummary], totals: Figures) -> Trend | None:
    readings = [Reading(each.as_of, each.number, getattr(each.totals, name)) for each in reversed(sheets)]
    readings.append(Reading(now(), None, getattr(totals, name)))
    return trend_of([each for each in readings if each.value is not None])


async def _overview(service: Service, area: Area, survey: Survey, language: Language) -> dict[str, Any]:
    below = [code for code in bodies() if is_at_or_above(area.body, code)]
    async with service.engine.connect() as connection:
        sheets = await summaries.latest(connection, area, _SHEETS_IN_A_TREND)
        steps = await activity.steps(connection, area.incident, below, timedelta(hours=1), 24)
    totals = survey.totals()
    return {
        "survey": survey,
        "totals": totals,
        "picture": await picture_of(service, area.body, survey, None, language),
        "sheet": sheets[0] if sheets else None,
        "steps": steps,
        "trends": {name: _trend(name, sheets, totals) for name in ("head_count", "sought")},
        "words": words,
    }


@router.get(
    "/incidents/{incident}/home",
    dependencies=[Depends(Access(ENTERING | SEARCHING, audit=None, at_once=50, after_erasure=True))],
)
async def home_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep) -> View:
    state = service.registry_state.state_of(incident.id)
    if state == "erased":
        return View("home_after_erasure.html")
    area = Area(incident.id, caller.org)
    overview = None
    if caller.role in ORGANISING:
        await service.catch_up(hops.into_next_report(area), _LONGEST_WAIT)
        counts, survey = await asyncio.gather(
            jobs.count_work(service, incident.id, incident.top, caller), take_survey(service, area)
        )
        counts.append(survey.shelters.work if survey.shelters else None)
        overview = await _overview(service, area, survey, language)
    else:
        counts = await jobs.count_work(service, incident.id, incident.top, caller)
    async with service.engine.connect() as connection:
        published = (await history.latest(connection, incident.id, history.publications(), Paging(limit=1))).items
    return View(
        "home.html",
        at=now(),
        jobs=jobs.jobs_in(counts, is_closed=state == "closed"),
        is_complete=None not in counts,
        overview=overview,
        published=published[0].sent_at if published else None,
    )
