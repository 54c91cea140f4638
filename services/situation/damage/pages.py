from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from starlette.responses import Response

from services.situation import fields
from services.situation.damage import annual, api, items, lists, owing, series
from services.situation.damage.api import HERE
from services.situation.damage.duties import Progress
from services.situation.damage.figures import added, in_words
from services.situation.damage.reports import NARRATIVE_NAMES, NewReport
from services.situation.telegrams.receiving import events_of
from shared.bodies import FDMA, bodies
from shared.incidents import Incident
from shared.problems import Language, Phrase
from shared.roles import ANSWERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.web.decoding import read_parameters
from shared.web.downloads import Download
from shared.web.pages import Pages, View, go_to
from shared.web.typed import Typed

pages = Pages("services.situation")
_TEXTS = [name for name in NARRATIVE_NAMES if name not in lists.LISTS]


def _view(template: str, **context: Any) -> View:
    return View(
        template, items=items, amount=in_words, narrative_names=NARRATIVE_NAMES, as_lines=lists.as_lines, **context
    )


def _as_typed(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""


@pages.route("GET", HERE, ANSWERING, audit=None, at_once=100, after_erasure=True)
async def damage_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    whose = read_parameters(form.some("body"), api.Whose)
    damage = await api.show_damage(service, caller, incident, whose)
    async with service.engine.connect() as connection:
        duties = await owing.duties(connection, incident, damage.body)
        progress = (await owing.progress_of(connection, incident.id, [damage.body])).get(damage.body, Progress())
    for name in ("noticed_at", "ended_at") if not form.errors else ():
        form.put(name, _as_typed(getattr(progress, name)))
    below = [code for code, body in bodies().items() if body.reports_to == damage.body]
    reports = (await api.list_damage_reports(service, caller, incident, whose)).items
    return _view("damage.html", damage=damage, duties=duties, reports=reports, below=below)


@pages.route("POST", f"{HERE}/response", ORGANISING)
async def set_response_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        said = read_parameters(form.some("body", "noticed_at", "ended_at"), api.Response)
        return go_to(
            "damage", incident, body=(await api.set_response(service, caller, incident, said)).body, done="set"
        )
    return await damage_page(service, caller, incident, form)


def _carried_over(last: series.Report) -> Typed:
    """A report replaces the last one whole, so its form starts from that one."""
    told = last.narrative
    in_shelters = sum(each.evacuees or 0 for each in told.shelters or ())
    figures = {key: each for key, each in last.figures.items() if not each.at_least}
    if told.shelters and "evacuees" in figures and figures["evacuees"].value == in_shelters:
        del figures["evacuees"]  # It will follow the list again.
    if "injured" in figures and figures["injured"] == added(figures.get(key) for key in items.DIVIDED):
        del figures["injured"]
    return Typed(
        {name: getattr(told, name) for name in _TEXTS}
        | {name: lists.as_lines(getattr(told, name)) for name in lists.LISTS}
        | {f"figures.{key}": str(each.value) for key, each in figures.items()}
        | {"occurred_at": _as_typed(last.occurred_at), "position": told.position and told.position.in_degrees}
        | {"relief_act": last.relief_act and "true"}
    )


@pages.route("GET", f"{HERE}/new", ORGANISING, audit=None)
async def damage_form_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    whose = read_parameters(form.some("body"), api.Whose)
    if (body := fields.own_or_below("body", whose.body, caller.org)) == FDMA:
        return go_to("damage", incident)
    async with service.engine.connect() as connection:
        # Whoever files for a body sees all of its series, or its last figures would be lost.
        earlier = await series.listed(connection, incident, body, body)
        last = await series.read(connection, incident, body, earlier[0].id) if earlier else None
        events, duties = await events_of(connection, incident), await owing.duties(connection, incident, body)
    attack = incident.law == "civil_protection"
    offered = [
        each for each in items.FORMS[items.FORMS.index(last.form) if last else 0 :] if attack or each != "attack"
    ]
    usual = last.form if last else "attack" if attack else "overview"
    chosen = next(
        (each for each in items.FORMS if each == form.get("form") and (form.errors or each in offered)), usual
    )
    if not form.errors:
        form = _carried_over(last) if last else Typed({"occurred_at": _as_typed(events[0].at if events else None)})
    municipal = bodies()[body].tier == "municipality"
    return _view(
        "damage_form.html",
        form=form,
        id=uuid4(),
        chosen=chosen,
        offered=offered,
        keys=[key for key in items.ASKED[chosen] if municipal or key not in items.MUNICIPAL],
        last=last,
        damage=await api.show_damage(service, caller, incident, whose),
        direct=municipal and any(duty.direct for duty in duties),
    )


def _typed_report(form: Typed) -> NewReport:
    asked = next((keys for name, keys in items.ASKED.items() if name == form.get("form")), [])
    unclassed = form.number("figures.injured") > sum(form.number(f"figures.{key}") for key in items.DIVIDED)
    if form.get("zero") and (body := bodies().get(form.get("body"))) and body.tier == "municipality":
        kept = ("injured", *items.DIVIDED * unclassed)
        for key in asked:
            if items.ITEMS[key].group not in ("cost", "evacuation") and key not in kept:
                form.put(f"figures.{key}", form.get(f"figures.{key}", "0"))
    # The count carried over from an overview gives way once its parts have grown to it.
    if form.number("figures.injured") and not unclassed:
        form.put("figures.injured", "")
    plain = ("id", "form", "body", "number", "prefecture_unreachable", "occurred_at", "position", "relief_act", *_TEXTS)
    listed = {name: lists.read_lines(name, form.get(name)) for name in lists.LISTS}
    new: NewReport = read_parameters(
        form.some(*plain) | listed | {"figures": form.some(*asked, prefix="figures.")}, NewReport
    )
    return new


def _by_line(field: str, phrase: Phrase) -> tuple[str, Phrase]:
    name, _, rest = field.partition("[")
    line = int(rest.partition("]")[0]) + 1 if rest else 0
    return (name, Phrase(f"{line}件目: {phrase.ja}", f"Item {line}: {phrase.en}")) if line else (field, phrase)


@pages.route("POST", f"{HERE}/new", ORGANISING, body_limit=api.LARGEST_REPORT)
async def file_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        report = await api.file_damage_report(service, caller, incident, _typed_report(form))
        return go_to(f"damage/reports/{report.id}", incident, done="filed")
    form.errors = dict(_by_line(*error) for error in form.errors.items())
    return await damage_form_page(service, caller, incident, form)


@pages.route("GET", f"{HERE}/reports/{{report}}", ANSWERING, audit=None, after_erasure=True)
async def damage_report_page(service: Service, caller: Account, incident: Incident, report: UUID) -> View:
    return _view("damage_report.html", report=await api.show_damage_report(service, caller, incident, report))


@pages.route("GET", f"{HERE}/reports/{{report}}/file", ANSWERING, audit=None, at_once=4, after_erasure=True)
async def damage_report_file(
    service: Service, caller: Account, incident: Incident, language: Language, report: UUID, form: Typed
) -> Download:
    wanted = read_parameters(form.some("format"), api.AsFile)
    return await api.export_damage_report(service, caller, incident, language, report, wanted)


@pages.route("GET", f"{HERE}/totals.xlsx", ANSWERING, audit=None, at_once=4, after_erasure=True)
async def damage_totals_file(
    service: Service, caller: Account, incident: Incident, language: Language, form: Typed
) -> Download:
    return await api.export_damage(service, caller, incident, language, read_parameters(form.some("body"), api.Whose))


@pages.route("GET", "/annual-report", ANSWERING, audit=None, at_once=20)
async def annual_page(service: Service, caller: Account, form: Typed) -> View:
    wanted = read_parameters(form.some("year", "drill"), annual.Year)
    return _view("annual.html", annual=await api.show_annual_report(service, caller, wanted))


@pages.route("GET", "/annual-report/file", ANSWERING, audit=None, at_once=4)
async def annual_file(service: Service, caller: Account, language: Language, form: Typed) -> Download:
    wanted = read_parameters(form.some("year", "drill", "format"), api.YearAsFile)
    return await api.export_annual_report(service, caller, language, wanted)
