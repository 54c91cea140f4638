import re
from contextlib import suppress
from hashlib import blake2b

import segno
from fastapi import APIRouter, Depends, Request, Response

from services.registry.accounts.authentication import Session
from services.registry.api import sessions as api
from shared.audit import audit_context
from shared.japanese.folding import narrow
from shared.problems import Problem, invalid
from shared.roles import ALL_STAFF
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import second_factor, sessions
from shared.web.access import ANYONE, Access
from shared.web.dependencies import CallerDep, ClaimsDep, FormDep, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.tokens import ACTING_ENDED, STOPPED, read_token
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_OWN_PAGE = re.compile(r"(/[\w-]+)+", re.ASCII)


def _device_cookie(user: str) -> str:
    return "anpi_device_" + blake2b(user.encode(), digest_size=4).hexdigest()


def _with_token(service: Service, request: Request, token: str, response: Response) -> Response:
    sessions.begin(request, response, service, read_token(token, service.settings, service.registry_state))
    return response


def _with_session_cookies(service: Service, request: Request, session: Session, response: Response) -> Response:
    _with_token(service, request, session.token, response)
    sessions.remember(request, response, _device_cookie(session.user), session.device, "/sign-in")
    return response


async def _end_session(service: Service, request: Request) -> None:
    with suppress(Problem):  # There is none.
        claims = read_token(sessions.token_of(request, service), service.settings, service.registry_state)
        audit_context().caller = audit_context().caller or claims.account
        await api.sign_out(service, claims)


@router.get("/sign-in", dependencies=[Depends(Access(ANYONE, internet=True))])
async def sign_in_page(form: FormDep) -> View:
    return View("sign_in.html", form=form, stopped=STOPPED, acting_ended=ACTING_ENDED)


@router.post("/sign-in", dependencies=[Depends(Access(ANYONE, at_once=600, audit="sign_in", internet=True))])
async def sign_in_by_form(service: ServiceDep, request: Request, form: FormDep) -> View | Response:
    with form.keeping_errors():
        device = {"device": request.cookies.get(_device_cookie(narrow(form.get("user")).lower()), "")[:200]}
        credentials = read_parameters(form.some("user", "password", "code") | device, api.Credentials)
        session = await api.sign_in(service, request, credentials)
        await _end_session(service, request)
        if session.change_password:
            return _with_session_cookies(service, request, session, go_to("/account", change=session.change_password))
        return _with_session_cookies(
            service, request, session, go_to(form.get("next") if _OWN_PAGE.fullmatch(form.get("next")) else "/")
        )
    return await sign_in_page(form)


@router.post("/sign-out", dependencies=[Depends(Access(ANYONE, audit="sign_in", internet=True))])
async def sign_out_by_form(service: ServiceDep, request: Request) -> Response:
    await _end_session(service, request)
    response = go_to("/sign-in")
    sessions.end(request, response, service)
    return response


@router.get(
    "/account", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True, with_initial_password=True))]
)
async def own_account_page(service: ServiceDep, caller: CallerDep) -> View:
    account = await api.show_own_account(service, caller)
    is_required = second_factor.is_required(service.registry_state, account.org, account.role)
    return View("own_account.html", account=account, totp_is_required=is_required)


@router.post(
    "/account/password",
    dependencies=[Depends(Access(ALL_STAFF, at_once=600, audit="account", internet=True, with_initial_password=True))],
)
async def change_password_by_form(
    service: ServiceDep, request: Request, claims: ClaimsDep, caller: CallerDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        if form.get("new_password") != form.get("again"):
            raise invalid("again", _("Type the new password again."))
        wanted = read_parameters(form.some("password", "new_password"), api.PasswordChange)
        session = await api.change_password(service, claims, caller, wanted)
        return _with_session_cookies(service, request, session, go_to("/account", done="password"))
    return await own_account_page(service, caller)


@router.post(
    "/account/totp",
    dependencies=[Depends(Access(ALL_STAFF, at_once=50, audit="account", internet=True, without_second_factor=True))],
)
async def change_totp_by_form(
    service: ServiceDep, request: Request, claims: ClaimsDep, caller: CallerDep, form: FormDep
) -> View | Response:
    audit_context().about = action = form.get("action") if form.get("action") in ("confirm", "remove") else "begin"
    with form.keeping_errors():
        if action == "confirm":
            confirmed = await api.confirm_totp(service, claims, caller, read_parameters(form.some("code"), api.Code))
            return _with_token(service, request, confirmed.token, go_to("/account", done="totp"))
        password = read_parameters(form.some("password"), api.Password)
        if action == "remove":
            await api.remove_totp(service, claims, caller, password)
            return go_to("/account", done="totp")
        made = await api.begin_totp(service, claims, caller, password)
        return View("totp.html", key=made.key, squares=[[*row] for row in segno.make_qr(made.url).matrix_iter()])
    return View("totp.html", key=None) if action == "confirm" else await own_account_page(service, caller)
