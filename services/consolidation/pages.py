from collections.abc import Sequence
from contextlib import aclosing
from functools import partial
from uuid import UUID

from starlette.responses import Response

from services.consolidation import (
    alert_routes,
    api,
    browsing,
    differences,
    exporting,
    figures,
    holding,
    leak_routes,
    matching,
    review,
    suspect_list,
)
from services.consolidation.browsing import Filter
from services.consolidation.marking import open_case
from shared.audit import Zone, noting
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.japanese.folding import fold
from shared.messages import Area
from shared.paper.collection import form_1, form_2
from shared.paper.report import form_3
from shared.problems import Language, invalid, not_applicable
from shared.records.entry import CLASSES, TELLABLE, Consent
from shared.records.facts import RemarksReview, latest
from shared.roles import ENTERING, ORGANISING, Account
from shared.runtime import hops
from shared.runtime.counting import MOST_COUNTED
from shared.runtime.service import Service
from shared.web.decoding import read_parameters
from shared.web.downloads import MOST_ON_PAPER, pdf
from shared.web.pages import Pages, View, go_to
from shared.web.typed import Typed

pages = Pages("services.consolidation", leak_routes.pages, alert_routes.pages)

_AT_A_TIME = 10
_HERE = "/incidents/{incident}"


async def _browse(service: Service, area: Area, form: Typed, entered_by: str | None = None) -> browsing.Listed | None:
    await service.catch_up(hops.into_area(area), seconds=2)
    with form.keeping_errors():
        wanted = read_parameters(form.some(*Filter.__struct_fields__), Filter)
        async with service.engine.connect() as connection:
            return await browsing.browse(connection, area, wanted, entered_by)
    return None


@pages.route("GET", f"{_HERE}/stays", ENTERING, audit="view", internet=True)
@pages.route("POST", f"{_HERE}/stays", ENTERING, audit="view", internet=True)
async def stays_page(service: Service, caller: Account, zone: Zone, incident: Incident, form: Typed) -> View:
    """On the internet it is no list: it finds someone by name, and nobody who is hidden."""
    if zone == "internet" and len(fold(form.get("name"))) < 2:
        return View("stays.html", listed=None)
    form.put("origin", caller.org)
    form.put("only", "not_hidden" if zone == "internet" else "")  # A clerk is not told who is hidden.
    entered_by = None if caller.role == "organiser" else caller.user
    return View("stays.html", listed=await _browse(service, Area(incident.id, caller.org), form, entered_by))


@pages.route("POST", f"{_HERE}/stays/{{entry}}", ENTERING, internet=True, when_closed=True)
async def end_stay(service: Service, caller: Account, incident: Incident, entry: UUID, form: Typed) -> Response:
    if form.get("action") == "undo":
        await api.undo_departure(service, caller, incident, entry)
        return go_to("stays", incident, done="undo")
    action = form.get("action")
    if action in ("departure", "move"):
        on = read_parameters(form.some("on"), api.DepartureRequest)
        await api.record_departure(service, caller, incident, entry, on)
    if action != "departure":
        async with open_case(service, incident.id, caller, entry) as case:
            case.check_own()
        purpose = "move" if action == "move" else "return" if entry in case.person.standing.departures else "update"
        lifted = case.record.entry.protected and not case.person.wishes.protecting
        return go_to(f"entry{'/deceased' * case.record.deceased}#{purpose}={entry}{'&lifted' * lifted}", incident)
    return go_to("stays", incident, done="departure", entry=entry)


@pages.route("GET", f"{_HERE}/area", ORGANISING, audit="view")
@pages.route("POST", f"{_HERE}/area", ORGANISING, audit="view")
async def area_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    area = Area(incident.id, caller.org)
    listed = await _browse(service, area, form)
    async with service.engine.connect() as connection:
        return View("area.html", listed=listed, origins=await figures.origins(connection, area))


@pages.route("GET", f"{_HERE}/area/export", ORGANISING, at_once=2, audit="export")
async def export_from_page(service: Service, caller: Account, incident: Incident, query: api.AreaExport) -> Response:
    return await api.export_area(service, caller, incident, query)


@pages.route("GET", f"{_HERE}/area/form-3.pdf", ORGANISING, at_once=1, audit="export")
async def filled_form_3(service: Service, caller: Account, incident: Incident) -> Response:
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=20)
    entries = []
    async with aclosing(exporting.pages(service.engine, area)) as some:
        async for page in some:
            entries += page
            if len(entries) > MOST_ON_PAPER:
                raise not_applicable(
                    f"PDFにできるのは{MOST_ON_PAPER:,}件までです。Excelの様式第3号を使ってください。",
                    f"A PDF may have {MOST_ON_PAPER:,} rows. Use Form 3 for Excel.",
                )
    noting().concerning(entries)
    return await pdf("form-3", partial(form_3, incident, caller.org, entries, now(), caller.user))


async def _review_view(service: Service, area: Area, template: str, start: int, language: Language) -> View:
    await service.catch_up(hops.into_area(area), seconds=2)
    unmatched = await matching.catch_up(service, area.incident, seconds=2)
    items: Sequence[object]
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        count = await review.count_pressing(connection, area)
        if template == "suspects.html":
            pairs = await suspect_list.likeliest(connection, area, start + MOST_COUNTED + 1)
            items = await suspect_list.described(connection, area, pairs[start : start + _AT_A_TIME], language)
        else:
            pairs = await suspect_list.likeliest(connection, area, MOST_COUNTED + 1)
            items = await review.pressing(connection, area, start, _AT_A_TIME)
        holds = await holding.hold_state(connection, area)
    suspects = {"total": len(pairs), "unmatched": unmatched}
    listed = {"items": items, "start": start, "step": _AT_A_TIME, "most_counted": MOST_COUNTED}
    return View(template, pressing=count, suspects=suspects, holds=holds, marked=differences.marked, **listed)


@pages.route("GET", f"{_HERE}/review", ORGANISING, at_once=20)
async def review_page(service: Service, caller: Account, incident: Incident, language: Language, form: Typed) -> View:
    return await _review_view(service, Area(incident.id, caller.org), "review.html", form.number("start"), language)


@pages.route("GET", f"{_HERE}/review/suspects", ORGANISING, at_once=20)
async def suspects_page(service: Service, caller: Account, incident: Incident, language: Language, form: Typed) -> View:
    return await _review_view(service, Area(incident.id, caller.org), "suspects.html", form.number("start"), language)


@pages.route("POST", f"{_HERE}/review/holds", ORGANISING)
async def hold_from_page(service: Service, caller: Account, incident: Incident, form: Typed) -> Response:
    await api.change_holds(service, caller, incident, read_parameters(form.some("entries", "reports"), api.HoldRequest))
    return go_to("review", incident)


@pages.route("GET", f"{_HERE}/area/{{entry}}", ORGANISING)
async def person_page(service: Service, caller: Account, incident: Incident, entry: UUID) -> View:
    async with open_case(service, incident.id, caller, entry) as case:
        history, person = case.history(), case.person
    shown = person.standing.shown
    return View(
        "person.html",
        history=history,
        entry=next(each for each in history.items if each.id == (shown.id if shown else entry)),
        in_force=person.wishes.as_consent(bool(shown and shown.deceased)),
        protectors=sorted({statement.body for statement in person.wishes.protecting}),
        marks=case.trail(),
        reviews=latest(person.facts, RemarksReview),
    )


@pages.route("GET", f"{_HERE}/area/{{entry}}/form.pdf", ORGANISING, at_once=4, audit="export")
async def filled_form(service: Service, caller: Account, incident: Incident, entry: UUID) -> Response:
    async with open_case(service, incident.id, caller, entry) as case:
        record = case.record
    name, draw = ("form-2", form_2) if record.deceased else ("form-1", form_1)
    return await pdf(name, partial(draw, incident, record.entry))


def _limits(form: Typed) -> api.RemarksReading:
    """The page ticks what may be told. A class with everything ticked has no limit."""
    limits: dict[str, object] = {each: form.all(each) for each in CLASSES if not set(TELLABLE) <= set(form.all(each))}
    return api.RemarksReading(read_parameters(limits, Consent))


@pages.route("POST", f"{_HERE}/area/{{entry}}", ORGANISING, when_closed=True)
async def decide_from_page(service: Service, caller: Account, incident: Incident, entry: UUID, form: Typed) -> Response:
    action, case = form.get("action"), (service, caller, incident, entry)
    given = form.some("reason", "other", "retract_refusals")
    about_pairs = {"merge": api.merge_people, "distinction": api.mark_as_two_people, "undo": api.undo_decision}
    about_one = {"settlement": api.settle_conflict, "deletion": api.delete_person}
    noting().kind = "merge" if action in about_pairs else "deletion" if action in ("deletion", "withdrawal") else None
    if action in (*about_pairs, *about_one, "withdrawal", "lift", "remarks"):
        noting().about = action
    if action in about_pairs:
        history = await about_pairs[action](*case, read_parameters(given, api.PairRequest))
    elif action in about_one:
        history = await about_one[action](*case, read_parameters(given, api.Decision))
    elif action == "withdrawal":
        history = await api.withdraw_entry(*case, read_parameters(given, api.WithdrawalRequest))
    elif action == "lift":
        history = await api.lift_protection(*case, read_parameters(given, api.Lifting))
    elif action == "remarks":
        history = await api.review_remarks(*case, _limits(form))
    else:
        raise invalid("action", "画面のボタンから操作してください。", "Use one of the page's buttons.")
    back = form.get("back") if form.get("back") in ("review", "review/suspects") else f"area/{entry}"
    undoable = {"entry": entry, "other": form.id("other")} if action in ("merge", "distinction") else {}
    waiting = {"in_force": "no"} if history.in_force is False else {}
    return go_to(back, incident, done=action, start=form.number("start"), **undoable, **waiting)
