"""Bearer tokens. The registry signs one, and every service checks it against its copy of the revocations."""

import secrets
import time
from datetime import timedelta
from functools import lru_cache

import jwt
import msgspec
from msgspec import Struct, field

from shared.problems import FieldError, Problem
from shared.roles import Account, Role
from shared.runtime.registry_state import RegistryState
from shared.translations.phrases import _

LIFETIME = timedelta(hours=12)
STOPPED = _("This ID has been stopped, or its password changed. If you cannot sign in again, call the administrator.")


class Claims(Struct, frozen=True):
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

    @property
    def account(self) -> Account:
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


def sign(claims: Claims, secret: str) -> str:
    return jwt.encode(msgspec.to_builtins(claims), secret, algorithm="HS256")


@lru_cache(maxsize=20_000)  # A terminal sends the same one all day.
def _decode_claims(token: str, secret: str) -> Claims:
    return msgspec.convert(jwt.decode(token, secret, algorithms=["HS256"], options={"require": ["exp"]}), Claims)


def read_token(token: str, secret: str, registry_state: RegistryState) -> Claims:
    try:
        claims = _decode_claims(token, secret)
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
    return claims


def _not_signed_in() -> Problem:
    return Problem(401, "not_signed_in", _("You are not signed in, or the session has expired. Sign in."))
