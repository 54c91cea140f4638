from typing import Annotated

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.reporting.figures import words
from services.reporting.figures.survey import take_survey
from services.reporting.maps.picture import picture_of
from services.reporting.maps.regions import Measure
from shared.bodies import at_and_above, bodies, is_at_or_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import invalid
from shared.roles import ORGANISING
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


class MapQuery(Struct, forbid_unknown_fields=True):
    body: Annotated[str, Meta(max_length=6)] | None = None
    show: Measure | None = None


@router.get("/incidents/{incident}/map", dependencies=[Depends(Access(ORGANISING, audit=None, at_once=20))])
async def map_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    query = read_parameters(form.some("body", "show"), MapQuery)
    body = query.body or caller.org
    if body not in bodies() or not bodies()[body].reports_to or not is_at_or_above(caller.org, body):
        raise invalid("body", _("Give the code of your own body, or of one below it."))
    survey = await take_survey(service, Area(incident.id, caller.org), body)
    return View(
        "map.html",
        at=now(),
        survey=survey,
        picture=await picture_of(service, body, survey, query.show, language),
        wider=None if body == caller.org else at_and_above(body)[1],
        words=words,
    )
