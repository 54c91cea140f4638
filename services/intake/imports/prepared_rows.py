"""A roster's rows, made ready to store."""

from collections.abc import Generator
from datetime import date, datetime
from functools import partial
from typing import BinaryIO, NamedTuple
from uuid import UUID

import zstandard
from msgspec import Struct, json
from msgspec.structs import replace

from services.intake.imports.packed_rows import pack_part
from services.intake.listed_rows import listed_row_with_record
from services.intake.submissions import EncodedEntries, Submission, encoded_entries
from shared.forms.parser import make_record
from shared.japanese.folding import fold_ahead
from shared.records.consent import refuses_someone_close, restricts
from shared.records.facts import Record
from shared.roles import Account
from shared.rosters.clarifications import Clarifications
from shared.rosters.headers.headings import Corrections
from shared.rosters.kinds.entries import ENTRIES
from shared.rosters.parallel import read_in_batches
from shared.rosters.rejected_rows import RejectedRowsFile
from shared.rosters.results import BadRow, GoodRow
from shared.rosters.roster import Roster
from shared.rosters.summary import RejectedRow, RosterSummary, good_and_rejected
from shared.storage.batch_format import compressed
from shared.translations.languages import Language


class Survey(NamedTuple):
    understanding: RosterSummary
    length: int
    is_of_a_drill: bool


class Job(NamedTuple):
    id: UUID
    incident: str
    clerk: Account
    received_at: datetime
    correlation_id: str
    defaults: dict[str, str]
    is_closed: bool


class PreparedRow(Struct, array_like=True, gc=False):
    record: Record
    departed_on: date | None
    exported_id: UUID | None
    unedited: bool
    dated: bool


_PREPARED_ROWS = json.Decoder(list[PreparedRow])


class Batch(NamedTuple):
    """The process that reads the rows also encodes all that is stored. They are decoded only if some are not new."""

    encoded_rows: bytes
    listed_rows: bytes
    # None if a row was exported from an entry, which must then be looked up.
    if_all_are_new: EncodedEntries | None
    good: int
    # With the bad rows, and those that a closed incident passes over.
    length: int
    passed_over: int
    undated: int
    refuses_someone_close: bool

    def rows(self) -> list[PreparedRow]:
        return _PREPARED_ROWS.decode(zstandard.decompress(self.encoded_rows))


Step = Survey | Batch | RosterSummary


def _prepare_row(row: GoodRow, job: Job) -> PreparedRow:
    record = make_record(row.entry, job.incident, job.clerk, job.received_at, row.position, job.correlation_id)
    if job.is_closed:
        record = replace(record, after_closure=True)
    return PreparedRow(record, row.departed_on, row.exported_id, row.unedited, row.dated)


def submission_of(row: PreparedRow, incident: str, import_id: UUID) -> Submission:
    """The import's id stands for the file, and the entry's for the row. So there is no more to compare on a retry."""
    return Submission(incident, row.record, import_id.bytes, row.departed_on)


def _batch(job: Job, language: Language, results: list[GoodRow | BadRow]) -> tuple[Batch, list[RejectedRow]]:
    good, rejected = good_and_rejected(results, language)
    fold_ahead({text for row in good for text in (row.entry.name, row.entry.kana, row.entry.address) if text})
    taken, listed = [], []
    for row in good:
        prepared = _prepare_row(row, job)
        if not job.is_closed or restricts(prepared.record):
            taken.append(prepared)
            listed.append(listed_row_with_record(row, prepared.record))
    encoded = None
    if taken and not any(row.exported_id for row in taken):
        encoded = encoded_entries([submission_of(row, job.incident, job.id) for row in taken])
    batch = Batch(
        encoded_rows=compressed(json.encode(taken)),
        listed_rows=pack_part(listed),
        if_all_are_new=encoded,
        good=len(taken),
        length=len(results),
        passed_over=len(good) - len(taken),
        undated=sum(not row.dated for row in taken),
        refuses_someone_close=any(refuses_someone_close(row.record) for row in taken),
    )
    return batch, rejected


def steps(
    file: BinaryIO, corrections: Corrections, clarifications: Clarifications, language: Language, may_fork: bool = False
) -> Generator[Step, Job | None, None]:
    """Yields the survey first. Once it has been sent the job, it yields the batches, and last what was rejected."""
    with Roster(file, ENTRIES, corrections, clarifications) as roster:
        understanding = RosterSummary()
        understanding.describe(roster, language)
        job = yield Survey(understanding, roster.length, roster.is_of_a_drill)
        assert job
        rejected = RosterSummary()
        rejected_file = RejectedRowsFile()
        make = partial(_batch, job, language)
        for batch, bad in read_in_batches(roster, str(job.id), job.defaults, job.received_at, make, may_fork):
            rejected.reject(bad, rejected_file)
            yield batch
        yield rejected
