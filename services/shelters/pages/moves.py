"""The pages for transfers, and for a municipality's residents wherever they are."""

from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.shelters import rights
from services.shelters.pages.common import HERE, ONE, chosen_entries, view
from services.shelters.people import api as people_api
from services.shelters.people import residents, roster
from services.shelters.transfers import manifests, sending
from services.shelters.transfers.api import MOVING
from shared.audit import audit_context
from shared.bodies import bodies
from shared.messages.events import Area
from shared.problems import invalid
from shared.records.ages import age_in_words
from shared.records.stays import territories_named
from shared.roles import ORGANISING
from shared.translations.phrases import _
from shared.web import creation_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, QueryString, ServiceDep, ZoneDep
from shared.web.downloads import Download
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
TRANSFER = f"{HERE}/transfers/{{transfer}}"
_PAGE = 50


@router.get(f"{HERE}/residents", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def residents_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    asked = form.some("only", "moved_days", "stale_days", "after")
    query = read_parameters(asked | {"limit": _PAGE}, residents.ResidentQuery)
    found = await residents.list_page(service, Area(incident.id, caller.org), query)
    return view("residents.html", residents=found, query=query)


@router.get(f"{HERE}/residents/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def residents_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[people_api.ResidentFile]
) -> Download:
    return await people_api.export_residents(service, caller, incident, query)


@router.get(f"{HERE}/transfers", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def transfers_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    found = await manifests.list_page(service, Area(incident.id, caller.org), form.number("after"), _PAGE)
    return view("transfers.html", transfers=found)


@router.get(TRANSFER, dependencies=[Depends(Access(ORGANISING))])
async def manifest_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, transfer: UUID) -> View:
    return view("manifest.html", manifest=await manifests.read(service, Area(incident.id, caller.org), transfer))


@router.post(TRANSFER, dependencies=[Depends(MOVING)])
async def confirm_transfer_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, transfer: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        confirmation = read_parameters(
            {"entries": chosen_entries(form)} | form.some("location"), manifests.Confirmation
        )
        done = await manifests.confirm(service, incident.id, caller, transfer, confirmation)
        return go_to(f"shelters/transfers/{transfer}", incident, done="arrived", count=done.count)
    return await manifest_page(service, caller, incident, transfer)


@router.get(f"{TRANSFER}/manifest.pdf", dependencies=[Depends(Access(ORGANISING, at_once=4, audit="export"))])
async def manifest_file(service: ServiceDep, caller: CallerDep, incident: IncidentDep, transfer: UUID) -> Download:
    return await manifests.as_pdf(service, incident, Area(incident.id, caller.org), transfer)


@router.get(f"{ONE}/transfer", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def new_transfer_page(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View:
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    people, _departed = await roster.read(service, visit)
    audit_context().add_entries_in(people)
    return view(
        "new_transfer.html",
        shelter=visit.shelter,
        households=roster.households_of(people),
        age_in_words=age_in_words,
        id=creation_forms.id_of(form),
    )


def _receiving_body(sender: str, typed: str) -> str:
    named = (typed,) if typed in bodies() else territories_named(sender, typed[:100])
    if len(named) != 1:
        raise invalid("to", _("Write the municipality with its prefecture, or give its code."))
    return named[0]


@router.post(f"{ONE}/transfer", dependencies=[Depends(MOVING)])
async def send_transfer_by_form(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        typed = {
            **form.some("id", "location", "location_address", "written_at", "stay"),
            "to": _receiving_body(caller.org, form.get("to")) if form.get("to") else None,
            "entries": chosen_entries(form),
            "add_to_manifest": form.all("add"),
        }
        sent = await sending.send(service, incident.id, caller, read_parameters(typed, sending.TransferForm))
        return go_to(f"shelters/transfers/{sent.id}", incident, done="moved", count=sent.count)
    return await new_transfer_page(service, caller, zone, incident, shelter, form)
