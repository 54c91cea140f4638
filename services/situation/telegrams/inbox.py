"""Takes a telegram in. The same one twice changes nothing."""

import asyncio
from uuid import UUID

import msgspec
from msgspec.structs import asdict
from sqlalchemy import ColumnElement, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import metrics, store
from services.situation.log import notices
from services.situation.tables import events, own_events, telegrams
from services.situation.telegrams.events import Event, ReceivedTelegram, changed_messages, event_of, id_of_its_event
from services.situation.telegrams.parser import Telegram, read_telegram
from shared.audit import audit_context
from shared.bodies import FDMA
from shared.incidents import Incident, IncidentRequest
from shared.japanese.dates import JAPAN, now
from shared.problems import Problem
from shared.records.identity import derived_id
from shared.runtime.database import insert_rows, lock, upsert_rows
from shared.runtime.service import Service

decode_event = msgspec.json.Decoder(Event).decode
_TELEGRAM = msgspec.json.Decoder(Telegram)


class Taken(Telegram, frozen=True, kw_only=True):
    """`notified` counts the bodies to whom it was news. FDMA's admin may open the `proposed_incident` as it is."""

    event: UUID
    repeated: bool
    notified: int
    proposed_incident: IncidentRequest | None


async def receive(service: Service, content: bytes) -> Taken:
    try:
        telegram = await asyncio.to_thread(read_telegram, content)
    except Problem:
        metrics.telegrams.labels("refused").inc()
        raise
    data = msgspec.json.encode(telegram)
    key = id_of_its_event(telegram)
    id = derived_id(data.decode())
    audit_context().about = f"{telegram.event_id} {telegram.status} {telegram.action}"
    async with service.change() as change:
        await lock(change.connection, ("event", str(key)))
        rows = (await change.connection.execute(select(telegrams).where(telegrams.c.event == key))).all()
        earlier = [ReceivedTelegram(_TELEGRAM.decode(row.data), row.received_at.astimezone(JAPAN)) for row in rows]
        repeated = any(row.id == id for row in rows)
        at = now()
        event = event_of(earlier if repeated else [*earlier, ReceivedTelegram(telegram, at)])
        thresholds = await store.read_thresholds(change.connection)
        told = changed_messages(event_of(earlier) if earlier else None, event, thresholds)
        proposal = event.proposal(thresholds)
        if not repeated:
            await change.connection.execute(
                insert_rows(telegrams, [{"id": id, "event": key, "received_at": at, "data": data}])
            )
            row = {"id": key, "received_at": at, "drill": event.status != "real", "proposing": bool(proposal)}
            values = row | {
                "belongs_to": event.proposed_id,
                "proposed": event.proposed_id,
                "data": msgspec.json.encode(event),
            }
            await change.connection.execute(upsert_rows(events, [values], keep="belongs_to"))
        if told:
            await notices.send_telegram_notice(change.connection, id, event.name, event.status == "drill", told)
    metrics.telegrams.labels("repeated" if repeated else "read").inc()
    return Taken(**asdict(telegram), event=key, repeated=repeated, notified=len(told), proposed_incident=proposal)


def starting_duties_in(incident: Incident) -> ColumnElement[bool]:
    """A body's own incident for an event has the proposed id, followed by a hyphen and the body's code."""
    belongs = events.c.belongs_to == incident.id
    if incident.opened_by == FDMA:
        return belongs
    put_there = select(own_events.c.event).where(own_events.c.belongs_to == incident.id)
    put_anywhere = select(own_events.c.event).where(own_events.c.body == incident.opened_by)
    is_named_after = events.c.proposed == incident.id.removesuffix(f"-{incident.opened_by}")
    return belongs | events.c.id.in_(put_there) | (is_named_after & events.c.id.not_in(put_anywhere))


async def events_of(connection: AsyncConnection, incident: Incident) -> list[Event]:
    """A drill's telegram starts no duty in a real incident."""
    found = await connection.scalars(select(events.c.data).where(starting_duties_in(incident)))
    its = [
        each
        for each in map(decode_event, found)
        if each.status == "real" or (each.status == "drill" and incident.drill)
    ]
    return sorted(its, key=lambda event: event.at)
