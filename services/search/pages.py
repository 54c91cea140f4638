from collections.abc import AsyncGenerator
from contextlib import aclosing
from functools import partial
from typing import Literal

from msgspec import Struct
from starlette.requests import Request
from starlette.responses import Response

from services.search import api, engines, public_list, store
from services.search.finding import Finder
from shared.bodies import bodies, is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import in_era, now
from shared.japanese.folding import fold
from shared.paper.listing import listing
from shared.problems import Language, not_applicable
from shared.roles import ORGANISING, SEARCHING, Account
from shared.runtime.counting import MOST_COUNTED
from shared.runtime.service import Service
from shared.sheets.wording import DRILL
from shared.sheets.writing import Layout
from shared.web.decoding import read_parameters
from shared.web.downloads import MOST_ON_PAPER, pdf, sheet
from shared.web.pages import Pages, View
from shared.web.routes import ANYONE
from shared.web.tongues import public_view
from shared.web.typed import Typed

pages = Pages("services.search")

_HERE = "/incidents/{incident}"
_CRITERIA = ("mode", "name", "birth_date", "sex", "address", "description", "nationality", "location", "status")
_AT_A_TIME = 30
_PREVIEWED = 100


class ListRequest(Struct):
    kind: public_list.Kind = "consenting"
    format: Literal["pdf", "xlsx"] = "pdf"


@pages.route("GET", f"{_HERE}/search", SEARCHING, audit=None)
async def search_page() -> View:
    return View("search.html", found=None, criteria=_CRITERIA)


@pages.route("POST", f"{_HERE}/search", SEARCHING, audit="search")
async def search_by_form(
    service: Service, caller: Account, incident: Incident, language: Language, form: Typed
) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some(*_CRITERIA, "after") | {"limit": _AT_A_TIME}, api.SearchRequest)
        found = await api.found_by(Finder(service, incident.id, caller, own=False, count_all=False), language, wanted)
    return View("search.html", found=found, criteria=_CRITERIA, most_counted=MOST_COUNTED)


@pages.route("POST", f"{_HERE}/search/export", SEARCHING, at_once=2, audit="export")
async def export_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> Response:
    wanted = read_parameters(form.some(*_CRITERIA, "format"), api.ExportRequest)
    return await api.export_search(service, caller, incident, wanted)


async def _rows(
    service: Service, caller: Account, incident: Incident, kind: public_list.Kind
) -> AsyncGenerator[list[list[str]], None]:
    """From the shared area, since only there is every body's protection known."""
    below = [code for code in bodies() if is_at_or_above(caller.org, code)]
    async for hits in engines.everyone(service, incident.id, partial(store.to_list, incident.id, kind, below)):
        yield [public_list.row_of(hit.person, now().date()) for hit in hits]


async def _first_rows(pages: AsyncGenerator[list[list[str]], None], more_than: int) -> list[list[str]]:
    rows: list[list[str]] = []
    async with aclosing(pages):
        while len(rows) <= more_than and (page := await anext(pages, None)):
            rows += page
    return rows


@pages.route("GET", f"{_HERE}/public-list", ORGANISING, at_once=10)
async def public_list_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    kind = read_parameters(form.some("kind"), ListRequest).kind
    rows = await _first_rows(_rows(service, caller, incident, kind), _PREVIEWED)
    headings = public_list.HEADINGS[kind]
    return View("public_list.html", kind=kind, headings=headings, rows=rows[:_PREVIEWED], more=bool(rows[_PREVIEWED:]))


@pages.route("GET", f"{_HERE}/public-list/file", ORGANISING, at_once=2, audit="export")
async def public_list_file(service: Service, caller: Account, incident: Incident, query: ListRequest) -> Response:
    title, headings, at = public_list.TITLES[query.kind], public_list.HEADINGS[query.kind], now()
    lines = [bodies()[caller.org].name, f"{in_era(at.date())} {at.hour}時{at.minute}分現在"]
    found = _rows(service, caller, incident, query.kind)
    if query.format == "xlsx":
        layout = Layout("公表", headings, [[DRILL * incident.drill + title], lines])
        return await sheet("anpi-public-list", "xlsx", layout, found, list)
    rows = await _first_rows(found, MOST_ON_PAPER)
    if len(rows) > MOST_ON_PAPER:
        raise not_applicable(
            f"PDFにできるのは{MOST_ON_PAPER:,}人までです。Excelを使ってください。",
            f"A PDF may have {MOST_ON_PAPER:,} people. Use Excel.",
        )
    rows.sort(key=lambda row: fold(row[1] if query.kind == "consenting" and row[1] else row[0]))
    notes = ["この一覧にない方の安否は、市区町村の窓口で照会できます。"]
    return await pdf("anpi-public-list", partial(listing, incident, title, lines, headings, rows, notes))


@pages.route("GET", f"{_HERE}/public-list/pfif", ORGANISING, at_once=2, audit="export")
async def pfif_from_page(service: Service, caller: Account, incident: Incident, query: api.PfifRequest) -> Response:
    return await api.export_pfif(service, caller, incident, query)


@pages.route("GET", f"/public{_HERE}/lookup", ANYONE, internet=True)
async def lookup_page(request: Request) -> View:
    return public_view("lookup.html", request, found=None)


@pages.route("POST", f"/public{_HERE}/lookup", ANYONE, body_limit=32 * 1024, at_once=500, internet=True)
async def look_up_by_form(service: Service, incident: Incident, request: Request, form: Typed) -> View:
    found = None
    with form.keeping_errors():
        wanted = read_parameters(form.some("name", "birth_date", "sex", "address"), api.LookupRequest)
        found = (await api.look_up(service, request, incident, "ja", wanted)).found
    return public_view("lookup.html", request, found=found)
