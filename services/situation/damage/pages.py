from typing import Any
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.situation import fields
from services.situation.damage import annual, api, deadlines, items, lists, series
from services.situation.damage.api import HERE
from services.situation.damage.duties import unsettled_under
from services.situation.damage.figures import in_words
from services.situation.damage.form import NAMES, error_at_list_field, form_values_from, keys_on, read_report_form
from services.situation.damage.reports import NARRATIVE_NAMES
from services.situation.telegrams.inbox import events_of
from shared.bodies import FDMA, bodies
from shared.incidents import Incident
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.web import creation_forms, edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.downloads import Download
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)


def _view(template: str, **context: Any) -> View:
    return View(
        template, items=items, amount=in_words, narrative_names=NARRATIVE_NAMES, as_lines=lists.as_lines, **context
    )


@router.get(HERE, dependencies=[Depends(Access(ANSWERING, audit=None, at_once=100, after_erasure=True))])
async def damage_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    whose = read_parameters(form.some("body"), api.BodyQuery)
    damage = await api.show_damage(service, caller, incident, whose)
    async with service.engine.connect() as connection:
        duties = await deadlines.duties(connection, incident, damage.body)
        times = await deadlines.response_of(connection, incident.id, damage.body)
    noticed_at, ended_at = times
    stored = {"noticed_at": fields.as_typed(noticed_at), "ended_at": fields.as_typed(ended_at)}
    revision = fields.revision_of(times)
    edit = edit_forms.go_on(form, stored, revision) if form.errors else edit_forms.begin(stored, revision)
    below = [code for code, body in bodies().items() if body.reports_to == damage.body]
    reports = (await api.list_damage_reports(service, caller, incident, whose)).items
    return _view("damage.html", form=edit.form, edit=edit, damage=damage, duties=duties, reports=reports, below=below)


@router.post(f"{HERE}/response", dependencies=[Depends(Access(ORGANISING))])
async def set_response_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        said = read_parameters(form.some("body", "noticed_at", "ended_at"), api.Response)
        kept = await api.save_response(service, caller, incident, said, form.get("revision") or None)
        return go_to("damage", incident, body=kept.body, done="set")
    return await damage_page(service, caller, incident, form)


async def _form_view(
    service: Service, caller: Account, incident: Incident, form: PageForm, is_filled_in: bool
) -> View | Response:
    whose = read_parameters(form.some("body"), api.BodyQuery)
    if (body := fields.own_or_below("body", whose.body, caller.org)) == FDMA:
        return go_to("damage", incident)
    async with service.engine.connect() as connection:
        # Whoever files for a body sees all of its series, or its last figures would be lost.
        earlier = await series.list_reports(connection, incident, body, body)
        last = await series.read_report(connection, incident, body, earlier[0].id) if earlier else None
        events = await events_of(connection, incident)
        duties = await deadlines.duties(connection, incident, body)
    attack = incident.law == "civil_protection"
    unsettled = unsettled_under(body, duties)
    offered = [each for each in items.forms_after(last.form if last else None) if attack or each != "attack"]
    if not last:
        usual = "attack" if attack else "overview"
    elif last.form == "final" and (unsettled or any(duty.owes == "first" for duty in duties)):
        usual = "status"
    else:
        usual = last.form
    chosen = next((each for each in offered if each == form.get("form")), None)
    chosen = chosen or next((each for each in offered if each == usual), offered[0])
    first_event_at = events[0].at if events else None
    stored = form_values_from(last) if last else {"occurred_at": fields.as_typed(first_event_at)}
    number = last.number + 1 if last else 1
    if is_filled_in:
        edit = edit_forms.go_on(form, stored, number, "number")
    else:
        edit = edit_forms.begin(stored, number, "number")
    municipal = bodies()[body].tier == "municipality"
    return _view(
        "damage_form.html",
        form=edit.form,
        edit=edit,
        names=NAMES,
        id=creation_forms.id_of(form),
        chosen=chosen,
        offered=offered,
        keys=keys_on(chosen, municipal),
        last=last,
        unsettled=unsettled,
        damage=await api.show_damage(service, caller, incident, whose),
        direct=municipal and any(duty.direct for duty in duties),
    )


@router.get(f"{HERE}/new", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def damage_form_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    return await _form_view(service, caller, incident, form, is_filled_in=False)


@router.post(f"{HERE}/draft", dependencies=[Depends(Access(ORGANISING, audit="view", body_limit=api.LARGEST_REPORT))])
async def switch_damage_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    """Another of the four forms, with all that has been typed."""
    edit_forms.take_choices(form)
    form.put("form", form.get("switch_to"))
    return await _form_view(service, caller, incident, form, is_filled_in=True)


@router.post(f"{HERE}/new", dependencies=[Depends(Access(ORGANISING, body_limit=api.LARGEST_REPORT))])
async def file_by_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        edit_forms.require_choices(form)
        report = await api.file_damage_report(service, caller, incident, read_report_form(form))
        return go_to(f"damage/reports/{report.id}", incident, done="filed")
    form.errors = dict(error_at_list_field(*error) for error in form.errors.items())
    return await _form_view(service, caller, incident, form, is_filled_in=True)


@router.get(f"{HERE}/reports/{{report}}", dependencies=[Depends(Access(ANSWERING, audit=None, after_erasure=True))])
async def damage_report_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID) -> View:
    return _view("damage_report.html", report=await api.show_damage_report(service, caller, incident, report))


@router.get(
    f"{HERE}/reports/{{report}}/file",
    dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4, after_erasure=True))],
)
async def damage_report_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, report: UUID, form: FormDep
) -> Download:
    wanted = read_parameters(form.some("format"), api.FileQuery)
    return await api.export_damage_report(service, caller, incident, language, report, wanted)


@router.get(f"{HERE}/totals.xlsx", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4, after_erasure=True))])
async def damage_totals_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> Download:
    return await api.export_damage(
        service, caller, incident, language, read_parameters(form.some("body"), api.BodyQuery)
    )


@router.get("/annual-report", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=20))])
async def annual_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    wanted = read_parameters(form.some("year", "drill"), annual.YearQuery)
    return _view("annual.html", annual=await api.show_annual_report(service, caller, wanted))


@router.get("/annual-report/file", dependencies=[Depends(Access(ANSWERING, audit=None, at_once=4))])
async def annual_file(service: ServiceDep, caller: CallerDep, language: LanguageDep, form: FormDep) -> Download:
    wanted = read_parameters(form.some("year", "drill", "format"), api.YearFileQuery)
    return await api.export_annual_report(service, caller, language, wanted)
