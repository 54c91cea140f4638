"""The list of shelters with its totals, and the pages that change it."""

import re
from typing import Any
from uuid import UUID

from fastapi import APIRouter, Depends, Request, Response
from msgspec import Struct

from services.shelters import api, rights, store
from services.shelters.counts import overview
from services.shelters.directory import changes, unlinked_places
from services.shelters.pages.common import HERE, ONE, numbers, view
from services.shelters.shelter import Shelter
from services.shelters.transfers.store import count_awaited
from shared.incidents import Incident
from shared.messages.events import Area
from shared.problems import invalid
from shared.roles import ADMINISTERING, ENTERING, ORGANISING, OVERSEEING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import creation_forms, edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_PAGE = 50
_NUMBERS = ("capacity", "latitude", "longitude")


class NamedPlace(Struct):
    name: str
    address: str | None


class ShelterNames(Struct):
    own: NamedPlace | None
    shelters: list[NamedPlace]


@router.get(HERE, dependencies=[Depends(Access(ENTERING, audit=None, internet=True, at_once=20))])
async def shelters_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    if caller.role not in ORGANISING:
        own, known = await rights.open_to_a_clerk(service, incident.id, caller)
        if own:
            return go_to(f"shelters/{own.id}", incident)
        in_use = [each for each in known if each.state != "closed"]
        return view("choose_shelter.html", shelters=sorted(in_use, key=lambda shelter: shelter.state is None))
    area = Area(incident.id, caller.org)
    asked = {"only": "open"} | form.some("only", "body", "after")
    query = read_parameters(asked | {"limit": _PAGE}, overview.ShelterQuery)
    async with service.engine.connect() as connection:
        awaited = await count_awaited(connection, area)
    return view("overview.html", overview=await overview.read(service, area, query), query=query, awaited=awaited)


@router.get(f"{HERE}/names", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def shelter_names(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> ShelterNames:
    """For the entry page's field of the place."""
    own, known = await rights.open_to_a_clerk(service, incident.id, caller)
    offered = [NamedPlace(each.name, each.address) for each in known if each.state != "closed"]
    if own is None:
        return ShelterNames(None, offered)
    return ShelterNames(NamedPlace(own.name, None if own.confidential else own.address), offered)


def _typed_shelter(form: PageForm) -> dict[str, Any]:
    names = [line.strip() for line in form.get("other_names").splitlines() if line.strip()]
    blank = dict.fromkeys(("address", *_NUMBERS))
    typed = blank | form.some("name", "address", "kind") | numbers(form, *_NUMBERS)
    return typed | {"other_names": names, "confidential": bool(form.get("confidential"))}


@router.get(f"{HERE}/new", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def new_shelter_page(form: FormDep) -> View:
    return view("new_shelter.html", id=creation_forms.id_of(form))


@router.post(f"{HERE}/new", dependencies=[Depends(Access(ORGANISING))])
async def add_shelter_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        new = read_parameters(_typed_shelter(form) | form.some("id"), changes.NewShelter)
        return go_to(
            f"shelters/{await changes.add(service, Area(incident.id, caller.org), new)}", incident, done="added"
        )
    return await new_shelter_page(form)


@router.get(f"{HERE}/import", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def import_shelters_page() -> View:
    return view("import_shelters.html", result=None)


@router.post(f"{HERE}/import", dependencies=[Depends(Access(ORGANISING, at_once=2))])
async def import_shelters_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, request: Request
) -> View:
    form, result = PageForm(), None
    with form.keeping_errors():
        result = await api.import_shelters(service, caller, incident, language, request)
    return view("import_shelters.html", form=form, result=result)


@router.get(f"{HERE}/places", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def unlinked_places_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    area = Area(incident.id, caller.org)
    places = await unlinked_places.list_page(service, area, form.number("after"), _PAGE)
    async with service.engine.connect() as connection:
        return view("places.html", places=places, shelters=await store.of_body(connection, area))


@router.post(f"{HERE}/places", dependencies=[Depends(Access(ORGANISING))])
async def link_place_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        if form.get("shelter") in ("new", "confidential"):
            typed = {"name": form.get("name"), "confidential": form.get("shelter") == "confidential"}
            await api.add_shelter(service, caller, incident, read_parameters(typed, changes.NewShelter))
        else:
            await api.link_place(
                service, caller, incident, form.id("shelter"), read_parameters(form.some("name"), api.FurtherName)
            )
        return go_to("shelters/places", incident, done="linked")
    return await unlinked_places_page(service, caller, incident, form)


@router.get(f"{HERE}/access", dependencies=[Depends(Access(OVERSEEING, audit=None))])
async def shelter_access_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    paging = Paging(str(form.number("after")), _PAGE)
    return view("access.html", shelters=await api.list_shelter_access(service, caller, incident, paging))


@router.post(f"{HERE}/access", dependencies=[Depends(Access(OVERSEEING))])
async def set_shelter_access_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        area, shelter = Area(incident.id, caller.org), form.id("shelter")
        if not form.get("internet"):
            users = read_parameters({"users": re.findall(r"[^\s,、]+", form.get("users"))}, api.TiedIds).users
            await rights.set_access(service, area, shelter, users, None)
        elif caller.role in ADMINISTERING:
            await rights.set_access(service, area, shelter, None, form.get("internet") == "open")
        else:
            raise invalid("internet", _("Only your body's administrator can change this."))
        return go_to("shelters/access", incident, done="access", after=form.number("after"))
    return await shelter_access_page(service, caller, incident, form)


def _as_typed(shelter: Shelter) -> dict[str, str]:
    typed = {name: str(getattr(shelter, name) or "") for name in ("name", "address", "kind", "state", *_NUMBERS)}
    return typed | {
        "other_names": "\n".join(shelter.other_names),
        "confidential": "yes" if shelter.confidential else "",
    }


async def _settings_view(
    service: Service, caller: Account, incident: Incident, id: UUID, form: PageForm | None
) -> View:
    async with service.engine.connect() as connection:
        shelter = await store.find(connection, Area(incident.id, caller.org), id)
    values = _as_typed(shelter)
    edit = edit_forms.go_on(form, values, shelter.revision) if form else edit_forms.begin(values, shelter.revision)
    return view("settings.html", form=edit.form, edit=edit, shelter=shelter)


@router.get(f"{ONE}/settings", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def shelter_settings_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID) -> View:
    return await _settings_view(service, caller, incident, shelter, None)


@router.post(f"{ONE}/settings", dependencies=[Depends(Access(ORGANISING))])
async def change_shelter_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        typed = {"name": ""} | _typed_shelter(form) | form.some("state", "revision")
        await api.change_shelter(service, caller, incident, shelter, read_parameters(typed, changes.ShelterChange))
        return go_to(f"shelters/{shelter}", incident, done="changed")
    return await _settings_view(service, caller, incident, shelter, form)
