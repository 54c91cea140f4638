"""An administrator's work on IDs (第3 3, 4)."""

from typing import Any

from fastapi import APIRouter, Depends
from msgspec import Struct
from sqlalchemy import Row, func
from starlette.requests import ClientDisconnect, Request

from services.registry import store
from services.registry.accounts import expiry, passwords, register_files, throttle
from services.registry.acting import ending
from services.registry.api.sessions import change_applied_everywhere, find
from services.registry.keys import key_for
from services.registry.register import (
    AccountRequest,
    BodyCode,
    EndTime,
    Holder,
    NewAccount,
    Registered,
    account_for,
    is_in_charge,
    known_body,
    refuse_while_acting,
)
from shared.audit import audit_context
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.problems import Invalid, Problem, forbidden, invalid, not_applicable
from shared.roles import ADMINISTERING, Account, UserName
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, JsonBody, QueryString, ServiceDep
from shared.web.openapi import request_body
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.tokens import LIFETIME, Claims
from shared.web.uploads import FILE, receive_form, uploaded

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_TAKEN = _("That user name is taken. Choose another.")


class BodyQuery(Struct, forbid_unknown_fields=True):
    org: BodyCode | None = None


class Accounts(Struct):
    """`disabled_bodies` is told to FDMA alone."""

    items: list[Registered]
    disabled_bodies: list[str]


class NewAccounts(Struct):
    items: list[NewAccount]


class Named(Struct, forbid_unknown_fields=True):
    user: UserName


class Amendment(Holder, kw_only=True, forbid_unknown_fields=True):
    user: UserName


class ExpiryChange(Struct, forbid_unknown_fields=True):
    """With `expires_at` null, the ID no longer expires."""

    user: UserName
    expires_at: EndTime | None


class Disabling(Struct, forbid_unknown_fields=True):
    """Give `user` or `org`."""

    disabled: bool
    user: UserName | None = None
    org: BodyCode | None = None


def only_fdma(caller: Account) -> None:
    if caller.org != FDMA:
        raise forbidden(_("This is for an administrator of FDMA only."))


async def _refuse_if_it_has_an_administrator(service: Service, org: str) -> None:
    """Or a prefecture could take a town's IDs over for good, which acting does not allow."""
    async with service.engine.connect() as connection:
        register = await store.accounts_of(connection, org)
    if any(each.role in ADMINISTERING and each.standing == "active" for each in register):
        raise forbidden(_("That body has an administrator, who issues any other. If they cannot, act for it."))


async def issue(
    service: Service, claims: Claims, wanted: list[AccountRequest], request: Request | None = None
) -> list[NewAccount]:
    """All or none."""
    accounts = [account_for(claims.account, each) for each in wanted]
    for org in {each.org for each in accounts if not is_in_charge(claims.account, each.org, each.role)}:
        await _refuse_if_it_has_an_administrator(service, org)
    expiries = [expiry.expiry_for(claims, each.expires_at) for each in wanted]
    made = [
        NewAccount(each.user, each.org, each.role, passwords.generate_password(), its.expires_at)
        for each, its in zip(accounts, expiries, strict=True)
    ]
    hashes = [await passwords.hash_password(each.password) for each in made]  # In turn, so that sign-ins get between.
    if request and await request.is_disconnected():  # Nobody would learn the passwords.
        raise ClientDisconnect
    users = " ".join(each.user for each in made)
    audit_context().about = f"{len(made)}: {users}" if len(made) > 1 else users
    async with service.change() as change:
        await expiry.hold_acting_open(change.connection, claims)
        new = [*zip(accounts, wanted, expiries, hashes, strict=True)]
        if len(await store.add_accounts(change.connection, new)) < len(made):
            raise Problem(409, "taken", _TAKEN)
    return made


async def find_managed_account(service: Service, caller: Account, user: str) -> Row[Any]:
    audit_context().about = audit_context().about or user
    row = await find(service, user)
    if not is_in_charge(caller, row.org, row.role):
        raise forbidden(_("You are in charge of your own body's IDs only."))
    return row


def _refuse_own_id(caller: Account, user: str) -> None:
    if user == caller.user:
        raise not_applicable(_("Not to your own ID. Ask another administrator."))


async def _end_sessions(service: Service, caller: Account, user: str, **values: object) -> Registered:
    _refuse_own_id(caller, user)
    async with change_applied_everywhere(service) as connection:
        if values.get("withdrawn_at") is not None or values.get("disabled"):
            await ending.end_those_of_an_id(service, connection, user, caller.user)
        await service.registry_state.record(
            connection, "account", user, await store.next_generation(connection, user, None, **values) or 0
        )
    return store.register_entry_of(await find(service, user))


@router.post("/accounts", status_code=201, dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def create_account(service: ServiceDep, claims: ClaimsDep, body: JsonBody[AccountRequest]) -> NewAccount:
    """Issue an ID, and be told its initial password this once.

    An administrator issues those of their own body. A prefecture's also gives a municipality that has none its
    administrator, and FDMA's any body. An ID with `expires_at` stops by itself then.
    """
    return (await issue(service, claims, [body]))[0]


@router.post(
    "/accounts/imports",
    status_code=201,
    dependencies=[Depends(Access(ADMINISTERING, at_once=2, audit="account"))],
    openapi_extra=request_body("multipart/form-data", FILE),
)
async def import_accounts(service: ServiceDep, claims: ClaimsDep, request: Request) -> NewAccounts:
    """Issue the IDs of a CSV file, all or none. Its headings are the fields of one ID, or those of 表3-5."""
    async with receive_form(request, register_files.LARGEST_FILE) as form:
        wanted = register_files.read_accounts(await uploaded(form).read(), claims.account)
    async with service.engine.connect() as connection:
        if taken := await store.taken_among(connection, [each.user for each in wanted.values()]):
            raise Invalid(
                [register_files.at_row(n, "user", _TAKEN) for n, each in wanted.items() if each.user in taken][:100]
            )
    return NewAccounts(await issue(service, claims, [*wanted.values()], request))


@router.get("/accounts", dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def list_accounts(service: ServiceDep, caller: CallerDep, query: QueryString[BodyQuery]) -> Accounts:
    """Get the register of one's own body or, for FDMA, of any."""
    if query.org not in (None, caller.org):
        only_fdma(caller)
    async with service.engine.connect() as connection:
        disabled = await store.disabled_bodies(connection) if caller.org == FDMA else []
        return Accounts(await store.accounts_of(connection, known_body(query.org or caller.org)), disabled)


@router.post("/accounts/amendment", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def amend_account(service: ServiceDep, caller: CallerDep, body: JsonBody[Amendment]) -> Registered:
    """Replace what the register says of an ID's holder. Barring it from the internet ends its sessions."""
    row = await find_managed_account(service, caller, body.user)
    if row.line == "any" and body.line == "government" and body.user != caller.user:
        return await _end_sessions(service, caller, body.user, **store.details_of(body))
    async with service.change() as change:
        await store.change(change.connection, body.user, **store.details_of(body))
    return store.register_entry_of(await find(service, body.user))


@router.post("/accounts/reset", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def reset_account(service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[Named]) -> NewAccount:
    """Give an ID a new initial password, and remove its authenticator. A withdrawn ID is thereby issued again."""
    row = await find_managed_account(service, caller, body.user)
    expiry.refuse_the_bodys_own_id(claims, row)
    password = passwords.generate_password()
    hash = await passwords.hash_password(password)
    fresh = {"password_hash": hash, "initial_hash": hash, "password_set_at": func.now(), "issued_at": func.now()}
    if claims.acting and str(row.acting) != claims.acting.id:
        fresh |= expiry.expiry_for(claims, None)._asdict()
    reset = await _end_sessions(service, caller, body.user, **fresh, totp_key=None, totp_step=None, withdrawn_at=None)
    async with service.change() as change:
        await throttle.clear_failures(change.connection, key_for(service.settings, "sign-in"), body.user)
    return NewAccount(row.user, row.org, row.role, password, reset.expires_at)


@router.post("/accounts/expiry", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def set_account_expiry(
    service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[ExpiryChange]
) -> Registered:
    """Extend an ID, even one that has expired, or bring its expiry forward. A session keeps the end that it had."""
    row = await find_managed_account(service, caller, body.user)
    _refuse_own_id(caller, body.user)
    expiry.refuse_the_bodys_own_id(claims, row)
    new = expiry.expiry_for(claims, body.expires_at)
    last_session_ends = min(filter(None, (row.expires_at, now() + LIFETIME)))
    if new.expires_at and new.expires_at < last_session_ends:
        return await _end_sessions(service, caller, body.user, **new._asdict())
    async with service.change() as change:
        await expiry.hold_acting_open(change.connection, claims)
        await store.change(change.connection, body.user, **new._asdict())
    return store.register_entry_of(await find(service, body.user))


@router.post("/accounts/withdrawal", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def withdraw_account(service: ServiceDep, caller: CallerDep, body: JsonBody[Named]) -> Registered:
    """Take an ID back. Its sessions have ended everywhere when this is answered."""
    if (await find_managed_account(service, caller, body.user)).role in ADMINISTERING:
        refuse_while_acting(caller)  # It is they who could end the acting.
    return await _end_sessions(service, caller, body.user, withdrawn_at=func.now())


@router.put("/accounts/disabled", dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def set_disabled(service: ServiceDep, caller: CallerDep, body: JsonBody[Disabling]) -> Disabling:
    """Disable an ID or a whole body, or enable it again. Only FDMA may. It holds everywhere once answered."""
    only_fdma(caller)
    audit_context().about = f"{body.user or body.org} {'disabled' if body.disabled else 'enabled'}"
    if body.user and not body.org:
        await _end_sessions(service, caller, body.user, disabled=body.disabled)
    elif body.user or not body.org:
        raise invalid("user", _("Give either user or org."))
    elif known_body(body.org) == FDMA:
        raise not_applicable(_("FDMA cannot disable itself. Disable its IDs."))
    else:
        async with change_applied_everywhere(service) as connection:
            if body.disabled:
                await ending.end_those_of_a_body(service, connection, body.org, caller.user)
            await service.registry_state.record(
                connection, "body", body.org, await store.bar_body(connection, body.org, body.disabled)
            )
    return body
