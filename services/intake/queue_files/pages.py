from dataclasses import asdict

from fastapi import APIRouter, Depends, Request, Response

from services.intake.queue_files.hand_in import hand_in
from services.intake.queue_files.reader import LARGEST_FILE, MOST_ENTRIES, read_queue_file, too_large
from shared.problems import Problem
from shared.roles import ENTERING
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.uploads import receive_form, uploaded

router = APIRouter(route_class=PageRoute)

_HAND_IN = "/incidents/{incident}/entry/hand-in"


async def _content_of(request: Request) -> bytes:
    try:
        async with receive_form(request, LARGEST_FILE) as form:
            return await uploaded(form).read()
    except Problem as problem:
        if problem.code == "too_large":
            raise too_large() from None
        raise


@router.get(_HAND_IN, dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def hand_in_page(form: FormDep) -> View:
    return View("hand_in.html", form=form, most_entries=MOST_ENTRIES)


@router.post(_HAND_IN, dependencies=[Depends(Access(ENTERING, at_once=4, internet=True, when_closed=True))])
async def hand_in_queue_file(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, request: Request
) -> View | Response:
    """Staff of any body may hand a file in, since its carrier may reach the prefecture or the next town first."""
    form = PageForm()
    with form.keeping_errors():
        file = await read_queue_file(service, incident.id, await _content_of(request))
        return go_to("entry/hand-in", incident, done="yes", **asdict(await hand_in(service, caller, file)))
    form.errors = {"file": next(iter(form.errors.values()))}
    return await hand_in_page(form)
