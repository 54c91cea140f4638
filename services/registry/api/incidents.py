"""An incident's life: opened, closed, and erased."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct
from msgspec.structs import asdict

from services.registry import store
from services.registry.api.accounts import only_fdma
from services.registry.api.sessions import change_applied_everywhere
from shared.audit import audit_context
from shared.bodies import FDMA, Body, bodies
from shared.incidents import STATES, Incident, ListedIncident, State
from shared.messages.events import IncidentOpened
from shared.messages.questions import IsErased
from shared.problems import Problem, invalid, not_applicable
from shared.roles import ADMINISTERING, ALL_STAFF, Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_INCIDENT = "/incidents/{incident}"


class IncidentList(Struct):
    items: list[ListedIncident]


class Bodies(Struct):
    items: list[Body]


class ErasureRequest(Struct, forbid_unknown_fields=True):
    confirm: Annotated[str, Meta(max_length=100, description="The incident's id")]


class Erasure(Struct):
    """`waiting` names the services that have yet to finish, or did not answer."""

    done: bool
    waiting: list[str]


def _with_state(service: Service, incident: Incident) -> ListedIncident:
    return ListedIncident(**asdict(incident), state=service.registry_state.state_of(incident.id))


async def _change_state(service: Service, caller: Account, incident: Incident, to: State) -> ListedIncident:
    only_fdma(caller)
    async with change_applied_everywhere(service) as connection:
        await lock(connection, ("rulings",))
        state = STATES[await service.registry_state.in_force(connection, "incident", incident.id)]
        if state == "erased" and to != state:
            raise not_applicable(_("This incident has been erased."))
        if (state, to) == ("open", "erased"):
            raise not_applicable(_("Close the incident before you erase it."))
        await service.registry_state.record(connection, "incident", incident.id, STATES.index(to))
    return _with_state(service, incident)


@router.get("/bodies", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def list_bodies() -> Bodies:
    """List every municipality and prefecture, FDMA and the Red Cross."""
    return Bodies(list(bodies().values()))


@router.post("/incidents", status_code=201, dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def open_incident(service: ServiceDep, caller: CallerDep, body: JsonBody[Incident]) -> Incident:
    """Open an incident. Only FDMA's administrators may."""
    only_fdma(caller)
    audit_context().about = body.id
    async with service.change() as transaction:
        if not await store.add_incident(transaction.connection, body):
            raise Problem(409, "taken", _("That incident id is taken. Choose another."))
        await transaction.send(IncidentOpened(incident=body.id, area=FDMA, opened=body))
    return body


@router.get("/incidents", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def list_incidents(service: ServiceDep) -> IncidentList:
    """List the incidents."""
    async with service.engine.connect() as connection:
        return IncidentList([_with_state(service, each) for each in await store.all_incidents(connection)])


@router.get(_INCIDENT, dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True, after_erasure=True))])
async def show_incident(service: ServiceDep, incident: IncidentDep) -> ListedIncident:
    """Show one incident."""
    return _with_state(service, incident)


@router.post(
    f"{_INCIDENT}/closure", dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))]
)
async def close_incident(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ListedIncident:
    """Make an incident read-only. Searches and inquiries go on. Only FDMA may."""
    return await _change_state(service, caller, incident, "closed")


@router.delete(
    f"{_INCIDENT}/closure", dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))]
)
async def reopen_incident(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ListedIncident:
    """Open a closed incident again. Only FDMA may."""
    return await _change_state(service, caller, incident, "open")


@router.post(
    f"{_INCIDENT}/erasure",
    status_code=202,
    dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))],
)
async def erase_incident(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[ErasureRequest]
) -> Erasure:
    """Erase a closed incident's people, and its answers, for good. Only figures are kept. Only FDMA may."""
    only_fdma(caller)
    if body.confirm != incident.id:
        raise invalid("confirm", _("Type {id} to confirm.", id=incident.id))
    await _change_state(service, caller, incident, "erased")
    return await show_erasure(service, incident)


@router.get(f"{_INCIDENT}/erasure", dependencies=[Depends(Access(ADMINISTERING, audit=None, after_erasure=True))])
async def show_erasure(service: ServiceDep, incident: IncidentDep) -> Erasure:
    """Show how far an erasure has come."""
    question = IsErased(incident=incident.id)
    names = IncidentOpened.receivers
    answers = await asyncio.gather(*(service.bus.ask(name, question, 3) for name in names), return_exceptions=True)
    waiting = [name for name, answer in zip(names, answers, strict=True) if answer is not True]
    return Erasure(not waiting, waiting)
