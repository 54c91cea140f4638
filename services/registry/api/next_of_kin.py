"""A body's rule that the next of kin hear of a death before any inquirer does.

The registry keeps it so that every process has it. Search applies it.
"""

from fastapi import APIRouter, Depends
from msgspec import Struct

from services.registry.api.sessions import change_applied_everywhere
from shared.audit import audit_context
from shared.problems import closed
from shared.roles import ORGANISING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
PATH = "/incidents/{incident}/next-of-kin"


class KinFirstRequest(Struct, forbid_unknown_fields=True):
    required: bool


class KinFirst(Struct):
    """`required` is one's own body's choice. `required_by` has every body whose choice binds its entries."""

    required: bool
    required_by: list[str]


@router.get(PATH, dependencies=[Depends(Access(ORGANISING, audit=None))])
async def show_kin_first(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> KinFirst:
    """Show whether the next of kin must be told first of the deaths that one's own body enters."""
    requiring = service.registry_state.requiring_kin_first(incident.id, caller.org)
    return KinFirst(caller.org in requiring, requiring)


@router.put(PATH, dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def set_kin_first(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[KinFirstRequest]
) -> KinFirst:
    """Require it, or stop requiring it, for the deaths that one's own body and those below it enter.

    It holds at once at every counter, also for the deaths that are already published.
    """
    if not body.required and service.registry_state.state_of(incident.id) == "closed":
        raise closed()
    audit_context().about = "on" if body.required else "off"
    async with change_applied_everywhere(service) as connection:
        await service.registry_state.record(connection, "kin_first", f"{incident.id}/{caller.org}", int(body.required))
    return await show_kin_first(service, caller, incident)
