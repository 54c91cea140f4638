"""Bearer tokens. The registry signs one, and every service checks it against its copy of the revocations."""

import secrets
import time
from datetime import datetime, timedelta
from functools import lru_cache

import jwt
import msgspec
from msgspec import Struct, field

from shared.problems import FieldError, Problem
from shared.roles import Account, ActingAccount, Role
from shared.runtime.registry_state import RegistryState
from shared.runtime.settings import Settings
from shared.translations.phrases import _
from shared.web import signatures

LIFETIME = timedelta(hours=12)
STOPPED = _("This ID has been stopped, or its password changed. If you cannot sign in again, call the administrator.")
ACTING_ENDED = _("Acting for the other body has ended. Sign in again to work for your own body.")


class ActingClaim(Struct, frozen=True):
    """It is revoked as a session is, under its `id`."""

    id: str
    org: str
    until: datetime


class Claims(Struct, frozen=True):
    """`org` is always the ID's own body. `account` is whom the session works for."""

    sub: str
    org: str
    role: Role
    exp: float = field(default_factory=lambda: int(time.time() + LIFETIME.total_seconds()))
    # A browser's `exp` is moved on as it is used, but never past this.
    end: float = 0
    session: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    generation: int = 0
    body_generation: int = 0
    initial_password: bool = False
    government_only: bool = False
    acting: ActingClaim | None = None
    # When this session gave a code from the ID's authenticator, in milliseconds. 0 if it never did.
    code_given_at: int = 0

    @property
    def account(self) -> Account:
        if self.acting:
            return ActingAccount(self.sub, self.acting.org, self.role, acting_from=self.org)
        return Account(self.sub, self.org, self.role)


class SessionEnded(Problem):
    """The token is genuine, but its session has been ended. With `is_stopped`, all of the ID's sessions have."""

    def __init__(self, account: Account, is_stopped: bool) -> None:
        refusal = _not_signed_in()
        if is_stopped:
            super().__init__(refusal.status, refusal.code, STOPPED, [FieldError("account", STOPPED)])
        else:
            super().__init__(refusal.status, refusal.code, refusal.phrase)
        self.account, self.is_stopped = account, is_stopped


class ActingEnded(SessionEnded):
    """The session does not fall back on the ID's own body, which would get what was meant for the other."""

    def __init__(self, account: Account) -> None:
        super().__init__(account, is_stopped=False)
        self.phrase = ACTING_ENDED


def sign(claims: Claims, settings: Settings) -> str:
    """Given the registry's settings. No other service's make a token that is taken, once there is a public key."""
    return signatures.write(msgspec.to_builtins(claims), settings)


def extend(token: str, claims: Claims, settings: Settings) -> str:
    """`claims` are the token's own, with another `exp`. Any service can do this."""
    return signatures.rewrite(token, msgspec.to_builtins(claims), settings.token_secret)


@lru_cache(maxsize=20_000)  # A terminal sends the same one all day.
def _decode_claims(token: str, secret: str, public_key: str | None, secret_until: datetime | None) -> Claims:
    return msgspec.convert(signatures.verify(token, secret, public_key, secret_until), Claims)


def read_token(token: str, settings: Settings, registry_state: RegistryState) -> Claims:
    try:
        claims = _decode_claims(token, settings.token_secret, settings.token_public_key, settings.token_secret_until)
    except (jwt.InvalidTokenError, msgspec.ValidationError):
        raise _not_signed_in() from None
    if claims.exp <= time.time():
        raise _not_signed_in()
    if registry_state.value("session", claims.session):
        raise SessionEnded(claims.account, is_stopped=False)
    if (
        registry_state.value("account", claims.sub) > claims.generation
        or registry_state.value("body", claims.org) > claims.body_generation
    ):
        raise SessionEnded(claims.account, is_stopped=True)
    if claims.acting and (
        claims.acting.until.timestamp() <= time.time() or registry_state.value("session", claims.acting.id)
    ):
        raise ActingEnded(claims.account)
    return claims


def _not_signed_in() -> Problem:
    return Problem(401, "not_signed_in", _("You are not signed in, or the session has expired. Sign in."))
