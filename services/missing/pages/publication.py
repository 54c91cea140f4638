"""The municipality's check, the prefecture's approval, and the editions."""

from fastapi import APIRouter, Depends, Response

from services.missing.pages.fields import HERE, PAGE, municipality_choices
from services.missing.publication import api, editions
from services.missing.publication.rules import PublicationPolicy
from services.missing.register import listing
from services.missing.register.decision_api import CheckForm
from services.missing.register.decisions import Desk
from shared.audit import audit_context
from shared.bodies import bodies
from shared.messages.events import Area
from shared.problems import invalid
from shared.roles import ORGANISING
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, QueryString, ServiceDep
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_id, read_parameters

router = APIRouter(route_class=PageRoute)
_EDITION = f"{HERE}/publication/{{prefecture}}/{{number}}"
_EDITIONS_SHOWN = 100


@router.get(f"{HERE}/checks", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def missing_checks_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    query = read_parameters(
        form.some("municipality", "after") | {"only": "unchecked", "limit": PAGE}, listing.RegisterQuery
    )
    found = await listing.list_page(service, Area(incident.id, caller.org), query, language)
    return View("checks.html", unchecked=found, municipalities=municipality_choices(caller.org))


@router.post(f"{HERE}/checks", dependencies=[Depends(Access(ORGANISING))])
async def check_missing_reports_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View | Response:
    """Each row sends its report's id in `shown`, and its revision and answer in fields named for the id."""
    with form.keeping_errors():
        checks = {}
        for id in form.all("shown"):
            if cleared := form.get(f"cleared.{id}"):
                typed = {"cleared": cleared, "revision": form.get(f"revision.{id}"), **form.some("reason")}
                checks[read_id(id)] = read_parameters(typed, CheckForm)
        if not checks:
            raise invalid("", _("Choose a result for at least one person."))
        async with service.change() as change:
            for report, check in checks.items():
                await Desk(change.connection, incident.id, caller).check(
                    report, check.cleared, check.reason, check.revision
                )
            audit_context().about = str(len(checks))
        return go_to("missing/checks", incident, done="recorded", **form.some("municipality"))
    return await missing_checks_page(service, caller, incident, language, form)


@router.get(f"{HERE}/publication", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def missing_publication_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> View:
    drafted = policy = None
    if bodies()[caller.org].tier == "prefecture":
        drafted = await api.show_next_edition(service, caller, incident)
        policy = await api.show_publication_policy(service, caller, incident)
    async with service.engine.connect() as connection:
        issued = await editions.summaries(connection, Area(incident.id, caller.org))
    return View("publication.html", drafted=drafted, policy=policy, editions=issued[:_EDITIONS_SHOWN])


@router.post(f"{HERE}/publication", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def issue_edition_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        await editions.issue(service, incident.id, caller, form.get("digest", "none"))
        return go_to("missing/publication", incident, done="issued")
    return await missing_publication_page(service, caller, incident)


@router.post(f"{HERE}/publication/policy", dependencies=[Depends(Access(ORGANISING))])
async def set_publication_policy_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> Response:
    policy = PublicationPolicy(bool(form.get("needs_family_consent")), bool(form.get("age_bands")))
    await api.set_publication_policy(service, caller, incident, policy)
    return go_to("missing/publication", incident, done="recorded")


@router.get(_EDITION, dependencies=[Depends(Access(ORGANISING))])
async def edition_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, prefecture: str, number: int
) -> View:
    return View("edition.html", edition=await api.show_edition(service, caller, incident, prefecture, number))


@router.get(f"{_EDITION}/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def edition_from_page(
    service: ServiceDep,
    caller: CallerDep,
    incident: IncidentDep,
    prefecture: str,
    number: int,
    query: QueryString[api.FileQuery],
) -> Response:
    return await api.export_edition(service, caller, incident, prefecture, number, query)
