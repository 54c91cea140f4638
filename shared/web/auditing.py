"""Notes a request in the audit trail, before its answer goes out."""

from starlette.requests import Request
from starlette.responses import Response

from shared.audit import Noting
from shared.runtime.service import Service
from shared.web.routes import Route
from shared.web.zones import address_of, zone_of


def noting_for(route: Route, request: Request) -> Noting:
    return Noting(route.endpoint.__name__, zone_of(request), address_of(request), route.audit, route.status)


async def note_request(service: Service, response: Response, noted: Noting) -> None:
    """A change has been noted as it committed. If the request failed after that, a second note says so."""
    if noted.is_on_disk and response.status_code < 400:
        return
    if note := noted.note(response.status_code):
        await service.trail.note(note)
