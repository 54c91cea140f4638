from fastapi import APIRouter, Depends, Response
from msgspec import Struct

from services.registry.api import second_factor as api
from shared.roles import ADMINISTERING, Role
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, FormDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


class _OneRole(Struct):
    """A button changes one role, so that an older page cannot undo what a colleague did to another."""

    role: Role
    required: bool


@router.get(api.PATH, dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def second_factor_page(service: ServiceDep, caller: CallerDep) -> View:
    return View("second_factor.html", rule=await api.show_second_factor(service, caller))


@router.post(api.PATH, dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def set_second_factor_by_form(service: ServiceDep, claims: ClaimsDep, form: FormDep) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some("role", "required"), _OneRole)
        await api.change_rule(service, claims, {wanted.role: wanted.required})
        return go_to(api.PATH, done="yes")
    return await second_factor_page(service, claims.account)
