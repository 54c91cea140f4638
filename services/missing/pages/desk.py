"""The counter's pages: taking a report, and calling back."""

from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.missing.pages import fields
from services.missing.pages.fields import HERE, PAGE
from services.missing.register import api, taking
from services.missing.reports import MissingReporter
from services.missing.subjects import is_a_municipality
from shared.incidents import Incident
from shared.records.relations import RELATIONS
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.web import creation_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_TAKEN_SHOWN = 10


@router.get(HERE, dependencies=[Depends(Access(ANSWERING, audit=None))])
async def missing_start(caller: CallerDep, incident: IncidentDep) -> Response:
    return go_to("missing/register" if caller.role in ORGANISING else "missing/new", incident)


async def _report_form(service: Service, caller: Account, incident: Incident, form: PageForm) -> View:
    paging = read_parameters(form.some("after") | {"limit": _TAKEN_SHOWN}, Paging)
    return View(
        "new_report.html",
        form=form,
        id=creation_forms.id_of(form),
        taken=await api.list_taken_reports(service, caller, incident, paging),
        municipalities=fields.municipalities_near(caller.org),
        relations=RELATIONS,
    )


@router.get(f"{HERE}/new", dependencies=[Depends(Access(ANSWERING))])
async def missing_report_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    """The municipality of the last report stays, since calls come in runs."""
    code = form.get("in", caller.org)
    blank = PageForm({"municipality": fields.in_full(code) if is_a_municipality(code) else "", **form.some("after")})
    return await _report_form(service, caller, incident, blank)


@router.post(f"{HERE}/new", dependencies=[Depends(Access(ANSWERING))])
async def take_missing_report_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        typed = fields.typed_subject(form, caller.org)
        typed |= {
            "id": creation_forms.id_of(form),
            "reporter": form.some(*MissingReporter.__struct_fields__, prefix="reporter."),
        }
        await taking.take(service, incident.id, caller, read_parameters(typed, taking.ReportForm))
        return go_to("missing/new", incident, **{"done": "taken", "in": typed["municipality"]})
    return await _report_form(service, caller, incident, form)


@router.get(f"{HERE}/callbacks", dependencies=[Depends(Access(ANSWERING, at_once=20))])
async def callbacks_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    paging = read_parameters(form.some("after") | {"limit": PAGE}, Paging)
    return View(
        "callbacks.html", calls=await api.list_callbacks(service, caller, incident, paging), relations=RELATIONS
    )


@router.post(f"{HERE}/callbacks/{{report}}", dependencies=[Depends(Access(ANSWERING))])
async def finish_callback_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, form: FormDep
) -> Response:
    await api.finish_callback(service, caller, incident, report, read_parameters(form.some("token"), api.CallbackDone))
    return go_to("missing/callbacks", incident, done="called")
