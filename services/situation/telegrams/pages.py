from uuid import UUID

from msgspec.structs import asdict
from starlette.requests import Request
from starlette.responses import Response

from services.situation import fields
from services.situation.intensity import INTENSITIES, in_words
from services.situation.log.pages import open_incidents
from services.situation.telegrams import api
from services.situation.thresholds import Thresholds
from shared.problems import invalid
from shared.roles import ORGANISING, OVERSEEING, Account
from shared.runtime.service import Service
from shared.web import edit_forms
from shared.web.page_form import Typed
from shared.web.pages import Pages, View, go_to
from shared.web.routes import Paging
from shared.web.validation import read_parameters

pages = Pages("services.situation")
_INTENSITIES = {each: in_words(each) for each in INTENSITIES}


@pages.route("GET", "/telegrams", api.READING, audit=None)
async def telegrams_page(service: Service, caller: Account, form: Typed) -> View:
    events = await api.list_events(service, caller, read_parameters(form.some("after") | {"limit": 10}, Paging))
    return View("telegrams.html", events=events, incidents=await open_incidents(service), scale=_INTENSITIES, form=form)


@pages.route("POST", "/telegrams", ORGANISING, at_once=20)
async def upload_telegram(service: Service, caller: Account, request: Request) -> View | Response:
    api.only_fdma(caller)
    with (form := Typed()).keeping_errors():
        taken = await api.receive_telegram(service, caller, request)
        return go_to("/telegrams", done="repeated" if taken.repeated else "read", notified=taken.notified)
    form.errors = {"file": next(iter(form.errors.values()))}
    return await telegrams_page(service, caller, form)


@pages.route("POST", "/telegrams/events/{event}", OVERSEEING)
async def assign_by_form(service: Service, caller: Account, event: UUID, form: Typed) -> View | Response:
    api.only_fdma(caller)
    with form.keeping_errors():
        wanted = read_parameters(form.some("incident"), api.Belonging)
        await api.move_event(service, caller, event, wanted, form.get("seen_in") or None)
        return go_to("/telegrams", done="assigned")
    return await telegrams_page(service, caller, form)


@pages.route("GET", "/thresholds", api.READING, audit=None)
async def thresholds_page(service: Service, caller: Account, form: Typed) -> View:
    thresholds = await api.show_thresholds(service, caller)
    stored, revision = {name: str(value) for name, value in asdict(thresholds).items()}, fields.revision_of(thresholds)
    edit = edit_forms.go_on(form, stored, revision) if form.errors else edit_forms.begin(stored, revision)
    return View("thresholds.html", scale=_INTENSITIES, form=edit.form, edit=edit)


@pages.route("POST", "/thresholds", ORGANISING)
async def set_thresholds_by_form(service: Service, caller: Account, form: Typed) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        said = form.some(*Thresholds.__struct_fields__)
        for name in (each for each in Thresholds.__struct_fields__ if each not in said):
            raise invalid(name, "空欄にはできません。入力してください。", "This cannot be left blank.")
        await api.keep_thresholds(service, caller, read_parameters(said, Thresholds), form.get("revision") or None)
        return go_to("/thresholds", done="set")
    return await thresholds_page(service, caller, form)
