"""Each body's lists as they last stood, so that tomorrow's copy adds only what changed."""

import asyncio
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake import store
from services.intake.imports import recognition
from services.intake.imports.packed_rows import PackedRows
from services.intake.imports.recognition import Comparison, Copy, EarlierList, Uploader
from services.intake.listed_rows import ListedRow, digest, listed_record
from services.intake.tables import entries, imports, list_parts, lists
from shared.records.identity import row_id
from shared.roles import ORGANISING, Account
from shared.runtime.database import allow_long_work, among, insert_rows

_IDS_AT_A_TIME = 5000
_PARTS_AT_A_TIME = 50
# A list, with the import that made it.
_StoredList = Row[*tuple[Any, ...]]


class UploadedList(NamedTuple):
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
        return Uploader(digest(self.clerk.user), self.clerk.role in ORGANISING, self.is_on_the_internet)


class _ComparisonResult(NamedTuple):
    comparisons: dict[int, Comparison]
    rows: PackedRows[ListedRow]
    replaced: list[UUID]


def _distinct_names(rows: PackedRows[ListedRow]) -> NDArray[np.uint64]:
    """An array takes a tenth of a set's memory."""
    return np.unique(np.fromiter((row.name for row in rows), np.uint64))


def _worth_reading(uploaded: UploadedList, known: Sequence[_StoredList]) -> list[_StoredList]:
    if not known:
        return []
    names = _distinct_names(uploaded.rows)

    def has_much_in_common(stored: bytes) -> bool:
        theirs = np.frombuffer(stored, np.uint64)
        return 3 * int(_are_among(theirs, names).sum()) > min(len(names), len(theirs))

    return [each for each in known if each.sha256 == uploaded.sha256 or has_much_in_common(each.names)]


def _are_among(wanted: NDArray[np.uint64], in_order: NDArray[np.uint64]) -> NDArray[np.bool_]:
    return np.searchsorted(in_order, wanted, "right") > np.searchsorted(in_order, wanted, "left")


def _names_and_birth_dates(rows: PackedRows[ListedRow]) -> NDArray[np.void]:
    columns = np.dtype([("name", np.uint64), ("born", np.uint64), ("is_absent", np.bool_)])
    return np.fromiter(((row.name, row.birth_date, row.is_absent) for row in rows), columns)


def _worth_unpacking(new: PackedRows[ListedRow], old: PackedRows[ListedRow]) -> bool:
    """Two long lists have most of their names in common, but few people with the same birth date as well."""
    ours = _names_and_birth_dates(new)
    theirs = _names_and_birth_dates(old)
    # A name is a digest, so one with a day added to it is another digest. No day adds nothing.
    people = np.sort(theirs["name"] + theirs["born"])
    in_common = _are_among(ours["name"] + ours["born"], people) | _are_among(ours["name"], people)
    in_common |= (ours["born"] == 0) & _are_among(ours["name"], np.sort(theirs["name"]))
    return 3 * int(in_common.sum()) > min(len(ours), int((~theirs["is_absent"]).sum()))


async def _read_list(connection: AsyncConnection, id: UUID) -> PackedRows[ListedRow]:
    rows = PackedRows(ListedRow)
    parts = select(list_parts.c.rows).where(list_parts.c.list == id).order_by(list_parts.c.number)
    async with connection.stream_scalars(parts, execution_options={"yield_per": _PARTS_AT_A_TIME}) as found:
        async for part in found:
            rows.parts.append(part)
    return rows


async def _write_list(connection: AsyncConnection, uploaded: UploadedList, rows: PackedRows[ListedRow]) -> None:
    id, incident = uploaded.id, uploaded.incident
    names = (await asyncio.to_thread(_distinct_names, rows)).tobytes()
    await connection.execute(lists.insert().values(id=id, incident=incident, body=uploaded.clerk.org, names=names))
    parts = ({"list": id, "number": n, "incident": incident, "rows": part} for n, part in enumerate(rows.parts))
    while some := list(islice(parts, _PARTS_AT_A_TIME)):
        await connection.execute(insert_rows(list_parts, some))


async def _as_far_as_stored(connection: AsyncConnection, incident: str, rows: list[ListedRow]) -> list[ListedRow]:
    """For an import that broke off or is still running: a row that is not stored gives way to the one before it."""
    stored: set[UUID] = set()
    for start in range(0, len(rows), _IDS_AT_A_TIME):
        ids = (row.entry for row in rows[start : start + _IDS_AT_A_TIME])
        stored.update(
            await connection.scalars(
                select(entries.c.id).where(entries.c.incident == incident, among(entries.c.id, ids))
            )
        )
    standing = []
    for row in rows:
        if row.entry in stored:
            standing.append(row)
        elif row.before:
            standing.append(row.before)
    return standing


async def _earlier_list(connection: AsyncConnection, uploaded: UploadedList, known: _StoredList) -> EarlierList | None:
    packed = await _read_list(connection, known.id)
    if not packed.parts:  # A preview holds no lock, so another copy may have taken its place.
        return None
    is_this_file = (known.sha256, known.length) == (uploaded.sha256, uploaded.length)
    if not is_this_file and not await asyncio.to_thread(_worth_unpacking, uploaded.rows, packed):
        return None
    rows = await asyncio.to_thread(list, packed)
    if known.rows_done < known.length:
        rows = await _as_far_as_stored(connection, uploaded.incident, rows)
    for row in rows:
        row.before = None
    return EarlierList(rows, is_this_file)


async def _compare(connection: AsyncConnection, uploaded: UploadedList) -> _ComparisonResult:
    about = (imports.c.sha256, imports.c.rows.label("length"), imports.c.rows_done)
    of_the_body = (
        select(lists.c.id, lists.c.names, *about)
        .join(imports, imports.c.id == lists.c.id)
        .where(lists.c.incident == uploaded.incident, lists.c.body == uploaded.clerk.org)
        .order_by(imports.c.received_at.desc())
    )
    if uploaded.is_a_new_list:
        of_the_body = of_the_body.where(lists.c.id == uploaded.id)
    copies: dict[UUID, Copy] = {}
    rows: list[ListedRow] = []
    for known in await asyncio.to_thread(_worth_reading, uploaded, (await connection.execute(of_the_body)).all()):
        if earlier := await _earlier_list(connection, uploaded, known):
            rows = rows or await asyncio.to_thread(list, uploaded.rows)
            if copy := await asyncio.to_thread(recognition.copy_of, rows, earlier, uploaded.uploader):
                copies[known.id] = copy
    if not copies:
        return _ComparisonResult({}, uploaded.rows, [])
    comparisons, listed = await asyncio.to_thread(
        recognition.compare, rows, [*copies.values()], uploaded.uploader, uploaded.again
    )
    return _ComparisonResult(comparisons, await asyncio.to_thread(PackedRows(ListedRow).add, listed), [*copies])


async def compare(connection: AsyncConnection, uploaded: UploadedList) -> dict[int, Comparison]:
    """Returns the comparisons by position. A row that is not among them is new."""
    await allow_long_work(connection)
    return (await _compare(connection, uploaded)).comparisons


async def take(connection: AsyncConnection, uploaded: UploadedList) -> dict[int, Comparison]:
    """Compares, and puts the file in the place of its earlier copies. The body's imports must be locked."""
    await allow_long_work(connection)
    comparisons, rows, replaced = await _compare(connection, uploaded)
    await connection.execute(lists.delete().where(among(lists.c.id, [uploaded.id, *replaced])))
    await connection.execute(list_parts.delete().where(among(list_parts.c.list, [uploaded.id, *replaced])))
    await _write_list(connection, uploaded, rows)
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
        await take(connection, UploadedList(old.id, incident, clerk, old.sha256, old.rows, rows, again=True))
