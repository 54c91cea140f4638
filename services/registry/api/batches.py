"""IDs for staff whom another body sends: many at once, on printed slips, and expiring by themselves."""

import secrets
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from msgspec import Meta, Struct

from services.registry import store
from services.registry.accounts.slips import slips
from services.registry.api.accounts import NewAccounts, issue
from services.registry.register import AccountRequest, EndTime, Line, may_issue
from shared.audit import audit_context
from shared.bodies import bodies
from shared.problems import invalid
from shared.roles import ADMINISTERING, Role, UserName
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, ClaimsDep, JsonBody, ServiceDep
from shared.web.downloads import Download, pdf
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
MOST_AT_ONCE = 200
_LETTERS = "abcdefghjkmnpqrstuvwxyz"


class BatchRequest(Struct, forbid_unknown_fields=True):
    """`sent_by` is the sending body's name or code. The register has it as each ID's department."""

    count: Annotated[int, Meta(ge=1, le=MOST_AT_ONCE)]
    role: Role
    sent_by: Annotated[str, Meta(min_length=1, max_length=100, pattern=r"\S")]
    expires_at: EndTime
    line: Line = "any"


class Slip(Struct):
    """An item of the answer that issued the ID will do."""

    user: UserName
    password: Annotated[str, Meta(pattern=r"^[!-~]{8,32}$(?!\n)", description="As it was issued")]


class SlipRequest(Struct, forbid_unknown_fields=True):
    items: Annotated[list[Slip], Meta(min_length=1, max_length=MOST_AT_ONCE)]


@router.post(
    "/accounts/batches", status_code=201, dependencies=[Depends(Access(ADMINISTERING, at_once=2, audit="account"))]
)
async def issue_batch(
    service: ServiceDep, claims: ClaimsDep, request: Request, body: JsonBody[BatchRequest]
) -> NewAccounts:
    """Issue numbered IDs of one's own body that expire, and be told their initial passwords this once."""
    if body.role in ADMINISTERING:
        raise invalid("role", _("Choose another role. Administrators are issued one by one."))
    batch = "".join(secrets.choice(_LETTERS) for _letter in range(5))
    department = bodies()[body.sent_by].name if body.sent_by in bodies() else body.sent_by
    wanted = [
        AccountRequest(
            user=f"ouen-{batch}-{number:03}",
            role=body.role,
            line=body.line,
            department=department,
            expires_at=body.expires_at,
        )
        for number in range(1, body.count + 1)
    ]
    return NewAccounts(await issue(service, claims, wanted, request))


@router.post("/accounts/slips", dependencies=[Depends(Access(ADMINISTERING, at_once=4, audit="export"))])
async def print_slips(
    service: ServiceDep, caller: CallerDep, request: Request, body: JsonBody[SlipRequest]
) -> Download:
    """Get an A4 PDF of slips to cut apart. No password is kept, so each comes with the request, and is not checked."""
    audit_context().about = str(len(body.items))
    accounts = []
    async with service.engine.connect() as connection:
        for number, slip in enumerate(body.items):
            row = await store.find_account(connection, slip.user)
            if row is None or not may_issue(caller, row.org, row.role):
                raise invalid(f"items[{number}].user", _("Give an ID that you have issued."))
            accounts.append((store.register_entry_of(row), slip.password))
    return await pdf("anpi-slips", partial(slips, accounts, str(request.base_url)[:100]))
