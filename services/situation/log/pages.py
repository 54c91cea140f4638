from uuid import UUID

from fastapi import APIRouter, Depends, Response
from sqlalchemy import func, select

from services.situation.log import api, cards, notices
from services.situation.store import awaiting_an_incident, open_incidents
from shared.bodies import FDMA, bodies, tier_above
from shared.incidents import Incident
from shared.roles import ADMINISTERING, ANSWERING, ENTERING, ORGANISING, OVERSEEING, Account
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.web import creation_forms, edit_forms
from shared.web.access import Access
from shared.web.dependencies import CallerDep, FormDep, IncidentDep, ServiceDep
from shared.web.page_form import PageForm
from shared.web.page_routes import PageRoute
from shared.web.pages import View, go_to
from shared.web.validation import read_parameters

router = APIRouter(route_class=PageRoute)
_CARDS = "/incidents/{incident}/cards"
_AT_A_TIME = {"limit": 30}


@router.get(_CARDS, dependencies=[Depends(Access(ENTERING, audit=None))])
async def cards_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    wanted = read_parameters(
        form.some("after", "state", "kind", "importance", "district") | _AT_A_TIME, cards.CardQuery
    )
    return View("cards.html", cards=await api.list_cards(service, caller, incident, wanted))


@router.post(f"{_CARDS}/sifted", dependencies=[Depends(Access(ENTERING, audit="view"))])
async def sifted_cards_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep) -> View:
    """What is typed stays out of URLs."""
    return await cards_page(service, caller, incident, form)


@router.get(f"{_CARDS}/new", dependencies=[Depends(Access(ENTERING, audit=None))])
async def new_card_page(form: FormDep) -> View:
    return View("card_form.html", id=creation_forms.id_of(form))


@router.post(f"{_CARDS}/new", dependencies=[Depends(Access(ENTERING, body_limit=256 * 1024))])
async def add_card_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, form: FormDep
) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        new = read_parameters(form.some(*cards.NewCard.__struct_fields__), cards.NewCard)
        return go_to("cards", incident, added=(await api.add_card(service, caller, incident, new)).number)
    return await new_card_page(form)


async def _card_view(
    service: Service,
    caller: Account,
    incident: Incident,
    id: UUID,
    judging: PageForm | None = None,
    handling: PageForm | None = None,
) -> View:
    """The page has two forms. Pass the one that was sent and refused, to show it with its errors."""
    async with service.engine.connect() as connection:
        card = await cards.find(connection, incident.id, caller, id)

    def edit(form: PageForm | None, stored: dict[str, str], revision: int) -> edit_forms.Edit:
        return edit_forms.go_on(form, stored, revision) if form else edit_forms.begin(stored, revision)

    judged = {name: getattr(card.judgements[-1], name) or "" for name in cards.Judgement.__struct_fields__}
    note = card.handlings[-1].note if card.handlings else ""
    return View(
        "card.html",
        card=card,
        judging=edit(judging, judged, len(card.judgements)),
        handling=edit(handling, {"state": card.state, "assignee": card.assignee, "note": note}, len(card.handlings)),
    )


@router.get(f"{_CARDS}/{{card}}", dependencies=[Depends(Access(ENTERING, audit=None))])
async def card_page(service: ServiceDep, caller: CallerDep, incident: IncidentDep, card: UUID) -> View:
    return await _card_view(service, caller, incident, card)


@router.post(f"{_CARDS}/{{card}}", dependencies=[Depends(Access(ANSWERING, body_limit=256 * 1024))])
async def judge_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, card: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        judgement = read_parameters(form.some(*cards.NewJudgement.__struct_fields__), cards.NewJudgement)
        await api.judge_card(service, caller, incident, card, judgement)
        return go_to(f"cards/{card}", incident, done="judged")
    return await _card_view(service, caller, incident, card, judging=form)


@router.post(f"{_CARDS}/{{card}}/handling", dependencies=[Depends(Access(ANSWERING, body_limit=256 * 1024))])
async def handle_by_form(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, card: UUID, form: FormDep
) -> View | Response:
    with form.keeping_errors():
        edit_forms.require_choices(form)
        handling = read_parameters(form.some(*cards.NewHandling.__struct_fields__), cards.NewHandling)
        await api.handle_card(service, caller, incident, card, handling)
        return go_to(f"cards/{card}", incident, done="handled")
    return await _card_view(service, caller, incident, card, handling=form)


@router.get("/notices", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def notices_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    wanted = read_parameters(form.some("after", "box") | _AT_A_TIME, notices.NoticeQuery)
    return View("notices.html", notices=await api.list_notices(service, caller, wanted), box=wanted.box)


@router.get("/notices/count", dependencies=[Depends(Access(ANSWERING | OVERSEEING, audit=None))])
async def count_notices(service: ServiceDep, caller: CallerDep) -> dict[str, int]:
    """For the banner on every page."""
    async with service.engine.connect() as connection:
        if caller.role not in ADMINISTERING:
            return {"notices": await notices.count_unreceived(connection, caller.org)}
        if caller.org != FDMA:
            return {"proposals": 0}
        proposed = select(func.count()).where(awaiting_an_incident(service))
        return {"proposals": await connection.scalar(proposed) or 0}


async def _notice_form(service: Service, caller: Account, form: PageForm) -> View:
    own = bodies()[caller.org]
    among = tier_above(caller.org) if own.tier == "municipality" else caller.org
    above = [] if own.tier == "fdma" else [FDMA]
    if among != caller.org:
        above.append(among)
    others = [code for code, body in bodies().items() if body.reports_to == among and code != caller.org]
    card = None
    if form.get("card") and await service.part(Incidents).seen_by(caller.org, form.get("incident")):
        async with service.engine.connect() as connection:
            card = await cards.find(connection, form.get("incident"), caller, form.id("card"))
    if card and not form.errors:
        form.put("kind", "urgent" if own.tier == "municipality" else "instruction")
        form.put("text", " ".join(filter(None, (card.district, card.text))))
        form.put("position", card.position.in_degrees if card.position else "")
        if card.body in others:
            form.put("to", card.body)
    id = creation_forms.id_of(form)
    incidents = await open_incidents(service, caller.org)
    return View("notice_form.html", form=form, id=id, above=above, others=others, incidents=incidents, card=card)


@router.get("/notices/new", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def new_notice_page(service: ServiceDep, caller: CallerDep, form: FormDep) -> View:
    return await _notice_form(service, caller, PageForm(form.some("card", "incident")))


@router.post("/notices/new", dependencies=[Depends(Access(ORGANISING, body_limit=256 * 1024))])
async def send_by_form(service: ServiceDep, caller: CallerDep, form: FormDep) -> View | Response:
    with form.keeping_errors(), creation_forms.renew_id_if_reused(form):
        everyone = [code for code, body in bodies().items() if form.get("all") and body.reports_to == caller.org]
        typed = form.some("id", "kind", "municipalities_too", "text", "position", "incident", "drill", "card")
        new = read_parameters(typed | {"to": [*form.all("to"), *everyone] or [caller.org]}, notices.NewNotice)
        return go_to(f"/notices/{(await api.send_notice(service, caller, new)).id}", done="sent")
    return await _notice_form(service, caller, form)


@router.get("/notices/{notice}", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def notice_page(service: ServiceDep, caller: CallerDep, notice: UUID) -> View:
    return View("notice.html", notice=await api.follow_notice(service, caller, notice))


@router.post("/notices/{notice}", dependencies=[Depends(Access(ANSWERING, body_limit=256 * 1024))])
async def reply_by_form(service: ServiceDep, caller: CallerDep, notice: UUID, form: FormDep) -> View | Response:
    with form.keeping_errors():
        said = read_parameters(form.some("state", "text"), notices.NewReply)
        await api.save_reply(service, caller, notice, said, form.get("seen_state") or None)
        return go_to("/notices" if form.get("back") else f"/notices/{notice}", done="replied")
    return await notice_page(service, caller, notice)
