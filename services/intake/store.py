from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from uuid import UUID

from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.metrics import count_entries
from services.intake.submissions import EncodedEntries, Submission, events_about, marks_of
from services.intake.tables import batches, entries, imports, saved_mappings
from shared.messages.events import Area, EntriesStored
from shared.problems import Problem
from shared.records.facts import Record
from shared.records.transport import Carried, carried, without_terms
from shared.roles import Account
from shared.runtime.database import among, insert_rows, upsert_rows
from shared.runtime.outbox_rows import OutboxRow
from shared.runtime.service import Transaction
from shared.translations.phrases import _


class ImportProgress(Struct):
    id: UUID
    sha256: str
    received_at: datetime
    rows: int
    rows_done: int


async def store_entries(transaction: Transaction, submissions: Sequence[Submission]) -> int:
    """Stores and announces those that are new, and returns how many they were."""
    if not submissions:
        return 0
    by_key = {(each.incident, each.record.id): each for each in reversed(submissions)}
    records: dict[str, dict[UUID, Carried]] = defaultdict(dict)
    for each in submissions:
        records[each.incident][each.record.id] = carried(by_key[each.incident, each.record.id].record)
    new = []
    for incident, theirs in records.items():
        numbers = await batches.add(
            transaction.connection, incident, [without_terms(json) for _, json in theirs.values()]
        )
        rows = []
        for id, number in zip(theirs, numbers, strict=True):
            submission = by_key[incident, id]
            rows.append(
                {
                    "id": id,
                    "incident": incident,
                    "number": number,
                    "entered_by": submission.record.entered_by,
                    "digest": submission.digest,
                }
            )
        insertion = insert_rows(entries, rows).on_conflict_do_nothing().returning(entries.c.id)
        inserted = list(await transaction.connection.scalars(insertion))
        new += [(by_key[incident, id], theirs[id]) for id in inserted]
        if len(inserted) < len(theirs):  # A retry.
            are_new = set(inserted)
            used = [number for id, number in zip(theirs, numbers, strict=True) if id in are_new]
            await batches.delete_unused(transaction.connection, numbers, but_for=used)
    if len(new) < len(submissions):
        await _refuse_reused_ids(transaction.connection, submissions)
    await _announce(transaction, events_about(new), Counter(each.record.body for each, _ in new))
    return len(new)


async def _refuse_reused_ids(connection: AsyncConnection, submissions: Sequence[Submission]) -> None:
    found = await connection.execute(
        select(entries.c.id, entries.c.incident, entries.c.digest).where(
            among(entries.c.id, (each.record.id for each in submissions))
        )
    )
    digests = {(row.id, row.incident): row.digest for row in found}
    for each in submissions:
        if digests[each.record.id, each.incident] != each.digest:
            raise Problem(
                409,
                "id_reused",
                _(
                    "The id {id} is stored with other content. Send a correction or another person under a new id. "
                    "Nothing in this request was stored.",
                    id=each.record.id,
                ),
            )


async def store_encoded(transaction: Transaction, encoded: EncodedEntries) -> None:
    """None of them may have been stored before."""
    incident, connection = encoded.area.incident, transaction.connection
    numbers = await batches.add_compressed(connection, incident, encoded.batches, len(encoded.ids))
    alike = {"incident": incident, "entered_by": encoded.entered_by, "digest": encoded.digest}
    rows = [{"id": id, "number": number, **alike} for id, number in zip(encoded.ids, numbers, strict=True)]
    await connection.execute(insert_rows(entries, rows))
    await _announce(transaction, encoded.events, {encoded.area.body: len(rows)})


async def _announce(transaction: Transaction, events: list[OutboxRow], counts: Mapping[str, int]) -> None:
    transaction.after_commit += [partial(count_entries, body, count) for body, count in counts.items()]
    await transaction.send_encoded(events)


async def entered_by(
    connection: AsyncConnection, incident: str, user: str, before: int | None, limit: int
) -> tuple[int, list[tuple[int, Record]]]:
    """How many there are, and some of them with their sequence numbers, latest first."""
    own = (entries.c.incident == incident) & (entries.c.entered_by == user)
    total = await connection.scalar(select(func.count()).where(own))
    page = select(entries.c.sequence, entries.c.number).where(own).order_by(entries.c.sequence.desc()).limit(limit)
    rows = (await connection.execute(page.where(entries.c.sequence < before) if before else page)).all()
    found = await batches.read(connection, (row.number for row in rows))
    records = []
    for row in rows:
        record = found.get(row.number)
        if isinstance(record, Record):
            records.append((row.sequence, record))
    return total or 0, records


async def begin_import(
    connection: AsyncConnection, incident: str, clerk: Account, progress: ImportProgress
) -> datetime:
    """When the file was first received. An import that is sent again, or taken up again, keeps that time."""
    who = {"incident": incident, "body": clerk.org, "entered_by": clerk.user}
    statement = insert(imports).values(listed=True, **who, **asdict(progress))
    again = statement.on_conflict_do_update(index_elements=["id"], set_={"entered_by": clerk.user})
    received_at: datetime = (await connection.execute(again.returning(imports.c.received_at))).scalar_one()
    return received_at


async def rows_done(connection: AsyncConnection, id: UUID) -> int:
    return await connection.scalar(select(imports.c.rows_done).where(imports.c.id == id)) or 0


async def note_progress(connection: AsyncConnection, id: UUID, rows_done: int) -> None:
    advance = imports.update().where(imports.c.id == id, imports.c.rows_done < rows_done).values(rows_done=rows_done)
    await connection.execute(advance)


async def is_finished(connection: AsyncConnection, id: UUID) -> bool:
    return bool(await connection.scalar(select(imports.c.rows_done >= imports.c.rows).where(imports.c.id == id)))


async def records(connection: AsyncConnection, incident: str, ids: list[UUID]) -> dict[UUID, Record]:
    numbers = await connection.scalars(
        select(entries.c.number).where(entries.c.incident == incident, among(entries.c.id, ids))
    )
    return {fact.id: fact for fact in (await batches.read(connection, numbers)).values() if isinstance(fact, Record)}


async def digests(connection: AsyncConnection, incident: str, ids: list[UUID]) -> dict[UUID, bytes]:
    """For those of the ids that are stored."""
    found = select(entries.c.id, entries.c.digest).where(entries.c.incident == incident, among(entries.c.id, ids))
    return {row.id: row.digest for row in await connection.execute(found)}


async def pass_up(transaction: Transaction, area: Area, submissions: list[Submission]) -> None:
    """Entries that have come up in a file stay the same entries, so that what is later reported about them applies."""
    facts = [fact for each in submissions for fact in (each.record, *marks_of(each))]
    await transaction.send(EntriesStored(incident=area.incident, area=area.body, facts=facts))


async def saved_columns(connection: AsyncConnection, user: str) -> dict[str, str]:
    return await connection.scalar(select(saved_mappings.c.fields).where(saved_mappings.c.account == user)) or {}


async def save_columns(connection: AsyncConnection, user: str, columns: dict[str, str]) -> None:
    await connection.execute(upsert_rows(saved_mappings, [{"account": user, "fields": columns}]))


async def imports_by(connection: AsyncConnection, incident: str, clerk: Account) -> list[ImportProgress]:
    rows = await connection.execute(
        select(*(imports.c[field] for field in ImportProgress.__struct_fields__))
        .where(imports.c.incident == incident, imports.c.entered_by == clerk.user, imports.c.body == clerk.org)
        .order_by(imports.c.received_at.desc())
        .limit(100)
    )
    return [ImportProgress(*row) for row in rows]
