"""A roster's rows, made ready to store."""

from collections.abc import Generator, Iterator
from datetime import date, datetime
from itertools import islice
from typing import BinaryIO, NamedTuple
from uuid import UUID

import zstandard
from msgspec import Struct, json, msgpack

from services.intake.forms.reading import make_record
from services.intake.listed_rows import ListedRow, listed_row_with_record
from services.intake.rosters.clarifications import Clarifications
from services.intake.rosters.headings import Corrections
from services.intake.rosters.mending import Mending
from services.intake.rosters.roster import BadRow, GoodRow, Roster
from services.intake.rosters.understanding import Understanding
from shared.japanese.folding import fold_ahead
from shared.problems import Language
from shared.records.facts import Record
from shared.roles import Account

ROWS_AT_A_TIME = 500


class Survey(NamedTuple):
    understanding: Understanding
    length: int
    is_of_a_drill: bool


class Job(NamedTuple):
    id: UUID
    incident: str
    clerk: Account
    received_at: datetime
    correlation_id: str
    defaults: dict[str, str]


class Prepared(Struct, array_like=True, gc=False):
    record: Record
    departed_on: date | None
    exported_id: UUID | None
    unedited: bool
    dated: bool


_GOOD = json.Decoder(list[Prepared])
_LISTED = msgpack.Decoder(list[ListedRow])


class Batch(NamedTuple):
    """Encoded, it passes between processes in a quarter of pickle's time. Compressed, it can wait on disk."""

    compressed: bytes
    listed: bytes
    bad: int

    def listed_rows(self) -> list[ListedRow]:
        return _LISTED.decode(self.listed)


def prepared_rows(compressed: bytes) -> list[Prepared]:
    return _GOOD.decode(zstandard.decompress(compressed))


Step = Survey | Batch | Understanding


def in_batches(rows: Iterator[GoodRow | BadRow]) -> Iterator[tuple[list[GoodRow], list[BadRow]]]:
    while some := list(islice(rows, ROWS_AT_A_TIME)):
        yield [row for row in some if isinstance(row, GoodRow)], [row for row in some if isinstance(row, BadRow)]


def _prepared(row: GoodRow, job: Job) -> Prepared:
    record = make_record(row.entry, job.incident, job.clerk, job.received_at, row.position, job.correlation_id)
    return Prepared(record, row.departed_on, row.exported_id, row.unedited, row.dated)


def _batch(good: list[GoodRow], bad: int, job: Job) -> Batch:
    fold_ahead({text for row in good for text in (row.entry.name, row.entry.kana, row.entry.address) if text})
    prepared = [_prepared(row, job) for row in good]
    listed = [listed_row_with_record(row, each.record) for row, each in zip(good, prepared, strict=True)]
    return Batch(zstandard.compress(json.encode(prepared), 1), msgpack.encode(listed), bad)


def steps(
    file: BinaryIO, corrections: Corrections, clarifications: Clarifications, language: Language
) -> Generator[Step, Job | None, None]:
    """First the survey. Once it has been sent the job, the batches, and last what was rejected."""
    with Roster(file, corrections, clarifications) as roster:
        (understanding := Understanding()).describe(roster, language)
        job = yield Survey(understanding, roster.length, roster.is_of_a_drill)
        assert job
        rejected, mending = Understanding(), Mending(language)
        for good, bad in in_batches(roster.read(str(job.id), job.defaults, job.received_at)):
            rejected.reject(bad, mending, language)
            yield _batch(good, len(bad), job)
        yield rejected
