from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.inquiry import watches
from services.inquiry.calls import api, labels, store
from services.inquiry.calls.api import CALLS
from services.inquiry.calls.call import Call, Caller, Details, Sought, Step
from services.inquiry.calls.desk import Desk, find_call
from shared.incidents import Incident
from shared.messages.events import Area
from shared.records.relations import RELATIONS
from shared.roles import ANSWERING
from shared.web import creation_forms, edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_AT_A_TIME = 50
_LARGEST_FORM = 256 * 1024


def _typed_details(form: PageForm) -> Details:
    typed = {
        "inquirer": form.some(*Caller.__struct_fields__, prefix="inquirer."),
        "subject": form.some(*Sought.__struct_fields__, prefix="subject."),
        "note": form.get("note"),
    }
    details: Details = read_parameters(typed, Details)
    return details


def _step_in(form: PageForm) -> Step | None:
    if not form.get("step"):
        return None
    wanted: api.StepRequest = read_parameters(form.some("step"), api.StepRequest)
    return wanted.step


def _page_after(form: PageForm, incident: Incident, call: Call) -> Response:
    step = _step_in(form)
    if form.get("inquire"):
        return go_to("counter", incident, call=call.id)
    if step in ("take", "watch", "missing_report"):
        return go_to(f"calls/{call.id}", incident, did=step)
    return go_to("calls", incident, did=step or "saved")


def _call_view(form: PageForm, call: Call | None, edit: edit_forms.Edit | None) -> View:
    id = creation_forms.id_of(form)
    return View("call.html", form=form, call=call, edit=edit, id=id, labels=labels, relations=RELATIONS)


@router.get(CALLS, dependencies=[Depends(Access(ANSWERING))])
async def calls_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    query = read_parameters(form.some("after", "done") | {"limit": _AT_A_TIME}, api.CallQuery)
    calls = await api.list_calls(service, caller, incident, query)
    async with service.engine.connect() as connection:
        watched = await watches.list_page(connection, Area(incident.id, caller.org), 0, 0)
    return View("calls.html", calls=calls, done=query.done, found=watched.found, labels=labels, relations=RELATIONS)


@router.get(f"{CALLS}/count", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def count_calls(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> dict[str, int]:
    async with service.engine.connect() as connection:
        return {"found": await store.count(connection, Area(incident.id, caller.org), done=False)}


@router.get(f"{CALLS}/new", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def new_call_page() -> View:
    return _call_view(PageForm(), None, None)


@router.post(f"{CALLS}/new", dependencies=[Depends(Access(ANSWERING, body_limit=_LARGEST_FORM))])
async def log_call_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View | Response:
    desk = Desk(service, incident, caller, language)
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        call = await desk.log(creation_forms.id_of(form), _typed_details(form), _step_in(form))
        return _page_after(form, incident, call)
    return _call_view(form, None, None)


@router.get(f"{CALLS}/{{call}}", dependencies=[Depends(Access(ANSWERING))])
async def call_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, call: UUID) -> View:
    stored = await api.show_call(service, caller, incident, call)
    edit = edit_forms.begin(stored.as_fields(), stored.revision)
    return _call_view(edit.form, stored, edit)


@router.post(f"{CALLS}/{{call}}", dependencies=[Depends(Access(ANSWERING, body_limit=_LARGEST_FORM))])
async def work_on_call(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, call: UUID, form: FormDep
) -> View | Response:
    """The call's own page sends what was said too. The list and an answer's page send only the step."""
    desk, has_details = Desk(service, incident, caller, language), bool(form.get("revision"))
    with form.keeping_errors():
        edit_forms.require_choices(form)
        changed = await desk.change(
            call,
            _typed_details(form) if has_details else None,
            form.number("revision") if has_details else None,
            _step_in(form),
            form.number("steps"),
        )
        return _page_after(form, incident, changed)
    stored = await find_call(service, desk.area, call)
    if has_details:
        edit = edit_forms.go_on(form, stored.as_fields(), stored.revision)
    else:
        edit = edit_forms.begin(stored.as_fields(), stored.revision)
        edit.form.errors, edit.form.status = form.errors, form.status
    return _call_view(edit.form, stored, edit)
