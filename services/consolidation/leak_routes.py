"""The API and the page for a leaked ID (第3 4)."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta, Struct
from starlette.responses import Response

from services.consolidation import leaks
from services.consolidation.decisions.cases import open_case
from services.consolidation.decisions.history import History
from services.consolidation.leaks import Entered
from shared.audit import noting
from shared.incidents import Incident
from shared.japanese.dates import read_moment
from shared.messages.events import Area
from shared.problems import invalid
from shared.records.views import EntryPage
from shared.roles import ORGANISING, Account, UserName
from shared.runtime.service import Service
from shared.web.page_form import Typed
from shared.web.pages import Pages, View, go_to
from shared.web.routes import Api, Cursor, Limit, Paging, Reason
from shared.web.validation import read_parameters

api, pages = Api(), Pages("services.consolidation")
_LEAK = "/incidents/{incident}/leak"


class Leaked(Struct, forbid_unknown_fields=True, kw_only=True):
    user: UserName
    since: Annotated[str, Meta(max_length=100, description="Only what was received from this time on")] | None = None

    def entered(self) -> Entered:
        noting().about = self.user
        return Entered(self.user, read_moment("since", self.since))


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


@api.route("POST", f"{_LEAK}/entries", ORGANISING, at_once=2, audit="view")
async def list_entered_by(service: Service, caller: Account, incident: Incident, body: LeakListing) -> EntryPage:
    """List what one of the body's IDs entered, and has not been withdrawn. What it read is in the audit trail."""
    return await leaks.entries(service, Area(incident.id, caller.org), body.entered(), int(body.after or 0), body.limit)


@api.route("POST", f"{_LEAK}/withdrawal", ORGANISING, at_once=2, audit="deletion")
async def withdraw_entered_by(service: Service, caller: Account, incident: Incident, body: LeakWithdrawal) -> Withdrawn:
    """Withdraw all that one ID entered. Its refusals and protections still hold unless `retract_refusals` is set."""
    area = Area(incident.id, caller.org)
    return Withdrawn(await leaks.withdraw(service, area, caller, body.entered(), body.reason, body.retract_refusals))


@api.route("POST", f"{_LEAK}/clearing", ORGANISING, at_once=2, audit="deletion")
async def clear_area(service: Service, caller: Account, incident: Incident, body: Clearing) -> Withdrawn:
    """Withdraw all that one's own body entered.

    Export the area first. Importing that file, without the rows in doubt, brings the entries back.
    """
    if body.confirm != caller.org:
        raise invalid("confirm", f"確認のため {caller.org} と入力してください。", f"Type {caller.org} to confirm.")
    return Withdrawn(await leaks.clear(service, Area(incident.id, caller.org), caller, body.reason))


@api.route("GET", f"{_LEAK}/missing", ORGANISING, at_once=2)
async def list_not_loaded_again(service: Service, caller: Account, incident: Incident, query: Paging) -> EntryPage:
    """List the cleared entries of people who have not been loaded again."""
    return await leaks.missing(service, Area(incident.id, caller.org), int(query.after or 0), query.limit)


@api.route("POST", "/incidents/{incident}/area/{entry}/reinstatement", ORGANISING)
async def reinstate_entry(service: Service, caller: Account, incident: Incident, entry: UUID) -> History:
    """Bring back a cleared entry, with the person's earlier history."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.reinstate()
    return case.history()


@pages.route("GET", _LEAK, ORGANISING, at_once=2)
async def leak_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    missing = await list_not_loaded_again(service, caller, incident, read_parameters(form.some("after"), Paging))
    return View("leak.html", entered=None, missing=missing, untyped=Typed())


@pages.route("POST", "/incidents/{incident}/area/{entry}/reinstatement", ORGANISING)
async def reinstate_by_form(service: Service, caller: Account, incident: Incident, entry: UUID) -> Response:
    await reinstate_entry(service, caller, incident, entry)
    return go_to("leak", incident)


@pages.route("POST", _LEAK, ORGANISING, at_once=2, audit="view")
async def list_leak_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    entered = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("user", "since", "after"), LeakListing)
        entered = await list_entered_by(service, caller, incident, wanted)
    return View("leak.html", entered=entered, untyped=Typed())


@pages.route("POST", f"{_LEAK}/withdrawal", ORGANISING, at_once=2, audit="deletion")
async def withdraw_leak_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some(*LeakWithdrawal.__struct_fields__), LeakWithdrawal)
        return go_to("leak", incident, withdrawn=(await withdraw_entered_by(service, caller, incident, wanted)).count)
    return await list_leak_by_form(service, caller, incident, form)


@pages.route("POST", f"{_LEAK}/clearing", ORGANISING, at_once=2, audit="deletion")
async def clear_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some("confirm", "reason"), Clearing)
        return go_to("leak", incident, withdrawn=(await clear_area(service, caller, incident, wanted)).count)
    return View("leak.html", entered=None, untyped=Typed())
