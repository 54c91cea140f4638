"""How a roster would be read, and what storing it would change. Nothing is stored."""

import asyncio
from functools import partial
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct, field

from services.intake import store
from services.intake.imports import stored_lists
from services.intake.imports.importer import name_import
from services.intake.imports.packed_rows import PackedRows
from services.intake.imports.recognition import NEW, Comparison
from services.intake.imports.uploads import Upload
from services.intake.listed_rows import ListedRow, listed_row
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.records.entry import Entry
from shared.roles import Account
from shared.rosters.kinds.entries import ENTRIES
from shared.rosters.parallel import read_in_batches
from shared.rosters.rejected_rows import RejectedRowsFile
from shared.rosters.results import GoodRow
from shared.rosters.roster import Roster
from shared.rosters.summary import RosterSummary, good_and_rejected
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.languages import Language

_SAMPLE = 10
_MOST_ROWS_NAMED = 100
_IDS_AT_A_TIME = 5000


class Preview(RosterSummary, kw_only=True):
    """`accepted` rows would be stored. `sample` has the first few. `statuses` has the meanings that were given."""

    sample: list[Entry] = field(default_factory=list)
    undated: int = 0
    statuses: dict[str, str] = field(default_factory=dict)


class NamedRow(Struct, gc=False):
    sheet: str
    row: int
    name: str


class ComparedPreview(Preview, kw_only=True):
    """Each accepted row is `new`, `changed` or the `same` as in an earlier copy of the list.

    `doubtful` rows are new, but have the name or birth date of a row that has gone.
    Each list of rows has the first hundred.
    """

    new: int = 0
    changed: int = 0
    same: int = 0
    doubtful: int = 0
    # Rows that give no location: those that keep the earlier copy's, and those that would be entered with none.
    locations_kept: int = 0
    without_location: int = 0
    new_rows: list[NamedRow] = field(default_factory=list)
    changed_rows: list[NamedRow] = field(default_factory=list)
    doubtful_rows: list[NamedRow] = field(default_factory=list)

    def count(self, row: "_Row", comparison: Comparison) -> None:
        verdict = comparison.verdict
        if verdict == "same":
            self.same += 1
        elif verdict == "changed":
            self.changed += 1
            _add_to_named_rows(self.changed_rows, row)
        else:
            self.new += 1
            _add_to_named_rows(self.new_rows, row)
        if comparison.is_doubtful:
            self.doubtful += 1
            _add_to_named_rows(self.doubtful_rows, row)
        if comparison.kept_location:
            self.locations_kept += 1
        elif row.listed.location is None and verdict != "same":
            self.without_location += 1


class _Row(NamedTuple):
    listed: ListedRow
    named: NamedRow
    # The entry that it was exported from, if it has not been edited since.
    exported_id: UUID | None


def _add_to_named_rows(named: list[NamedRow], row: _Row) -> None:
    if len(named) < _MOST_ROWS_NAMED:
        named.append(row.named)


def _row(row: GoodRow, incident: str, sender: str) -> _Row:
    named = NamedRow(row.sheet, row.row, row.entry.name or row.entry.kana or "")
    return _Row(listed_row(row, incident, sender), named, row.exported_id if row.unedited else None)


def _read(
    result: Preview, upload: Upload, language: Language, incident: str = "", sender: str = ""
) -> tuple[PackedRows[_Row], int]:
    """Fills in the result. With an incident, it returns the good rows, and the number of all."""
    rows = PackedRows(_Row)
    rejected_file = RejectedRowsFile()
    result.statuses = dict(upload.clarifications.statuses)
    with Roster(upload.file, ENTRIES, upload.corrections, upload.clarifications) as roster:
        result.describe(roster, language)
        divide = partial(good_and_rejected, language=language)
        for good, bad in read_in_batches(roster, "preview", upload.defaults, now(), divide):
            result.accepted += len(good)
            result.undated += sum(not row.dated for row in good)
            result.sample += [row.entry for row in good[: _SAMPLE - len(result.sample)]]
            result.reject(bad, rejected_file)
            if incident:
                rows.add(_row(row, incident, sender) for row in good)
        return rows, roster.length


def preview(upload: Upload, language: Language) -> Preview:
    result = Preview()
    _read(result, upload, language)
    return result


async def _exported_from_own_entries(service: Service, area: Area, rows: PackedRows[_Row]) -> set[UUID]:
    ids = await asyncio.to_thread(lambda: [row.exported_id for row in rows if row.exported_id])
    own: set[UUID] = set()
    async with service.engine.connect() as connection:
        for start in range(0, len(ids), _IDS_AT_A_TIME):
            found = await store.records(connection, area.incident, ids[start : start + _IDS_AT_A_TIME])
            own |= {id for id, record in found.items() if record.body == area.body}
    return own


async def compared_preview(
    service: Service, incident: str, clerk: Account, upload: Upload, language: Language
) -> ComparedPreview:
    area = Area(incident, clerk.org)
    result = ComparedPreview()
    id, sha256, cleared_at, _ = await name_import(service, area, upload)
    rows, length = await asyncio.to_thread(_read, result, upload, language, incident, clerk.user)
    async with service.engine.begin() as connection:
        await lock(connection, ("intake", *area))
        await stored_lists.list_imports_of_format_1(connection, *area)
        if await store.is_finished(connection, id):
            result.same = result.accepted
            return result
    listed = await asyncio.to_thread(PackedRows(ListedRow).add, (row.listed for row in rows))
    async with service.engine.begin() as connection:
        uploaded = stored_lists.UploadedList(
            id, incident, clerk, sha256, length, listed, upload.again, upload.new_list, upload.is_on_the_internet
        )
        comparisons = await stored_lists.compare(connection, uploaded)
    stored = set() if cleared_at else await _exported_from_own_entries(service, area, rows)

    def count_the_rows() -> None:
        for row in rows:
            is_stored = row.exported_id in stored
            result.count(row, Comparison("same") if is_stored else comparisons.get(row.listed.position, NEW))

    await asyncio.to_thread(count_the_rows)
    return result
