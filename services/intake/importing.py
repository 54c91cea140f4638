"""Stores a roster a few hundred rows at a time. Sending it again takes up where it stopped, and adds nothing twice."""

import asyncio
from datetime import datetime
from typing import BinaryIO, NamedTuple
from uuid import UUID

from msgspec import field
from msgspec.structs import asdict, replace

from services.intake import listings, reloading, store, tables
from services.intake.preparing import Batch, Job, Prepared, Survey, in_batches
from services.intake.readers import Readers
from services.intake.refusals import ONLY_THE_RESTRICTION
from services.intake.rosters.clarifications import Clarifications
from services.intake.rosters.files.opening import fingerprint_of
from services.intake.rosters.headings import Corrections
from services.intake.rosters.mending import Mending
from services.intake.rosters.roster import Roster
from services.intake.rosters.understanding import Understanding
from shared.audit import noting
from shared.bodies import is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, now
from shared.messages import Area, EntriesStored
from shared.problems import Language, Phrase, closed, invalid
from shared.records.consent import refuses_someone_close, restricts
from shared.records.entry import Entry
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.roles import Account
from shared.runtime.database import lock
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service, Transaction

_SAMPLE = 10
# Part of an import's id. Raise it whenever a file may give other people than it did: the progress of its earlier
# import would otherwise pass for theirs, and they would never be stored.
_READER_VERSION = 3
_STORED_EARLIER = Phrase(
    "保存済みの行は、その後に取り消されていても入力し直しません。入力し直すには again を指定してください。",
    "Rows stored earlier are not entered again, even if they have since been withdrawn. To enter "
    "them anew, set `again`.",
)


class Upload(NamedTuple):
    file: BinaryIO
    defaults: dict[str, str]
    corrections: Corrections
    clarifications: Clarifications
    # Enters rows anew although an earlier file had them.
    again: bool = False


class ImportResult(Understanding, kw_only=True):
    """`accepted` counts every good row, among them those `already_stored` from this file or an earlier copy."""

    id: UUID
    already_stored: int = 0
    warnings: list[str] = field(default_factory=list)
    held: bool = False
    # Null unless a row protects someone, or restricts family or acquaintances.
    in_force: bool | None = None
    # Rows that a closed incident does not take, since they restrict nothing.
    passed_over: int = 0


class Preview(Understanding, kw_only=True):
    """`accepted` rows would be stored. `sample` has the first few. `statuses` has the meanings that were given."""

    sample: list[Entry] = field(default_factory=list)
    undated: int = 0
    statuses: dict[str, str] = field(default_factory=dict)


def preview(upload: Upload, language: Language) -> Preview:
    result, mending = Preview(statuses=dict(upload.clarifications.statuses)), Mending(language)
    with Roster(upload.file, upload.corrections, upload.clarifications) as roster:
        result.describe(roster, language)
        for good, bad in in_batches(roster.read("preview", upload.defaults, now())):
            result.accepted += len(good)
            result.undated += sum(not row.dated for row in good)
            result.sample += [row.entry for row in good[: _SAMPLE - len(result.sample)]]
            result.reject(bad, mending, language)
    return result


async def _originals(transaction: Transaction, incident: str, body: str, rows: list[Prepared]) -> dict[UUID, Record]:
    """The entry that each row was exported from, if this body made it or would get it in a report."""
    exported = [(row.exported_id, row.record.entry) for row in rows if row.exported_id]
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
        sha256: str,
        cleared_at: datetime | None,
    ) -> None:
        self._service, self._incident, self._clerk = service, incident, clerk
        self._upload, self._id, self._cleared_at = upload, id, cleared_at
        self._copies = listings.Copies(incident, id, sha256)

    def _submission(self, row: Prepared) -> store.Submission:
        # The id stands for the file and the row already, so there is nothing more to compare on a retry.
        return store.Submission(self._incident, row.record, self._id.bytes, row.departed_on)

    async def store(self, rows: list[Prepared], rows_done: int) -> int:
        """Returns how many were new."""
        area = Area(self._incident, self._clerk.org)
        async with self._service.transaction() as transaction:
            await lock(transaction.connection, ("intake", *area))
            if not await store.note_progress(transaction.connection, self._id, rows_done):
                return 0
            compared = await self._copies.compare(transaction.connection, rows)
            if self._upload.again:
                return await store.store_entries(transaction, [*map(self._submission, rows)])
            originals = await _originals(transaction, *area, rows)
            new, passed_up, reinstated = [], [], list[Fact]()
            for row, (unchanged, earlier) in zip(rows, compared, strict=True):
                submission, entry = self._submission(row), row.record.entry
                original = originals.get(entry.id)
                own = original is not None and original.body == area.body
                # An export gives the restrictions in force, so even an unedited row may differ from its entry.
                reloaded = row.unedited and (own or self._cleared_at is not None)
                if not original or not (reloaded or original.entry == replace(entry, id=original.id)):
                    if original and own and self._cleared_at:
                        earlier = listings.Earlier(original.id, original.person)
                    new += [submission._replace(earlier=earlier) if earlier else submission] * (not unchanged)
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


def _restrictions_only(rows: list[Prepared]) -> list[Prepared]:
    return [replace(row, record=replace(row.record, after_closure=True)) for row in rows if restricts(row.record)]


def _passed_over(count: int) -> Phrase:
    return Phrase(
        f"この事案は終了しているため、回答の拒否・限定や支援措置のない{count}行は登録していません。",
        f"This incident is closed, so {count} rows that hold no refusal, limit or protection were not stored.",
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
    is_closed = service.rulings.state_of(incident) == "closed"
    if is_closed:  # Sent again after a reopening, it is another import, which stores the other rows.
        options += "closed"
    reading = repr([_READER_VERSION, sorted(upload.clarifications.statuses.items()), upload.clarifications.all_seen])
    id = derived_id(incident, clerk.org, fingerprint, options, reading)
    undated, refusals, rows_done = 0, False, 0
    async with service.part(Readers).open(upload.file, upload.corrections, upload.clarifications, language) as read:
        survey = await read(None)
        assert isinstance(survey, Survey)
        if survey.is_of_a_drill and not opened.drill:
            raise invalid(
                "file", "訓練のファイルは、訓練の事案に取り込んでください。", "A drill's file goes only into a drill."
            )
        result = ImportResult(id=id, **asdict(survey.understanding))
        noting().about = f"import {id}, {survey.length} rows"
        async with service.change() as change:
            progress = store.ImportProgress(id, fingerprint, received_at, survey.length, 0)
            received_at = (await store.begin_import(change.connection, incident, clerk, progress)).astimezone(JAPAN)
        storing = _Import(service, incident, clerk, upload, id, fingerprint, cleared_at)
        step = await read(Job(id, incident, clerk, received_at, CORRELATION_ID.get(), upload.defaults))
        while isinstance(step, Batch):
            good = step.good()
            rows_done += len(good) + step.bad
            if is_closed:
                result.passed_over += sum(not restricts(row.record) for row in good)
                good = _restrictions_only(good)
            result.accepted += len(good)
            undated += sum(not row.dated for row in good)
            refusals = refusals or any(refuses_someone_close(row.record) for row in good)
            result.already_stored += len(good) - await storing.store(good, rows_done)
            step = await read(None)
        assert isinstance(step, Understanding)
        result.rejected, result.rejected_count = step.rejected, step.rejected_count
        result.rejected_csv, result.unknown_statuses = step.rejected_csv, step.unknown_statuses

    if is_closed and not result.accepted:
        raise closed()
    async with service.engine.begin() as connection:
        await store.note_progress(connection, id, survey.length)
        result.held = (await read_holds(connection, tables.holds, incident, clerk.org)).entries
    warnings = [_STORED_EARLIER] * bool(result.already_stored and not upload.again) + [
        _no_time(undated, received_at)
    ] * bool(undated)
    if is_closed:
        warnings.append(ONLY_THE_RESTRICTION)
    if result.passed_over:
        warnings.append(_passed_over(result.passed_over))
    result.warnings = [warning.say(language) for warning in warnings]
    return result, refusals
