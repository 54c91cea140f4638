"""The page for departures, moves and updates."""

from datetime import date
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.consolidation import api
from services.consolidation.areas import entry_list
from services.consolidation.areas.entry_list import Filter
from services.consolidation.decisions.cases import Case, open_case
from shared.japanese.folding import fold
from shared.messages.events import Area
from shared.roles import ENTERING, ORGANISING
from shared.runtime import hops
from shared.runtime.service import Service
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep, ZoneDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_STAYS = "/incidents/{incident}/stays"


async def browse(
    service: Service, area: Area, form: PageForm, entered_by: str | None = None
) -> entry_list.EntryListPage | None:
    await service.catch_up(hops.into_area(area), seconds=2)
    with form.keeping_errors():
        wanted = read_parameters(form.some(*Filter.__struct_fields__), Filter)
        async with service.snapshot() as connection:
            return await entry_list.EntryLister(service, connection, area).browse(wanted, entered_by)
    return None


@router.get(_STAYS, dependencies=[Depends(Access(ENTERING, audit="view", internet=True))])
@router.post(_STAYS, dependencies=[Depends(Access(ENTERING, audit="view", internet=True))])
async def stays_page(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, form: FormDep
) -> View:
    """On the internet it is no list: it finds someone by name, and nobody who is hidden."""
    if zone == "internet" and len(fold(form.get("name"))) < 2:
        return View("stays.html", listed=None)
    form.put("origin", caller.org)
    form.put("only", "not_hidden" if zone == "internet" else "")  # A clerk is not told who is hidden.
    entered_by = None if caller.role in ORGANISING else caller.user
    return View("stays.html", listed=await browse(service, Area(incident.id, caller.org), form, entered_by))


def _entry_form_for(case: Case, action: str, moved_on: date | None) -> str:
    """The entry page takes it from here. A move's departure is recorded with the new entry, and not before."""
    record, standing = case.record, case.person.standing
    purpose = "move" if moved_on else "update"
    if action == "update" and record.id in standing.departures:
        purpose = "return"
    task = f"{purpose}={record.id}"
    if moved_on:
        task += f"&on={moved_on}"
    if record.entry.protected and not case.person.wishes.protecting:
        task += "&lifted"
    if standing.states[record.id] == "superseded":
        task += "&outdated"
    return f"entry/deceased#{task}" if record.deceased else f"entry#{task}"


@router.post(f"{_STAYS}/{{entry}}", dependencies=[Depends(Access(ENTERING, internet=True, when_closed=True))])
async def end_stay(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, entry: UUID, form: FormDep
) -> View | Response:
    action = form.get("action")
    with form.keeping_errors():
        on = read_parameters(form.some("on"), api.DepartureRequest).day() if action in ("departure", "move") else None
        async with open_case(service, incident.id, caller, entry) as case:
            case.check_own()
            await case.refuse_if_changed(form.number("seen"))
            if action in ("departure", "undo"):
                case.depart(on)
            elif action == "move":
                case.check_departure(on)
        if action in ("departure", "undo"):
            return go_to("stays", incident, done=action, entry=entry)
        return go_to(_entry_form_for(case, action, on), incident)
    return await stays_page(service, caller, zone, incident, form)
