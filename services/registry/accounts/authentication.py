"""Checks a password and a code, and begins a session."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime
from typing import Any, Literal

from msgspec.structs import replace
from sqlalchemy import Row, func

from services.registry import store
from services.registry.accounts import passwords, totp
from services.registry.accounts.password_rules import PROMPT_AFTER
from services.registry.accounts.throttle import MANY_FAILURES, Attempt, device_token
from services.registry.audit import alerts
from services.registry.keys import key_for
from services.registry.tables import accounts
from shared.audit import audit_context
from shared.japanese.dates import JAPAN, now
from shared.problems import Problem, TooOften
from shared.roles import Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import second_factor
from shared.web.tokens import Claims, sign

_MOST_IN_THE_SLOW_LANE = 20


class Session(Account, frozen=True):
    """Send `device` with later sign-ins, and nobody else's failures hold them up.

    While `change_password` is `required`, the token does nothing else. It is `advised` after 180 days.
    With `set_up_totp`, it does nothing else until an authenticator has been confirmed.
    """

    token: str
    expires_at: datetime
    device: str
    change_password: Literal["required", "advised"] | None
    set_up_totp: bool


class SignInLimiter:
    """Attempts are checked and counted two at a time, so that sending many at once gains no tries."""

    def __init__(self, _: Service) -> None:
        self.checking = asyncio.Semaphore(2)
        self._slow_lane = asyncio.Lock()
        self._in_the_slow_lane = 0

    @asynccontextmanager
    async def take(self, slowly: bool) -> AsyncIterator[None]:
        if slowly:
            if self._in_the_slow_lane >= _MOST_IN_THE_SLOW_LANE:
                raise TooOften(_MOST_IN_THE_SLOW_LANE)
            self._in_the_slow_lane += 1
            try:
                async with self._slow_lane:
                    await asyncio.sleep(1)
            finally:
                self._in_the_slow_lane -= 1
        async with self.checking:
            yield


def _wrong_credentials() -> Problem:
    return Problem(401, "wrong_credentials", _("The user or the password is wrong."))


async def _code_is_right(service: Service, row: Row[Any], code: str) -> bool:
    step = totp.step_of(service.settings, row.totp_key, code)
    unused = accounts.update().where(accounts.c.user == row.user, accounts.c.totp_step < (step or 0))
    async with service.engine.begin() as connection:
        return bool((await connection.execute(unused.values(totp_step=step))).rowcount)


async def authenticate(
    service: Service, user: str, password: str, network: str, device: str = "", code: str | None = None
) -> Row[Any]:
    """With `code` None, no code is asked for: the caller is signed in already."""
    async with service.engine.connect() as connection:
        row = await store.find_account(connection, user)
        key = key_for(service.settings, "sign-in")
        attempt = Attempt.of(key, user, row.password_hash if row else "", network, device)
        slowly = await attempt.check(connection)
    async with service.part(SignInLimiter).take(slowly):
        async with service.engine.connect() as connection:
            await attempt.check(connection)
        if row:
            audit_context().caller = store.account_in(row)
        refusal = None
        if not await passwords.is_right(password, row.password_hash if row else None) or not row:
            refusal = _wrong_credentials()
        elif row.totp_step is not None and code is not None:
            if not code:
                raise Problem(401, "code_required", _("Give the six-digit code from your authenticator app too."))
            if not await _code_is_right(service, row, code):
                refusal = Problem(401, "wrong_code", _("The code is wrong or used. Give the next one."))
        async with service.engine.begin() as connection:
            if row and not refusal:
                await attempt.succeed(connection)
                return row
            under_attack = await attempt.fail(connection) == MANY_FAILURES
    if row and under_attack:
        await service.audit_writer.note(alerts.alert(store.account_in(row), "failed_sign_ins", MANY_FAILURES))
    raise refusal or _wrong_credentials()


async def begin_session(service: Service, row: Row[Any], code_given_at: int) -> Session:
    """The token has the generations that were read with the password, so any later revocation ends this session too."""
    if row.withdrawn_at or row.disabled or row.body_disabled:
        raise Problem(403, "disabled", _("This ID cannot be used. Ask your administrator."))
    if store.has_expired(row):
        raise Problem(403, "expired", _("This ID has expired. Ask your administrator to extend it."))
    async with service.change() as change:
        await store.change(change.connection, row.user, signed_in_at=func.now())
    claims = Claims(
        row.user,
        row.org,
        row.role,
        generation=row.generation,
        body_generation=row.body_generation or 0,
        initial_password=row.password_hash == row.initial_hash,
        government_only=row.line == "government",
        code_given_at=code_given_at,
    )
    if row.expires_at:
        claims = replace(claims, exp=min(claims.exp, row.expires_at.timestamp()))
    change_password: Literal["required", "advised"] | None = None
    if claims.initial_password:
        change_password = "required"
    elif now() - row.password_set_at >= PROMPT_AFTER:
        change_password = "advised"
    return Session(
        row.user,
        row.org,
        row.role,
        token=sign(claims, service.settings),
        expires_at=datetime.fromtimestamp(claims.exp, JAPAN),
        device=device_token(key_for(service.settings, "sign-in"), row.password_hash),
        change_password=change_password,
        set_up_totp=second_factor.is_owed(service.registry_state, claims),
    )
