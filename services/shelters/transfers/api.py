"""The routes for transfers."""

from uuid import UUID

from fastapi import APIRouter, Depends

from services.shelters.transfers import manifests, sending
from shared.messages.events import Area
from shared.roles import ORGANISING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.downloads import Download
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
HERE = "/incidents/{incident}/transfers"
ONE = f"{HERE}/{{transfer}}"
# Each holds a connection while it waits for the other services.
MOVING = Access(ORGANISING, at_once=2, body_limit=128 * 1024)


@router.post(HERE, status_code=201, dependencies=[Depends(MOVING)])
async def send_transfer(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[sending.TransferForm]
) -> sending.Transferred:
    """Move people together. Each gets a departure, and a new entry with all their restrictions."""
    return await sending.send(service, incident.id, caller, body)


@router.get(HERE, dependencies=[Depends(Access(ORGANISING, audit=None))])
async def list_transfers(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> manifests.Transfers:
    """List the transfers that one's own body sent or receives, the latest first."""
    return await manifests.list_page(service, Area(incident.id, caller.org), int(query.after or 0), query.limit)


@router.get(ONE, dependencies=[Depends(Access(ORGANISING))])
async def show_manifest(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, transfer: UUID
) -> manifests.Manifest:
    """Show who is on a transfer, and who has arrived."""
    return await manifests.read(service, Area(incident.id, caller.org), transfer)


@router.get(f"{ONE}/file", dependencies=[Depends(Access(ORGANISING, at_once=4, audit="export"))])
async def print_manifest(service: ServiceDep, caller: CallerDep, incident: IncidentDep, transfer: UUID) -> Download:
    """Get the manifest as a PDF."""
    return await manifests.as_pdf(service, incident, Area(incident.id, caller.org), transfer)


@router.post(f"{ONE}/confirmation", dependencies=[Depends(MOVING)])
async def confirm_transfer(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    transfer: UUID,
    body: JsonBody[manifests.Confirmation],
) -> sending.Transferred:
    """As the receiving body, record who has arrived. They become its own entries. It can be done in parts."""
    return await manifests.confirm(service, incident.id, caller, transfer, body)
