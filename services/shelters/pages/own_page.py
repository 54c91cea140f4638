"""A shelter's own page: who is there, and its head count."""

from typing import Any
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.shelters import rights
from services.shelters.counts import head_counts, overview
from services.shelters.pages.common import ONE, chosen_entries, numbers, view
from services.shelters.people import printing, roster
from services.shelters.rights import Visit
from services.shelters.shelter import LIFELINES, NEEDS
from shared.audit import audit_context
from shared.japanese.dates import JAPAN, now
from shared.messages.shelter_questions import StayingPerson
from shared.problems import invalid
from shared.records.ages import age_in_words
from shared.records.criteria import query_for, read_criteria
from shared.records.terms import entry_passes
from shared.roles import ENTERING, ORGANISING
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web import creation_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep, ZoneDep
from shared.web.downloads import Download
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_id, read_parameters

router = APIRouter(route_class=PageRoute)
_PAGE = 200
_COUNTS_SHOWN = 5
_MOST_IN_AN_ADDRESS = 50


def _narrowed(people: list[StayingPerson], form: PageForm, seen_today: set[UUID]) -> list[StayingPerson]:
    """A name finds the person with their whole household."""
    if form.get("only") == "care":
        people = [person for person in people if person.entry.care]
    elif form.get("only") == "unseen":
        people = [person for person in people if person.key not in seen_today]
    if criteria := read_criteria({"name": form.get("name")[:200] or None}):
        query = query_for(criteria, whole=False)
        named = {person.entry.household or person.key for person in people if entry_passes(person.entry, query)}
        people = [person for person in people if (person.entry.household or person.key) in named]
    return people


async def _people_to_show(service: Service, visit: Visit, form: PageForm) -> dict[str, Any]:
    people, departed = await roster.read(service, visit)
    seen = await roster.last_seen(service, visit)
    seen_today = {key for key, at in seen.items() if at.astimezone(JAPAN).date() == now().date()}
    wanted = people
    with form.keeping_errors():
        wanted = _narrowed(people, form, seen_today)
    start = min(form.number("after"), max(len(wanted) - 1, 0) // _PAGE * _PAGE)
    page = wanted[start : start + _PAGE]
    audit_context().add_entries_in([page, departed[-_PAGE:]])
    return {
        "people": people,
        "households": roster.households_of(page),
        "found": len(wanted),
        "start": start,
        "page_size": _PAGE,
        "departed": departed[-_PAGE:],
        "seen": seen,
        "unseen": sum(person.key not in seen_today for person in people),
        "off_paper": [person for person in people if person.entry.hidden],
    }


_VIEWING = Access(ENTERING, audit="view", internet=True, at_once=50)


@router.get(ONE, dependencies=[Depends(_VIEWING)])
@router.post(ONE, dependencies=[Depends(_VIEWING)])
async def shelter_page(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View:
    """A clerk gets no figures but those of the people shown, since the difference would be the hidden."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    context = await _people_to_show(service, visit, form) if visit.may_see_people else {}
    if caller.role in ORGANISING:
        context["figures"] = await overview.describe_one(service, visit)
        context["counts"] = (await head_counts.history(service, visit, 0, _COUNTS_SHOWN)).items
    return view("shelter.html", visit=visit, shelter=visit.shelter, age_in_words=age_in_words, **context)


@router.post(f"{ONE}/people", dependencies=[Depends(Access(ENTERING, internet=True))])
async def mark_shelter_people(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View | Response:
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    action = form.get("action")
    with form.keeping_errors():
        if action == "seen":
            count = await roster.take_roll_call(service, visit, chosen_entries(form))
        elif action in ("departed", "returned"):
            count = await roster.set_departed(service, visit, chosen_entries(form), action == "departed")
        else:
            raise invalid("action", _("Type the form again."))
        kept = {"only": form.get("only")} if form.get("only") in ("care", "unseen") else {}
        if action != "seen":  # For the terminal's own roster.
            kept["entries"] = " ".join(map(str, chosen_entries(form)[:_MOST_IN_AN_ADDRESS]))
        return go_to(f"shelters/{shelter}", incident, done=action, count=count, after=form.number("after"), **kept)
    return await shelter_page(service, caller, zone, incident, shelter, form)


@router.get(f"{ONE}/roster.pdf", dependencies=[Depends(Access(ENTERING, internet=True, at_once=4, audit="export"))])
async def shelter_roster_file(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> Download:
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    return await printing.print_roster(service, incident, visit, [*map(read_id, form.all("add"))])


def _count_view(visit: Visit, form: PageForm) -> View:
    return view("count.html", form=form, shelter=visit.shelter, id=creation_forms.id_of(form))


@router.get(f"{ONE}/count", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def head_count_page(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID
) -> View:
    """Its own staff start from the last report's lifelines and needs. The heads are always counted anew."""
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    form = PageForm({"full": "yes" if visit.shelter.state == "full" else ""})
    if (last := visit.shelter.last_count) and (visit.is_tied or caller.role in ORGANISING):
        for lifeline, supply in last.lifelines.items():
            form.put(lifeline, supply)
        form.put_all("needs", [need for need in last.needs if need in NEEDS])
        form.put("other_needs", "\n".join(need for need in last.needs if need not in NEEDS))
    return _count_view(visit, form)


@router.post(f"{ONE}/count", dependencies=[Depends(Access(ENTERING, internet=True))])
async def report_head_count_by_form(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, shelter: UUID, form: FormDep
) -> View | Response:
    visit = await rights.visit(service, incident.id, caller, zone, shelter)
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        typed: dict[str, object] = {
            **numbers(form, "people", "households", "outside"),
            **form.some("id", "counted_at"),
            "lifelines": form.some(*LIFELINES),
            "needs": [*form.all("needs"), *form.get("other_needs").splitlines()],
            "full": bool(form.get("full")),
        }
        await head_counts.report(service, visit, read_parameters(typed, head_counts.CountForm))
        return go_to(f"shelters/{shelter}", incident, done="counted")
    return _count_view(visit, form)
