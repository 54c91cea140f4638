"""The organiser's pages: the register, one report, a file of reports, and the list for rescue headquarters."""

from uuid import UUID

from fastapi import APIRouter, Depends, Request, Response

from services.missing import files, store
from services.missing.pages import fields
from services.missing.pages.fields import HERE, PAGE
from services.missing.register import api, decision_api, listing, taking
from services.missing.subjects import is_a_municipality
from shared.bodies import tier_above
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import invalid
from shared.records.ages import age_in_words
from shared.records.relations import RELATIONS
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, QueryString, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
ONE = f"{HERE}/reports/{{report}}"
_LONGEST_NAME = 200


@router.get(f"{HERE}/register", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def missing_register_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    """`show` is a state, or a value of the API's `only`."""
    show = form.get("show", "sought")
    typed = form.some("municipality", "after") | {"limit": PAGE}
    if show != "all":
        typed["only" if show in ("candidates", "alike", "unchecked") else "state"] = show
    query = read_parameters(typed, listing.RegisterQuery)
    found = await listing.list_page(
        service, Area(incident.id, caller.org), query, language, form.get("name")[:_LONGEST_NAME]
    )
    return View("register.html", register=found, showing=show, municipalities=fields.municipality_choices(caller.org))


@router.post(f"{HERE}/register", dependencies=[Depends(Access(ORGANISING, at_once=20, audit="view"))])
async def filter_missing_register(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    return await missing_register_page(service, caller, incident, language, form)


@router.get(ONE, dependencies=[Depends(Access(ORGANISING, at_once=50))])
async def missing_person_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, report: UUID
) -> View:
    shown = await api.show_missing_report(service, caller, incident, language, report)
    may_check = caller.org in (shown.municipality, tier_above(shown.municipality))
    return View(
        "report.html",
        person=shown,
        may_check=may_check,
        blank=PageForm(),
        age_in_words=age_in_words,
        relations=RELATIONS,
    )


async def _decide(service: Service, caller: Account, incident: Incident, report: UUID, form: PageForm) -> None:
    call = service, caller, incident, report
    match form.get("action"):
        case "resolve":
            typed = form.some("state", "basis", "entry", "revision")
            await decision_api.resolve_missing_report(*call, read_parameters(typed, decision_api.ResolutionForm))
        case "check":
            typed = form.some("cleared", "reason", "revision")
            await decision_api.check_missing_report(*call, read_parameters(typed, decision_api.CheckForm))
        case "family":
            await decision_api.record_family_answer(
                *call, read_parameters({"answer": None, **form.some("answer", "revision")}, decision_api.FamilyForm)
            )
        case "feared_dead":
            await decision_api.mark_feared_dead(
                *call, read_parameters(form.some("feared_dead"), decision_api.FearedDead)
            )
        case "dismiss":
            await decision_api.dismiss_candidate(
                *call, read_parameters(form.some("entry", "dismissed", "revision"), decision_api.Dismissal)
            )
        case "confirm":
            await decision_api.ask_for_confirmation(*call)
        case "join":
            await decision_api.join_missing_reports(*call, decision_api.OtherReport(form.id("other")))
        case "distinguish":
            await decision_api.distinguish_missing_reports(*call, decision_api.OtherReport(form.id("other")))
        case "separate":
            await decision_api.separate_missing_report(service, caller, incident, form.id("other"))
        case _:
            raise invalid("action", _("Type the form again."))


@router.post(ONE, dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def decide_about_missing_person(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, report: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        if form.get("action") not in ("check", "family"):
            decision_api.refuse_if_closed(service, incident.id)
        await _decide(service, caller, incident, report, form)
        return go_to(f"missing/reports/{report}", incident, done=form.get("action"))
    return await missing_person_page(service, caller, incident, language, report)


async def _amend_view(
    service: Service, caller: Account, incident: Incident, report: UUID, form: PageForm | None
) -> View:
    async with service.engine.connect() as connection:
        stored = await store.find(connection, Area(incident.id, caller.org), report)
    values = fields.as_typed(stored.subject)
    edit = edit_forms.go_on(form, values, stored.revision) if form else edit_forms.begin(values, stored.revision)
    return View("amend_report.html", form=edit.form, edit=edit, municipalities=fields.municipalities_near(caller.org))


@router.get(f"{ONE}/amend", dependencies=[Depends(Access(ORGANISING))])
async def amend_missing_report_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID
) -> View:
    return await _amend_view(service, caller, incident, report, None)


@router.post(f"{ONE}/amend", dependencies=[Depends(Access(ORGANISING))])
async def amend_missing_report_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, report: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        amendment = read_parameters(
            fields.typed_subject(form, caller.org) | form.some("revision"), decision_api.ReportAmendment
        )
        await decision_api.amend_missing_report(service, caller, incident, report, amendment)
        async with service.engine.connect() as connection:
            still_seen = await store.read(
                connection, incident.id, store.seen_by(Area(incident.id, caller.org)), store.has_id(report)
            )
        return go_to(f"missing/reports/{report}" if still_seen else "missing/register", incident, done="amend")
    return await _amend_view(service, caller, incident, report, form)


def _import_view(caller: Account, form: PageForm, result: taking.ReportsImported | None = None) -> View:
    return View("import_reports.html", form=form, result=result, municipalities=fields.municipalities_near(caller.org))


@router.get(f"{HERE}/import", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def missing_import_page(caller: CallerDep) -> View:
    return _import_view(
        caller, PageForm({"municipality": fields.in_full(caller.org) if is_a_municipality(caller.org) else ""})
    )


@router.post(f"{HERE}/import", dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def import_missing_reports_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> View:
    form, result = PageForm(), None
    with form.keeping_errors():
        async with files.receive(request, taking.UPLOAD_FIELDS) as upload:
            if typed := upload.fields.get("municipality"):
                form.put("municipality", typed)
                upload.fields["municipality"] = fields.read_municipality(typed, caller.org)
            result = await taking.import_file(service, incident, caller, upload, language)
    return _import_view(caller, form, result)


@router.get(f"{HERE}/rescue", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def rescue_list_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    query = read_parameters(form.some("municipality", "after"), api.RescueQuery)
    found = await api.list_sought_for_rescue(service, caller, incident, query)
    return View("rescue_list.html", sought=found, municipalities=fields.municipality_choices(caller.org))


@router.get(f"{HERE}/rescue/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def rescue_list_from_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[api.RescueFileQuery]
) -> Response:
    return await api.export_sought_for_rescue(service, caller, incident, query)
