from functools import partial
from typing import Any
from uuid import UUID, uuid4

from msgspec.structs import asdict, replace
from starlette.responses import Response

from services.inquiry import answering, api, labels, paper, store, watching
from services.inquiry.forms import Inquirer, Inquiry, Subject
from shared.incidents import Incident
from shared.messages import Area
from shared.problems import Phrase, invalid
from shared.records.identity import derived_id
from shared.roles import ANSWERING, Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.web.decoding import read_parameters
from shared.web.downloads import pdf
from shared.web.pages import Pages, View, go_to
from shared.web.routes import Paging
from shared.web.typed import Typed

pages = Pages("services.inquiry")

_COUNTER, _ANSWERS = "/incidents/{incident}/counter", "/incidents/{incident}/answers"
_AT_A_TIME = 50


def _view(template: str, **context: Any) -> View:
    return View(template, labels=labels, most=answering.MOST_OFFERED, **context)


def _inquiry(form: Typed) -> Inquiry:
    typed: dict[str, object] = {
        "inquirer": form.some(*Inquirer.__struct_fields__, prefix="inquirer."),
        "subject": form.some(*Subject.__struct_fields__, prefix="subject."),
        **form.some("channel"),
    }
    if form.get("action") == "refuse":
        if not form.get("refuse"):
            raise invalid("refuse", "断る理由を入力してください。", "Give the reason for refusing.")
        typed["refuse"] = form.get("refuse")
    elif form.get("refuse"):
        raise invalid(
            "refuse",
            "断るなら「照会を断る」を押し、断らないなら理由を消してください。",
            "Press Refuse, or clear the reason.",
        )
    if form.get("action") == "chosen" and form.get("candidate") and form.get("identified.reason"):
        typed["identified"] = {"entry": form.get("candidate"), "reason": form.get("identified.reason")}
    interest: dict[str, object] = {**form.some("reason", "agreed_by", prefix="public_interest.")}
    if interest or form.all("public_interest.fields"):
        typed["public_interest"] = interest | {"fields": form.all("public_interest.fields")}
    inquiry: Inquiry = read_parameters(typed, Inquiry)
    return inquiry


def _parties(inquiry: Inquiry) -> tuple[str | None, ...]:
    return inquiry.inquirer.name, inquiry.subject.name or inquiry.subject.kana or inquiry.subject.description


@pages.route("GET", _COUNTER, ANSWERING)
async def counter_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    """With `again`, an earlier inquiry is filled in. With `inquirer`, only who asked."""
    values: dict[str, object] = {"sheet": uuid4(), "again": form.get("again")}
    if earlier := next((name for name in ("again", "inquirer") if form.get(name)), None):
        inquiry = (await api.show_inquiry(service, caller, incident, form.id(earlier))).inquiry
        values |= {f"inquirer.{field}": value for field, value in asdict(inquiry.inquirer).items()}
        values["channel"] = inquiry.channel
        if earlier == "again":
            values |= {f"subject.{field}": value for field, value in asdict(inquiry.subject).items()}
        else:
            del values["inquirer.relation"]  # It is to the person asked about.
    return _view("counter.html", form=Typed(values), outcome=None)


@pages.route("POST", _COUNTER, ANSWERING, body_limit=256 * 1024, audit="answer")
async def inquire_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    """An inquiry that finds nobody, or several, is kept only once staff have finished narrowing it down."""
    area, action = Area(incident.id, caller.org), form.get("action")
    with form.keeping_errors():
        inquiry = _inquiry(form)
        copy = await answering.draft(service, incident, caller, inquiry)
        if copy.outcome in ("not_held", "ambiguous") and action != copy.outcome and not inquiry.identified:
            finding = answering.Finding(service, incident, caller.org, inquiry)
            candidates = await finding.candidates(copy.outcome == "ambiguous", form.get("mode") == "partial")
            if action == "chosen" and not form.get("candidate"):
                form.errors["candidate"] = Phrase("候補を1人選んでください。", "Choose one of the candidates.")
            elif action == "chosen":
                form.errors["identified.reason"] = Phrase("特定した根拠を入力してください。", "Say how it was settled.")
            return _view("counter.html", outcome=copy.outcome, candidates=candidates)
        # A second press of the button keeps no second copy. Any other answer is another copy.
        copy.id = derived_id(*area, form.get("sheet"), repr(replace(copy, id=None, answered_at=None)))
        async with service.change() as change:
            await lock(change.connection, ("inquiry", str(copy.id)))
            if not await store.find_copy(change.connection, area, copy.id):
                await store.keep_copy(change.connection, area, copy)
        if copy.outcome == "not_held" and form.get("watch"):
            await watching.begin(service, incident, caller.org, copy)
        if form.get("again") and (copy.outcome in ("answered", "refused") or form.get("watch")):
            async with service.change() as change:
                earlier = await store.find_copy(change.connection, area, form.id("again"))
                if earlier and _parties(earlier.inquiry) == _parties(inquiry):
                    await watching.end(change.connection, area, earlier.id)
        return go_to(f"answers/{copy.id}", incident)
    return _view("counter.html", outcome=None)


@pages.route("GET", f"{_COUNTER}/form-4.pdf", ANSWERING, at_once=4, audit=None)
async def blank_form_4(caller: Account, incident: Incident) -> Response:
    return await pdf("form-4", partial(paper.form_4, incident, caller.org))


@pages.route("GET", f"{_COUNTER}/form-5.pdf", ANSWERING, at_once=4, audit=None)
async def blank_form_5(caller: Account, incident: Incident) -> Response:
    return await pdf("form-5", partial(paper.form_5, incident, caller.org))


def _paging(form: Typed) -> Paging:
    paging: Paging = read_parameters(form.some("after") | {"limit": _AT_A_TIME}, Paging)
    return paging


@pages.route("GET", _ANSWERS, ANSWERING)
async def answers_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    return _view("answers.html", copies=await api.list_inquiries(service, caller, incident, _paging(form)))


@pages.route("GET", f"{_ANSWERS}/watches", ANSWERING)
async def watches_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    return _view("watches.html", watches=await api.list_watches(service, caller, incident, _paging(form)))


@pages.route("GET", f"{_ANSWERS}/watches/count", ANSWERING, audit=None)
async def count_watches(service: Service, caller: Account, incident: Incident) -> dict[str, int]:
    return {"found": (await api.list_watches(service, caller, incident, Paging(limit=0))).found}


@pages.route("GET", f"{_ANSWERS}/{{inquiry}}", ANSWERING)
async def answer_page(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> View:
    copy = await api.show_inquiry(service, caller, incident, inquiry)
    async with service.engine.connect() as connection:
        return _view("answer.html", copy=copy, watched=await watching.is_watched(connection, inquiry))


@pages.route("POST", f"{_ANSWERS}/{{inquiry}}/watch", ANSWERING)
async def switch_watch(service: Service, caller: Account, incident: Incident, inquiry: UUID, form: Typed) -> Response:
    await (api.begin_watch if form.get("watch") else api.end_watch)(service, caller, incident, inquiry)
    return go_to("answers/watches", incident)


@pages.route("GET", f"{_ANSWERS}/{{inquiry}}/form-4.pdf", ANSWERING, at_once=4, audit="answer")
async def filled_form_4(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> Response:
    copy = await api.show_inquiry(service, caller, incident, inquiry)
    return await pdf("form-4", partial(paper.form_4, incident, caller.org, copy))


@pages.route("GET", f"{_ANSWERS}/{{inquiry}}/form-5.pdf", ANSWERING, at_once=4, audit="answer")
async def filled_form_5(service: Service, caller: Account, incident: Incident, inquiry: UUID) -> Response:
    copy = await api.show_inquiry(service, caller, incident, inquiry)
    return await pdf("form-5", partial(paper.form_5, incident, caller.org, copy))
