from uuid import UUID

from services.situation.log import cards, notices
from shared.audit import noting
from shared.incidents import Incident
from shared.problems import invalid, not_applicable
from shared.roles import ANSWERING, ENTERING, ORGANISING, Account
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.web.routes import Api

api = Api()
_CARDS = "/incidents/{incident}/cards"


@api.route("POST", _CARDS, ENTERING, status=201)
async def add_card(service: Service, caller: Account, incident: Incident, body: cards.NewCard) -> cards.Card:
    """Record a piece of information under the body's next number."""
    async with service.change() as change:
        card = await cards.add(change.connection, incident.id, caller, body)
        noting().about = f"{card.body} {card.number}"
    return card


@api.route("GET", _CARDS, ENTERING, audit=None)
async def list_cards(service: Service, caller: Account, incident: Incident, query: cards.Wanted) -> cards.Cards:
    """List the cards of one's own body and of those under it, the latest first."""
    async with service.engine.connect() as connection:
        return await cards.latest(connection, incident.id, caller, query)


@api.route("POST", f"{_CARDS}/{{card}}/judgements", ANSWERING)
async def judge_card(
    service: Service, caller: Account, incident: Incident, card: UUID, body: cards.NewJudgement
) -> cards.Card:
    """Judge a card anew. What it says is never changed, and earlier judgements are kept."""
    async with service.change() as change:
        judged = await cards.judge(change.connection, incident.id, caller, card, body)
        noting().about = f"{judged.body} {judged.number}"
    return judged


@api.route("POST", f"{_CARDS}/{{card}}/handlings", ANSWERING)
async def handle_card(
    service: Service, caller: Account, incident: Incident, card: UUID, body: cards.NewHandling
) -> cards.Card:
    """Assign a card, close it or open it again. Earlier handlings are kept."""
    async with service.change() as change:
        handled = await cards.handle(change.connection, incident.id, caller, card, body)
        noting().about = f"{handled.body} {handled.number} {handled.state}"
    return handled


@api.route("POST", "/notices", ORGANISING, status=201)
async def send_notice(service: Service, caller: Account, body: notices.NewNotice) -> notices.Followed:
    """Send an urgent notice, an instruction or a J-ALERT message. It needs no incident."""
    incident = await service.part(Incidents).find(body.incident) if body.incident else None
    if body.incident and not (incident and service.rulings.state_of(incident.id) == "open"):
        raise invalid("incident", "開設中の事案を選んでください。", "Choose an incident that is open.")
    if body.card and not incident:
        raise invalid("incident", "情報カードの事案を選んでください。", "Name the card's incident.")
    with service.erasure.working_on(body.incident or ""):
        async with service.change() as change:
            id = await notices.send(change.connection, caller, body, body.drill or bool(incident and incident.drill))
            noting().about = f"{body.kind} {id}"
            sent = await notices.follow(change.connection, caller, id)
            if incident and body.card:
                card = await cards.find(change.connection, incident.id, caller, body.card, to_change=True)
                await cards.pass_on(change.connection, caller, card, id, [each.body for each in sent.receipts])
            return sent


@api.route("GET", "/notices", ANSWERING, audit=None)
async def list_notices(service: Service, caller: Account, query: notices.Wanted) -> notices.Notices:
    """List the notices to one's own body, or those that it sent, the latest first."""
    async with service.engine.connect() as connection:
        return await notices.latest(connection, caller, query)


@api.route("GET", "/notices/{notice}", ANSWERING, audit=None)
async def follow_notice(service: Service, caller: Account, notice: UUID) -> notices.Followed:
    """Show who has received a notice and carried it out. Those who have not come first."""
    async with service.engine.connect() as connection:
        return await notices.follow(connection, caller, notice)


@api.route("POST", "/notices/{notice}/replies", ANSWERING)
async def reply_to_notice(service: Service, caller: Account, notice: UUID, body: notices.NewReply) -> notices.Receipt:
    """Report that a notice was received and understood, or that an instruction is under way or completed."""
    return await keep_reply(service, caller, notice, body, seen=None)


async def keep_reply(
    service: Service, caller: Account, notice: UUID, body: notices.NewReply, seen: str | None
) -> notices.Receipt:
    noting().about = f"{body.state} {notice}"
    async with service.change() as change:
        followed = await notices.follow(change.connection, caller, notice)
        if body != notices.NewReply() and service.rulings.state_of(followed.incident or "") != "open":
            raise not_applicable(
                "この事案は終了しています。受領報告だけができます。", "The incident is closed. Only receipt is taken."
            )
        return await notices.reply(change.connection, caller, followed, body, seen)
