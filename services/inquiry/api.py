from uuid import UUID

from msgspec import Struct

from services.inquiry import answering, store, watching
from services.inquiry.forms import Inquiry, KeptCopy, Reply
from shared.audit import noting
from shared.incidents import Incident
from shared.messages import Area
from shared.problems import not_applicable, not_found
from shared.roles import ANSWERING, Account
from shared.runtime.service import Service
from shared.web.routes import Api, Paging

api = Api()


class Watched(Struct):
    watched: bool


@api.route("POST", "/incidents/{incident}/inquiries", ANSWERING, status=201, audit="answer")
async def answer_inquiry(service: Service, caller: Account, incident: Incident, body: Inquiry) -> Reply:
    """Answer an inquiry, and keep a copy.

    `refuse` records a refusal for an improper purpose, with its reason. `public_interest` is for organisers.
    """
    copy = await answering.draft(service, incident, caller, body)
    async with service.change() as change:
        await store.keep_copy(change.connection, Area(incident.id, caller.org), copy)
    return Reply(*(getattr(copy, field) for field in Reply.__struct_fields__))


@api.route("GET", "/incidents/{incident}/inquiries", ANSWERING)
async def list_inquiries(service: Service, caller: Account, incident: Incident, query: Paging) -> store.CopyPage:
    """List the inquiries that one's own body answered, latest first."""
    async with service.engine.connect() as connection:
        return await store.copies(connection, Area(incident.id, caller.org), query)


@api.route("GET", "/incidents/{incident}/inquiries/{inquiry}", ANSWERING)
async def show_inquiry(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> KeptCopy:
    """Show an inquiry and its answer, as it was given."""
    async with service.engine.connect() as connection:
        copy = await store.find_copy(connection, Area(incident.id, caller.org), inquiry)
    if copy is None:
        raise not_found("自団体が受けた照会にこのIDはありません。", "Your body answered no inquiry with this id.")
    noting().concerning(copy)
    return copy


@api.route("PUT", "/incidents/{incident}/inquiries/{inquiry}/watch", ANSWERING)
async def begin_watch(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> Watched:
    """Leave an inquiry that was `not_held` on watch."""
    if (copy := await show_inquiry(service, caller, incident, inquiry)).outcome != "not_held":
        raise not_applicable("待機にできるのは「該当なし」の照会だけです。", "Only a `not_held` inquiry is watched.")
    await watching.begin(service, incident, caller.org, copy)
    return Watched(True)


@api.route("DELETE", "/incidents/{incident}/inquiries/{inquiry}/watch", ANSWERING)
async def end_watch(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> Watched:
    """End a watch."""
    async with service.change() as change:
        await watching.end(change.connection, Area(incident.id, caller.org), inquiry)
    return Watched(False)


@api.route("GET", "/incidents/{incident}/watches", ANSWERING)
async def list_watches(service: Service, caller: Account, incident: Incident, query: Paging) -> watching.WatchPage:
    """List one's own body's watches, those with a match first. To tell the inquirer, make the inquiry again."""
    async with service.engine.connect() as connection:
        return await watching.listed(connection, Area(incident.id, caller.org), int(query.after or 0), query.limit)
