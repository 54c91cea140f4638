"""Information cards (情報カード; Sakaiminato plan 1(2)): recorded and numbered, judged, assigned and closed."""

from datetime import datetime
from typing import Literal
from uuid import UUID, uuid4

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import fields, positions
from services.situation.fields import BodyCode, Count, Line, Message, Name, Prose, Time
from services.situation.tables import cards
from shared import revisions
from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import now
from shared.problems import invalid, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock
from shared.translations.phrases import _
from shared.web.parameters import Paging

Grade = Literal["high", "medium", "low"]
Kind = Literal["casualties", "buildings", "fire", "transport", "lifelines", "evacuation", "signs", "other"]
State = Literal["open", "assigned", "closed"]
_MOST_JUDGEMENTS = _MOST_HANDLINGS = 100


class Judgement(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Of the source (信頼性), of the content (正確性) and of its weight (重要度). Null is not judged yet."""

    reliability: Grade | None = None
    accuracy: Grade | None = None
    importance: Grade | None = None
    comment: Prose = ""


class NewCard(Judgement, frozen=True, kw_only=True, forbid_unknown_fields=True):
    id: UUID | None = None
    text: Message
    source: Name
    kind: Kind = "other"
    district: Line = ""
    position: positions.PositionText | None = None
    heard_at: Time | None = None


class Judged(Judgement, frozen=True, kw_only=True):
    by: str
    at: datetime


class NewJudgement(Judgement, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """With `revision`, it is refused unless the card has just that many judgements."""

    revision: Count | None = None


class Handling(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """`assignee` is a section or a post."""

    state: State
    assignee: Line = ""
    note: Prose = ""


class NewHandling(Handling, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """With `revision`, it is refused unless the card has just that many handlings."""

    revision: Count | None = None


class Handled(Handling, frozen=True, kw_only=True):
    """`notice` is the instruction or urgent notice that the card was turned into."""

    by: str
    body: str
    at: datetime
    notice: UUID | None = None


class Card(Struct, kw_only=True):
    """The last of the `judgements` stands. `state` and `assignee` are those of the last of the `handlings`."""

    id: UUID
    body: str
    number: int
    heard_at: datetime
    text: str
    source: str
    kind: Kind
    district: str
    position: positions.Position | None
    judgements: list[Judged]
    state: State = "open"
    assignee: str = ""
    handlings: list[Handled] = []


class CardQuery(Paging, forbid_unknown_fields=True):
    """`unclosed` is `open` or `assigned`."""

    state: Literal["open", "assigned", "closed", "unclosed"] | None = None
    body: BodyCode | None = None
    kind: Kind | None = None
    importance: Grade | None = None
    district: Line = ""


class Cards(Struct):
    items: list[Card]
    next: str | None


_decode = msgspec.json.Decoder(Card).decode


def _stamp_judgement(judgement: Judgement, caller: Account) -> Judged:
    return Judged(**{name: getattr(judgement, name) for name in Judgement.__struct_fields__}, by=caller.user, at=now())


async def add(connection: AsyncConnection, incident: str, caller: Account, new: NewCard) -> Card:
    await lock(connection, ("cards", incident, caller.org))
    digest = revisions.digest_of([incident, new], caller.org)
    if stored := (await connection.execute(select(cards).where(cards.c.id == new.id))).first():
        revisions.check_retry(stored.digest, digest)
        return _decode(stored.data)
    last = select(func.max(cards.c.number)).where(cards.c.incident == incident, cards.c.body == caller.org)
    card = Card(
        id=new.id or uuid4(),
        body=caller.org,
        number=(await connection.scalar(last) or 0) + 1,
        heard_at=fields.past_time("heard_at", new.heard_at, now()) or now(),
        text=new.text,
        source=new.source,
        kind=new.kind,
        district=new.district.strip(),
        position=positions.read_position(new.position),
        judgements=[_stamp_judgement(new, caller)],
    )
    row = {name: getattr(card, name) for name in ("id", "body", "number", "kind", "district")}
    more = {"incident": incident, "importance": new.importance, "digest": digest, "data": msgspec.json.encode(card)}
    await connection.execute(insert_rows(cards, [row | more]))
    return card


async def find(connection: AsyncConnection, incident: str, caller: Account, id: UUID, to_change: bool = False) -> Card:
    wanted = select(cards.c.data).where(cards.c.incident == incident, cards.c.id == id)
    data = await connection.scalar(wanted.with_for_update() if to_change else wanted)
    card = _decode(data) if data else None
    if card is None or not is_at_or_above(caller.org, card.body):
        raise not_found(_("There is no such card. Check the list."))
    return card


async def judge(connection: AsyncConnection, incident: str, caller: Account, id: UUID, judgement: NewJudgement) -> Card:
    card = await find(connection, incident, caller, id, to_change=True)
    revisions.check_revision(judgement.revision, len(card.judgements))
    fields.check_limit(card.judgements, _MOST_JUDGEMENTS)
    card = replace(card, judgements=[*card.judgements, _stamp_judgement(judgement, caller)])
    values = {"importance": judgement.importance, "data": msgspec.json.encode(card)}
    await connection.execute(cards.update().where(cards.c.id == id).values(values))
    return card


async def _save_handling(connection: AsyncConnection, card: Card, handled: Handled) -> Card:
    fields.check_limit(card.handlings, _MOST_HANDLINGS)
    card = replace(card, state=handled.state, assignee=handled.assignee, handlings=[*card.handlings, handled])
    values = {"state": card.state, "data": msgspec.json.encode(card)}
    await connection.execute(cards.update().where(cards.c.id == card.id).values(values))
    return card


async def handle(connection: AsyncConnection, incident: str, caller: Account, id: UUID, new: NewHandling) -> Card:
    """A handling that repeats the current one changes nothing."""
    card = await find(connection, incident, caller, id, to_change=True)
    assignee = new.assignee.strip()
    if new.state == "assigned" and not assignee:
        raise invalid("assignee", _("Name the section or the post that has it."))
    if new.state == "open" and assignee:
        raise invalid("state", _("A card with an assignee is `assigned`. To make it `open`, leave the assignee out."))
    last_note = card.handlings[-1].note if card.handlings else ""
    if (new.state, assignee, new.note) == (card.state, card.assignee, last_note):
        return card
    revisions.check_revision(new.revision, len(card.handlings))
    handled = Handled(state=new.state, assignee=assignee, note=new.note, by=caller.user, body=caller.org, at=now())
    return await _save_handling(connection, card, handled)


async def record_notice(connection: AsyncConnection, caller: Account, card: Card, notice: UUID, to: list[str]) -> None:
    """Records that the card has become a notice. Unless someone has it already, the receivers do."""
    if any(each.notice == notice for each in card.handlings):
        return
    assignee = card.assignee if card.state == "assigned" else "、".join(bodies()[code].name for code in to[:3])
    if card.state != "assigned" and len(to) > 3:
        assignee += "…"
    handled = Handled(state="assigned", assignee=assignee, by=caller.user, body=caller.org, at=now(), notice=notice)
    await _save_handling(connection, card, handled)


async def list_latest(connection: AsyncConnection, incident: str, caller: Account, wanted: CardQuery) -> Cards:
    codes = fields.at_or_below(fields.own_or_below("body", wanted.body, caller.org))
    found = select(cards.c.sequence, cards.c.data).where(cards.c.incident == incident, among(cards.c.body, codes))
    found = found.where(
        *(cards.c[name] == value for name in ("kind", "importance") if (value := getattr(wanted, name)))
    )
    if wanted.state == "unclosed":
        found = found.where(cards.c.state != "closed")
    elif wanted.state:
        found = found.where(cards.c.state == wanted.state)
    if wanted.district:
        found = found.where(func.strpos(cards.c.district, wanted.district) > 0)
    if wanted.after:
        found = found.where(cards.c.sequence < int(wanted.after))
    rows = (await connection.execute(found.order_by(cards.c.sequence.desc()).limit(wanted.limit + 1))).all()
    page = rows[: wanted.limit]
    return Cards([_decode(row.data) for row in page], str(page[-1].sequence) if len(rows) > len(page) else None)
