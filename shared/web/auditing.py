"""Notes a request in the audit trail, before its answer goes out."""

from uuid import uuid4

from starlette.requests import Request
from starlette.responses import Response

from shared.audit import Note, Noting
from shared.japanese.dates import now
from shared.runtime.service import Service
from shared.web.routes import Route
from shared.web.zones import address_of, zone_of


async def note_request(service: Service, route: Route, request: Request, response: Response, noted: Noting) -> None:
    """Being turned away is noted on any route."""
    kind = noted.kind or route.audit or ("view" if response.status_code == 403 else None)
    if not (kind and noted.caller):
        return
    incident = request.scope["given"].get("incident")
    await service.trail.note(
        Note(
            uuid4(),
            now(),
            noted.caller.user,
            noted.caller.org,
            noted.caller.role,
            zone_of(request),
            address_of(request),
            kind,
            route.endpoint.__name__,
            response.status_code,
            incident.id if incident else "",
            noted.about[:300],
            len(noted.entries) + noted.more_entries,
            b"".join(id.bytes for id in noted.entries),
        )
    )
