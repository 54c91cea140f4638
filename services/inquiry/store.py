from uuid import UUID

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry.forms import KeptCopy
from services.inquiry.tables import inquiries
from shared.messages import Area
from shared.web.routes import Paging

decode_copy = msgspec.json.Decoder(KeptCopy).decode


class CopyPage(Struct):
    total: int
    items: list[KeptCopy]
    next: str | None


def _answered_in(area: Area) -> ColumnElement[bool]:
    return (inquiries.c.incident == area.incident) & (inquiries.c.body == area.body)


async def keep_copy(connection: AsyncConnection, area: Area, copy: KeptCopy) -> None:
    await connection.execute(
        inquiries.insert().values(id=copy.id, incident=area.incident, body=area.body, data=msgspec.json.encode(copy))
    )


async def find_copy(connection: AsyncConnection, area: Area, id: UUID) -> KeptCopy | None:
    data = await connection.scalar(select(inquiries.c.data).where(_answered_in(area), inquiries.c.id == id))
    return decode_copy(data) if data else None


async def copies(connection: AsyncConnection, area: Area, paging: Paging) -> CopyPage:
    wanted = _answered_in(area)
    total = await connection.scalar(select(func.count()).select_from(inquiries).where(wanted))
    if paging.after:
        wanted &= inquiries.c.sequence < int(paging.after)
    found = await connection.execute(
        select(inquiries).where(wanted).order_by(inquiries.c.sequence.desc()).limit(paging.limit + 1)
    )
    rows = found.all()
    items = [decode_copy(row.data) for row in rows[: paging.limit]]
    return CopyPage(total or 0, items, str(rows[-2].sequence) if len(rows) > len(items) else None)
