from typing import Annotated
from uuid import UUID, uuid4

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.inquiry.calls import store
from services.inquiry.calls.call import Call, Details, Step
from services.inquiry.calls.desk import Desk, find_call
from shared.messages.events import Area
from shared.roles import ANSWERING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
CALLS = "/incidents/{incident}/calls"
_Count = Annotated[int, Meta(ge=0, le=2**31)]


class NewCall(Details, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Any one field of what was said is enough. Choose an `id`, and a retry stores nothing twice."""

    id: UUID | None = None
    step: Step | None = None


class CallAmendment(Details, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """With the `revision` that was read, it is refused if there has been another change since."""

    revision: _Count | None = None


class StepRequest(Struct, forbid_unknown_fields=True):
    """With the `steps` that were read as `seen`, it is refused if there has been another since.

    Taking a call over from a colleague needs `seen`.
    """

    step: Step
    seen: _Count | None = None


class CallQuery(Paging, forbid_unknown_fields=True):
    done: bool = False


class CallPage(Struct):
    total: int
    items: list[Call]
    next: str | None


@router.post(CALLS, status_code=201, dependencies=[Depends(Access(ANSWERING))])
async def log_call(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, body: JsonBody[NewCall]
) -> Call:
    """Log a call with whatever the caller knows, and take its first step if one is given."""
    return await Desk(service, incident, caller, language).log(body.id or uuid4(), body, body.step)


@router.get(CALLS, dependencies=[Depends(Access(ANSWERING))])
async def list_calls(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[CallQuery]
) -> CallPage:
    """List one's own body's calls to finish or return, oldest first, or those that are done, latest first."""
    area, start = Area(incident.id, caller.org), int(query.after or 0)
    async with service.snapshot() as connection:
        total = await store.count(connection, area, query.done)
        items = await store.some(connection, area, query.done, start, query.limit)
    return CallPage(total, items, str(start + query.limit) if start + query.limit < total else None)


@router.get(f"{CALLS}/{{call}}", dependencies=[Depends(Access(ANSWERING))])
async def show_call(service: ServiceDep, caller: CallerDep, incident: IncidentDep, call: UUID) -> Call:
    """Show a call."""
    return await find_call(service, Area(incident.id, caller.org), call)


@router.put(f"{CALLS}/{{call}}", dependencies=[Depends(Access(ANSWERING))])
async def amend_call(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    call: UUID,
    body: JsonBody[CallAmendment],
) -> Call:
    """Replace what the caller said."""
    return await Desk(service, incident, caller, language).change(call, body, body.revision)


@router.post(f"{CALLS}/{{call}}/steps", dependencies=[Depends(Access(ANSWERING))])
async def take_call_step(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    call: UUID,
    body: JsonBody[StepRequest],
) -> Call:
    """Take a call, release it, say how returning it went, or make a watch or a missing report of it."""
    return await Desk(service, incident, caller, language).change(call, step=body.step, seen=body.seen)
