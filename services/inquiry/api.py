from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Struct

from services.inquiry import answer_copies, answers, identity_check, store, watches
from services.inquiry.forms import Inquiry, KeptCopy, Reply
from shared.audit import audit_context
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import forbidden, not_applicable, not_found
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.parameters import Paging
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)


class Watched(Struct):
    watched: bool


class CopyPage(Struct):
    total: int
    items: list[KeptCopy]
    next: str | None


class Showing(Struct, forbid_unknown_fields=True):
    as_given: bool = False


async def load_copy(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> store.StoredCopy:
    """Returns the copy as it was given. Its answer must not be shown without `answer_copies.as_shown_now`."""
    async with service.engine.connect() as connection:
        kept = await store.find_copy(connection, Area(incident.id, caller.org), inquiry)
    if kept is None:
        raise not_found(_("Your body answered no inquiry with this id."))
    audit_context().add_entries_in(kept.copy)
    return kept


@router.post(
    "/incidents/{incident}/inquiries", status_code=201, dependencies=[Depends(Access(ANSWERING, audit="answer"))]
)
async def answer_inquiry(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[Inquiry]
) -> Reply:
    """Answer an inquiry, and keep a copy.

    An `ambiguous` one is settled by asking again with `identified` or `agreed`. `refuse` records a refusal for an
    improper purpose, with its reason. `public_interest` is for organisers.
    """
    identity_check.require_confirmation(body)
    kept = await answers.draft(await answers.prepare_search(service, incident, caller, body), caller)
    async with service.change() as change:
        await store.keep_copy(change.connection, Area(incident.id, caller.org), kept)
    return Reply(**{field: getattr(kept.copy, field) for field in Reply.__struct_fields__})


@router.get("/incidents/{incident}/inquiries", dependencies=[Depends(Access(ANSWERING))])
async def list_inquiries(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> CopyPage:
    """List the inquiries that one's own body answered, latest first. Each is as it is shown by its id."""
    async with service.engine.connect() as connection:
        page = await store.copies(connection, Area(incident.id, caller.org), query)
    return CopyPage(page.total, await answer_copies.as_shown_now(service, incident, caller.org, page.items), page.next)


@router.get("/incidents/{incident}/inquiries/{inquiry}", dependencies=[Depends(Access(ANSWERING))])
async def show_inquiry(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID, query: QueryString[Showing]
) -> KeptCopy:
    """Show an inquiry and its answer, as it was given. `since` says whether it still holds.

    An answer that may no longer be told is `withheld`, and empty. An organiser can still read it with `as_given`.
    """
    if query.as_given and caller.role not in ORGANISING:
        raise forbidden(_("Only an organiser reads the copy of an answer that may no longer be told."))
    kept = await load_copy(service, caller, incident, inquiry)
    return (await answer_copies.as_shown_now(service, incident, caller.org, [kept], query.as_given))[0]


@router.put("/incidents/{incident}/inquiries/{inquiry}/watch", dependencies=[Depends(Access(ANSWERING))])
async def begin_watch(service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID) -> Watched:
    """Leave an inquiry that was `not_held` or `ambiguous` on watch. The candidates that it had are passed over."""
    kept = await load_copy(service, caller, incident, inquiry)
    if kept.copy.outcome not in watches.WATCHABLE:
        raise not_applicable(_("Only a `not_held` or an `ambiguous` inquiry is watched."))
    passed_over = await watches.to_pass_over(service, incident, caller.org, kept)
    async with service.change() as change:
        await watches.begin(change.connection, Area(incident.id, caller.org), inquiry, passed_over)
    return Watched(True)


@router.delete("/incidents/{incident}/inquiries/{inquiry}/watch", dependencies=[Depends(Access(ANSWERING))])
async def end_watch(service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID) -> Watched:
    """End a watch."""
    async with service.change() as change:
        await watches.end(change.connection, Area(incident.id, caller.org), inquiry)
    return Watched(False)


@router.get("/incidents/{incident}/watches", dependencies=[Depends(Access(ANSWERING))])
async def list_watches(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> watches.WatchPage:
    """List one's own body's watches, those with a match first. To tell the inquirer, make the inquiry again."""
    async with service.engine.connect() as connection:
        return await watches.list_page(connection, Area(incident.id, caller.org), int(query.after or 0), query.limit)
