"""Stores a roster a few hundred rows at a time. Sending it again takes up where it stopped, and adds nothing twice."""

import asyncio
import pickle
from datetime import datetime
from functools import partial
from typing import NamedTuple
from uuid import UUID

from msgspec import Raw, field, json
from msgspec.structs import asdict, replace
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake import store, tables
from services.intake.entries import reinstatements
from services.intake.entries.urgent_restrictions import ONLY_THE_RESTRICTION
from services.intake.imports import stored_lists
from services.intake.imports.packed_rows import PackedRows
from services.intake.imports.prepared_rows import Batch, Job, PreparedRow, Survey, steps, submission_of
from services.intake.imports.recognition import NEW, Comparison
from services.intake.imports.row_pairs import may_continue
from services.intake.imports.spool import Spool
from services.intake.imports.uploads import Upload
from services.intake.listed_rows import ListedRow, listed_record
from services.intake.submissions import Submission
from shared.audit import audit_context
from shared.bodies import is_at_or_above
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, now
from shared.messages.events import Area, EntriesStored
from shared.problems import closed, invalid
from shared.records.facts import Fact, Record
from shared.records.identity import derived_id
from shared.records.terms import terms_of
from shared.roles import Account
from shared.rosters.files.formats import fingerprint_of
from shared.rosters.household_ids import at_place
from shared.rosters.summary import RosterSummary
from shared.runtime.database import lock
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.reader_processes import ReaderPool
from shared.runtime.replicas import read_holds
from shared.runtime.service import Service, Transaction
from shared.translations.languages import Language
from shared.translations.phrases import Phrase, _, pgettext

# Part of an import's id. Raise it whenever a file may give other people than it did: the progress of its earlier
# import would otherwise pass for theirs, and they would never be stored.
_READER_VERSION = 5
_STORED_EARLIER = _(
    "Rows stored earlier are not entered again, even if they have since been withdrawn. "
    "To enter them anew, set `again`."
)


class ImportResult(RosterSummary, kw_only=True):
    """`accepted` counts every good row, among them those `already_stored` from this file or an earlier copy."""

    id: UUID
    already_stored: int = 0
    # Rows of an earlier copy that now say something else.
    changed: int = 0
    warnings: list[str] = field(default_factory=list)
    held: bool = False
    # Null unless a row protects someone, or restricts family or acquaintances.
    in_force: bool | None = None
    # Rows that a closed incident does not take, since they restrict nothing.
    passed_over: int = 0


async def _originals(transaction: Transaction, incident: str, body: str, rows: list[PreparedRow]) -> dict[UUID, Record]:
    """The entry that each row was exported from, if this body made it or would get it in a report."""
    exported = [(row.exported_id, row.record.entry) for row in rows if row.exported_id]
    stored = await store.records(transaction.connection, incident, [id for id, _ in exported]) if exported else {}
    return {
        entry.id: original
        for id, entry in exported
        if (original := stored.get(id)) and is_at_or_above(body, original.body)
    }


def _link_to_earlier_row(submission: Submission, comparison: Comparison) -> Submission:
    """Joins a row to the person whom an earlier copy had."""
    record, earlier = submission.record, comparison.same_as
    if earlier is None:
        return submission._replace(may_be=comparison.may_be)
    if kept := comparison.kept_location:
        entry = replace(record.entry, location=kept.name, location_address=kept.address, location_kind=kept.kind)
        if entry.household and kept.name:
            entry = replace(entry, household=at_place(entry.household, kept.name))
        record = replace(record, entry=entry, terms=Raw(json.encode(terms_of(entry))))
    person = comparison.person or record.person
    record = replace(record, person=person, follows=earlier.entry, same_stay=comparison.is_the_same_stay)
    return submission._replace(record=record, same_as=earlier)


class _Import:
    def __init__(self, service: Service, uploaded: stored_lists.UploadedList, cleared_at: datetime | None) -> None:
        self._service = service
        self._uploaded = uploaded
        self._cleared_at = cleared_at
        self._area = Area(uploaded.incident, uploaded.clerk.org)
        self._comparisons: dict[int, Comparison] | None = None
        self.changed = self.locations_kept = self.doubtful = 0

    async def _compare(self, connection: AsyncConnection) -> dict[int, Comparison]:
        """Compares only once, unless another copy of the list has come in meanwhile."""
        if self._comparisons is None or not await stored_lists.is_the_latest_copy(connection, self._uploaded.id):
            await stored_lists.list_imports_of_format_1(connection, *self._area)
            self._comparisons = await stored_lists.take(connection, self._uploaded)
        return self._comparisons

    def _submission(self, row: PreparedRow, comparison: Comparison) -> Submission:
        if comparison.verdict == "changed":
            self.changed += 1
        if comparison.is_doubtful:
            self.doubtful += 1
        if comparison.kept_location:
            self.locations_kept += 1
        return _link_to_earlier_row(submission_of(row, self._area.incident, self._uploaded.id), comparison)

    def _link_edited_row(self, submission: Submission, original: Record) -> Submission:
        """A row that was exported, and has been changed since. It may also have been reused for someone else."""
        earlier = listed_record(original, self._area.incident)
        if submission.same_as:
            return submission
        if may_continue(earlier, listed_record(submission.record, self._area.incident)):
            return submission._replace(same_as=earlier.as_earlier())
        if self._cleared_at and original.body == self._area.body:
            return submission._replace(may_be=(earlier.as_earlier(),))
        return submission

    async def store(self, batch: Batch, rows_before: int) -> int:
        """Returns how many were entered."""
        async with self._service.transaction() as transaction:
            await lock(transaction.connection, ("intake", *self._area))
            rows_done = await store.rows_done(transaction.connection, self._uploaded.id)
            if rows_done >= rows_before + batch.length:
                return 0
            comparisons = await self._compare(transaction.connection)
            await store.note_progress(transaction.connection, self._uploaded.id, rows_before + batch.length)
            if batch.if_all_are_new and not comparisons and rows_done == rows_before:
                await store.store_encoded(transaction, batch.if_all_are_new)
                return batch.good
            return await self._store_row_by_row(transaction, batch.rows(), comparisons)

    async def _store_row_by_row(
        self, transaction: Transaction, rows: list[PreparedRow], comparisons: dict[int, Comparison]
    ) -> int:
        area = self._area
        again = self._uploaded.again
        originals = await _originals(transaction, *area, rows)
        new = []
        passed_up = []
        reinstated: list[Fact] = []
        for row in rows:
            comparison = comparisons.get(row.record.position, NEW)
            is_to_enter = again or comparison.verdict != "same"
            submission = self._submission(row, comparison)
            entry = row.record.entry
            original = originals.get(entry.id)
            own = original is not None and original.body == area.body
            # An export gives the restrictions in force, so even an unedited row may differ from its entry.
            reloaded = row.unedited and (own or self._cleared_at is not None)
            if again or not original or not (reloaded or original.entry == replace(entry, id=original.id)):
                if is_to_enter:
                    new.append(self._link_edited_row(submission, original) if original else submission)
            elif own and self._cleared_at and original.received_at < self._cleared_at:
                reinstated.append(reinstatements.reinstatement(original, submission.record, self._cleared_at))
            elif not own and is_to_enter:
                passed_up.append(Submission(area.incident, original, submission.digest, row.departed_on))
        await store.pass_up(transaction, area, passed_up)
        await transaction.send(EntriesStored(incident=area.incident, area=area.body, facts=reinstated))
        return len(passed_up) + len(reinstated) + await store.store_entries(transaction, new)


def _no_time_warning(count: int, received_at: datetime) -> Phrase:
    time = f"{received_at:%Y-%m-%d %H:%M}"
    return _(
        "{count} rows had no time, so they count as written when received, at {time}. "
        "To enter them at the roster's own time, set `written_at` and `again`.",
        count=count,
        time=time,
    )


def _passed_over_warning(count: int) -> Phrase:
    return _(
        "This incident is closed, so {count} rows that hold no refusal, limit or protection were not stored.",
        count=count,
    )


def _locations_kept_warning(count: int) -> Phrase:
    return _(
        "{count} rows gave no location, and keep that of the earlier copy. To change it, send them with `location`.",
        count=count,
    )


def _doubtful_warning(count: int) -> Phrase:
    return pgettext(
        "after storing",
        "{count} rows have the name or birth date of a row that has gone, but may be someone else, and are stored as "
        "new. If a row was only mended, ask an organiser to merge the two.",
        count=count,
    )


class ImportName(NamedTuple):
    id: UUID
    sha256: str
    cleared_at: datetime | None
    is_closed: bool


async def name_import(service: Service, area: Area, upload: Upload) -> ImportName:
    """The same file, read in the same way, is the same import."""
    fingerprint = await asyncio.to_thread(fingerprint_of, upload.file)
    async with service.engine.connect() as connection:
        cleared_at = await reinstatements.cleared_at(connection, area)
    options = repr([sorted(upload.defaults.items()), sorted(upload.corrections.items()), upload.again, cleared_at])
    is_closed = service.registry_state.state_of(area.incident) == "closed"
    if is_closed:  # Sent again after a reopening, it is another import, which stores the other rows.
        options += "closed"
    if upload.new_list:
        options += "new list"
    reading = repr([_READER_VERSION, sorted(upload.clarifications.statuses.items()), upload.clarifications.all_seen])
    return ImportName(derived_id(*area, fingerprint, options, reading), fingerprint, cleared_at, is_closed)


async def import_roster(
    service: Service, opened: Incident, clerk: Account, upload: Upload, language: Language
) -> tuple[ImportResult, bool]:
    """The result, and whether any row refused someone close."""
    incident = opened.id
    received_at = now()
    id, fingerprint, cleared_at, is_closed = await name_import(service, Area(incident, clerk.org), upload)
    # A row is known by the list around it, so none is stored until all are read.
    batches = Spool()
    listed = PackedRows(ListedRow)
    reading = partial(steps, corrections=upload.corrections, clarifications=upload.clarifications, language=language)
    async with service.part(ReaderPool).open(upload.file, reading) as read:
        survey = await read(None)
        assert isinstance(survey, Survey)
        if survey.is_of_a_drill and not opened.drill:
            raise invalid("file", _("A drill's file goes only into a drill."))
        result = ImportResult(id=id, **asdict(survey.understanding))
        audit_context().about = f"import {id}, {survey.length} rows"
        async with service.change() as change:
            progress = store.ImportProgress(id, fingerprint, received_at, survey.length, 0)
            received_at = (await store.begin_import(change.connection, incident, clerk, progress)).astimezone(JAPAN)
        step = await read(Job(id, incident, clerk, received_at, CORRELATION_ID.get(), upload.defaults, is_closed))
        while isinstance(step, Batch):
            listed.parts.append(step.listed_rows)
            batches.append(pickle.dumps(step))
            step = await read(None)
    assert isinstance(step, RosterSummary)
    result.rejected = step.rejected
    result.rejected_count = step.rejected_count
    result.rejected_csv = step.rejected_csv
    result.unknown_statuses = step.unknown_statuses
    uploaded = stored_lists.UploadedList(
        id,
        incident,
        clerk,
        fingerprint,
        survey.length,
        listed,
        upload.again,
        upload.new_list,
        upload.is_on_the_internet,
    )
    writer = _Import(service, uploaded, cleared_at)
    rows_before = 0
    undated = 0
    refusals = False
    for pickled in batches:
        batch: Batch = pickle.loads(pickled)
        result.accepted += batch.good
        result.passed_over += batch.passed_over
        result.already_stored += batch.good - await writer.store(batch, rows_before)
        rows_before += batch.length
        undated += batch.undated
        refusals = refusals or batch.refuses_someone_close
    result.changed = writer.changed

    if is_closed and not result.accepted:
        raise closed()
    async with service.engine.begin() as connection:
        await store.note_progress(connection, id, survey.length)
        result.held = (await read_holds(connection, tables.holds, incident, clerk.org)).entries
    warnings = []
    if result.already_stored and not upload.again:
        warnings.append(_STORED_EARLIER)
    if undated:
        warnings.append(_no_time_warning(undated, received_at))
    if writer.locations_kept:
        warnings.append(_locations_kept_warning(writer.locations_kept))
    if writer.doubtful:
        warnings.append(_doubtful_warning(writer.doubtful))
    if is_closed:
        warnings.append(ONLY_THE_RESTRICTION)
    if result.passed_over:
        warnings.append(_passed_over_warning(result.passed_over))
    result.warnings = [warning.say(language) for warning in warnings]
    return result, refusals
