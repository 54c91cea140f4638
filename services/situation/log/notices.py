"""Urgent notices and instructions, with receipt and completion reported back (Sakaiminato plan 2(8), 4)."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID, uuid4

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import asdict
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import fields, positions
from services.situation.fields import BodyCode, Message, Prose
from services.situation.tables import notices, receipts
from shared import revisions
from shared.bodies import FDMA, bodies, is_at_or_above
from shared.japanese.dates import now
from shared.problems import invalid, not_applicable, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock
from shared.translations.phrases import Bilingual, _
from shared.web.parameters import Paging

State = Literal["sent", "received", "under_way", "completed"]
_MOST_REPLIES = 100
_IN_ORDER = ("sent", "received", "under_way", "completed")


class NewNotice(Struct, kw_only=True, forbid_unknown_fields=True):
    """With `municipalities_too`, a prefecture in `to` stands for its municipalities as well."""

    id: UUID | None = None
    kind: Literal["urgent", "instruction", "j_alert"]
    to: Annotated[list[BodyCode], Meta(min_length=1, max_length=2000)]
    municipalities_too: bool = False
    text: Message
    position: positions.PositionText | None = None
    incident: Annotated[str, Meta(max_length=64)] | None = None
    drill: Annotated[bool, Meta(description="In a drill's incident it is always one")] = False
    card: Annotated[UUID | None, Meta(description="The card of that incident which it is made from")] = None


class Notice(Struct, kw_only=True):
    id: UUID
    kind: Literal["urgent", "instruction", "j_alert", "telegram"]
    sender: str
    by: str | None
    sent_at: datetime
    text: str
    text_en: str | None = None
    position: positions.Position | None = None
    incident: str | None = None
    drill: bool = False
    card: UUID | None = None


class NewReply(Struct, forbid_unknown_fields=True):
    state: Literal["received", "under_way", "completed"] = "received"
    text: Prose = ""


class Reply(NewReply, kw_only=True):
    by: str
    at: datetime


class Receipt(Struct):
    """`detail` is what a telegram means for this body."""

    body: str
    state: State = "sent"
    replies: list[Reply] = []
    detail: str = ""
    detail_en: str = ""


class Followed(Notice, kw_only=True):
    """The sender sees every body's receipt, and any other body its own and those of the bodies under it."""

    receipts: list[Receipt]


class Listed(Notice, kw_only=True):
    """In the inbox it has one's own `receipt`. Among those sent, `states` counts the bodies in each."""

    receipt: Receipt | None = None
    states: dict[State, int] = {}


class NoticeQuery(Paging, forbid_unknown_fields=True):
    box: Literal["inbox", "unreceived", "sent"] = "inbox"


class Notices(Struct):
    items: list[Listed]
    next: str | None


_notice, _receipt = msgspec.json.Decoder(Notice).decode, msgspec.json.Decoder(Receipt).decode


async def _save_notice(connection: AsyncConnection, notice: Notice, digest: bytes, to: list[Receipt]) -> None:
    row = {"id": notice.id, "incident": notice.incident, "sender": notice.sender, "digest": digest}
    sequence = await connection.scalar(
        insert_rows(notices, [row | {"data": msgspec.json.encode(notice)}]).returning(notices.c.sequence)
    )
    common = {"notice": notice.id, "sequence": sequence, "incident": notice.incident, "state": "sent"}
    rows = [common | {"body": each.body, "data": msgspec.json.encode(each)} for each in to]
    await connection.execute(insert_rows(receipts, rows))


def may_notify(sender: str, receiver: str) -> bool:
    """Up or down one's own line, or across to a neighbour under the same body."""
    beside = bodies()[sender].reports_to == bodies()[receiver].reports_to
    return sender != receiver and (beside or is_at_or_above(sender, receiver) or is_at_or_above(receiver, sender))


def _receivers(new: NewNotice, sender: str) -> list[str]:
    named = {fields.known_body("to", code) for code in new.to}
    if new.municipalities_too:
        named |= {code for code, body in bodies().items() if body.reports_to in named and body.tier == "municipality"}
    named.discard(sender)
    for code in sorted(named):
        name = bodies()[code].name
        if new.kind != "urgent" and not is_at_or_above(sender, code):
            raise invalid(
                "to",
                _(
                    "{name}: An instruction or a J-ALERT goes only to bodies under yours. Send an urgent notice.",
                    name=name,
                ),
            )
        if not may_notify(sender, code):
            raise invalid("to", _("{name}: Go through a prefecture or FDMA.", name=name))
    if not named:
        raise invalid("to", _("Choose a body other than your own."))
    return sorted(named)


async def send(connection: AsyncConnection, caller: Account, new: NewNotice, drill: bool) -> UUID:
    id = new.id or uuid4()
    digest = revisions.digest_of(fields.without_empty_later_fields(new, "card"), caller.org)
    await lock(connection, ("notice", str(id)))
    if stored := await connection.scalar(select(notices.c.digest).where(notices.c.id == id)):
        revisions.check_retry(stored, digest)
        return id
    notice = Notice(
        id=id,
        kind=new.kind,
        sender=caller.org,
        by=caller.user,
        sent_at=now(),
        text=new.text,
        position=positions.read_position(new.position),
        incident=new.incident or None,
        drill=drill,
        card=new.card,
    )
    await _save_notice(connection, notice, digest, [Receipt(body) for body in _receivers(new, caller.org)])
    return id


async def send_telegram_notice(
    connection: AsyncConnection, id: UUID, name: Bilingual, drill: bool, told: Mapping[str, Bilingual]
) -> None:
    notice = Notice(
        id=id,
        kind="telegram",
        sender=FDMA,
        by=None,
        sent_at=now(),
        text=name.japanese,
        text_en=name.english,
        drill=drill,
    )
    sent = [Receipt(body, "sent", [], detail.japanese, detail.english) for body, detail in told.items()]
    await _save_notice(connection, notice, b"", sent)


async def read_with_receipts(connection: AsyncConnection, caller: Account, id: UUID) -> Followed:
    data = await connection.scalar(select(notices.c.data).where(notices.c.id == id))
    found = await connection.scalars(select(receipts.c.data).where(receipts.c.notice == id).order_by(receipts.c.body))
    notice = _notice(data) if data else None
    sent_it = notice is not None and notice.sender == caller.org
    seen = [each for each in map(_receipt, found) if sent_it or is_at_or_above(caller.org, each.body)]
    if not notice or not seen:
        raise not_found(_("There is no such notice. Check the list."))
    return Followed(**asdict(notice), receipts=sorted(seen, key=lambda each: _IN_ORDER.index(each.state)))


async def reply(
    connection: AsyncConnection, caller: Account, notice: Followed, new: NewReply, seen: str | None
) -> Receipt:
    """`seen` is the state on the page that sent it."""
    its = (receipts.c.notice == notice.id) & (receipts.c.body == caller.org)
    if not (data := await connection.scalar(select(receipts.c.data).where(its).with_for_update())):
        raise not_applicable(_("This notice was not sent to your body."))
    if new.state != "received" and notice.kind != "instruction":
        raise invalid("state", _("Only an instruction is carried out. Give `received`."))
    receipt = _receipt(data)
    repeated = any((each.state, each.text) == (new.state, new.text) for each in receipt.replies[-1:])
    if repeated or (new.state == "received" and receipt.replies and not new.text):
        return receipt
    if (receipt.state, new.state) == ("completed", "under_way"):
        revisions.check_revision(seen, receipt.state)
    fields.check_limit(receipt.replies, _MOST_REPLIES)
    receipt.replies.append(Reply(new.state, new.text, by=caller.user, at=now()))
    if new.state != "received" or receipt.state == "sent":
        receipt.state = new.state
    await connection.execute(
        receipts.update().where(its).values(state=receipt.state, data=msgspec.json.encode(receipt))
    )
    return receipt


async def count_unreceived(connection: AsyncConnection, body: str) -> int:
    return await connection.scalar(select(func.count()).where(receipts.c.body == body, receipts.c.state == "sent")) or 0


async def list_latest(connection: AsyncConnection, caller: Account, wanted: NoticeQuery) -> Notices:
    own = (receipts.c.notice == notices.c.id) & (receipts.c.body == caller.org)
    found = select(notices.c.sequence, notices.c.data, receipts.c.data.label("receipt"))
    if wanted.box == "sent":
        found = found.outerjoin(receipts, own).where(notices.c.sender == caller.org)
        order = notices.c.sequence
    else:
        found = found.join(receipts, own)
        order = receipts.c.sequence
    if wanted.box == "unreceived":
        found = found.where(receipts.c.state == "sent")
    if wanted.after:
        found = found.where(order < int(wanted.after))
    rows = (await connection.execute(found.order_by(order.desc()).limit(wanted.limit + 1))).all()
    page = rows[: wanted.limit]
    items: dict[UUID, Listed] = {}
    for row in page:
        notice = _notice(row.data)
        receipt = _receipt(row.receipt) if row.receipt else None
        items[notice.id] = Listed(**asdict(notice), receipt=receipt)
    if wanted.box == "sent":
        counts = select(receipts.c.notice, receipts.c.state, func.count()).where(among(receipts.c.notice, items))
        for id, state, count in await connection.execute(counts.group_by(receipts.c.notice, receipts.c.state)):
            items[id].states[state] = count
    return Notices([*items.values()], str(page[-1].sequence) if len(rows) > len(page) else None)
