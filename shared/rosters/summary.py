"""How a roster was read, as the user is shown it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from msgspec import Struct, field

from shared.rosters.clarifications import LONGEST_STATUS
from shared.rosters.rejected_rows import RejectedFileRow, RejectedRowsFile, rejected_file_row
from shared.rosters.results import BadRow, GoodRow
from shared.rosters.roster import Roster, UnderstoodTable
from shared.rosters.words.marks import word_of
from shared.translations.languages import Language

MOST_REJECTIONS_LISTED = 10_000
MOST_STATUSES_LISTED = 100
_LONGEST_REJECTED_CSV = 8_000_000


class Rejection(Struct, omit_defaults=True):
    row: int
    column: str
    message: str
    sheet: str = ""


class RejectedRow(NamedTuple):
    """All that is told of a bad row. Unlike the row, it can pass between processes."""

    rejection: Rejection
    unknown_statuses: tuple[tuple[str, str], ...]
    file_row: RejectedFileRow


def rejected_row(bad: BadRow, language: Language) -> RejectedRow:
    rejection = Rejection(bad.row, bad.column, bad.phrase.say(language), bad.sheet)
    return RejectedRow(rejection, bad.unknown_statuses, rejected_file_row(bad, language))


def good_and_rejected(rows: list[GoodRow | BadRow], language: Language) -> tuple[list[GoodRow], list[RejectedRow]]:
    good = [row for row in rows if isinstance(row, GoodRow)]
    return good, [rejected_row(row, language) for row in rows if isinstance(row, BadRow)]


class SkippedRow(Struct):
    """Row 0 is a whole sheet."""

    sheet: str
    row: int
    message: str


class UnknownStatus(Struct):
    """A value that is not known to mean "seen alive", with the first column that has it, and the rows it refused."""

    value: str
    column: str
    rows: int = 0


class RosterSummary(Struct, kw_only=True):
    """`rejected_csv` is a file of the rejected rows, to mend and send again. `skipped` rows are not people."""

    accepted: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0
    rejected_csv: str = ""
    tables: list[UnderstoodTable] = field(default_factory=list)
    unknown_columns: list[str] = field(default_factory=list)
    unknown_statuses: list[UnknownStatus] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    skipped_count: int = 0

    def describe(self, roster: Roster[Any], language: Language) -> None:
        self.tables, self.unknown_columns = roster.tables, roster.unknown_columns
        self.skipped = [SkippedRow(sheet, row, why.say(language)) for sheet, row, why, _ in roster.skipped]
        self.skipped_count = roster.skipped_count

    def note_statuses(self, bad: RejectedRow) -> None:
        for column, value in bad.unknown_statuses:
            word = word_of(value)
            listed = next((each for each in self.unknown_statuses if word_of(each.value) == word), None)
            if listed:
                listed.rows += 1
            elif len(self.unknown_statuses) < MOST_STATUSES_LISTED and len(value) <= LONGEST_STATUS:
                self.unknown_statuses.append(UnknownStatus(value, column, 1))

    def reject(self, rows: Iterable[RejectedRow], rejects_csv: RejectedRowsFile) -> None:
        text = []
        for bad in rows:
            self.rejected_count += 1
            self.note_statuses(bad)
            if len(self.rejected) < MOST_REJECTIONS_LISTED and len(self.rejected_csv) < _LONGEST_REJECTED_CSV:
                self.rejected.append(bad.rejection)
                text.append(rejects_csv.text_for(bad.file_row))
        self.rejected_csv += "".join(text)
