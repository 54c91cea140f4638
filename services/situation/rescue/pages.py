from functools import partial
from typing import Any
from uuid import UUID

from fastapi import APIRouter, Depends, Response
from markupsafe import Markup

from services.situation.rescue import api, register
from services.situation.rescue.api import HERE
from services.situation.rescue.form import (
    REVISION,
    merge_structure_into,
    read_search_fields,
    refresh_revision,
    values_for_amendment,
    values_for_another_search,
)
from services.situation.rescue.markings import Marking, as_svg, hazards_in_words, marking_of
from services.situation.rescue.plot import plot_of
from services.situation.rescue.searches import HAZARDS, Amendment, NewSearch, Search
from services.situation.rescue.sheet import as_sheet
from services.situation.rescue.structures import search_repeated_by
from shared.bodies import bodies, prefecture_of
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.problems import invalid
from shared.roles import ENTERING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import creation_forms, edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.downloads import Download, pdf
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_RECORDED = _("This page has recorded a search already, and this change was not stored. Open it and amend it.")
_MAY_BE_RECORDED = _(
    "This team already has a search of this structure. If this is the same one, open it and amend it. "
    "If the team has searched again, tick that box and send it."
)


def _view(template: str, **context: Any) -> View:
    return View(template, hazards=HAZARDS, hazards_of=hazards_in_words, **context)


def _municipalities(caller: Account) -> list[tuple[str, str]]:
    """Those of one's own prefecture first. A team may be working in any other."""
    home = prefecture_of(caller.org)
    codes = [code for code, body in bodies().items() if body.tier == "municipality"]
    codes.sort(key=lambda code: prefecture_of(code) != home)
    return [(code, f"{prefecture_of(code)} {bodies()[code].name}") for code in codes]


@router.get(HERE, dependencies=[Depends(Access(ENTERING, audit=None))])
async def structures_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    wanted = read_parameters(form.some("after", "state", "within") | {"limit": 200}, register.StructureQuery)
    found = await api.list_structures(service, incident, wanted)
    return _view("rescues.html", structures=found, plot=plot_of(found.items), municipalities=_municipalities(caller))


@router.get(f"{HERE}/sheet.pdf", dependencies=[Depends(Access(ENTERING, audit=None, at_once=4))])
async def blank_sheet(incident: IncidentDep, language: LanguageDep) -> Download:
    return await pdf("anpi-marking", partial(as_sheet, Marking({}), language, incident.drill))


def _form_view(caller: Account, form: PageForm, last: Search | None = None, **context: Any) -> View:
    """`last` is the last search of the structure, if this is to be another."""
    context = {
        "id": creation_forms.id_of(form),
        "earlier": [],
        "edit": None,
        "recorded": None,
        "repeated": None,
    } | context
    return _view("rescue_form.html", form=form, last=last, municipalities=_municipalities(caller), **context)


@router.get(f"{HERE}/new", dependencies=[Depends(Access(ENTERING, audit=None))])
async def new_search_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    if not form.get("again"):
        return _form_view(caller, PageForm({"municipality": caller.org}))
    last = (await api.show_search(service, incident, form.id("again"))).searches[0]
    edit = edit_forms.begin(values_for_another_search(last), last.whole.revision, REVISION)
    return _form_view(caller, edit.form, last, edit=edit)


async def _searches(service: Service, incident: Incident, form: PageForm) -> list[Search]:
    """Of the structure that the form names, the last first."""
    if not 0 < form.number("structure") < 2**31:
        return []
    async with service.engine.connect() as connection:
        return await register.history_of(connection, incident.id, form.number("structure"))


async def _is_recorded(service: Service, incident: Incident, id: UUID) -> bool:
    async with service.engine.connect() as connection:
        return await register.is_recorded(connection, incident.id, id)


@router.post(f"{HERE}/new", dependencies=[Depends(Access(ENTERING, body_limit=256 * 1024))])
async def start_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    standing = await _searches(service, incident, form)
    last = standing[0] if standing else None
    if last and not form.get(REVISION):
        merge_structure_into(form, last)
    elif last:
        refresh_revision(form, values_for_another_search(last), last)
    repeated = None
    earlier = []
    with form.keeping_errors():
        new = read_parameters(read_search_fields(form, NewSearch.__struct_fields__, last), NewSearch)
        repeated = search_repeated_by(new, standing, now())
        if repeated and not form.get("searched_anew"):
            raise invalid("team", _MAY_BE_RECORDED)
        try:
            started = await api.start_search(service, caller, incident, new)
        except register.AlreadySearched as warning:
            earlier = warning.earlier
        else:
            return go_to(f"rescues/{started.id}", incident, done="kept")
    id = creation_forms.id_of(form)
    if await _is_recorded(service, incident, id):
        # Under a new id, the team's people would be counted twice.
        form.errors, form.status = {"": _RECORDED}, 409
        return _form_view(caller, form, last, recorded=id)
    if not (standing := await _searches(service, incident, form)):
        return _form_view(caller, form, earlier=earlier)
    edit = edit_forms.go_on(form, values_for_another_search(standing[0]), standing[0].whole.revision, REVISION)
    return _form_view(caller, form, standing[0], edit=edit, repeated=repeated)


@router.get(f"{HERE}/{{search}}", dependencies=[Depends(Access(ENTERING, audit=None))])
async def search_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, search: UUID, form: FormDep
) -> View:
    history = await api.show_search(service, incident, search)
    found = history.search
    stored = values_for_amendment(found)
    revision = found.whole.revision
    if form.errors:
        edit = edit_forms.go_on(form, stored, revision, REVISION)
    else:
        edit = edit_forms.begin(stored, revision, REVISION)
    return _view(
        "rescue.html",
        form=edit.form,
        edit=edit,
        search=found,
        history=history.searches,
        drawn=Markup(as_svg(marking_of(found, language), language, incident.drill)),  # It escapes what was typed.
        mine=register.may_amend(caller.org, found),
    )


@router.post(f"{HERE}/{{search}}", dependencies=[Depends(Access(ENTERING, body_limit=256 * 1024))])
async def amend_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, search: UUID, form: FormDep
) -> View | Response:
    found = (await api.show_search(service, incident, search)).search
    refresh_revision(form, values_for_amendment(found), found)
    with form.keeping_errors():
        said = read_parameters(read_search_fields(form, Amendment.__struct_fields__, found), Amendment)
        await api.amend_search(service, caller, incident, search, said)
        return go_to(f"rescues/{search}", incident, done="kept")
    return await search_page(service, caller, incident, language, search, form)


@router.post(f"{HERE}/{{search}}/separation", dependencies=[Depends(Access(ENTERING))])
async def separate_by_form(service: ServiceDep, caller: CallerDep, incident: IncidentDep, search: UUID) -> Response:
    await api.separate_search(service, caller, incident, search)
    return go_to(f"rescues/{search}", incident, done="separated")


@router.get(f"{HERE}/{{search}}/marking", dependencies=[Depends(Access(ENTERING, audit=None, at_once=8))])
async def marking_file(service: ServiceDep, incident: IncidentDep, search: UUID, form: FormDep) -> Download:
    return await api.draw_marking(
        service, incident, search, read_parameters(form.some("format", "language"), api.MarkingQuery)
    )
