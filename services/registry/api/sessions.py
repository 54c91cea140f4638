"""Signing in and out, and one's own password and authenticator."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct
from msgspec.structs import replace
from sqlalchemy import Row, func
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry import store
from services.registry.accounts import passwords, totp
from services.registry.accounts.authentication import Session, authenticate, begin_session
from services.registry.accounts.password_rules import fault_of
from services.registry.process_progress import ProcessProgress
from services.registry.register import Registered, refuse_while_acting
from shared.japanese.folding import narrow
from shared.problems import Problem, invalid, not_applicable, not_found
from shared.roles import ALL_STAFF
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import second_factor
from shared.web.access import ANYONE, Access
from shared.web.dependencies import CallerDep, ClaimsDep, JsonBody, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.tokens import Claims, sign
from shared.web.zones import network_of, not_on_the_internet, zone_of

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_Text = Annotated[str, Meta(max_length=200)]


class Credentials(Struct, forbid_unknown_fields=True):
    """`code` is for an account with an authenticator app. `device` comes from an earlier session."""

    user: _Text
    password: _Text
    code: _Text = ""
    device: _Text = ""


class Password(Struct, forbid_unknown_fields=True):
    password: _Text


class PasswordChange(Password, forbid_unknown_fields=True):
    new_password: _Text


class Code(Struct, forbid_unknown_fields=True):
    code: _Text


class TotpKey(Struct):
    key: str
    url: str


class Done(Struct):
    done: bool = True


class Confirmed(Done, kw_only=True):
    """`token` is of the same session, and shows that it has given a code. Use it from now on."""

    token: str


@asynccontextmanager
async def change_applied_here(service: Service) -> AsyncIterator[AsyncConnection]:
    """A transaction whose changes to the registry's state this process applies as soon as it ends."""
    async with service.change() as change:
        await lock(change.connection, ("rulings",))  # Before any account's row, or two of these could deadlock.
        yield change.connection
    await service.registry_state.load()


@asynccontextmanager
async def change_applied_everywhere(service: Service) -> AsyncIterator[AsyncConnection]:
    """Like `change_applied_here`, but it also waits until every other reachable process has applied the changes."""
    async with change_applied_here(service) as connection:
        yield connection
    await service.part(ProcessProgress).wait_until_all_applied()


async def find(service: Service, user: str) -> Row[Any]:
    async with service.engine.connect() as connection:
        if row := await store.find_account(connection, user):
            return row
    raise not_found(_("No ID has this user name."))


async def _confirm(service: Service, claims: Claims, password: str) -> Row[Any]:
    """Someone who finds a terminal signed in must not be able to take the ID over."""
    refuse_while_acting(claims.account)
    try:
        return await authenticate(service, claims.sub, password, f"session {claims.session}")
    except Problem as problem:
        if problem.status == 401:
            raise invalid("password", _("That is not your present password.")) from None
        raise


@router.post(
    "/sessions", status_code=201, dependencies=[Depends(Access(ANYONE, at_once=600, audit="sign_in", internet=True))]
)
async def sign_in(service: ServiceDep, request: Request, body: JsonBody[Credentials]) -> Session:
    """Sign in."""
    began_at = second_factor.milliseconds_now()
    row = await authenticate(
        service, narrow(body.user).lower(), body.password, network_of(request), body.device, body.code
    )
    if row.line == "government" and zone_of(request) == "internet":
        raise not_on_the_internet()
    return await begin_session(service, row, code_given_at=0 if row.totp_step is None else began_at)


@router.delete(
    "/sessions", dependencies=[Depends(Access(ALL_STAFF, audit="sign_in", internet=True, with_initial_password=True))]
)
async def sign_out(service: ServiceDep, claims: ClaimsDep) -> Done:
    """End this session."""
    async with change_applied_here(service) as connection:
        await service.registry_state.record(connection, "session", claims.session, 1)
    return Done()


@router.get(
    "/account", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True, with_initial_password=True))]
)
async def show_own_account(service: ServiceDep, caller: CallerDep) -> Registered:
    """Show one's own line of the register."""
    return store.register_entry_of(await find(service, caller.user))


@router.put(
    "/account/password",
    dependencies=[Depends(Access(ALL_STAFF, at_once=600, audit="account", internet=True, with_initial_password=True))],
)
async def change_password(
    service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[PasswordChange]
) -> Session:
    """Change one's own password. It ends every session of the ID, and begins a new one."""
    if fault := fault_of(body.new_password, caller.user):
        raise invalid("new_password", fault)
    row = await _confirm(service, claims, body.password)
    if body.new_password == body.password or (
        row.initial_hash and await passwords.is_right(body.new_password, row.initial_hash)
    ):
        raise invalid("new_password", _("Use neither the present password nor the initial one."))
    new = {"password_hash": await passwords.hash_password(body.new_password), "password_set_at": func.now()}
    async with change_applied_here(service) as connection:
        generation = await store.next_generation(connection, caller.user, row.generation, **new)
        changed = await store.find_account(connection, caller.user)
        if generation is None or changed is None:
            raise not_applicable(_("The ID has just been changed. Sign in again."))
        await service.registry_state.record(connection, "account", caller.user, generation)
    return await begin_session(service, changed, claims.code_given_at)


@router.post(
    "/account/totp",
    status_code=201,
    dependencies=[Depends(Access(ALL_STAFF, at_once=50, audit="account", internet=True, without_second_factor=True))],
)
async def begin_totp(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[Password]) -> TotpKey:
    """Get a key for an authenticator app. It counts once a code has confirmed it."""
    if (await _confirm(service, claims, body.password)).totp_step is not None:
        raise not_applicable(_("There is an authenticator already. Remove it first."))
    key, sealed = totp.new_key(service.settings)
    async with service.change() as change:
        await store.change(change.connection, caller.user, totp_key=sealed, totp_step=None)
    return TotpKey(key, totp.address_for(key, caller.user))


@router.put(
    "/account/totp",
    dependencies=[Depends(Access(ALL_STAFF, audit="account", internet=True, without_second_factor=True))],
)
async def confirm_totp(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[Code]) -> Confirmed:
    """Confirm the key with a code. Every later sign-in needs one."""
    with_the_code = replace(claims, code_given_at=second_factor.milliseconds_now())
    refuse_while_acting(caller)
    row = await find(service, caller.user)
    if row.totp_key is None or row.totp_step is not None:
        raise not_applicable(_("No key is waiting to be confirmed."))
    if (step := totp.step_of(service.settings, row.totp_key, body.code)) is None:
        raise invalid("code", _("The code is wrong. Check the app's six digits, and its clock."))
    async with service.change() as change:
        await store.change(change.connection, caller.user, totp_key=row.totp_key, totp_step=step)
    return Confirmed(token=sign(with_the_code, service.settings))


@router.post(
    "/account/totp/removal", dependencies=[Depends(Access(ALL_STAFF, at_once=50, audit="account", internet=True))]
)
async def remove_totp(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[Password]) -> Done:
    """Stop using an authenticator app, unless one's body requires it of one's role."""
    await _confirm(service, claims, body.password)
    state = service.registry_state
    async with change_applied_here(service) as connection:
        if await state.in_force(connection, "second_factor", second_factor.rule_name(claims.org, claims.role)):
            raise not_applicable(
                _("Your body requires an authenticator of this role. To change phones, have your ID reset.")
            )
        await store.change(connection, caller.user, totp_key=None, totp_step=None)
        await state.record(connection, "totp_removed", caller.user, second_factor.milliseconds_now())
    return Done()
