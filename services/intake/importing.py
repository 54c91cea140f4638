"""Stores a roster a few hundred rows at a time. Sending it again takes up where it stopped, and adds nothing twice."""

import asyncio
from contextlib import aclosing
from datetime import datetime
from typing import BinaryIO, NamedTuple
from uuid import UUID

from msgspec import field
from msgspec.structs import replace

from services.intake import listings, reloading, store, tables
from services.intake.preparing import Batch, Job, Preparer, in_batches
from services.intake.rosters.files.opening import fingerprint_of
from services.intake.rosters.headings import Corrections
from services.intake.rosters.mending import Mending
from services.intake.rosters.roster import GoodRow, Roster
from services.intake.rosters.understanding import Understanding
from shared.bodies import is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, now
from shared.messages import Area, EntriesStored
from shared.problems import Language, Phrase, invalid
from shared.records.entry import Entry
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.roles import Account
from shared.runtime.database import lock
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service, Transaction

_SAMPLE = 10
_STORED_EARLIER = Phrase(
    "保存済みの行は、その後に取り消されていても入力し直しません。入力し直すには again を指定してください。",
    "Rows stored earlier are not entered again, even if they have since been withdrawn. To enter "
    "them anew, set `again`.",
)


class Upload(NamedTuple):
    file: BinaryIO
    defaults: dict[str, str]
    corrections: Corrections
    # Enters rows anew although an earlier file had them.
    again: bool = False


class ImportResult(Understanding, kw_only=True):
    """`accepted` counts every good row, among them those `already_stored` from this file or an earlier copy."""

    id: UUID
    already_stored: int = 0
    warnings: list[str] = field(default_factory=list)
    held: bool = False


class Preview(Understanding, kw_only=True):
    """`accepted` rows would be stored. `sample` has the first few."""

    sample: list[Entry] = field(default_factory=list)
    undated: int = 0


class _Prepared(NamedTuple):
    row: GoodRow
    submission: store.Submission
    listed: listings.Listed


def preview(upload: Upload, language: Language) -> Preview:
    result, mending = Preview(), Mending(language)
    with Roster(upload.file, upload.corrections) as roster:
        result.describe(roster, language)
        for good, bad in in_batches(roster.read("preview", upload.defaults, now())):
            result.accepted += len(good)
            result.undated += sum(not row.dated for row in good)
            result.sample += [row.entry for row in good[: _SAMPLE - len(result.sample)]]
            result.reject(bad, mending, language)
    return result


async def _originals(transaction: Transaction, incident: str, body: str, rows: list[_Prepared]) -> dict[UUID, Record]:
    """The entry that each row was exported from, if this body made it or would get it in a report."""
    exported = [(each.row.exported_id, each.row.entry) for each in rows if each.row.exported_id]
    stored = await store.records(transaction.connection, incident, [id for id, _ in exported]) if exported else {}
    return {
        entry.id: original
        for id, entry in exported
        if (original := stored.get(id)) and is_at_or_above(body, original.body)
    }


class _Import:
    def __init__(
        self,
        service: Service,
        incident: str,
        clerk: Account,
        upload: Upload,
        id: UUID,
        cleared_at: datetime | None,
    ) -> None:
        self._service, self._incident, self._clerk = service, incident, clerk
        self._upload, self._id, self._cleared_at = upload, id, cleared_at
        self._copies = listings.Copies(incident, id)

    def prepare(self, row: GoodRow, record: Record) -> _Prepared:
        # The id stands for the file and the row already, so there is nothing more to compare on a retry.
        submission = store.Submission(self._incident, record, self._id.bytes, row.departed_on)
        return _Prepared(row, submission, listings.listed(self._incident, row, record))

    async def store(self, rows: list[_Prepared], rows_done: int) -> int:
        """Returns how many were new."""
        area = Area(self._incident, self._clerk.org)
        async with self._service.transaction() as transaction:
            await lock(transaction.connection, ("intake", *area))
            if not await store.note_progress(transaction.connection, self._id, rows_done):
                return 0
            compared = await self._copies.compare(transaction.connection, [each.listed for each in rows])
            if self._upload.again:
                return await store.store_entries(transaction, [each.submission for each in rows])
            originals = await _originals(transaction, *area, rows)
            new, passed_up, reinstated = [], [], list[Fact]()
            for (row, submission, _), (unchanged, earlier) in zip(rows, compared, strict=True):
                original = originals.get(row.entry.id)
                own = original is not None and original.body == area.body
                # An export gives the restrictions in force, so even an unedited row may differ from its entry.
                reloaded = row.unedited and (own or self._cleared_at is not None)
                if not original or not (reloaded or original.entry == replace(row.entry, id=original.id)):
                    if original and own and self._cleared_at:
                        earlier = listings.Earlier(original.id, original.person)
                    new += [submission._replace(earlier=earlier)] * (not unchanged)
                elif own and self._cleared_at and original.received_at < self._cleared_at:
                    reinstated.append(reloading.reinstatement(original, submission.record, self._cleared_at))
                elif not own and not unchanged:
                    passed_up.append(submission._replace(record=original))
            await store.pass_up(transaction, area, passed_up)
            await transaction.send(EntriesStored(incident=area.incident, area=area.body, facts=reinstated))
            return len(passed_up) + len(reinstated) + await store.store_entries(transaction, new)


def _no_time(count: int, received_at: datetime) -> Phrase:
    time = f"{received_at:%Y-%m-%d %H:%M}"
    return Phrase(
        f"記入日時のない{count}件は、受信した {time} に記入されたものとしました。名簿の日時は "
        f"written_at と again を付けて送り直すと指定できます。",
        f"{count} rows had no time, so they count as written when received, at {time}. "
        "To enter them at the roster's own time, set `written_at` and `again`.",
    )


async def import_roster(
    service: Service, opened: Incident, clerk: Account, upload: Upload, language: Language
) -> tuple[ImportResult, bool]:
    """The result, and whether any row refused someone close."""
    incident, received_at = opened.id, now()
    fingerprint = await asyncio.to_thread(fingerprint_of, upload.file)
    async with service.engine.connect() as connection:
        cleared_at = await reloading.cleared_at(connection, Area(incident, clerk.org))
    options = repr([sorted(upload.defaults.items()), sorted(upload.corrections.items()), upload.again, cleared_at])
    result = ImportResult(id=derived_id(incident, clerk.org, fingerprint, options))
    undated, refusals, rows_done = 0, False, 0
    with await asyncio.to_thread(Roster, upload.file, upload.corrections) as roster:
        if roster.is_of_a_drill and not opened.drill:
            raise invalid(
                "file", "訓練のファイルは、訓練の事案に取り込んでください。", "A drill's file goes only into a drill."
            )
        result.describe(roster, language)
        async with service.engine.begin() as connection:
            progress = store.ImportProgress(result.id, fingerprint, received_at, roster.length, 0)
            received_at = (await store.begin_import(connection, incident, clerk, progress)).astimezone(JAPAN)
        storing = _Import(service, incident, clerk, upload, result.id, cleared_at)
        job = Job(
            result.id, incident, clerk, received_at, CORRELATION_ID.get(), upload.defaults, upload.corrections, language
        )
        async with aclosing(service.part(Preparer).prepared(roster, upload.file, job)) as batches:
            async for batch in batches:
                if not isinstance(batch, Batch):
                    result.rejected, result.rejected_count = batch.rejected, batch.rejected_count
                    result.rejected_csv = batch.rejected_csv
                    continue
                good = [storing.prepare(*each) for each in batch.good]
                result.accepted += len(good)
                rows_done += len(good) + batch.bad
                undated += sum(not each.row.dated for each in good)
                refusals = refusals or any(store.refuses_someone_close(record) for _, record in batch.good)
                result.already_stored += len(good) - await storing.store(good, rows_done)

    async with service.engine.begin() as connection:
        await store.note_progress(connection, result.id, roster.length)
        result.held = (await read_holds(connection, tables.holds, incident, clerk.org)).entries
    warnings = [_STORED_EARLIER] * bool(result.already_stored and not upload.again) + [
        _no_time(undated, received_at)
    ] * bool(undated)
    result.warnings = [warning.say(language) for warning in warnings]
    return result, refusals
