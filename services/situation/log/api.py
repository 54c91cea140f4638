from uuid import UUID

from fastapi import APIRouter, Depends

from services.situation.log import cards, notices
from shared.audit import audit_context
from shared.bodies import bodies
from shared.incidents import Incident
from shared.problems import invalid, not_applicable, not_found
from shared.roles import ANSWERING, ENTERING, ORGANISING, Account
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, QueryString, ServiceDep
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)
_CARDS = "/incidents/{incident}/cards"


@router.post(_CARDS, status_code=201, dependencies=[Depends(Access(ENTERING))])
async def add_card(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[cards.NewCard]
) -> cards.Card:
    """Record a piece of information under the body's next number."""
    async with service.change() as change:
        card = await cards.add(change.connection, incident.id, caller, body)
        audit_context().about = f"{card.body} {card.number}"
    return card


@router.get(_CARDS, dependencies=[Depends(Access(ENTERING, audit=None))])
async def list_cards(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[cards.CardQuery]
) -> cards.Cards:
    """List the cards of one's own body and of those under it, the latest first."""
    async with service.engine.connect() as connection:
        return await cards.list_latest(connection, incident.id, caller, query)


@router.post(f"{_CARDS}/{{card}}/judgements", dependencies=[Depends(Access(ANSWERING))])
async def judge_card(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, card: UUID, body: JsonBody[cards.NewJudgement]
) -> cards.Card:
    """Judge a card anew. What it says is never changed, and earlier judgements are kept."""
    async with service.change() as change:
        judged = await cards.judge(change.connection, incident.id, caller, card, body)
        audit_context().about = f"{judged.body} {judged.number}"
    return judged


@router.post(f"{_CARDS}/{{card}}/handlings", dependencies=[Depends(Access(ANSWERING))])
async def handle_card(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, card: UUID, body: JsonBody[cards.NewHandling]
) -> cards.Card:
    """Assign a card, close it or open it again. Earlier handlings are kept."""
    async with service.change() as change:
        handled = await cards.handle(change.connection, incident.id, caller, card, body)
        audit_context().about = f"{handled.body} {handled.number} {handled.state}"
    return handled


def _check_all_can_see(incident: Incident, receivers: list[str]) -> None:
    if outside := [body for body in receivers if not incident.is_seen_by(body)]:
        name = bodies()[outside[0]].name
        raise invalid("incident", _("{name} cannot see this incident. Send the notice without one.", name=name))


@router.post("/notices", status_code=201, dependencies=[Depends(Access(ORGANISING))])
async def send_notice(service: ServiceDep, caller: CallerDep, body: JsonBody[notices.NewNotice]) -> notices.Followed:
    """Send an urgent notice, an instruction or a J-ALERT message. It needs no incident."""
    incident = await service.part(Incidents).seen_by(caller.org, body.incident) if body.incident else None
    if body.incident and not (incident and service.registry_state.state_of(incident.id) == "open"):
        raise invalid("incident", _("Choose an incident that is open."))
    if body.card and not incident:
        raise invalid("incident", _("Name the card's incident."))
    with service.erasure.working_on(body.incident or ""):
        async with service.change() as change:
            id = await notices.send(change.connection, caller, body, body.drill or bool(incident and incident.drill))
            audit_context().about = f"{body.kind} {id}"
            sent = await notices.read_with_receipts(change.connection, caller, id)
            if incident:
                _check_all_can_see(incident, [each.body for each in sent.receipts])
            if incident and body.card:
                card = await cards.find(change.connection, incident.id, caller, body.card, to_change=True)
                await cards.record_notice(change.connection, caller, card, id, [each.body for each in sent.receipts])
            return sent


@router.get("/notices", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def list_notices(
    service: ServiceDep, caller: CallerDep, query: QueryString[notices.NoticeQuery]
) -> notices.Notices:
    """List the notices to one's own body, or those that it sent, the latest first."""
    async with service.engine.connect() as connection:
        return await notices.list_latest(connection, caller, query)


@router.get("/notices/{notice}", dependencies=[Depends(Access(ANSWERING, audit=None))])
async def follow_notice(service: ServiceDep, caller: CallerDep, notice: UUID) -> notices.Followed:
    """Show who has received a notice and carried it out. Those who have not come first."""
    async with service.engine.connect() as connection:
        followed = await notices.read_with_receipts(connection, caller, notice)
    if followed.incident and not await service.part(Incidents).seen_by(caller.org, followed.incident):
        raise not_found(_("There is no such notice. Check the list."))
    return followed


@router.post("/notices/{notice}/replies", dependencies=[Depends(Access(ANSWERING))])
async def reply_to_notice(
    service: ServiceDep, caller: CallerDep, notice: UUID, body: JsonBody[notices.NewReply]
) -> notices.Receipt:
    """Report that a notice was received and understood, or that an instruction is under way or completed."""
    return await save_reply(service, caller, notice, body, seen=None)


async def save_reply(
    service: Service, caller: Account, notice: UUID, body: notices.NewReply, seen: str | None
) -> notices.Receipt:
    audit_context().about = f"{body.state} {notice}"
    async with service.change() as change:
        followed = await notices.read_with_receipts(change.connection, caller, notice)
        if body != notices.NewReply() and service.registry_state.state_of(followed.incident or "") != "open":
            raise not_applicable(_("The incident is closed. Only receipt is taken."))
        return await notices.reply(change.connection, caller, followed, body, seen)
