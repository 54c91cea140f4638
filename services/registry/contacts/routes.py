from fastapi import APIRouter, Depends, Response
from msgspec.structs import asdict, replace

from services.registry.contacts import store
from services.registry.contacts.store import MOST_COUNTERS, Contacts, Counter
from shared.bodies import RED_CROSS
from shared.problems import Invalid, forbidden, invalid
from shared.revisions import check_revision
from shared.roles import OVERSEEING
from shared.runtime.database import lock
from shared.translations.phrases import _
from shared.web import edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, JsonBody, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.routes import API_PREFIX, ApiRoute
from shared.web.validation import read_parameters

api_router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
page_router = APIRouter(route_class=PageRoute)


@api_router.get("/contacts", dependencies=[Depends(Access(OVERSEEING, audit=None))])
async def show_contacts(service: ServiceDep, caller: CallerDep) -> Contacts:
    """Show what the public page says of one's own body."""
    async with service.engine.connect() as connection:
        return await store.of_body(connection, caller.org)


@api_router.put("/contacts", dependencies=[Depends(Access(OVERSEEING))])
async def set_contacts(service: ServiceDep, caller: CallerDep, body: JsonBody[Contacts]) -> Contacts:
    """Replace the responsible department and the counters that the public page gives for one's own body."""
    if caller.org == RED_CROSS and not body.is_empty:
        raise forbidden(_("Only a municipality, a prefecture or FDMA has counters."))
    async with service.change() as change:
        await lock(change.connection, ("contacts", caller.org))
        revision = (await store.of_body(change.connection, caller.org)).revision or 0
        check_revision(body.revision, revision)
        new = replace(body, revision=revision + 1)
        await store.save(change.connection, caller.org, new)
    return new


def _as_fields(contacts: Contacts) -> dict[str, str]:
    fields = {"department": contacts.department, "telephone": contacts.telephone}
    for row, counter in enumerate(contacts.counters):
        fields |= {f"{row}.{name}": text for name, text in asdict(counter).items()}
    return fields


def _typed_counters(form: PageForm) -> list[Counter]:
    counters = []
    for row in range(MOST_COUNTERS):
        if typed := form.some(*Counter.__struct_fields__, prefix=f"{row}."):
            try:
                counters.append(read_parameters(typed, Counter))
            except Invalid as problem:
                raise invalid(f"{row}.{problem.errors[0].field}", problem.errors[0].phrase) from None
    return counters


def _view(edit: edit_forms.Edit) -> View:
    """It has one empty row after the last that is filled in."""
    filled = [row for row in range(MOST_COUNTERS) if edit.form.some(*Counter.__struct_fields__, prefix=f"{row}.")]
    rows = min(max(filled, default=-1) + 2, MOST_COUNTERS)
    return View("contacts.html", form=edit.form, edit=edit, rows=rows, most=MOST_COUNTERS)


@page_router.get("/contacts", dependencies=[Depends(Access(OVERSEEING, audit=None))])
async def contacts_page(service: ServiceDep, caller: CallerDep) -> View:
    stored = await show_contacts(service, caller)
    return _view(edit_forms.begin(_as_fields(stored), stored.revision))


@page_router.post("/contacts", dependencies=[Depends(Access(OVERSEEING))])
async def set_contacts_by_form(service: ServiceDep, caller: CallerDep, form: FormDep) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        wanted = read_parameters(form.some("department", "telephone") | {"revision": form.number("revision")}, Contacts)
        await set_contacts(service, caller, replace(wanted, counters=_typed_counters(form)))
        return go_to("/contacts", done="yes")
    stored = await show_contacts(service, caller)
    return _view(edit_forms.go_on(form, _as_fields(stored), stored.revision))
