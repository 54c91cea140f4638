"""The counter's form: an inquiry is typed, narrowed down if need be, and answered."""

from uuid import UUID, uuid4

from fastapi import APIRouter, Depends, Response
from msgspec.structs import asdict, replace

from services.inquiry import answers, api, identity_check, labels, store, watches
from services.inquiry.calls import desk
from services.inquiry.candidates import Candidate, CandidateSearch
from services.inquiry.forms import HomeCheck, Identified, Inquirer, Inquiry, Subject
from services.inquiry.offers import Offer, offer_of
from shared.audit import audit_context
from shared.messages.events import Area
from shared.problems import Invalid, invalid
from shared.records.ages import age_in_words
from shared.records.identity import derived_id
from shared.roles import ANSWERING
from shared.runtime.database import lock
from shared.translations.phrases import Phrase, _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

PATH = "/incidents/{incident}/counter"
_SUBJECT_FIELDS = [f"subject.{field}" for field in Subject.__struct_fields__]
# The buttons that end an inquiry with nobody identified.
_NOBODY = ("not_held", "ambiguous", "keep_watching")
_CANDIDATES_CHANGED = _(
    "The candidates have changed since the page was shown. Nothing has been answered. Check them again."
)


def _what_is_sought(form: PageForm) -> str:
    return str(derived_id(*map(form.get, [*_SUBJECT_FIELDS, "inquirer.relation", "mode"])))


def _action(form: PageForm) -> str:
    """Enter presses the same button from any field. It answers if staff were choosing, and have asked nothing new."""
    if form.get("action") != "enter":
        return form.get("action")
    is_choosing = form.get("candidate") or form.get("identified.reason")
    return "chosen" if is_choosing and form.get("sought") == _what_is_sought(form) else ""


def _inquiry(form: PageForm) -> Inquiry:
    typed: dict[str, object] = {
        "inquirer": form.some(*Inquirer.__struct_fields__, prefix="inquirer."),
        "subject": form.some(*Subject.__struct_fields__, prefix="subject."),
        **form.some("channel"),
        "undertaking": bool(form.get("undertaking")),
        "own_area": True,
    }
    home_check = form.some(*HomeCheck.__struct_fields__, prefix="home_check.")
    needs_one = form.get("inquirer.identity_document") == identity_check.BY_MUNICIPALITY
    is_refused_early = form.get("action") == "refuse" and not form.get("home_check.result")
    if (home_check or needs_one) and not is_refused_early:
        if lacking := [field for field in HomeCheck.__struct_fields__ if field not in home_check]:
            raise invalid(
                f"home_check.{lacking[0]}", _("Fill in all five fields of the check with their municipality.")
            )
        typed["home_check"] = home_check
    if form.get("action") == "refuse":
        if not form.get("refuse"):
            raise invalid("refuse", _("Give the reason for refusing."))
        typed["refuse"] = form.get("refuse")
    elif form.get("refuse"):
        raise invalid("refuse", _("Press Refuse, or clear the reason."))
    interest: dict[str, object] = {**form.some("reason", "agreed_by", prefix="public_interest.")}
    if interest or form.all("public_interest.fields"):
        typed["public_interest"] = interest | {"fields": form.all("public_interest.fields")}
    inquiry: Inquiry = read_parameters(typed, Inquiry)
    identity_check.require_confirmation(inquiry)
    return inquiry


def _errors_in_choice(form: PageForm, offer: Offer) -> dict[str, Phrase]:
    if form.get("candidate") not in [str(each.person.entry.id) for each in (*offer.matches, *offer.near)]:
        return {"candidate": _("Choose one of the candidates.")}
    if not form.get("identified.reason"):
        return {"identified.reason": _("Say how it was settled.")}
    return {}


def _read_identification(form: PageForm) -> Identified:
    try:
        typed = {"entry": form.get("candidate"), "reason": form.get("identified.reason")}
        identified: Identified = read_parameters(typed, Identified)
    except Invalid as problem:
        raise invalid("identified.reason", problem.errors[0].phrase) from None
    return identified


def _view(form: PageForm, offer: Offer | None = None) -> View:
    sought = _what_is_sought(form)
    return View("counter.html", form=form, labels=labels, offer=offer, sought=sought, age_in_words=age_in_words)


async def _passed_over(search: CandidateSearch, form: PageForm) -> set[UUID] | None:
    """The candidates passed over by the watch that this inquiry takes up again, if there is one."""
    if not form.get("again"):
        return None
    async with search.service.engine.connect() as connection:
        return await watches.passed_over_by(connection, Area(search.incident.id, search.body), form.id("again"))


def _parties(inquiry: Inquiry) -> tuple[str | None, ...]:
    return inquiry.inquirer.name, inquiry.subject.name or inquiry.subject.kana or inquiry.subject.description


async def _store_answer(search: CandidateSearch, kept: store.StoredCopy, form: PageForm) -> Response:
    service, incident, copy = search.service, search.incident, kept.copy
    area = Area(incident.id, search.body)
    # A second press of the button keeps no second copy. Any other answer is another copy.
    copy.id = derived_id(*area, form.get("sheet"), repr(replace(copy, id=None, answered_at=None)))
    watched = copy.outcome in watches.WATCHABLE and (form.get("watch") or form.get("action") == "keep_watching")
    passed_over = await watches.to_pass_over(service, incident, area.body, kept) if watched else []
    async with service.change() as change:
        await lock(change.connection, ("inquiry", str(copy.id)))
        if not await store.find_copy(change.connection, area, copy.id):
            await store.keep_copy(change.connection, area, kept)
        if watched:
            await watches.begin(change.connection, area, copy.id, passed_over)
        if form.get("call"):
            await desk.note_inquiry(
                change.connection, area, form.id("call"), form.number("call_revision"), copy, is_watched=bool(watched)
            )
        if form.get("again") and (watched or copy.outcome in ("answered", "refused")):
            earlier = await store.find_copy(change.connection, area, form.id("again"))
            if earlier and _parties(earlier.copy.inquiry) == _parties(copy.inquiry):
                await watches.end(change.connection, area, earlier.copy.id)
    return go_to(f"answers/{copy.id}", incident)


@router.get(PATH, dependencies=[Depends(Access(ANSWERING))])
async def counter_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    """With `again`, an earlier inquiry is filled in. With `inquirer`, only who asked, and with `call`, a call."""
    values: dict[str, object] = {"sheet": uuid4(), "again": form.get("again")}
    if earlier := next((name for name in ("again", "inquirer") if form.get(name)), None):
        inquiry = (await api.load_copy(service, caller, incident, form.id(earlier))).copy.inquiry
        values |= {f"inquirer.{field}": value for field, value in asdict(inquiry.inquirer).items()}
        values |= {"channel": inquiry.channel, "undertaking": "yes" if inquiry.undertaking else ""}
        if inquiry.home_check:
            values |= {f"home_check.{field}": value for field, value in asdict(inquiry.home_check).items()}
        if earlier == "again":
            given = asdict(inquiry.subject).items()
            values |= {f"subject.{field}": str(value) for field, value in given if value is not None}
        else:
            del values["inquirer.relation"]  # It is to the person asked about.
    elif form.get("call"):
        call = await desk.find_call(service, Area(incident.id, caller.org), form.id("call"))
        values |= call.as_fields() | {"call": call.id, "call_revision": call.revision, "channel": "telephone"}
    return _view(PageForm(values))


@router.post(PATH, dependencies=[Depends(Access(ANSWERING, body_limit=256 * 1024, audit="answer"))])
async def inquire_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    """An inquiry that identifies nobody is kept only once staff have finished narrowing it down."""
    action = _action(form)
    if action == "fill":  # Another page hands over what it knows. Names cannot travel in a URL.
        audit_context().kind = "view"
        form.put("sheet", uuid4())
        return _view(form)
    offer = None
    with form.keeping_errors():
        search = await answers.prepare_search(service, incident, caller, _inquiry(form))
        passed_over = await _passed_over(search, form)
        partial = form.get("mode") == "partial"
        if action == "chosen":
            offer = offer_of(await search.candidates(partial), passed_over)
            if errors := _errors_in_choice(form, offer):
                form.errors |= errors
                return _view(form, offer)
            search = search._replace(inquiry=replace(search.inquiry, identified=_read_identification(form)))

        def is_turned_down(candidate: Candidate) -> bool:
            return action in _NOBODY or candidate.is_among(passed_over or ())

        kept = await answers.draft(search, caller, is_turned_down)
        if kept.copy.outcome not in watches.WATCHABLE:
            return await _store_answer(search, kept, form)

        offer = offer_of(await search.candidates(partial), passed_over)
        form.put_all("candidate", [])  # A choice among other candidates must not answer at the next Enter.
        if action in _NOBODY and form.get("seen", offer.digest) != offer.digest:
            form.errors["candidate"] = _CANDIDATES_CHANGED
        elif action in (kept.copy.outcome, "keep_watching"):
            return await _store_answer(search, kept, form)
    return _view(form, offer)
