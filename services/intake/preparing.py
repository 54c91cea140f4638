"""A roster's rows, made ready to store."""

from collections.abc import Generator, Iterator
from datetime import date, datetime
from hashlib import blake2b
from itertools import islice
from typing import BinaryIO, NamedTuple
from uuid import UUID

from msgspec import Struct, json
from msgspec.structs import replace

from services.intake.forms.reading import make_record
from services.intake.rosters.clarifications import Clarifications
from services.intake.rosters.headings import Corrections
from services.intake.rosters.mending import Mending
from services.intake.rosters.roster import BadRow, GoodRow, Roster
from services.intake.rosters.understanding import Understanding
from shared.japanese.names import name_key
from shared.problems import Language
from shared.records.facts import Record
from shared.records.identity import derived_id
from shared.roles import Account

ROWS_AT_A_TIME = 500
_NO_ID = UUID(int=0)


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
    # Who the row is about on its list, and a digest of what it says. See `listings`.
    listed_as: UUID
    content: str
    departed_on: date | None
    exported_id: UUID | None
    unedited: bool
    dated: bool


_GOOD = json.Decoder(list[Prepared])


class Batch(NamedTuple):
    """As JSON, it passes between processes in a quarter of pickle's time."""

    encoded: bytes
    bad: int

    def good(self) -> list[Prepared]:
        return _GOOD.decode(self.encoded)


Step = Survey | Batch | Understanding


def in_batches(rows: Iterator[GoodRow | BadRow]) -> Iterator[tuple[list[GoodRow], list[BadRow]]]:
    while some := list(islice(rows, ROWS_AT_A_TIME)):
        yield [row for row in some if isinstance(row, GoodRow)], [row for row in some if isinstance(row, BadRow)]


def _prepared(row: GoodRow, job: Job) -> Prepared:
    entry = row.entry
    record = make_record(entry, job.incident, job.clerk, job.received_at, row.position, job.correlation_id)
    # By what the row means, so that saving the list in another format changes nothing.
    said = replace(entry, id=_NO_ID, written_at=entry.written_at if row.own_time else None)
    content = blake2b(json.encode([said, row.departed_on]), digest_size=12).hexdigest()
    if record.incomplete:
        name = name_key(entry.name or entry.kana or "")
        who = f"{name}\n{entry.birth_date}\n{entry.sex}\n{record.likeness.address}" if name else content
    else:
        who = str(record.person)
    listed_as = derived_id(job.incident, record.body, row.list_location, who)
    return Prepared(record, listed_as, content, row.departed_on, row.exported_id, row.unedited, row.dated)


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
            yield Batch(json.encode([_prepared(row, job) for row in good]), len(bad))
        yield rejected
