"""What waits for an organiser: other bodies' requests to confirm, and the public's tips."""

from uuid import UUID

from fastapi import APIRouter, Depends, Response
from msgspec import Struct

from services.missing.pages.fields import HERE, PAGE
from services.missing.publication import api as publication_api
from services.missing.publication import tips
from services.missing.register import api, confirmations
from shared.messages.events import Area
from shared.records.ages import age_in_words
from shared.roles import ORGANISING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


class WorkCount(Struct):
    total: int


@router.get(f"{HERE}/work", dependencies=[Depends(Access(ORGANISING))])
async def missing_work_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    query = read_parameters(form.some("handled", "after") | {"limit": PAGE}, publication_api.TipQuery)
    return View(
        "work_list.html",
        requests=await confirmations.list_page(service, Area(incident.id, caller.org), 0, PAGE),
        denied=await confirmations.list_page(service, Area(incident.id, caller.org), 0, PAGE, denied=True),
        tips=await publication_api.list_tips(service, caller, incident, query),
        handled=query.handled,
        age_in_words=age_in_words,
    )


@router.get(f"{HERE}/work/count", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def count_missing_work(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> WorkCount:
    area = Area(incident.id, caller.org)
    async with service.without_transactions.connect() as connection:
        return WorkCount(
            await confirmations.count_waiting(connection, area) + await tips.count_waiting(connection, area)
        )


@router.post(f"{HERE}/work/confirmations/{{confirmation}}", dependencies=[Depends(Access(ORGANISING))])
async def answer_confirmation_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, confirmation: UUID, form: FormDep
) -> Response:
    answer = read_parameters(form.some("same"), api.ConfirmationAnswer)
    await api.answer_confirmation_request(service, caller, incident, confirmation, answer)
    return go_to("missing/work", incident, done="answered")


@router.post(f"{HERE}/work/tips/{{tip}}", dependencies=[Depends(Access(ORGANISING))])
async def handle_tip_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, tip: UUID, form: FormDep
) -> Response:
    handling = read_parameters(form.some("handled"), publication_api.TipHandling)
    await publication_api.handle_tip(service, caller, incident, tip, handling)
    return go_to("missing/work", incident, done="recorded")
