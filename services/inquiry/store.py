from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import ColumnElement, Row, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.inquiry.forms import KeptCopy
from services.inquiry.tables import inquiries
from shared.messages.events import Area
from shared.messages.inquiry_questions import AreaRevision
from shared.web.parameters import Paging

decode_copy = msgspec.json.Decoder(KeptCopy).decode


class StoredCopy(NamedTuple):
    """A copy, with the columns beside it. Staff never see those."""

    copy: KeptCopy
    person: UUID | None
    revision: int | None
    own_revision: AreaRevision | None = None


class StoredCopyPage(NamedTuple):
    total: int
    items: list[StoredCopy]
    next: str | None


def _answered_in(area: Area) -> ColumnElement[bool]:
    return (inquiries.c.incident == area.incident) & (inquiries.c.body == area.body)


def _stored_copy(row: Row[Any]) -> StoredCopy:
    own_revision = AreaRevision(*row.own_revision) if row.own_revision else None
    return StoredCopy(decode_copy(row.data), row.person, row.revision, own_revision)


async def keep_copy(connection: AsyncConnection, area: Area, kept: StoredCopy) -> None:
    await connection.execute(
        inquiries.insert().values(
            id=kept.copy.id,
            incident=area.incident,
            body=area.body,
            data=msgspec.json.encode(kept.copy),
            person=kept.person,
            revision=kept.revision,
            own_revision=kept.own_revision,
        )
    )


async def find_copy(connection: AsyncConnection, area: Area, id: UUID) -> StoredCopy | None:
    row = (await connection.execute(select(inquiries).where(_answered_in(area), inquiries.c.id == id))).first()
    return _stored_copy(row) if row else None


async def copies(connection: AsyncConnection, area: Area, paging: Paging) -> StoredCopyPage:
    wanted = _answered_in(area)
    total = await connection.scalar(select(func.count()).select_from(inquiries).where(wanted))
    if paging.after:
        wanted &= inquiries.c.sequence < int(paging.after)
    found = await connection.execute(
        select(inquiries).where(wanted).order_by(inquiries.c.sequence.desc()).limit(paging.limit + 1)
    )
    rows = found.all()
    items = [_stored_copy(row) for row in rows[: paging.limit]]
    return StoredCopyPage(total or 0, items, str(rows[-2].sequence) if len(rows) > len(items) else None)
