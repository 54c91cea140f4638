"""The roles of which a body requires an authenticator. shared/web/second_factor.py applies the rule."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.registry import store
from services.registry.api.sessions import change_applied_everywhere
from services.registry.register import refuse_while_acting
from shared.audit import audit_context
from shared.problems import invalid, not_applicable
from shared.roles import ADMINISTERING, Role, roles_of
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import second_factor
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, JsonBody, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.tokens import Claims

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
PATH = "/accounts/second-factor"


class SecondFactorRequest(Struct, forbid_unknown_fields=True):
    roles: Annotated[list[Role], Meta(max_length=20)]


class SecondFactorRule(Struct):
    """`without_totp` counts, for each of the body's roles, the IDs in use that have no authenticator."""

    roles: list[Role]
    without_totp: dict[Role, int]


async def change_rule(service: Service, claims: Claims, wanted: Mapping[Role, bool]) -> None:
    refuse_while_acting(claims.account)
    if wanted.keys() - roles_of(claims.org):
        raise invalid("roles", _("Choose among your body's roles: {names}.", names=", ".join(roles_of(claims.org))))
    state = service.registry_state
    if wanted.get(claims.role) and not second_factor.is_given(state, claims):
        raise not_applicable(
            _("First set up your own authenticator and sign in with it. Otherwise this would shut you out too.")
        )
    audit_context().about = " ".join(f"{role}={'on' if required else 'off'}" for role, required in wanted.items())
    async with change_applied_everywhere(service) as connection:
        for role, required in wanted.items():
            await state.record(connection, "second_factor", second_factor.rule_name(claims.org, role), int(required))


@router.get(PATH, dependencies=[Depends(Access(ADMINISTERING, audit=None))])
async def show_second_factor(service: ServiceDep, caller: CallerDep) -> SecondFactorRule:
    """Show which of one's own body's roles must use an authenticator app."""
    async with service.engine.connect() as connection:
        register = await store.accounts_of(connection, caller.org)
    without = [each.role for each in register if each.standing in ("initial", "active") and not each.totp]
    roles = roles_of(caller.org)
    return SecondFactorRule(
        [role for role in roles if second_factor.is_required(service.registry_state, caller.org, role)],
        {role: without.count(role) for role in roles},
    )


@router.put(PATH, dependencies=[Depends(Access(ADMINISTERING, audit="account"))])
async def set_second_factor(
    service: ServiceDep, claims: ClaimsDep, caller: CallerDep, body: JsonBody[SecondFactorRequest]
) -> SecondFactorRule:
    """Require an authenticator app of these roles of one's own body, and of no other.

    It holds everywhere once answered, also for the sessions that have begun.
    """
    await change_rule(service, claims, dict.fromkeys(roles_of(caller.org), False) | dict.fromkeys(body.roles, True))
    return await show_second_factor(service, caller)
