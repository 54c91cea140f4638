from functools import partial
from typing import Any
from uuid import UUID, uuid4

from markupsafe import Markup
from msgspec.structs import asdict
from starlette.responses import Response

from services.situation.rescue import api, register
from services.situation.rescue.api import HERE
from services.situation.rescue.marking import Marking, as_svg, marking_of
from services.situation.rescue.plot import plot_of
from services.situation.rescue.searches import HAZARDS, Amendment, NewSearch, Search
from services.situation.rescue.sheet import as_sheet
from shared.bodies import bodies, prefecture_of
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.problems import Language
from shared.roles import ENTERING, Account
from shared.runtime.service import Service
from shared.web.decoding import read_parameters
from shared.web.downloads import Download, pdf
from shared.web.pages import Pages, View, go_to
from shared.web.typed import Typed

pages = Pages("services.situation")
_PLACE = ("municipality", "address", "building", "position", "structure")


def _as_typed(search: Search) -> dict[str, object]:
    times = {
        name: at and f"{at:%Y-%m-%d %H:%M}"
        for name, at in (("started_at", search.started_at), ("ended_at", search.ended_at))
    }
    plain = {
        name: str(value).lower()
        for name in ("entry_allowed", "rescued", "dead")
        if (value := getattr(search, name)) is not None
    }
    return (
        asdict(search) | times | plain | {"position": search.position and search.position.in_degrees, "hazards": None}
    )


def _said(form: Typed, *names: str) -> dict[str, Any]:
    if form.get("end_now") and not form.get("ended_at"):
        form.put("ended_at", f"{now():%Y-%m-%d %H:%M}")
    return form.some(*names) | {"hazards": form.all("hazards")}


def _municipalities(caller: Account) -> list[tuple[str, str]]:
    """Those of one's own prefecture first. A team may be working in any other."""
    home = prefecture_of(caller.org)
    codes = [code for code, body in bodies().items() if body.tier == "municipality"]
    codes.sort(key=lambda code: prefecture_of(code) != home)
    return [(code, f"{prefecture_of(code)} {bodies()[code].name}") for code in codes]


@pages.route("GET", HERE, ENTERING, audit=None)
async def structures_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    wanted = read_parameters(form.some("after", "state", "within") | {"limit": 200}, register.Wanted)
    found = await api.list_structures(service, incident, wanted)
    return View("rescues.html", structures=found, plot=plot_of(found.items), municipalities=_municipalities(caller))


@pages.route("GET", f"{HERE}/sheet.pdf", ENTERING, audit=None, at_once=4)
async def blank_sheet(incident: Incident, language: Language) -> Download:
    return await pdf("anpi-marking", partial(as_sheet, Marking({}), language, incident.drill))


def _form_view(caller: Account, form: Typed, earlier: list[Search]) -> View:
    choices = {"hazards": HAZARDS, "municipalities": _municipalities(caller)}
    return View("rescue_form.html", form=form, id=uuid4(), earlier=earlier, **choices)


@pages.route("GET", f"{HERE}/new", ENTERING, audit=None)
async def new_search_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    known: dict[str, object] = {"municipality": caller.org}
    if form.get("again"):
        last = (await api.show_search(service, incident, form.id("again"))).search
        known = {name: value for name, value in _as_typed(last).items() if name in _PLACE}
    return _form_view(caller, Typed(known), [])


@pages.route("POST", f"{HERE}/new", ENTERING, body_limit=256 * 1024)
async def start_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        new = read_parameters(_said(form, *NewSearch.__struct_fields__), NewSearch)
        try:
            return go_to(
                f"rescues/{(await api.start_search(service, caller, incident, new)).id}", incident, done="kept"
            )
        except register.AlreadySearched as warning:
            return _form_view(caller, form, warning.earlier)
    return _form_view(caller, form, [])


@pages.route("GET", f"{HERE}/{{search}}", ENTERING, audit=None)
async def search_page(
    service: Service, caller: Account, incident: Incident, language: Language, search: UUID, form: Typed
) -> View:
    history = await api.show_search(service, incident, search)
    found = history.search
    if not form.errors:
        form = Typed(_as_typed(found))
        form.put_all("hazards", found.hazards)
    drawn = Markup(as_svg(marking_of(found, language), language, incident.drill))  # It escapes what was typed.
    mine = register.may_amend(caller.org, found)
    return View(
        "rescue.html", form=form, search=found, history=history.searches, drawn=drawn, hazards=HAZARDS, mine=mine
    )


@pages.route("POST", f"{HERE}/{{search}}", ENTERING, body_limit=256 * 1024)
async def amend_by_form(
    service: Service, caller: Account, incident: Incident, language: Language, search: UUID, form: Typed
) -> View | Response:
    with form.keeping_errors():
        said = read_parameters(_said(form, *Amendment.__struct_fields__), Amendment)
        await api.amend_search(service, caller, incident, search, said)
        return go_to(f"rescues/{search}", incident, done="kept")
    return await search_page(service, caller, incident, language, search, form)


@pages.route("GET", f"{HERE}/{{search}}/marking", ENTERING, audit=None, at_once=8)
async def marking_file(service: Service, incident: Incident, search: UUID, form: Typed) -> Download:
    return await api.draw_marking(
        service, incident, search, read_parameters(form.some("format", "language"), api.Drawing)
    )
