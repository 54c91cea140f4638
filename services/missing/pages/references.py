"""Reference lists: loading one, and working through those who are not accounted for."""

import re
from uuid import UUID

from fastapi import APIRouter, Depends, Request, Response

from services.missing import files
from services.missing.pages.fields import HERE, PAGE
from services.missing.references import api, loading, views, visits
from shared.audit import audit_context
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import invalid
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _
from shared.web import creation_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, QueryString, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
ONE = f"{HERE}/lists/{{reference}}"


@router.get(f"{HERE}/lists", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def reference_lists_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    return View("lists.html", lists=await api.list_reference_lists(service, caller, incident), result=None)


@router.post(f"{HERE}/lists", dependencies=[Depends(Access(ORGANISING, at_once=6, when_closed=True))])
async def load_reference_list_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> View:
    form, result = PageForm(), None
    with form.keeping_errors():
        async with files.receive(request, loading.UPLOAD_FIELDS) as upload:
            for name, value in upload.fields.items():
                form.put(name, value)
            result = await loading.load(service, incident, caller, upload, language)
    lists = await api.list_reference_lists(service, caller, incident)
    return View("lists.html", form=PageForm() if result else form, lists=lists, result=result)


async def _list_view(
    service: Service,
    caller: Account,
    incident: Incident,
    language: Language,
    reference: UUID,
    form: PageForm,
    result: visits.VisitsStored | None = None,
) -> View:
    area = Area(incident.id, caller.org)
    query = read_parameters(form.some("district", "after") | {"limit": PAGE}, views.UnaccountedQuery)
    audit_context().about = str(reference)
    stored, comparing = await views.open_list(service, area, reference)
    return View(
        "list.html",
        form=form,
        id=creation_forms.id_of(form),
        figures=await views.figures(service, stored, comparing),
        people=await views.list_page(service, area, stored, query, language, comparing),
        district=query.district,
        result=result,
    )


@router.get(ONE, dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def reference_list_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, reference: UUID, form: FormDep
) -> View:
    return await _list_view(service, caller, incident, language, reference, form)


def _visits(form: PageForm) -> api.VisitsForm:
    typed = []
    for number in form.all("shown"):
        told = form.some("result", "location", "refuses", prefix=f"{number}.")
        if told and "result" not in told:
            raise invalid(f"{number}.result", _("Choose the result of the visit too."))
        if told:
            typed.append({"person": number, **told})
    if not typed:
        raise invalid("", _("Choose a result for at least one person."))
    read: api.VisitsForm = read_parameters({"visits": typed, **form.some("visited_at", "id")}, api.VisitsForm)
    return read


def _field_in_its_row(form: PageForm, field: str) -> str:
    """The API names a visit by its place among those that were sent, and the page by the person's number."""
    if not (found := re.fullmatch(r"visits\[([0-9]+)\]\.(.+)", field)):
        return field
    sent = [number for number in form.all("shown") if form.get(f"{number}.result")]
    return f"{sent[int(found[1])]}.{'location' if found[2] == 'location' else 'result'}"


@router.post(ONE, dependencies=[Depends(Access(ORGANISING, body_limit=256 * 1024))])
async def record_list_results_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, reference: UUID, form: FormDep
) -> View | Response:
    """The button `decision` has a person's number, an entry and the answer. Without it, the form is of visits."""
    with form.keeping_errors():
        if form.get("decision"):
            typed = dict(zip(("person", "entry", "same"), form.get("decision").split(), strict=False))
            await api.decide_about_listed_person(
                service, caller, incident, reference, read_parameters(typed, api.ListDecision)
            )
        else:
            await api.record_visits(service, caller, incident, reference, _visits(form))
        return go_to(f"missing/lists/{reference}", incident, done="recorded", **form.some("district", "after"))
    form.errors = {_field_in_its_row(form, field): phrase for field, phrase in form.errors.items()}
    return await _list_view(service, caller, incident, language, reference, form)


@router.post(f"{ONE}/results", dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def import_visits_by_form(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    language: LanguageDep,
    reference: UUID,
    request: Request,
) -> View:
    form, result = PageForm(), None
    with form.keeping_errors():
        result = await api.import_visits(service, caller, incident, language, reference, request)
    return await _list_view(service, caller, incident, language, reference, form, result)


@router.get(f"{ONE}/sheets/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def door_sheets_from_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, reference: UUID, query: QueryString[api.SheetQuery]
) -> Response:
    return await api.export_door_sheets(service, caller, incident, reference, query)


@router.post(f"{ONE}/erasure", dependencies=[Depends(Access(ORGANISING, audit="deletion", when_closed=True))])
async def erase_reference_list_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, reference: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        erasure = read_parameters(form.some("reason"), api.ListErasure)
        await api.erase_reference_list(service, caller, incident, reference, erasure)
        return go_to("missing/lists", incident, done="erased")
    return await _list_view(service, caller, incident, language, reference, form)
