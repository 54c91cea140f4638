from uuid import UUID, uuid4

import msgspec
from msgspec.structs import asdict
from sqlalchemy import func, select
from starlette.responses import Response

from services.situation.log import api, cards, notices
from services.situation.telegrams.receiving import awaiting_an_incident
from shared.bodies import FDMA, bodies, tier_above
from shared.incidents import Incident
from shared.roles import ANSWERING, ENTERING, ORGANISING, OVERSEEING, Account
from shared.runtime.service import Service
from shared.web.decoding import read_parameters
from shared.web.pages import Pages, View, go_to
from shared.web.typed import Typed

pages = Pages("services.situation")
_CARDS = "/incidents/{incident}/cards"
_AT_A_TIME = {"limit": 30}


async def open_incidents(service: Service) -> list[Incident]:
    async with service.engine.connect() as connection:
        found = await connection.scalars(select(service.tables["incidents"].c.data))
    incidents = (msgspec.json.decode(data, type=Incident) for data in found)
    return sorted((each for each in incidents if service.rulings.state_of(each.id) == "open"), key=lambda each: each.id)


@pages.route("GET", _CARDS, ENTERING, audit=None)
async def cards_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    wanted = read_parameters(form.some("after", "kind", "importance", "district") | _AT_A_TIME, cards.Wanted)
    return View("cards.html", cards=await api.list_cards(service, caller, incident, wanted))


@pages.route("POST", f"{_CARDS}/sifted", ENTERING, audit="view")
async def sifted_cards_page(service: Service, caller: Account, incident: Incident, form: Typed) -> View:
    """What is typed stays out of URLs."""
    return await cards_page(service, caller, incident, form)


@pages.route("GET", f"{_CARDS}/new", ENTERING, audit=None)
async def new_card_page() -> View:
    return View("card_form.html", id=uuid4())


@pages.route("POST", f"{_CARDS}/new", ENTERING, body_limit=256 * 1024)
async def add_card_by_form(service: Service, caller: Account, incident: Incident, form: Typed) -> View | Response:
    with form.keeping_errors():
        new = read_parameters(form.some(*cards.NewCard.__struct_fields__), cards.NewCard)
        return go_to("cards", incident, added=(await api.add_card(service, caller, incident, new)).number)
    return await new_card_page()


@pages.route("GET", f"{_CARDS}/{{card}}", ENTERING, audit=None)
async def card_page(service: Service, caller: Account, incident: Incident, card: UUID, form: Typed) -> View:
    async with service.engine.connect() as connection:
        found = await cards.find(connection, incident.id, caller, card)
    return View("card.html", card=found, form=form if form.errors else Typed(asdict(found.judgements[-1])))


@pages.route("POST", f"{_CARDS}/{{card}}", ANSWERING, body_limit=256 * 1024)
async def judge_by_form(
    service: Service, caller: Account, incident: Incident, card: UUID, form: Typed
) -> View | Response:
    with form.keeping_errors():
        judgement = read_parameters(form.some(*cards.Judgement.__struct_fields__), cards.Judgement)
        await api.judge_card(service, caller, incident, card, judgement)
        return go_to(f"cards/{card}", incident, done="judged")
    return await card_page(service, caller, incident, card, form)


@pages.route("GET", "/notices", ANSWERING, audit=None)
async def notices_page(service: Service, caller: Account, form: Typed) -> View:
    wanted = read_parameters(form.some("after", "box") | _AT_A_TIME, notices.Wanted)
    return View("notices.html", notices=await api.list_notices(service, caller, wanted), box=wanted.box)


@pages.route("GET", "/notices/count", ANSWERING | OVERSEEING, audit=None)
async def count_notices(service: Service, caller: Account) -> dict[str, int]:
    """For the banner on every page."""
    async with service.engine.connect() as connection:
        if caller.role != "admin":
            return {"notices": await notices.unreceived(connection, caller.org)}
        proposed = select(func.count()).where(awaiting_an_incident(service))
        return {"proposals": await connection.scalar(proposed) or 0 if caller.org == FDMA else 0}


@pages.route("GET", "/notices/new", ORGANISING, audit=None)
async def new_notice_page(service: Service, caller: Account) -> View:
    own = bodies()[caller.org]
    among = tier_above(caller.org) if own.tier == "municipality" else caller.org
    above = [FDMA] * (own.tier != "fdma") + [among] * (among != caller.org)
    others = [code for code, body in bodies().items() if body.reports_to == among and code != caller.org]
    return View("notice_form.html", id=uuid4(), above=above, others=others, incidents=await open_incidents(service))


@pages.route("POST", "/notices/new", ORGANISING, body_limit=256 * 1024)
async def send_by_form(service: Service, caller: Account, form: Typed) -> View | Response:
    with form.keeping_errors():
        everyone = [code for code, body in bodies().items() if form.get("all") and body.reports_to == caller.org]
        typed = form.some("id", "kind", "municipalities_too", "text", "position", "incident", "drill")
        new = read_parameters(typed | {"to": [*form.all("to"), *everyone] or [caller.org]}, notices.NewNotice)
        return go_to(f"/notices/{(await api.send_notice(service, caller, new)).id}", done="sent")
    return await new_notice_page(service, caller)


@pages.route("GET", "/notices/{notice}", ANSWERING, audit=None)
async def notice_page(service: Service, caller: Account, notice: UUID) -> View:
    return View("notice.html", notice=await api.follow_notice(service, caller, notice))


@pages.route("POST", "/notices/{notice}", ANSWERING, body_limit=256 * 1024)
async def reply_by_form(service: Service, caller: Account, notice: UUID, form: Typed) -> View | Response:
    with form.keeping_errors():
        await api.reply_to_notice(
            service, caller, notice, read_parameters(form.some("state", "text"), notices.NewReply)
        )
        return go_to("/notices" if form.get("back") else f"/notices/{notice}", done="replied")
    return await notice_page(service, caller, notice)
