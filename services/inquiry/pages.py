from functools import partial
from uuid import UUID

from fastapi import APIRouter, Depends, Response

from services.inquiry import api, counter, identity_check, labels, paper, store, watches
from services.inquiry.calls import store as call_store
from shared.messages.events import Area
from shared.problems import not_applicable
from shared.roles import ANSWERING
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.downloads import pdf
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.parameters import Paging
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)

_COUNTER = counter.PATH
_ANSWERS = "/incidents/{incident}/answers"
_AT_A_TIME = 50


@router.get(f"{_COUNTER}/form-4.pdf", dependencies=[Depends(Access(ANSWERING, at_once=4, audit=None))])
async def blank_form_4(caller: CallerDep, incident: IncidentDep) -> Response:
    return await pdf("form-4", partial(paper.form_4, incident, caller.org))


@router.get(f"{_COUNTER}/form-5.pdf", dependencies=[Depends(Access(ANSWERING, at_once=4, audit=None))])
async def blank_form_5(caller: CallerDep, incident: IncidentDep) -> Response:
    return await pdf("form-5", partial(paper.form_5, incident, caller.org))


def _paging(form: PageForm) -> Paging:
    paging: Paging = read_parameters(form.some("after") | {"limit": _AT_A_TIME}, Paging)
    return paging


@router.get(_ANSWERS, dependencies=[Depends(Access(ANSWERING))])
async def answers_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    # It shows nothing of what was told, so it need not wait for search.
    async with service.engine.connect() as connection:
        page = await store.copies(connection, Area(incident.id, caller.org), _paging(form))
    return View(
        "answers.html", labels=labels, copies=api.CopyPage(page.total, [each.copy for each in page.items], page.next)
    )


@router.get(f"{_ANSWERS}/watches", dependencies=[Depends(Access(ANSWERING))])
async def watches_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    return View("watches.html", watches=await api.list_watches(service, caller, incident, _paging(form)))


@router.get(f"{_ANSWERS}/watches/count", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def count_watches(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> dict[str, int]:
    return {"found": (await api.list_watches(service, caller, incident, Paging(limit=0))).found}


@router.get(f"{_ANSWERS}/{{inquiry}}", dependencies=[Depends(Access(ANSWERING))])
async def answer_page(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID, form: FormDep
) -> View:
    showing = api.Showing(as_given=form.get("as_given") == "true")
    copy = await api.show_inquiry(service, caller, incident, inquiry, showing)
    async with service.engine.connect() as connection:
        watched = await watches.passed_over_by(connection, Area(incident.id, caller.org), inquiry) is not None
        call = await call_store.of_inquiry(connection, Area(incident.id, caller.org), inquiry)
    can_be_watched = copy.outcome in watches.WATCHABLE
    return View(
        "answer.html",
        labels=labels,
        copy=copy,
        as_given=showing.as_given,
        watched=watched,
        call=call,
        can_be_watched=can_be_watched,
    )


@router.post(f"{_ANSWERS}/{{inquiry}}/watch", dependencies=[Depends(Access(ANSWERING))])
async def switch_watch(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID, form: FormDep
) -> Response:
    if form.get("watch"):
        await api.begin_watch(service, caller, incident, inquiry)
    else:
        await api.end_watch(service, caller, incident, inquiry)
    return go_to("answers/watches", incident)


@router.get(f"{_ANSWERS}/{{inquiry}}/form-4.pdf", dependencies=[Depends(Access(ANSWERING, at_once=4, audit="answer"))])
async def filled_form_4(service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID) -> Response:
    copy = (await api.load_copy(service, caller, incident, inquiry)).copy
    return await pdf("form-4", partial(paper.form_4, incident, caller.org, copy))


@router.get(f"{_ANSWERS}/{{inquiry}}/form-5.pdf", dependencies=[Depends(Access(ANSWERING, at_once=4, audit="answer"))])
async def filled_form_5(service: ServiceDep, caller: CallerDep, incident: IncidentDep, inquiry: UUID) -> Response:
    copy = await api.show_inquiry(service, caller, incident, inquiry, api.Showing())
    if copy.inquiry.inquirer.identity_document == identity_check.NOT_CHECKED:
        raise not_applicable(_("Make the inquiry first."))
    if copy.since == "withheld":
        raise not_applicable(
            _("This answer may no longer be told, so its Form 5 cannot be issued. Make the inquiry again.")
        )
    return await pdf("form-5", partial(paper.form_5, incident, caller.org, copy))
