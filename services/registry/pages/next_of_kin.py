from fastapi import APIRouter, Depends, Response

from services.registry.api import next_of_kin as api
from shared.roles import ORGANISING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


@router.get(api.PATH, dependencies=[Depends(Access(ORGANISING, audit=None))])
async def kin_first_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    return View("next_of_kin.html", rule=await api.show_kin_first(service, caller, incident))


@router.post(api.PATH, dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def set_kin_first_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> Response:
    await api.set_kin_first(service, caller, incident, read_parameters(form.some("required"), api.KinFirstRequest))
    return go_to("next-of-kin", incident)
