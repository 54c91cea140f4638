"""The lists that a body may publish, on screen and as files."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from functools import partial
from typing import Literal

from fastapi import APIRouter, Depends, Response
from msgspec import Struct

from services.search import api, public_list, store
from services.search.engines import shared_area
from services.search.exports.own_knowledge import RecheckedHit, recheck_against_own_area
from shared.bodies import bodies, is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import in_era, now
from shared.japanese.folding import fold
from shared.messages.events import Area
from shared.paper.ruled_list import listing
from shared.problems import not_applicable
from shared.roles import ORGANISING, Account
from shared.runtime.service import Service
from shared.sheets.wording import DRILL
from shared.sheets.writers import Layout
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, QueryString, ServiceDep
from shared.web.downloads import MOST_ON_PAPER, pdf, sheet
from shared.web.page_routes import PageRoute
from shared.web.pages import View
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_HERE = "/incidents/{incident}"
_PREVIEWED = 100
_MOST_LOOKED_THROUGH = 100_000


class ListRequest(Struct):
    kind: public_list.Kind = "consenting"
    format: Literal["pdf", "xlsx"] = "pdf"


async def _rows(
    service: Service, caller: Account, incident: Incident, kind: public_list.Kind, waiting: list[RecheckedHit]
) -> AsyncGenerator[list[list[str]], None]:
    """Adds to `waiting` those who are left out until an organiser has read their remarks."""
    below = [code for code in bodies() if is_at_or_above(caller.org, code)]
    shared = shared_area.everyone(service, incident.id, partial(store.public_list_candidates, incident.id, kind, below))
    async for known in recheck_against_own_area(service, Area(incident.id, caller.org), shared):
        rows = []
        for each in known:
            person = each.hit.person
            if public_list.list_of(person) != kind or not is_at_or_above(caller.org, person.entry.body):
                continue
            if each.unread and kind == "unable" and not public_list.has_consented(person):
                waiting.append(each)
            else:
                rows.append(public_list.row_of(person, now().date()))
        if rows:
            yield rows


async def _first_rows(pages: AsyncGenerator[list[list[str]], None], more_than: int) -> list[list[str]]:
    rows: list[list[str]] = []
    async with aclosing(pages):
        while len(rows) <= more_than and (page := await anext(pages, None)):
            rows += page
    return rows


@router.get(f"{_HERE}/public-list", dependencies=[Depends(Access(ORGANISING, at_once=10))])
async def public_list_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    kind = read_parameters(form.some("kind"), ListRequest).kind
    waiting: list[RecheckedHit] = []
    found = _rows(service, caller, incident, kind, waiting)
    # Whoever waits may stand anywhere in the list, and a long one takes a while to go through.
    looks_through_all = kind == "unable" and form.get("unread") == "all"
    rows = await _first_rows(found, _MOST_LOOKED_THROUGH if looks_through_all else _PREVIEWED)
    headings = public_list.HEADINGS[kind]
    return View(
        "public_list.html",
        kind=kind,
        headings=headings,
        rows=rows[:_PREVIEWED],
        more=len(rows) > _PREVIEWED,
        waiting=waiting[:_PREVIEWED],
        waiting_count=len(waiting),
        looked_through_all=looks_through_all or len(rows) <= _PREVIEWED,
    )


@router.get(f"{_HERE}/public-list/file", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def public_list_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[ListRequest]
) -> Response:
    title = public_list.TITLES[query.kind]
    headings = public_list.HEADINGS[query.kind]
    at = now()
    lines = [bodies()[caller.org].name, f"{in_era(at.date())} {at.hour}時{at.minute}分現在"]
    found = _rows(service, caller, incident, query.kind, waiting=[])
    if query.format == "xlsx":
        drill_mark = DRILL if incident.drill else ""
        layout = Layout("公表", headings, [[drill_mark + title], lines])
        return await sheet("anpi-public-list", "xlsx", layout, found, list)
    rows = await _first_rows(found, MOST_ON_PAPER)
    if len(rows) > MOST_ON_PAPER:
        raise not_applicable(_("A PDF may have {most_on_paper:,} people. Use Excel.", most_on_paper=MOST_ON_PAPER))
    rows.sort(key=lambda row: fold(row[1] if query.kind == "consenting" and row[1] else row[0]))
    notes = ["この一覧にない方の安否は、市区町村の窓口で照会できます。"]
    return await pdf("anpi-public-list", partial(listing, incident, title, lines, headings, rows, notes))


@router.get(f"{_HERE}/public-list/pfif", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def pfif_from_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[api.PfifRequest]
) -> Response:
    return await api.export_pfif(service, caller, incident, query)
