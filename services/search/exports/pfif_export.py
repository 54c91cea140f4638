"""Writes a PFIF file, and remembers what went into it, so that a later file can replace or recall it."""

import asyncio
from collections.abc import AsyncGenerator
from datetime import datetime, timedelta
from functools import partial
from typing import IO

from sqlalchemy import ColumnElement, Table, func, select, tuple_
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import store
from services.search.engines import shared_area
from services.search.exports import pfif
from services.search.exports.own_knowledge import recheck_against_own_area
from services.search.exports.pfif import SentRecord, Source
from services.search.exports.pfif_unrecorded import unrecorded_records
from services.search.tables import pfif_exports, pfif_records
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.runtime.database import Row, among, insert_rows, lock, upsert_rows
from shared.runtime.service import Service

_SECOND = timedelta(seconds=1)
_RECALLED_AT_A_TIME = 5000


def _of_this_sender(table: Table, source: Source) -> ColumnElement[bool]:
    return (table.c.incident == source.incident) & (table.c.body == source.body) & (table.c.domain == source.domain)


def _sender(source: Source) -> dict[str, object]:
    return {"incident": source.incident, "body": source.body, "domain": source.domain}


def _row(source: Source, record: SentRecord, sent_at: datetime, recalled: bool) -> Row:
    return _sender(source) | record._asdict() | {"sent_at": sent_at, "recalled": recalled}


async def _lock_sender(connection: AsyncConnection, source: Source) -> None:
    await lock(connection, ("search", "pfif", source.incident, source.body, source.domain))


async def _remember_unrecorded_exports(service: Service, source: Source) -> None:
    """This runs once, before a body's first file under a domain."""
    async with service.engine.connect() as connection:
        if await connection.scalar(select(pfif_exports.c.at).where(_of_this_sender(pfif_exports, source))):
            return
    async for found in unrecorded_records(service, source.incident, source.body):
        rows = [_row(source, each.record, each.sent_at, recalled=not each.note_is_known) for each in found]
        async with service.engine.begin() as connection:
            await _lock_sender(connection, source)
            await connection.execute(insert_rows(pfif_records, rows).on_conflict_do_nothing())


async def _later_than_the_last_export(service: Service, source: Source) -> Source:
    """PFIF's times are whole seconds, and a receiver may pass over a record that is no later than its own copy."""
    first = insert(pfif_exports).values(**_sender(source), at=now().replace(microsecond=0))
    later = func.greatest(first.excluded.at, pfif_exports.c.at + _SECOND)
    statement = first.on_conflict_do_update(index_elements=pfif_exports.primary_key, set_={"at": later})
    async with service.engine.begin() as connection:
        at = (await connection.execute(statement.returning(pfif_exports.c.at))).scalar_one()
    # So that a placeholder has expired by the time that anyone reads it.
    await asyncio.sleep(min((at - now()).total_seconds(), 2))
    return source._replace(at=at)


async def _remember(connection: AsyncConnection, source: Source, hits: list[store.Hit]) -> list[SentRecord]:
    """The record that each of these people goes out as."""
    await _lock_sender(connection, source)
    found = await connection.execute(
        select(pfif_records)
        .where(_of_this_sender(pfif_records, source), among(pfif_records.c.sequence, (hit.sequence for hit in hits)))
        .order_by(pfif_records.c.generation)
    )
    latest = {row.sequence: row for row in found}
    records, rows = [], []
    for hit in hits:
        row = latest.get(hit.sequence)
        sent_at = source.at
        if row is None:
            record = pfif.first_record(hit.sequence, 0, hit.person, source)
        elif row.recalled:
            record = pfif.first_record(hit.sequence, row.generation + 1, hit.person, source)
        else:
            sent = SentRecord(row.sequence, row.generation, row.note_name, row.note_digest, row.note_date)
            record = pfif.next_record(sent, hit.person, source)
            sent_at = max(sent_at, row.sent_at)  # A later export may have overtaken this one.
        records.append(record)
        rows.append(_row(source, record, sent_at, recalled=False))
    await connection.execute(upsert_rows(pfif_records, rows))
    return records


async def _write_people(service: Service, source: Source, file: IO[bytes]) -> None:
    def write(records: list[SentRecord], hits: list[store.Hit]) -> None:
        for record, hit in zip(records, hits, strict=True):
            file.write(pfif.person_xml(record, hit.person, source).encode())

    async def consenting_people() -> AsyncGenerator[list[store.Hit], None]:
        async for shown in shared_area.everyone(service, source.incident, partial(store.in_order, source.incident)):
            yield [hit for hit in shown if pfif.may_go_out(hit.person, source.body)]

    async for known in recheck_against_own_area(service, Area(source.incident, source.body), consenting_people()):
        if hits := [each.hit for each in known if pfif.may_go_out(each.hit.person, source.body)]:
            async with service.engine.begin() as connection:
                records = await _remember(connection, source, hits)
            await asyncio.to_thread(write, records, hits)


async def _write_placeholders(service: Service, source: Source, file: IO[bytes]) -> None:
    """Writes one for each record that an earlier file had and this one lacks, until it would have expired.

    Nobody knows which files a receiver took, so each file has them all.
    """
    key = tuple_(pfif_records.c.sequence, pfif_records.c.generation)
    left_out = _of_this_sender(pfif_records, source) & (pfif_records.c.sent_at < source.at)
    after = (0, 0)
    while True:
        async with service.engine.begin() as connection:
            await _lock_sender(connection, source)
            found = await connection.execute(
                select(pfif_records.c.sequence, pfif_records.c.generation, pfif_records.c.sent_at)
                .where(left_out, key > after)
                .order_by(pfif_records.c.sequence, pfif_records.c.generation)
                .limit(_RECALLED_AT_A_TIME)
            )
            if not (rows := found.all()):
                return
            last = (rows[-1].sequence, rows[-1].generation)
            await connection.execute(
                pfif_records.update()
                .where(left_out, key > after, key <= last, ~pfif_records.c.recalled)
                .values(recalled=True)
            )
        for sequence, generation, sent_at in rows:
            if sent_at + pfif.KEPT_FOR > source.at:
                file.write(pfif.placeholder_xml(sequence, generation, source).encode())
        after = last


async def write_file(service: Service, source: Source, file: IO[bytes]) -> None:
    await _remember_unrecorded_exports(service, source)
    source = await _later_than_the_last_export(service, source)
    file.write(pfif.OPENING.encode())
    await _write_people(service, source, file)
    await _write_placeholders(service, source, file)
    file.write(pfif.CLOSING.encode())
