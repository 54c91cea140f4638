from uuid import UUID

from fastapi import APIRouter, Depends, Request, Response
from msgspec.structs import asdict

from services.situation import fields
from services.situation.intensity import INTENSITIES, in_words
from services.situation.store import open_incidents
from services.situation.telegrams import api
from services.situation.thresholds import Thresholds
from shared.problems import invalid
from shared.roles import ORGANISING, OVERSEEING
from shared.translations.phrases import _
from shared.web import edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_INTENSITIES = {each: in_words(each) for each in INTENSITIES}


@router.get("/telegrams", dependencies=[Depends(Access(api.TELEGRAM_READERS, audit=None))])
async def telegrams_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    events = await api.list_events(service, caller, read_parameters(form.some("after") | {"limit": 10}, Paging))
    own = [each for each in await open_incidents(service, caller.org) if each.top == caller.org]
    return View("telegrams.html", events=events, incidents=own, scale=_INTENSITIES, form=form)


@router.post("/telegrams", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def upload_telegram(service: ServiceDep, caller: CallerDep, request: Request) -> View | Response:
    api.only_fdma(caller)
    form = PageForm()
    with form.keeping_errors():
        taken = await api.receive_telegram(service, caller, request)
        return go_to("/telegrams", done="repeated" if taken.repeated else "read", notified=taken.notified)
    form.errors = {"file": next(iter(form.errors.values()))}
    return await telegrams_page(service, caller, form)


@router.post("/telegrams/events/{event}", dependencies=[Depends(Access(OVERSEEING))])
async def assign_by_form(service: ServiceDep, caller: CallerDep, event: UUID, form: FormDep) -> View | Response:
    with form.keeping_errors():
        wanted = read_parameters(form.some("incident"), api.Belonging)
        await api.move_event(service, caller, event, wanted, form.get("seen_in") or None)
        return go_to("/telegrams", done="assigned")
    return await telegrams_page(service, caller, form)


@router.get("/thresholds", dependencies=[Depends(Access(api.TELEGRAM_READERS, audit=None))])
async def thresholds_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    thresholds = await api.show_thresholds(service, caller)
    stored = {name: str(value) for name, value in asdict(thresholds).items()}
    revision = fields.revision_of(thresholds)
    edit = edit_forms.go_on(form, stored, revision) if form.errors else edit_forms.begin(stored, revision)
    return View("thresholds.html", scale=_INTENSITIES, form=edit.form, edit=edit)


@router.post("/thresholds", dependencies=[Depends(Access(ORGANISING))])
async def set_thresholds_by_form(service: ServiceDep, caller: CallerDep, form: FormDep) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        said = form.some(*Thresholds.__struct_fields__)
        for name in Thresholds.__struct_fields__:
            if name not in said:
                raise invalid(name, _("This cannot be left blank."))
        await api.save_thresholds(service, caller, read_parameters(said, Thresholds), form.get("revision") or None)
        return go_to("/thresholds", done="set")
    return await thresholds_page(service, caller, form)
