from datetime import datetime
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Struct
from msgspec.structs import replace

from services.registry.acting import ending, rules, store
from services.registry.acting.rules import Acting, ActingRequest
from services.registry.api.sessions import change_applied_everywhere, find
from shared.audit import audit_context
from shared.japanese.dates import JAPAN, now
from shared.problems import not_applicable, not_found
from shared.roles import ALL_STAFF, Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import second_factor
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, JsonBody, QueryString, ServiceDep
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.tokens import ActingClaim, Claims, sign

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)


class ActingSession(Struct):
    """`token` has the other body's rights until `expires_at`. The token that asked for it keeps one's own."""

    acting: Acting
    token: str
    expires_at: datetime


class ActingPage(Struct):
    total: int
    items: list[Acting]
    next: str | None


def claims_for(claims: Claims, acting: Acting) -> Claims:
    """It stays the same session, so whatever ends that one ends this."""
    return replace(claims, acting=ActingClaim(str(acting.id), acting.org, acting.until))


def _session_for(service: Service, claims: Claims, acting: Acting) -> ActingSession:
    acting_claims = claims_for(claims, acting)
    if second_factor.is_owed(service.registry_state, acting_claims):
        raise second_factor.SecondFactorRequired
    audit_context().caller = acting_claims.account
    expires_at = min(acting.until, datetime.fromtimestamp(claims.exp, JAPAN))
    return ActingSession(acting, sign(acting_claims, service.settings), expires_at)


async def _find_acting(service: Service, caller: Account, id: UUID) -> Acting:
    async with service.engine.connect() as connection:
        acting = await store.find(connection, id)
    if acting is None or not rules.concerns(acting, caller):
        raise not_found(_("No acting with this id concerns you."))
    return acting


@router.post("/acting", status_code=201, dependencies=[Depends(Access(ALL_STAFF, audit="account"))])
async def begin_acting(service: ServiceDep, claims: ClaimsDep, body: JsonBody[ActingRequest]) -> ActingSession:
    """Act for a body below one's own, in one's own role. It needs nobody's approval, and that body can end it."""
    acting = rules.new_acting(claims.account, body, now(), (await find(service, claims.sub)).expires_at)
    async with service.change() as change:
        await lock(change.connection, ("acting", acting.user))
        if await store.users_acting_for(change.connection, acting.org, [acting.user]):
            raise not_applicable(_("You already act for this body. Go on with that from the list, or end it first."))
        await store.add(change.connection, acting)
        return _session_for(service, claims, acting)


@router.get("/acting", dependencies=[Depends(Access(ALL_STAFF, audit=None))])
async def list_acting(service: ServiceDep, caller: CallerDep, query: QueryString[Paging]) -> ActingPage:
    """List one's own. An organiser or an administrator also gets all that is done for or by their body."""
    start = int(query.after or 0)
    async with service.engine.connect() as connection:
        total, items = await store.seen_by(connection, caller, start, query.limit)
    return ActingPage(total, items, str(start + query.limit) if start + query.limit < total else None)


@router.post("/acting/{acting}/session", status_code=201, dependencies=[Depends(Access(ALL_STAFF, audit="sign_in"))])
async def resume_acting(service: ServiceDep, claims: ClaimsDep, acting: UUID) -> ActingSession:
    """Go on with one's own acting, after signing in again."""
    found = await _find_acting(service, claims.account, acting)
    if found.user != claims.sub or not found.in_force:
        raise not_applicable(_("This acting has ended, or is someone else's. Begin one of your own."))
    return _session_for(service, claims, found)


@router.post(
    "/acting/{acting}/end",
    dependencies=[Depends(Access(ALL_STAFF, audit="account", internet=True, without_second_factor=True))],
)
async def end_acting(service: ServiceDep, caller: CallerDep, acting: UUID) -> Acting:
    """End it, and the IDs that were issued under it. That holds everywhere once this is answered.

    Whoever acts may, and so may an organiser or an administrator of either body.
    """
    found = await _find_acting(service, caller, acting)
    audit_context().about = f"{found.org} {found.user}"
    async with change_applied_everywhere(service) as connection:
        await ending.end_one(service, connection, acting, caller.user)
    return await _find_acting(service, caller, acting)
