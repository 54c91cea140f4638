"""A body's rule that some of its roles must use an authenticator. Every process applies it to every request."""

import time

from shared.problems import Problem
from shared.roles import Role
from shared.runtime.registry_state import RegistryState
from shared.translations.phrases import _
from shared.web.tokens import Claims


class SecondFactorRequired(Problem):
    def __init__(self) -> None:
        super().__init__(
            403,
            "second_factor_required",
            _(
                "This role must use an authenticator app. Set one up on the page of your ID, or with `anpi totp`. "
                "If you have one, sign in again with its code."
            ),
        )


def milliseconds_now() -> int:
    return time.time_ns() // 1_000_000


def rule_name(org: str, role: Role) -> str:
    return f"{org}/{role}"


def is_required(state: RegistryState, org: str, role: Role) -> bool:
    return bool(state.value("second_factor", rule_name(org, role)))


def is_given(state: RegistryState, claims: Claims) -> bool:
    """A code from an authenticator that has since been removed counts for nothing."""
    return claims.code_given_at > state.value("totp_removed", claims.sub)


def is_owed(state: RegistryState, claims: Claims) -> bool:
    """Whoever acts for another body is under the rules of both."""
    required = is_required(state, claims.org, claims.role) or (
        claims.acting is not None and is_required(state, claims.acting.org, claims.role)
    )
    return required and not is_given(state, claims)
