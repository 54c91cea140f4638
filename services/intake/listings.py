"""Each body's lists as they last stood, so that tomorrow's copy adds only what changed."""

import asyncio
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake import recognition, store
from services.intake.listed_rows import ListedRow, digest, listed_record
from services.intake.packed_rows import PackedRows
from services.intake.recognition import Comparison, Copy, EarlierList, Uploader
from services.intake.tables import entries, imports, lists
from shared.records.identity import row_id
from shared.roles import Account
from shared.runtime.database import allow_long_work, among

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
    rows: PackedRows[ListedRow]
    again: bool = False
    is_a_new_list: bool = False
    is_on_the_internet: bool = False

    @property
    def uploader(self) -> Uploader:
        return Uploader(digest(self.clerk.user), self.clerk.role == "organiser", self.is_on_the_internet)


class _Compared(NamedTuple):
    comparisons: dict[int, Comparison]
    rows: PackedRows[ListedRow]
    replaced: list[UUID]


def _encoded(rows: PackedRows[ListedRow]) -> dict[str, bytes]:
    return {"names": array("Q", {row.name for row in rows}).tobytes(), "rows": rows.as_stored()}


def _worth_reading(listing: Listing, known: Sequence[_Known]) -> list[_Known]:
    names = {row.name for row in listing.rows} if known else set()

    def has_much_in_common(theirs: "array[int]") -> bool:
        return 3 * len(names.intersection(theirs)) > min(len(names), len(theirs))

    return [each for each in known if each.sha256 == listing.sha256 or has_much_in_common(array("Q", each.names))]


def _worth_unpacking(new: PackedRows[ListedRow], old: PackedRows[ListedRow]) -> bool:
    """Two long lists have most of their names in common, but few people with the same birth date as well."""
    names, people, old_count = set(), set(), 0
    for row in old:
        names.add(row.name)
        people.add(hash((row.name, row.birth_date)))
        old_count += not row.is_absent
    in_common = new_count = 0
    for row in new:
        new_count += 1
        if row.name in names:
            in_common += not row.birth_date or not people.isdisjoint(
                hash((row.name, day)) for day in (row.birth_date, 0)
            )
    return 3 * in_common > min(new_count, old_count)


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
    packed, is_this_file = PackedRows(ListedRow, data), (known.sha256, known.length) == (listing.sha256, listing.length)
    if not is_this_file and not await asyncio.to_thread(_worth_unpacking, listing.rows, packed):
        return None
    rows = await asyncio.to_thread(list, packed)
    if known.rows_done < known.length:
        rows = await _as_far_as_stored(connection, listing.incident, rows)
    for row in rows:
        row.before = None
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
    rows: list[ListedRow] = []
    for known in await asyncio.to_thread(_worth_reading, listing, (await connection.execute(of_the_body)).all()):
        if earlier := await _earlier_list(connection, listing, known):
            rows = rows or await asyncio.to_thread(list, listing.rows)
            if copy := await asyncio.to_thread(recognition.copy_of, rows, earlier, listing.uploader):
                copies[known.id] = copy
    if not copies:
        return _Compared({}, listing.rows, [])
    comparing = (rows, [*copies.values()], listing.uploader, listing.again)
    comparisons, listed = await asyncio.to_thread(recognition.compare, *comparing)
    return _Compared(comparisons, await asyncio.to_thread(PackedRows(ListedRow).add, listed), [*copies])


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
        rows = PackedRows(ListedRow)
        for start in range(1, old.rows + 1, _IDS_AT_A_TIME):
            positions = range(start, min(start + _IDS_AT_A_TIME, old.rows + 1))
            records = await store.records(connection, incident, [row_id(str(old.id), each) for each in positions])
            rows.add(listed_record(record, incident) for record in records.values())
        clerk = Account(old.entered_by, body, "organiser")
        await take(connection, Listing(old.id, incident, clerk, old.sha256, old.rows, rows, again=True))
