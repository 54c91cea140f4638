"""A stored transfer. It has its passengers' entries, and nothing else about them."""

from datetime import datetime
from uuid import UUID

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.shelters.tables import transfers
from shared.messages.events import Area
from shared.messages.shelter_questions import Destination, StayingPerson
from shared.problems import not_found
from shared.translations.phrases import _


class Passenger(Struct, omit_defaults=True):
    # The sender's entry at the destination, and the one that it follows.
    entry: UUID
    follows: UUID
    # They were hidden, and the sender's organiser put them on the manifest.
    is_added: bool = False
    was_hidden: bool = False
    was_at_risk: bool = False
    has_arrived: bool = False

    @property
    def was_listed(self) -> bool:
        return self.is_added or not self.was_hidden

    def is_listed(self, now: StayingPerson) -> bool:
        """Their word to be on the manifest does not outweigh a protection that came later."""
        if self.is_added:
            return self.was_at_risk or not now.is_at_risk
        return not self.was_hidden and not now.entry.hidden


class Transfer(Struct, kw_only=True):
    id: UUID
    body: str
    by: str
    to: str
    destination: Destination
    written_at: datetime
    passengers: list[Passenger]
    confirmed_by: str | None = None
    confirmed_at: datetime | None = None


_decode = msgspec.json.Decoder(Transfer).decode


def _seen_by(area: Area) -> ColumnElement[bool]:
    return (transfers.c.incident == area.incident) & (
        (transfers.c.body == area.body) | (transfers.c.receiver == area.body)
    )


async def find(connection: AsyncConnection, area: Area, id: UUID) -> Transfer:
    data = await connection.scalar(select(transfers.c.data).where(_seen_by(area), transfers.c.id == id))
    if data is None:
        raise not_found(_("There is no such transfer. Check the list."))
    return _decode(data)


async def digest_of(connection: AsyncConnection, incident: str, id: UUID) -> bytes | None:
    digest: bytes | None = await connection.scalar(
        select(transfers.c.digest).where(transfers.c.incident == incident, transfers.c.id == id)
    )
    return digest


async def latest(connection: AsyncConnection, area: Area, start: int, limit: int) -> tuple[int, list[Transfer]]:
    total = await connection.scalar(select(func.count()).where(_seen_by(area))) or 0
    page = select(transfers.c.data).where(_seen_by(area)).order_by(transfers.c.sequence.desc())
    return total, [*map(_decode, await connection.scalars(page.offset(start).limit(limit)))]


async def count_awaited(connection: AsyncConnection, area: Area) -> int:
    awaited = select(func.count()).where(transfers.c.incident == area.incident, transfers.c.receiver == area.body)
    return await connection.scalar(awaited.where(~transfers.c.confirmed)) or 0


async def add(connection: AsyncConnection, incident: str, transfer: Transfer, digest: bytes) -> None:
    receiver = transfer.to if any(each.was_listed for each in transfer.passengers) else None
    row = {"incident": incident, "id": transfer.id, "body": transfer.body, "receiver": receiver, "confirmed": False}
    await connection.execute(transfers.insert().values(**row, digest=digest, data=msgspec.json.encode(transfer)))


async def save_confirmed(connection: AsyncConnection, incident: str, transfer: Transfer) -> None:
    this_one = transfers.update().where(transfers.c.incident == incident, transfers.c.id == transfer.id)
    await connection.execute(this_one.values(confirmed=True, data=msgspec.json.encode(transfer)))
