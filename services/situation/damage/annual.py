"""災害年報: a calendar year's disasters, computed from their final reports (Nara plan 第4 5)."""

from datetime import date
from statistics import multimode
from typing import Annotated

from msgspec import Meta, Struct

from services.situation.damage.figures import Figures, sum_figures
from services.situation.damage.items import ITEMS
from services.situation.damage.totals import finals_of, incidents_with_final_reports, sum_reports
from shared.bodies import bodies
from shared.japanese.dates import now
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


class YearQuery(Struct, forbid_unknown_fields=True):
    """With `drill`, of drills in place of real disasters."""

    year: Annotated[int, Meta(ge=1900, le=2999)] | None = None
    drill: bool = False


class Disaster(Struct):
    """`awaited` are municipalities that reported or owe a report, but whose final report has not come."""

    incident: str
    name: str
    occurred_on: date
    totals: Figures
    awaited: list[str]


class Annual(Struct):
    body: str
    year: int
    drill: bool
    due: date | None
    disasters: list[Disaster]
    totals: Figures


async def annual_report(service: Service, body: str, wanted: YearQuery) -> Annual:
    year = wanted.year or now().year
    disasters = []
    async with service.engine.connect() as connection:
        ids = await incidents_with_final_reports(connection, body)
    for incident in [await service.part(Incidents).seen_by(body, id) for id in ids]:
        if incident and incident.drill == wanted.drill:
            async with service.engine.connect() as connection:
                finals, awaited = await finals_of(connection, incident, body)
            # The day that most give, so that one mistyped year cannot move the whole disaster.
            began = max(multimode(each.occurred_at.date() for each in finals if each.occurred_at), default=None)
            if began and began.year == year:
                disasters.append(
                    Disaster(incident.id, incident.name, began, sum_reports(finals, bool(awaited)), awaited)
                )
    totals: Figures = {}
    for key in ITEMS:
        if figure := sum_figures(each.totals.get(key) for each in disasters):
            totals[key] = figure
    due = {"municipality": date(year + 1, 3, 10), "prefecture": date(year + 1, 4, 30)}.get(bodies()[body].tier)
    disasters.sort(key=lambda each: (each.occurred_on, each.incident))
    return Annual(body, year, wanted.drill, due, disasters, totals)
