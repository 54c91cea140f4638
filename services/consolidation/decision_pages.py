"""The pages on which an organiser decides: the review desk, and one person's record."""

from collections.abc import Sequence
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.consolidation import api, store
from services.consolidation.areas import holds
from services.consolidation.decisions import differences, review
from services.consolidation.decisions.cases import Case, open_case, read_case
from services.consolidation.decisions.pairs import Pair
from services.consolidation.suspects import matcher, suspect_list
from shared.audit import audit_context
from shared.messages.events import Area
from shared.problems import Problem, invalid
from shared.records.entry import CLASSES, TELLABLE, Consent
from shared.records.facts import COULD_NOT_BE_ASKED, Record, RemarksReview, latest
from shared.records.next_of_kin import bodies_that_entered_the_death
from shared.records.supersession import settlements_in_force
from shared.roles import ORGANISING
from shared.runtime import hops
from shared.runtime.count_limit import MOST_COUNTED
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, LanguageDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_AT_A_TIME = 10
_HERE = "/incidents/{incident}"
_LISTS = ("review", "review/suspects")
_ABOUT_PAIRS = {"merge": Pair.merge, "distinction": Pair.distinguish, "undo": Pair.undo}
_ABOUT_KIN = ("kin_told", "kin_not_told")
_ABOUT_ONE = ("settlement", "reopening", "deletion", "withdrawal", "lift", "remarks", "acknowledgement", *_ABOUT_KIN)


async def _review_view(service: Service, area: Area, tab: str, start: int, language: Language) -> View:
    await service.catch_up(hops.into_area(area), seconds=2)
    unmatched = await matcher.catch_up(service, area.incident, seconds=2)
    items: Sequence[suspect_list.Suspect | review.ReviewItem]
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        count = await review.count_items(connection, area)
        pairs = await suspect_list.likeliest_first(connection, area, start + MOST_COUNTED + 1)
        if tab == "review":
            items = await review.list_items(connection, area, start, _AT_A_TIME)
        else:
            items = await suspect_list.describe_pairs(connection, area, pairs[start : start + _AT_A_TIME], language)
        hold_state = await holds.hold_state(connection, area)
        seen = await store.last_change(connection, area, (entry.id for item in items for entry in item.entries))
    return View(
        "review.html" if tab == "review" else "suspects.html",
        tab=tab,
        pressing=count,
        suspects={"total": len(pairs), "unmatched": unmatched},
        holds=hold_state,
        marked=differences.mark_differences,
        items=items,
        start=start,
        step=_AT_A_TIME,
        most_counted=MOST_COUNTED,
        seen=seen,
    )


@router.get(f"{_HERE}/review", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def review_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    return await _review_view(service, Area(incident.id, caller.org), "review", form.number("start"), language)


@router.get(f"{_HERE}/review/suspects", dependencies=[Depends(Access(ORGANISING, at_once=20))])
async def suspects_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, form: FormDep
) -> View:
    return await _review_view(service, Area(incident.id, caller.org), "review/suspects", form.number("start"), language)


@router.post(f"{_HERE}/review/holds", dependencies=[Depends(Access(ORGANISING))])
async def hold_from_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> Response:
    await api.change_holds(service, caller, incident, read_parameters(form.some("entries", "reports"), api.HoldRequest))
    return go_to("review", incident)


def _may_be_listed_unasked(record: Record) -> bool:
    return not record.deceased and COULD_NOT_BE_ASKED in f"{record.entry.remarks} {record.entry.description}"


@router.get(f"{_HERE}/area/{{entry}}", dependencies=[Depends(Access(ORGANISING))])
async def person_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> View:
    async with read_case(service, incident.id, caller, entry) as case:
        history = case.history()
        person = case.person
        history.items = await case.with_notes(history.items)
        above = await case.decisions_above()
        seen = await case.last_change()
    shown = person.standing.shown
    reviews = latest(person.facts, RemarksReview)
    unread = [each for each in person.standing.history if each.has_remarks_to_read and each.id not in reviews]
    return View(
        "person.html",
        history=history,
        entry=next(each for each in history.items if each.id == (shown.id if shown else entry)),
        in_force=person.wishes.as_consent(bool(shown and shown.deceased)),
        protectors=sorted({statement.body for statement in person.wishes.protecting}),
        marks=case.trail(),
        reviews=reviews,
        unread=unread if shown and _may_be_listed_unasked(shown) else [],
        kept={mark.kept for mark in settlements_in_force(person.facts)},
        is_dead=any(record.deceased for record in person.standing.live),
        kin_first=service.registry_state.requiring_kin_first(incident.id, *bodies_that_entered_the_death(person)),
        above=above,
        seen=seen,
        acted_on=entry,
        untyped=PageForm(),
    )


def _limits(form: PageForm) -> Consent:
    """The page ticks what may be told. A class with everything ticked has no limit."""
    if publishing := form.get("publishing"):
        return Consent() if publishing == "allowed" else Consent(others=False)
    limits: dict[str, object] = {each: form.all(each) for each in CLASSES if not set(TELLABLE) <= set(form.all(each))}
    consent: Consent = read_parameters(limits, Consent)
    return consent


def _no_such_other() -> Problem:
    return invalid("other", _("Your area has no entry with this id. Copy “This entry's id” from the other's page."))


async def _decide_about_a_pair(case: Case, form: PageForm) -> None:
    reason = read_parameters(form.some("reason"), api.Decision).reason
    try:
        other = form.id("other")
        is_on_the_page = form.get("back") in _LISTS and form.get("action") != "undo"
        await case.refuse_if_changed(form.number("seen"), [other] if is_on_the_page else [])
        await case.decide(_ABOUT_PAIRS[form.get("action")], other, reason)
    except Problem as problem:
        raise (_no_such_other() if problem.status == 404 else problem) from None


async def _decide_about_one(case: Case, form: PageForm) -> None:
    action = form.get("action")
    given = form.some("reason", "retract_refusals")
    await case.refuse_if_changed(form.number("seen"))
    if action == "settlement":
        case.settle(read_parameters(given, api.Decision).reason)
    elif action == "reopening":
        case.reopen(read_parameters(given, api.Decision).reason)
    elif action == "deletion":
        await case.delete_person(read_parameters(given, api.Decision).reason)
    elif action == "withdrawal":
        wanted = read_parameters(given, api.WithdrawalRequest)
        case.withdraw(wanted.reason, wanted.retract_refusals)
    elif action == "lift":
        case.lift_protection(read_parameters(given, api.Lifting).reason)
    elif action in _ABOUT_KIN:
        case.note_kin(action == "kin_told", read_parameters(given, api.Decision).reason)
    elif action == "remarks":
        case.review_remarks(_limits(form))
    else:
        await case.acknowledge_decisions_above()


@router.post(f"{_HERE}/area/{{entry}}", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def decide_from_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, entry: UUID, form: FormDep
) -> View | Response:
    action, back, start = form.get("action"), form.get("back"), form.number("start")
    if action not in (*_ABOUT_PAIRS, *_ABOUT_ONE):
        raise invalid("action", _("Use one of the page's buttons."))
    audit_context().about = action
    if action in _ABOUT_PAIRS:
        audit_context().kind = "merge"
    elif action in ("deletion", "withdrawal"):
        audit_context().kind = "deletion"
    with form.keeping_errors():
        async with open_case(service, incident.id, caller, entry) as case:
            if action in _ABOUT_PAIRS:
                await _decide_about_a_pair(case, form)
            else:
                await _decide_about_one(case, form)
        done: dict[str, object] = {"done": action, "start": start}
        if action in ("merge", "distinction", "settlement"):
            done["entry"] = entry
            if action != "settlement":
                done["other"] = form.id("other")
            async with service.engine.connect() as connection:
                done["seen"] = await store.last_change(connection, Area(incident.id, caller.org), [entry])
        if case.in_force is False:
            done["in_force"] = "no"
        return go_to(back if back in _LISTS else f"area/{entry}", incident, **done)
    if back in _LISTS:
        return await _review_view(service, Area(incident.id, caller.org), back, start, language)
    return await person_page(service, caller, incident, entry)
