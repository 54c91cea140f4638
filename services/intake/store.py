from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from hashlib import blake2b
from typing import NamedTuple
from uuid import UUID

import msgspec
from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.forms.form import Form
from services.intake.listed_rows import Earlier
from services.intake.metrics import count_entries
from services.intake.tables import batches, entries, imports, saved_mappings
from shared.messages import Area, EntriesStored, RestrictionsStated
from shared.problems import Problem
from shared.records.carrying import Carried, carried, without_terms
from shared.records.consent import refuses_someone_close, restricts
from shared.records.facts import Departure, Fact, Merge, MergeAhead, Record, Restriction
from shared.records.identity import derived_id
from shared.roles import Account
from shared.runtime.database import among, insert_rows, upsert_rows
from shared.runtime.service import Transaction


class Submission(NamedTuple):
    incident: str
    record: Record
    digest: bytes
    departed_on: date | None = None
    # An earlier entry about the same person, and the day on which this one's move ended that stay.
    same_as: Earlier | None = None
    earlier_stay_ended_on: date | None = None
    is_renamed: bool = False
    # Earlier entries that may be about the same person.
    may_be: tuple[Earlier, ...] = ()


class ImportProgress(Struct):
    id: UUID
    sha256: str
    received_at: datetime
    rows: int
    rows_done: int


def digest_of(form: Form, body: str) -> bytes:
    return blake2b(msgspec.json.encode([body, form]), digest_size=16).digest()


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
        rows = [
            {
                "id": id,
                "incident": incident,
                "number": number,
                "entered_by": each.record.entered_by,
                "digest": each.digest,
            }
            for id, number in zip(theirs, numbers, strict=True)
            if (each := by_key[incident, id])
        ]
        insertion = insert_rows(entries, rows).on_conflict_do_nothing().returning(entries.c.id)
        inserted = list(await transaction.connection.scalars(insertion))
        new += [(by_key[incident, id], theirs[id]) for id in inserted]
        if len(inserted) < len(theirs):  # A retry.
            are_new = set(inserted)
            used = [number for id, number in zip(theirs, numbers, strict=True) if id in are_new]
            await batches.take_back(transaction.connection, numbers, but_for=used)
    if len(new) < len(submissions):
        await _refuse_reused_ids(transaction.connection, submissions)
    await _announce(transaction, new)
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
                f"id {each.record.id} は別の内容で登録済みです。"
                "訂正や別の人は新しい id で送ってください。今回の送信分は保存していません。",
                f"The id {each.record.id} is stored with other content. Send a correction or another person "
                "under a new id. Nothing in this request was stored.",
            )


def _departure(record: Record, stay: Earlier, on: date) -> Departure:
    """The stay is the record's own, or the one that it moves the person from."""
    return Departure(
        id=derived_id(str(record.id), "departure" if stay.entry == record.id else "move"),
        entry=stay.entry,
        person=stay.person,
        body=record.body,
        by=record.entered_by,
        at=record.received_at,
        correlation_id=record.correlation_id,
        on=on,
    )


def _marks(submission: Submission) -> list[Fact]:
    record, earlier = submission.record, submission.same_as
    facts: list[Fact] = []
    if submission.departed_on:
        facts.append(_departure(record, Earlier(record.id, record.person), submission.departed_on))
    if earlier:
        facts += [
            Merge(**asdict(mark), renames=submission.is_renamed and mark.entry == earlier.entry)
            for mark in _binding(record, earlier)
        ]
        if submission.earlier_stay_ended_on and not record.after_closure:
            facts.append(_departure(record, earlier, submission.earlier_stay_ended_on))
    return facts


def _binding(record: Record, earlier: Earlier) -> list[MergeAhead]:
    """Whether or not the two are merged, what either withholds is withheld of both."""
    later = Earlier(record.id, record.person)
    if later.person == earlier.person:
        return []
    return [
        MergeAhead(
            id=derived_id(str(a.entry), str(b.entry)),
            entry=a.entry,
            person=a.person,
            other=b.person,
            other_entry=b.entry,
            body=record.body,
            by=record.entered_by,
            at=record.received_at,
        )
        for a, b in ((later, earlier), (earlier, later))
    ]


def _bindings(submission: Submission) -> list[MergeAhead]:
    others = filter(None, (submission.same_as, *submission.may_be))
    return [mark for earlier in others for mark in _binding(submission.record, earlier)]


def urgent_restrictions(submission: Submission) -> list[Restriction]:
    if not refuses_someone_close(submission.record):
        return []
    return [submission.record.statement(), *_bindings(submission)]


async def _announce(transaction: Transaction, submissions: list[tuple[Submission, Carried]]) -> None:
    stored: dict[tuple[str, str], list[Fact | Carried]] = defaultdict(list)
    restrictions: dict[tuple[str, str, bool], list[Restriction]] = defaultdict(list)
    for each, encoded in submissions:
        incident, record = each.incident, each.record
        stored[incident, record.body] += [encoded, *_marks(each)]
        if bindings := _bindings(each):
            restrictions[incident, record.body, True] += bindings
        if restricts(record):
            restrictions[incident, record.body, refuses_someone_close(record)].append(record.statement())
    counts = Counter(each.record.body for each, _ in submissions)
    transaction.after_commit += [partial(count_entries, body, count) for body, count in counts.items()]
    for (incident, area, urgent), statements in restrictions.items():
        await transaction.send(RestrictionsStated(incident=incident, area=area, facts=statements), urgent=urgent)
    await transaction.send(
        *(EntriesStored(incident=incident, area=area, facts=facts) for (incident, area), facts in stored.items())
    )


async def entered_by(
    connection: AsyncConnection, incident: str, user: str, before: int | None, limit: int
) -> tuple[int, list[tuple[int, Record]]]:
    """How many there are, and some of them with their sequence numbers, latest first."""
    own = (entries.c.incident == incident) & (entries.c.entered_by == user)
    total = await connection.scalar(select(func.count()).where(own))
    page = select(entries.c.sequence, entries.c.number).where(own).order_by(entries.c.sequence.desc()).limit(limit)
    rows = (await connection.execute(page.where(entries.c.sequence < before) if before else page)).all()
    found = await batches.read(connection, (row.number for row in rows))
    return total or 0, [(row.sequence, record) for row in rows if isinstance(record := found.get(row.number), Record)]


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


async def pass_up(transaction: Transaction, area: Area, submissions: list[Submission]) -> None:
    """Entries that have come up in a file stay the same entries, so that what is later reported about them applies."""
    facts = [fact for each in submissions for fact in (each.record, *_marks(each))]
    await transaction.send(EntriesStored(incident=area.incident, area=area.body, facts=facts))


async def saved_columns(connection: AsyncConnection, user: str) -> dict[str, str]:
    return await connection.scalar(select(saved_mappings.c.fields).where(saved_mappings.c.account == user)) or {}


async def save_columns(connection: AsyncConnection, user: str, columns: dict[str, str]) -> None:
    await connection.execute(upsert_rows(saved_mappings, [{"account": user, "fields": columns}]))


async def imports_by(connection: AsyncConnection, incident: str, user: str) -> list[ImportProgress]:
    rows = await connection.execute(
        select(*(imports.c[field] for field in ImportProgress.__struct_fields__))
        .where(imports.c.incident == incident, imports.c.entered_by == user)
        .order_by(imports.c.received_at.desc())
        .limit(100)
    )
    return [ImportProgress(*row) for row in rows]
