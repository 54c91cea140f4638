"""What each body's lists last said of each person, so that tomorrow's copy adds only what changed.

A row is compared with the latest file that had the person, and not with every file: a status that goes from one
thing to another and back has changed twice.
"""

from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple
from uuid import UUID

import msgspec
from msgspec import Struct, field
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.rosters.roster import GoodRow
from services.intake.tables import listings
from shared.japanese.names import name_key
from shared.records.facts import Record
from shared.records.identity import derived_id
from shared.runtime.database import among, upsert_rows


class Listed(NamedTuple):
    person: UUID
    content: str


class _Listing(Struct, array_like=True):
    """How many rows of each content a file had. Two people whom nobody can name may have the same row."""

    file: UUID | None = None
    rows: dict[str, int] = field(default_factory=dict)
    rows_before: dict[str, int] = field(default_factory=dict)


_LISTING = msgspec.json.Decoder(_Listing)


def listed(incident: str, row: GoodRow, record: Record) -> Listed:
    entry = row.entry
    # By what the row means, so that saving the list in another format changes nothing.
    said = msgspec.structs.replace(entry, id=UUID(int=0), written_at=entry.written_at if row.own_time else None)
    content = blake2b(msgspec.json.encode([said, row.departed_on]), digest_size=12).hexdigest()
    if record.incomplete:
        name = name_key(entry.name or entry.kana or "")
        who = f"{name}\n{entry.birth_date}\n{entry.sex}\n{record.likeness.address}" if name else content
    else:
        who = str(record.person)
    return Listed(derived_id(incident, record.body, row.list_location, who), content)


async def note_rows(connection: AsyncConnection, incident: str, file: UUID, rows: Sequence[Listed]) -> list[bool]:
    """Whether each row is one that an earlier file had."""
    found = await connection.execute(select(listings).where(among(listings.c.person, {row.person for row in rows})))
    known = {row.person: _LISTING.decode(row.data) for row in found}
    unchanged = []
    for person, content in rows:
        listing = known.get(person) or _Listing()
        if listing.file != file:
            listing = known[person] = _Listing(file, {}, listing.rows)
        listing.rows[content] = listing.rows.get(content, 0) + 1
        unchanged.append(listing.rows[content] <= listing.rows_before.get(content, 0))
    if known:
        values = [
            {"person": key, "incident": incident, "data": msgspec.json.encode(each)} for key, each in known.items()
        ]
        await connection.execute(upsert_rows(listings, values))
    return unchanged
