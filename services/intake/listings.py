"""Each body's lists as they last stood, so that tomorrow's copy adds only what changed."""

import asyncio
import zlib
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake import recognition, store
from services.intake.listed_rows import ListedRow, digest, listed_record
from services.intake.recognition import Comparison, Copy, EarlierList, Uploader
from services.intake.tables import entries, imports, lists
from shared.records.identity import row_id
from shared.roles import Account
from shared.runtime.database import allow_long_work, among

_ROWS = msgspec.msgpack.Decoder(list[ListedRow])
_IDS_AT_A_TIME = 5000
# A list, with the import that made it.
_Known = Row[*tuple[Any, ...]]


class Listing(NamedTuple):
    """A file's good rows. `length` counts the bad ones too."""

    id: UUID
    incident: str
    clerk: Account
    sha256: str
    length: int
    rows: Sequence[ListedRow]
    again: bool = False
    is_a_new_list: bool = False
    is_on_the_internet: bool = False

    @property
    def uploader(self) -> Uploader:
        return Uploader(digest(self.clerk.user), self.clerk.role == "organiser", self.is_on_the_internet)


class _Compared(NamedTuple):
    comparisons: dict[int, Comparison]
    rows: list[ListedRow]
    replaced: list[UUID]


def _encoded(rows: Sequence[ListedRow]) -> dict[str, bytes]:
    names = array("Q", {row.name for row in rows})
    return {"names": names.tobytes(), "rows": zlib.compress(msgspec.msgpack.encode(rows), 1)}


def _worth_reading(listing: Listing, known: Sequence[_Known]) -> list[_Known]:
    names = {row.name for row in listing.rows}

    def has_much_in_common(theirs: "array[int]") -> bool:
        return 3 * len(names.intersection(theirs)) > min(len(names), len(theirs))

    return [each for each in known if each.sha256 == listing.sha256 or has_much_in_common(array("Q", each.names))]


async def _as_far_as_stored(connection: AsyncConnection, incident: str, rows: list[ListedRow]) -> list[ListedRow]:
    """Of an import that broke off, or is still running."""
    stored: set[UUID] = set()
    for start in range(0, len(rows), _IDS_AT_A_TIME):
        ids = (row.entry for row in rows[start : start + _IDS_AT_A_TIME])
        stored.update(
            await connection.scalars(
                select(entries.c.id).where(entries.c.incident == incident, among(entries.c.id, ids))
            )
        )
    return [standing for row in rows if (standing := row if row.entry in stored else row.before)]


async def _earlier_list(connection: AsyncConnection, listing: Listing, known: _Known) -> EarlierList | None:
    data = await connection.scalar(select(lists.c.rows).where(lists.c.id == known.id))
    if data is None:  # A preview holds no lock, so another copy may have taken its place.
        return None
    rows = await asyncio.to_thread(lambda: _ROWS.decode(zlib.decompress(data)))
    if known.rows_done < known.length:
        rows = await _as_far_as_stored(connection, listing.incident, rows)
    for row in rows:
        row.before = None
    is_this_file = (known.sha256, known.length) == (listing.sha256, listing.length)
    return EarlierList(rows, is_this_file)


async def _compare(connection: AsyncConnection, listing: Listing) -> _Compared:
    about = (imports.c.sha256, imports.c.rows.label("length"), imports.c.rows_done)
    of_the_body = (
        select(lists.c.id, lists.c.names, *about)
        .join(imports, imports.c.id == lists.c.id)
        .where(lists.c.incident == listing.incident, lists.c.body == listing.clerk.org)
        .order_by(imports.c.received_at.desc())
    )
    if listing.is_a_new_list:
        of_the_body = of_the_body.where(lists.c.id == listing.id)
    copies: dict[UUID, Copy] = {}
    for known in await asyncio.to_thread(_worth_reading, listing, (await connection.execute(of_the_body)).all()):
        earlier = await _earlier_list(connection, listing, known)
        if earlier and (copy := await asyncio.to_thread(recognition.copy_of, listing.rows, earlier, listing.uploader)):
            copies[known.id] = copy
    comparing = (listing.rows, [*copies.values()], listing.uploader, listing.again)
    compared = await asyncio.to_thread(recognition.compare, *comparing)
    return _Compared(*compared, [*copies])


async def compare(connection: AsyncConnection, listing: Listing) -> dict[int, Comparison]:
    """By position. A row that is not among them is new."""
    await allow_long_work(connection)
    return (await _compare(connection, listing)).comparisons


async def take(connection: AsyncConnection, listing: Listing) -> dict[int, Comparison]:
    """Compares, and puts the file in the place of its earlier copies. The body's imports must be locked."""
    await allow_long_work(connection)
    comparisons, rows, replaced = await _compare(connection, listing)
    await connection.execute(lists.delete().where(among(lists.c.id, [listing.id, *replaced])))
    encoded = await asyncio.to_thread(_encoded, rows)
    await connection.execute(
        lists.insert().values(id=listing.id, incident=listing.incident, body=listing.clerk.org, **encoded)
    )
    return comparisons


async def is_the_latest_copy(connection: AsyncConnection, id: UUID) -> bool:
    return await connection.scalar(select(lists.c.id).where(lists.c.id == id)) is not None


async def list_imports_of_format_1(connection: AsyncConnection, incident: str, body: str) -> None:
    """Their lists are made from their entries, when the body next sends a roster. Its imports must be locked."""
    unlisted = await connection.execute(
        imports.update()
        .where(imports.c.incident == incident, imports.c.body == body, ~imports.c.listed)
        .values(listed=True)
        .returning(imports)
    )
    for old in sorted(unlisted, key=lambda each: each.received_at):
        await allow_long_work(connection)
        rows: list[ListedRow] = []
        for start in range(1, old.rows + 1, _IDS_AT_A_TIME):
            ids = [
                row_id(str(old.id), position) for position in range(start, min(start + _IDS_AT_A_TIME, old.rows + 1))
            ]
            rows += [
                listed_record(each, incident) for each in (await store.records(connection, incident, ids)).values()
            ]
        if rows:
            clerk = Account(old.entered_by, body, "organiser")
            await take(connection, Listing(old.id, incident, clerk, old.sha256, old.rows, rows, again=True))
