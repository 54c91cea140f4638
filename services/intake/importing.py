"""Stores a roster a few hundred rows at a time. Sending it again takes up where it stopped, and adds nothing twice."""

import asyncio
from hashlib import sha256
from itertools import islice
from typing import BinaryIO
from uuid import UUID

from msgspec import Struct, field

from services.intake import store, tables
from services.intake.forms.reading import make_record
from services.intake.rosters.roster import BadRow, GoodRow, Roster
from shared.japanese.dates import JAPAN, now
from shared.problems import Language, Phrase
from shared.records.identity import derived_id
from shared.roles import Account
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.outbox import FACTS_IN_AN_EVENT
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service

MOST_REJECTIONS_LISTED = 10_000


class Rejection(Struct):
    row: int
    column: str
    message: str


class ImportResult(Struct):
    """`accepted` counts every good row, among them those `already_stored` by an earlier sending of the file."""

    id: UUID
    accepted: int = 0
    already_stored: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0
    unknown_columns: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    held: bool = False


def _fingerprint(file: BinaryIO) -> str:
    file.seek(0)
    digest = sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


async def import_roster(
    service: Service, incident: str, clerk: Account, file: BinaryIO, defaults: dict[str, str], language: Language
) -> tuple[ImportResult, bool]:
    """The result, and whether any row refused someone close."""
    received_at = now()
    roster = await asyncio.to_thread(Roster, file)
    fingerprint = await asyncio.to_thread(_fingerprint, file)
    id = derived_id(incident, clerk.org, fingerprint, repr(sorted(defaults.items())))
    async with service.engine.begin() as connection:
        progress = store.ImportProgress(id, fingerprint, received_at, roster.length, 0)
        received_at = (await store.begin_import(connection, incident, clerk, progress)).astimezone(JAPAN)

    result = ImportResult(id, unknown_columns=roster.unknown_columns)
    rows = roster.read(str(id), defaults, received_at)
    undated, refusals = 0, False

    def read_some() -> tuple[list[store.Submission], list[BadRow]]:
        nonlocal undated
        some = list(islice(rows, FACTS_IN_AN_EVENT))
        good = [row for row in some if isinstance(row, GoodRow)]
        undated += sum(row.form.written_at is None for row in good)
        # The id stands for the file and the row already, so there is nothing more to compare on a retry.
        submissions = [
            store.Submission(
                incident, make_record(row.entry, incident, clerk, received_at, row.row, CORRELATION_ID.get()), id.bytes
            )
            for row in good
        ]
        return submissions, [row for row in some if isinstance(row, BadRow)]

    while any(batch := await asyncio.to_thread(read_some)):
        submissions, bad_rows = batch
        result.accepted += len(submissions)
        result.rejected_count += len(bad_rows)
        result.rejected += [
            Rejection(bad.row, bad.column, bad.phrase.say(language))
            for bad in bad_rows[: MOST_REJECTIONS_LISTED - len(result.rejected)]
        ]
        refusals = refusals or any(store.refuses_someone_close(each.record) for each in submissions)
        async with service.transaction() as transaction:
            result.already_stored += len(submissions) - await store.store_entries(transaction, submissions)
            await store.note_progress(transaction.connection, id, result.accepted + result.rejected_count)

    async with service.engine.connect() as connection:
        result.held = (await read_holds(connection, tables.holds, incident, clerk.org)).entries
    if result.already_stored:
        warning = Phrase(
            "保存済みの行は、その後に取り消されていても入力し直しません。入力し直すには、その行を別のファイルで送ってください。",
            "Rows stored earlier are not entered again, even if they have since been withdrawn. "
            "To enter one anew, send it in a file of its own.",
        )
        result.warnings.append(warning.say(language))
    if undated:
        time = f"{received_at:%Y-%m-%d %H:%M}"
        warning = Phrase(
            f"記入日時のない{undated}件は、受信した {time} に記入されたものとしました。"
            "名簿の日時は written_at で指定できます。",
            f"{undated} rows had no time, so they count as written when received, at {time}. "
            "Give the roster's own time as written_at.",
        )
        result.warnings.append(warning.say(language))
    return result, refusals
