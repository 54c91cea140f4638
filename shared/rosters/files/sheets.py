"""What every kind of file is read into, and the limits that they share."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from shared.problems import Invalid, invalid
from shared.translations.phrases import Phrase, _

LARGEST_FILE = 256 * 1024 * 1024
MOST_ROWS = 1_100_000
MOST_COLUMNS = 500
MOST_SHEETS = 500
MOST_MERGES = 500_000
LONGEST_CELL = 32_767
_SERIAL = re.compile(r"\d{4,5}(?:\.\d+)?")

# Its number, as a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]


class Below(str):
    """The text of a merged cell, in a row after its first."""


class Beside(str):
    """The text of a merged cell, in a column after its first."""


class Marked(str):
    """The text of a cell that its owner saw otherwise: struck through, hidden by its format, or with a comment."""

    struck: bool
    invisible: bool
    comment: str

    def __new__(cls, text: str, struck: bool = False, invisible: bool = False, comment: str = "") -> Self:
        """Any marks that `text` has are kept."""
        marked = super().__new__(cls, text)
        marked.struck, marked.invisible, marked.comment = struck, invisible, comment
        if isinstance(text, Marked):
            marked.struck |= text.struck
            marked.invisible |= text.invisible
            marked.comment = comment or text.comment
        return marked


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    name: str
    # Each call goes through the sheet from the top. Blank rows are left out.
    rows: Callable[[], Iterator[Row]]
    hidden: bool = False
    # In text, a row that ends early may have been cut off. A workbook just leaves out blank cells.
    is_text: bool = False
    # It has not been through a spreadsheet, so a short postal code is a foreign one.
    keeps_leading_zeros: bool = False
    # Its statuses come from a format's own rules, so a clerk cannot give them other meanings.
    has_fixed_statuses: bool = False


def refusal(phrase: Phrase) -> Invalid:
    return invalid("file", phrase)


def too_many(limit: int, things: Phrase) -> Invalid:
    return refusal(_("A file may have {limit:,} {things} at most. Split it.", limit=limit, things=things))


def too_wide() -> Invalid:
    return too_many(MOST_COLUMNS, _("columns"))


def too_long() -> Invalid:
    return too_many(MOST_ROWS, _("rows"))


def damaged() -> Invalid:
    return refusal(_("This workbook cannot be read. Remove any password, and save it again as .xlsx or CSV."))


def with_merges(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    """Copies each merged cell over the others that it covers. A row with nothing of its own is left out."""
    ahead = sorted(merges, reverse=True)
    reaching: dict[int, tuple[Merge, str]] = {}
    for number, cells in rows:
        reaching = {left: each for left, each in reaching.items() if each[0].bottom >= number}
        while ahead and ahead[-1].top <= number:
            merge = ahead.pop()
            if merge.top == number and merge.left < len(cells) and cells[merge.left]:
                reaching[merge.left] = merge, cells[merge.left]
        if not any(map(str.strip, cells)):
            continue
        done = 0
        for left, (merge, text) in sorted(reaching.items()):
            start, done = max(left, done), max(done, min(merge.right + 1, MOST_COLUMNS))
            cells += [""] * (done - len(cells))
            for column in range(start, done):
                if column > left or number > merge.top:
                    cells[column] = Beside(text) if column > left else Below(text)
        yield number, cells


def from_serial(days: float, from_1904: bool = False) -> datetime:
    """Excel counts a 29 February 1900, which never was."""
    if from_1904:
        start = "1904-01-01"
    elif days > 60:
        start = "1899-12-30"
    else:
        start = "1899-12-31"
    return datetime.fromisoformat(start) + timedelta(seconds=round(days * 86_400))


def as_time(cell: str) -> str:
    """Excel shows a date as its number of days when the cell has lost its format."""
    if _SERIAL.fullmatch(cell) and float(cell) > 2100:  # Anything lower is a year.
        return from_serial(float(cell)).isoformat(" ").removesuffix(" 00:00:00")
    return cell


def plain_number(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}"
