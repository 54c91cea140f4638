"""The API and the page for a leaked ID (第3 4)."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Response
from msgspec import Meta, Struct

from services.consolidation import leaks
from services.consolidation.decisions.cases import open_case
from services.consolidation.decisions.history import History
from services.consolidation.leaks import EntryFilter
from shared.audit import audit_context
from shared.japanese.dates import read_moment
from shared.messages.events import Area
from shared.problems import invalid
from shared.records.views import EntryPage
from shared.roles import ORGANISING, UserName
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Cursor, Limit, Paging, Reason
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.validation import read_parameters

api_router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
page_router = APIRouter(route_class=PageRoute)
_LEAK = "/incidents/{incident}/leak"


class Leaked(Struct, forbid_unknown_fields=True, kw_only=True):
    user: UserName
    since: Annotated[str, Meta(max_length=100, description="Only what was received from this time on")] | None = None

    def entry_filter(self) -> EntryFilter:
        audit_context().about = self.user
        return EntryFilter(self.user, read_moment("since", self.since))


class LeakListing(Leaked, forbid_unknown_fields=True, kw_only=True):
    after: Cursor | None = None
    limit: Limit = 100


class LeakWithdrawal(Leaked, forbid_unknown_fields=True, kw_only=True):
    reason: Reason
    retract_refusals: bool = False


class Clearing(Struct, forbid_unknown_fields=True):
    confirm: Annotated[str, Meta(max_length=100, description="The code of one's own body")]
    reason: Reason


class Withdrawn(Struct):
    count: int


@api_router.post(f"{_LEAK}/entries", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="view"))])
async def list_entered_by(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[LeakListing]
) -> EntryPage:
    """List what one of the body's IDs entered, and has not been withdrawn. What it read is in the audit trail."""
    return await leaks.list_entries(
        service, Area(incident.id, caller.org), body.entry_filter(), int(body.after or 0), body.limit
    )


@api_router.post(f"{_LEAK}/withdrawal", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="deletion"))])
async def withdraw_entered_by(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[LeakWithdrawal]
) -> Withdrawn:
    """Withdraw all that one ID entered. Its refusals and protections still hold unless `retract_refusals` is set."""
    area = Area(incident.id, caller.org)
    return Withdrawn(
        await leaks.withdraw(service, area, caller, body.entry_filter(), body.reason, body.retract_refusals)
    )


@api_router.post(f"{_LEAK}/clearing", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="deletion"))])
async def clear_area(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[Clearing]
) -> Withdrawn:
    """Withdraw all that one's own body entered.

    Export the area first. Importing that file, without the rows in doubt, brings the entries back.
    """
    if body.confirm != caller.org:
        raise invalid("confirm", _("Type {org} to confirm.", org=caller.org))
    return Withdrawn(await leaks.clear(service, Area(incident.id, caller.org), caller, body.reason))


@api_router.get(f"{_LEAK}/missing", dependencies=[Depends(Access(ORGANISING, at_once=2))])
async def list_not_loaded_again(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> EntryPage:
    """List the cleared entries of people who have not been loaded again."""
    return await leaks.list_missing(service, Area(incident.id, caller.org), int(query.after or 0), query.limit)


@api_router.post("/incidents/{incident}/area/{entry}/reinstatement", dependencies=[Depends(Access(ORGANISING))])
async def reinstate_entry(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> History:
    """Bring back a cleared entry, with the person's earlier history."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.reinstate()
    return case.history()


@page_router.get(_LEAK, dependencies=[Depends(Access(ORGANISING, at_once=2))])
async def leak_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    missing = await list_not_loaded_again(service, caller, incident, read_parameters(form.some("after"), Paging))
    return View("leak.html", entered=None, missing=missing, untyped=PageForm())


@page_router.post("/incidents/{incident}/area/{entry}/reinstatement", dependencies=[Depends(Access(ORGANISING))])
async def reinstate_by_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> Response:
    await reinstate_entry(service, caller, incident, entry)
    return go_to("leak", incident)


@page_router.post(_LEAK, dependencies=[Depends(Access(ORGANISING, at_once=2, audit="view"))])
async def list_leak_by_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    entered = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("user", "since", "after"), LeakListing)
        entered = await list_entered_by(service, caller, incident, wanted)
    return View("leak.html", entered=entered, untyped=PageForm())


@page_router.post(f"{_LEAK}/withdrawal", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="deletion"))])
async def withdraw_leak_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some(*LeakWithdrawal.__struct_fields__), LeakWithdrawal)
        return go_to("leak", incident, withdrawn=(await withdraw_entered_by(service, caller, incident, wanted)).count)
    return await list_leak_by_form(service, caller, incident, form)


@page_router.post(f"{_LEAK}/clearing", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="deletion"))])
async def clear_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some("confirm", "reason"), Clearing)
        return go_to("leak", incident, withdrawn=(await clear_area(service, caller, incident, wanted)).count)
    return View("leak.html", entered=None, untyped=PageForm())
