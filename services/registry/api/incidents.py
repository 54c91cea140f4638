"""An incident's life: opened, adopted, closed, and erased."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct
from msgspec.structs import asdict
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry import store
from services.registry.api.sessions import change_applied_everywhere
from services.registry.backups import files as backup_files
from services.registry.backups.files import HoldingBackup
from services.registry.process_progress import ProcessProgress
from shared.audit import audit_context
from shared.bodies import FDMA, RED_CROSS, Body, at_and_above, bodies, is_at_or_above
from shared.incidents import STATES, Incident, IncidentRequest, ListedIncident, State
from shared.messages.events import IncidentAdopted, IncidentOpened
from shared.messages.questions import IsErased
from shared.problems import Problem, closed, forbidden, invalid, not_applicable
from shared.roles import ADMINISTERING, ALL_STAFF, Account
from shared.runtime import hops
from shared.runtime.database import lock
from shared.runtime.registry_state import LOOKUP_CHOICES
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access, no_such_incident
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_INCIDENT = "/incidents/{incident}"
# That one body has opened and not erased. FDMA has no limit.
MOST_INCIDENTS = 1000


class IncidentList(Struct):
    items: list[ListedIncident]


class Bodies(Struct):
    items: list[Body]


class ErasureRequest(Struct, forbid_unknown_fields=True):
    confirm: Annotated[str, Meta(max_length=100, description="The incident's id")]


class Erasure(Struct):
    """`waiting` names the services that have yet to finish, or did not answer.

    `backups` are the files that still hold the incident, and `backups_moved_or_deleted` those that held it and are no
    longer where they were written. Both are null for anyone but the top tier.
    """

    done: bool
    waiting: list[str]
    backups: list[HoldingBackup] | None = None
    backups_moved_or_deleted: list[HoldingBackup] | None = None


class AdoptionRequest(Struct, forbid_unknown_fields=True):
    pass


class PublicLookup(Struct, forbid_unknown_fields=True):
    enabled: bool


def _listed(service: Service, opened: Incident) -> ListedIncident:
    incident = service.registry_state.as_it_is_now(opened)
    return ListedIncident(
        id=incident.id,
        name=incident.name,
        law=incident.law,
        drill=incident.drill,
        auto_report=incident.auto_report,
        state=service.registry_state.state_of(incident.id),
        top=incident.top,
        opened_by=incident.opened_by,
        public_lookup=incident.is_public,
    )


async def every_incident(service: Service) -> list[ListedIncident]:
    async with service.engine.connect() as connection:
        return [_listed(service, each) for each in await store.all_incidents(connection)]


def knows_of(caller: Account, incident: ListedIncident | Incident) -> bool:
    """FDMA's administrator sees every incident's name, so as to adopt it."""
    return is_at_or_above(incident.top, caller.org) or caller.administers_fdma


def _only_the_top_tier(caller: Account, incident: Incident) -> None:
    if caller.org != incident.top:
        raise forbidden(_("This is for an administrator of {body} only.", body=bodies()[incident.top].name))


async def _change_state(service: Service, caller: Account, incident: Incident, to: State) -> ListedIncident:
    _only_the_top_tier(caller, incident)
    async with change_applied_everywhere(service) as connection:
        state = STATES[await service.registry_state.in_force(connection, "incident", incident.id)]
        if state == "erased" and to != state:
            raise not_applicable(_("This incident has been erased."))
        if (state, to) == ("open", "erased"):
            raise not_applicable(_("Close the incident before you erase it."))
        await service.registry_state.record(connection, "incident", incident.id, STATES.index(to))
    return _listed(service, incident)


@router.get("/bodies", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def list_bodies() -> Bodies:
    """List every municipality and prefecture, FDMA and the Red Cross."""
    return Bodies(list(bodies().values()))


@router.post("/incidents", status_code=201, dependencies=[Depends(Access(ADMINISTERING, audit="incident"))])
async def open_incident(service: ServiceDep, caller: CallerDep, body: JsonBody[IncidentRequest]) -> ListedIncident:
    """Open an incident, with one's own body as its top tier. Only that body and those below it can see it."""
    if caller.org == RED_CROSS:
        raise forbidden(_("Only a municipality, a prefecture or FDMA opens an incident."))
    incident = Incident(**asdict(body), opened_by=caller.org)
    audit_context().about = incident.id
    async with service.change() as transaction:
        await lock(transaction.connection, ("incidents", caller.org))
        if await _count_in_use(service, transaction.connection, caller.org) >= MOST_INCIDENTS and caller.org != FDMA:
            raise not_applicable(_("A body may keep {most:,} incidents. Erase an old one first.", most=MOST_INCIDENTS))
        if not await store.add_incident(transaction.connection, incident):
            raise Problem(409, "taken", _("That incident id is taken. Choose another."))
        audit_context().incident = incident.id
        await transaction.send(IncidentOpened(incident=incident.id, area=caller.org, opened=incident))
    return _listed(service, incident)


async def _count_in_use(service: Service, connection: AsyncConnection, body: str) -> int:
    own = [each for each in await store.all_incidents(connection) if each.opened_by == body]
    return sum(service.registry_state.state_of(each.id) != "erased" for each in own)


@router.get("/incidents", dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True))])
async def list_incidents(service: ServiceDep, caller: CallerDep) -> IncidentList:
    """List the incidents whose top tier is one's own body or one above it. FDMA's administrators get all."""
    return IncidentList([each for each in await every_incident(service) if knows_of(caller, each)])


@router.get(
    _INCIDENT,
    dependencies=[Depends(Access(ALL_STAFF, audit=None, internet=True, after_erasure=True, from_above=True))],
)
async def show_incident(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ListedIncident:
    """Show one incident."""
    if not knows_of(caller, incident):
        raise no_such_incident()
    return _listed(service, incident)


@router.post(f"{_INCIDENT}/adoption", dependencies=[Depends(Access(ADMINISTERING, audit="incident", from_above=True))])
async def adopt_incident(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, _body: JsonBody[AdoptionRequest]
) -> ListedIncident:
    """Make one's own body the top tier of an incident that a body below has. It cannot be undone.

    What was published arrives in one's own area, and reaches further once one's organiser publishes it.
    """
    tiers = at_and_above(incident.opened_by)
    async with service.change() as transaction:
        await lock(transaction.connection, ("rulings",))
        tiers_up = await service.registry_state.in_force(transaction.connection, "adoption", incident.id)
        if caller.org not in tiers[tiers_up:]:
            raise forbidden(_("Only a body above {body} can adopt this incident.", body=bodies()[tiers[tiers_up]].name))
        if caller.org != tiers[tiers_up]:
            await service.registry_state.record(
                transaction.connection, "adoption", incident.id, tiers.index(caller.org)
            )
            await transaction.send(IncidentAdopted(incident=incident.id, area=caller.org), urgent=True)
    await service.registry_state.load()
    await service.part(ProcessProgress).wait_until_all_applied()
    await service.catch_up(hops.of_adoptions(incident.id), seconds=10)
    return _listed(service, incident)


@router.put(
    f"{_INCIDENT}/public-lookup", dependencies=[Depends(Access(ADMINISTERING, audit="incident", when_closed=True))]
)
async def set_public_lookup(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[PublicLookup]
) -> ListedIncident:
    """Give an incident its public pages, or take them away. Only its top tier may."""
    _only_the_top_tier(caller, incident)
    if body.enabled and service.registry_state.state_of(incident.id) == "closed":
        raise closed()
    audit_context().about = "on" if body.enabled else "off"
    async with change_applied_everywhere(service) as connection:
        await service.registry_state.record(
            connection, "public_lookup", incident.id, LOOKUP_CHOICES.index(body.enabled)
        )
    return _listed(service, incident)


@router.post(
    f"{_INCIDENT}/closure", dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))]
)
async def close_incident(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ListedIncident:
    """Make an incident read-only. Searches and inquiries go on. Only its top tier may."""
    return await _change_state(service, caller, incident, "closed")


@router.delete(
    f"{_INCIDENT}/closure", dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))]
)
async def reopen_incident(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ListedIncident:
    """Open a closed incident again. Only its top tier may."""
    return await _change_state(service, caller, incident, "open")


@router.post(
    f"{_INCIDENT}/erasure",
    status_code=202,
    dependencies=[Depends(Access(ADMINISTERING, audit="incident", after_erasure=True))],
)
async def erase_incident(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[ErasureRequest]
) -> Erasure:
    """Erase a closed incident's people, and its answers, for good. Only its top tier may."""
    _only_the_top_tier(caller, incident)
    if body.confirm != incident.id:
        raise invalid("confirm", _("Type {id} to confirm.", id=incident.id))
    await _change_state(service, caller, incident, "erased")
    return await show_erasure(service, caller, incident)


@router.get(f"{_INCIDENT}/erasure", dependencies=[Depends(Access(ADMINISTERING, audit=None, after_erasure=True))])
async def show_erasure(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> Erasure:
    """Show how far an erasure has come, and to the top tier which backups still hold the incident."""
    question = IsErased(incident=incident.id)
    names = IncidentOpened.receivers
    answers = await asyncio.gather(*(service.bus.ask(name, question, 3) for name in names), return_exceptions=True)
    waiting = [name for name, answer in zip(names, answers, strict=True) if answer is not True]
    if caller.org != incident.top:
        return Erasure(not waiting, waiting)
    async with service.engine.connect() as connection:
        being_written = await backup_files.being_written(connection)
        files = await backup_files.every_file(connection)
    there, missing = await backup_files.holding(files, incident.id)
    return Erasure(not waiting, waiting, being_written + there, missing)
