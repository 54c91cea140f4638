"""A roster file, read row by row."""

from collections.abc import Iterator
from datetime import datetime
from typing import BinaryIO, NamedTuple

from services.intake.forms.form import Form
from services.intake.forms.reading import read_form
from services.intake.rosters.csv_file import find_encoding, read_rows
from services.intake.rosters.headings import read_headings
from services.intake.rosters.rows import form_of
from shared.problems import FieldError, Invalid, Phrase, invalid
from shared.records.entry import Entry
from shared.records.identity import derived_id

MOST_COLUMNS = 500


class GoodRow(NamedTuple):
    row: int
    form: Form
    entry: Entry


class BadRow(NamedTuple):
    row: int
    column: str
    phrase: Phrase


class Roster:
    """Opening one goes through the whole file, so that a broken file is refused before any of it is stored."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._encoding = find_encoding(file)
        rows = read_rows(file, self._encoding)
        first = next(rows, None)
        if first is None:
            raise invalid("file", "ファイルが空です。", "The file is empty.")
        if len(first[1]) > MOST_COLUMNS:
            raise invalid(
                "file", f"列は{MOST_COLUMNS}までにしてください。", f"A file may have {MOST_COLUMNS} columns at most."
            )
        self._headings = first[1]
        self.columns = read_headings(*first)
        self.length = sum(cells != self._headings for _, cells in rows)

    @property
    def unknown_columns(self) -> list[str]:
        return [column.heading for column in self.columns if column.heading and not column.field]

    def read(self, namespace: str, defaults: dict[str, str], now: datetime) -> Iterator[GoodRow | BadRow]:
        """Within one namespace, a row always gets the same id."""
        for number, cells in read_rows(self._file, self._encoding):
            if cells == self._headings:
                continue
            try:
                form = form_of(self.columns, cells, defaults)
                yield GoodRow(number, form, read_form(form, derived_id(namespace, str(number)), now))
            except Invalid as refusal:
                yield self._bad_row(number, refusal.errors[0])

    def _bad_row(self, number: int, error: FieldError) -> BadRow:
        headings = {column.field: column.heading for column in self.columns}
        fallback = {
            "name": "氏名",
            "remarks": "備考",
            "condition": headings.get("death"),
            "location": headings.get("remains"),
        }
        field = error.field.replace("consent_giver.", "giver_")
        return BadRow(number, headings.get(field) or fallback.get(field) or field, error.phrase)
