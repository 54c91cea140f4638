from datetime import timedelta
from uuid import UUID

from fastapi import APIRouter, Depends, Request, Response
from msgspec.structs import replace

from services.registry.acting import rules
from services.registry.api import acting as api
from shared.bodies import FDMA, bodies, prefecture_of
from shared.japanese.dates import now
from shared.roles import ALL_STAFF, Account
from shared.runtime.service import Service
from shared.web import sessions
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, FormDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.tokens import Claims
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_AT_A_TIME = 50


def _choices(own: str) -> list[tuple[str, str]]:
    def name_of(code: str) -> str:
        is_far = own == FDMA and bodies()[code].tier == "municipality"
        return prefecture_of(code) + bodies()[code].name if is_far else bodies()[code].name

    return [(code, name_of(code)) for code in rules.bodies_below(own)]


async def _view(service: Service, caller: Account, form: PageForm) -> View:
    paging = read_parameters(form.some("after") | {"limit": _AT_A_TIME}, Paging)
    listed = await api.list_acting(service, caller, paging)
    return View("acting.html", form=form, listed=listed, below=_choices(caller.org), longest=rules.LONGEST.days)


def _go_on_as(service: Service, request: Request, claims: Claims) -> Response:
    response = go_to("/")
    sessions.begin(request, response, service, claims)
    return response


@router.get("/acting", dependencies=[Depends(Access(ALL_STAFF, audit=None))])
async def acting_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    form.put("until", f"{now() + timedelta(days=1):%Y-%m-%d %H:00}")
    return await _view(service, caller, form)


@router.post("/acting", dependencies=[Depends(Access(ALL_STAFF, audit="account"))])
async def begin_acting_by_form(
    service: ServiceDep, request: Request, claims: ClaimsDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some(*rules.ActingRequest.__struct_fields__), rules.ActingRequest)
        begun = await api.begin_acting(service, claims, wanted)
        return _go_on_as(service, request, api.claims_for(claims, begun.acting))
    return await _view(service, claims.account, form)


@router.post(
    "/acting/stop",
    dependencies=[Depends(Access(ALL_STAFF, audit="account", internet=True, without_second_factor=True))],
)
async def stop_acting_by_form(service: ServiceDep, request: Request, claims: ClaimsDep, _form: FormDep) -> Response:
    if claims.acting:
        await api.end_acting(service, claims.account, UUID(claims.acting.id))
    return _go_on_as(service, request, replace(claims, acting=None))


@router.post("/acting/{acting}/session", dependencies=[Depends(Access(ALL_STAFF, audit="sign_in"))])
async def resume_acting_by_form(
    service: ServiceDep, request: Request, claims: ClaimsDep, acting: UUID, _form: FormDep
) -> Response:
    resumed = await api.resume_acting(service, claims, acting)
    return _go_on_as(service, request, api.claims_for(claims, resumed.acting))


@router.post("/acting/{acting}/end", dependencies=[Depends(Access(ALL_STAFF, audit="account"))])
async def end_acting_by_form(service: ServiceDep, caller: CallerDep, acting: UUID) -> Response:
    await api.end_acting(service, caller, acting)
    return go_to("/acting", done="yes")
