"""An incident's life: opened, closed, and erased."""

import asyncio
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import asdict

from services.registry import store
from services.registry.api.accounts import only_fdma
from services.registry.api.sessions import ruling_obeyed_everywhere
from shared.audit import noting
from shared.bodies import FDMA, Body, bodies
from shared.incidents import STATES, Incident, ListedIncident, State
from shared.messages.events import IncidentOpened
from shared.messages.questions import IsErased
from shared.problems import Problem, invalid, not_applicable
from shared.roles import ADMINISTERING, ALL_STAFF, Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.web.routes import Api

api = Api()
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


def _listed(service: Service, incident: Incident) -> ListedIncident:
    return ListedIncident(**asdict(incident), state=service.rulings.state_of(incident.id))


async def _move(service: Service, caller: Account, incident: Incident, to: State) -> ListedIncident:
    only_fdma(caller)
    async with ruling_obeyed_everywhere(service) as connection:
        await lock(connection, ("rulings",))
        state = STATES[await service.rulings.in_force(connection, "incident", incident.id)]
        if state == "erased" and to != state:
            raise not_applicable("この事案は消去済みです。", "This incident has been erased.")
        if (state, to) == ("open", "erased"):
            raise not_applicable("消去する前に、事案を終了してください。", "Close the incident before you erase it.")
        await service.rulings.rule(connection, "incident", incident.id, STATES.index(to))
    return _listed(service, incident)


@api.route("GET", "/bodies", ALL_STAFF, audit=None, internet=True)
async def list_bodies() -> Bodies:
    """List every municipality and prefecture, FDMA and the Red Cross."""
    return Bodies(list(bodies().values()))


@api.route("POST", "/incidents", ADMINISTERING, status=201, audit="incident")
async def open_incident(service: Service, caller: Account, body: Incident) -> Incident:
    """Open an incident. Only FDMA's administrators may."""
    only_fdma(caller)
    noting().about = body.id
    async with service.change() as transaction:
        if not await store.add_incident(transaction.connection, body):
            raise Problem(
                409,
                "taken",
                "この事案IDは使われています。別のIDにしてください。",
                "That incident id is taken. Choose another.",
            )
        await transaction.send(IncidentOpened(incident=body.id, area=FDMA, opened=body))
    return body


@api.route("GET", "/incidents", ALL_STAFF, audit=None, internet=True)
async def list_incidents(service: Service) -> IncidentList:
    """List the incidents."""
    async with service.engine.connect() as connection:
        return IncidentList([_listed(service, each) for each in await store.all_incidents(connection)])


@api.route("GET", _INCIDENT, ALL_STAFF, audit=None, internet=True, after_erasure=True)
async def show_incident(service: Service, incident: Incident) -> ListedIncident:
    """Show one incident."""
    return _listed(service, incident)


@api.route("POST", f"{_INCIDENT}/closure", ADMINISTERING, audit="incident", after_erasure=True)
async def close_incident(service: Service, caller: Account, incident: Incident) -> ListedIncident:
    """Make an incident read-only. Searches and inquiries go on. Only FDMA may."""
    return await _move(service, caller, incident, "closed")


@api.route("DELETE", f"{_INCIDENT}/closure", ADMINISTERING, audit="incident", after_erasure=True)
async def reopen_incident(service: Service, caller: Account, incident: Incident) -> ListedIncident:
    """Open a closed incident again. Only FDMA may."""
    return await _move(service, caller, incident, "open")


@api.route("POST", f"{_INCIDENT}/erasure", ADMINISTERING, status=202, audit="incident", after_erasure=True)
async def erase_incident(service: Service, caller: Account, incident: Incident, body: ErasureRequest) -> Erasure:
    """Erase a closed incident's people, and its answers, for good. Only figures are kept. Only FDMA may."""
    only_fdma(caller)
    if body.confirm != incident.id:
        raise invalid("confirm", f"確認のため {incident.id} と入力してください。", f"Type {incident.id} to confirm.")
    await _move(service, caller, incident, "erased")
    return await show_erasure(service, incident)


@api.route("GET", f"{_INCIDENT}/erasure", ADMINISTERING, audit=None, after_erasure=True)
async def show_erasure(service: Service, incident: Incident) -> Erasure:
    """Show how far an erasure has come."""
    question, names = IsErased(incident=incident.id), IncidentOpened.receivers
    answers = await asyncio.gather(*(service.bus.ask(name, question, 3) for name in names), return_exceptions=True)
    waiting = [name for name, answer in zip(names, answers, strict=True) if answer is not True]
    return Erasure(not waiting, waiting)
