"""A roster file, read row by row."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from datetime import date, datetime
from typing import BinaryIO, NamedTuple, Self
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace

from services.intake.forms.form import Form
from services.intake.forms.reading import read_form
from services.intake.rosters import surroundings
from services.intake.rosters.clarifications import Clarifications, read_meanings
from services.intake.rosters.departures import is_no_departure, read_departure
from services.intake.rosters.files import sheets
from services.intake.rosters.files.opening import open_sheets
from services.intake.rosters.headings import Corrections, letter_of
from services.intake.rosters.households import Households
from services.intake.rosters.layout import EXPORTED_ID, Skipped, Stray, walk
from services.intake.rosters.members import Members, count_people
from services.intake.rosters.registers import LooksLikeARegister, register_sign, was_checked_on
from services.intake.rosters.rows import check_has_names, form_of
from services.intake.rosters.status_cells import UnclearStatus
from services.intake.rosters.status_words import Meaning
from services.intake.rosters.table import Line, Table
from services.intake.rosters.titles import Kind
from services.intake.rosters.vocabulary import ADDRESS_PARTS, FIELDS, NAMES, UNKNOWN
from shared.japanese.folding import fold, says_nothing
from shared.problems import Invalid, Phrase, invalid
from shared.records.entry import Entry, fingerprint
from shared.records.identity import row_id
from shared.sheets.wording import DRILL, HEADINGS

MOST_CORRECTIONS = 500
_MOST_LISTED = 100
# Where an error about a field is shown, if the field has no column of its own.
_PARTS = {
    "name": ["family_name", "given_name", *sorted(NAMES)],
    "kana": ["family_kana", "given_kana"],
    "birth_date": ["birth_year", "birth_month", "birth_day", "birth_era", "age"],
    "address": ADDRESS_PARTS,
    "status": ["safety", "state"],
    "health": ["state", "condition", "injury"],
    "severity": ["state", "status", "triage"],
    "condition": ["death", "injury", "state"],
    "location": ["remains"],
    "written_at": ["written_time"],
}
_NO_HEADINGS = Phrase(
    "この行の上に見出しがありません。「氏名」などの見出しの行を入れてください。",
    "There are no headings above this row. Add a row of them, such as 氏名.",
)
_HIDDEN = Phrase("非表示のシートは読みません。", "A hidden sheet is not read.")
_EXAMPLE = Phrase("記入例のシートは読みません。", "A sheet of examples is not read.")
_NO_TABLE = Phrase("「氏名」の見出しがないシートは読みません。", "A sheet with no heading such as 氏名 is not read.")


class GoodRow(NamedTuple):
    sheet: str
    row: int
    # Among all the people of the file.
    position: int
    # Of the entry that it was exported from.
    exported_id: UUID | None
    unedited: bool
    entry: Entry
    departed_on: date | None
    # Whether anything gave a time, and whether the row itself did.
    dated: bool
    own_time: bool
    # The row says that its place is not known.
    is_elsewhere: bool


class BadRow(NamedTuple):
    sheet: str
    row: int
    column: str
    phrase: Phrase
    source: Line | Stray
    # The statuses that refused it, each after its heading.
    unknown_statuses: tuple[tuple[str, str], ...] = ()


class UnderstoodColumn(Struct):
    letter: str
    heading: str
    field: str


class UnderstoodTable(Struct):
    """`kind`, `location` and `written_at` are what the rows around the table say of its first person.

    `register` has the title or the headings that make it look like a list of people who have not been seen.
    """

    sheet: str
    row: int
    columns: list[UnderstoodColumn]
    people: int = 0
    kind: Kind | None = None
    location: str | None = None
    written_at: str | None = None
    register: str | None = None


def check_corrections(corrections: Corrections) -> None:
    if len(corrections) > MOST_CORRECTIONS or any(len(heading) > 300 or "\0" in heading for heading in corrections):
        raise invalid(
            "columns",
            f"対応づけは{MOST_CORRECTIONS}件、見出しは300文字までです。",
            f"A mapping may have {MOST_CORRECTIONS} headings, of 300 characters each.",
        )
    for heading, field in corrections.items():
        if field not in FIELDS:
            known = ", ".join(FIELDS)
            raise invalid(
                "columns", f"「{heading}」は次のいずれかにしてください: {known}", f"Map {heading} to one of: {known}"
            )


class Roster:
    """Opening one goes through the whole file, so that a broken file is refused before any of it is stored."""

    def __init__(
        self, file: BinaryIO, corrections: Corrections | None = None, clarifications: Clarifications | None = None
    ) -> None:
        clarifications = clarifications or Clarifications()
        self._meanings = read_meanings(clarifications.statuses)
        self._all_seen = clarifications.all_seen
        self._anyone_was_seen = False
        self._first_register: str | None = None
        self._corrections = corrections or {}
        self.tables: list[UnderstoodTable] = []
        self.skipped: list[Skipped] = []
        self.skipped_count = self.length = self._rows_seen = 0
        self._unknown: dict[str, None] = {}
        self._warnings: dict[str, list[tuple[str, ...]]] = {}
        check_corrections(self._corrections)
        with ExitStack() as stack:
            self._sheets = [sheet for sheet in open_sheets(file, stack) if self._survey(sheet)]
            if not self.tables:
                raise self._nothing_to_read()
            if self._first_register and not self._anyone_was_seen:
                raise LooksLikeARegister("file", self._first_register)
            self._open = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    @property
    def unknown_columns(self) -> list[str]:
        return list(self._unknown)

    @property
    def is_of_a_drill(self) -> bool:
        return any(cell.startswith(DRILL) for skipped in self.skipped[:1] for cell in skipped.cells)

    def _nothing_to_read(self) -> Invalid:
        if not self._rows_seen and not self.skipped:
            return invalid("file", "ファイルが空です。", "The file is empty.")
        return invalid(
            "file",
            "「氏名」の見出しが見つかりません。見出しの行を入れるか、列の対応づけ（A=name など）を指定してください。"
            "非表示のシートと記入例のシートは読みません。",
            "There is no heading such as 氏名 or Name. Add a row of headings, or map the columns, as in A=name. "
            "Hidden sheets and sheets of examples are not read.",
        )

    def _skip(self, skipped: Skipped) -> None:
        text = ": ".join(skipped.cells)
        if text and (surroundings.is_a_warning(text) or surroundings.is_a_footnote_of_doubt(text)):
            warnings = self._warnings.setdefault(skipped.sheet, [])
            if skipped.cells not in warnings:
                warnings.append(skipped.cells)
            if len(warnings) > _MOST_LISTED:
                raise sheets.too_many(
                    _MOST_LISTED, "支援措置や回答の制限に触れた注記", "notes about protection or telling"
                )
        self.skipped_count += 1
        self.skipped += [skipped][: _MOST_LISTED - len(self.skipped)]

    def _survey(self, sheet: sheets.Sheet) -> bool:
        """Returns whether the sheet has anything to read."""
        if sheet.hidden or surroundings.is_example(sheet.name):
            self._skip(Skipped(sheet.name, 0, _HIDDEN if sheet.hidden else _EXAMPLE))
            return False
        before, listed, counted = self.length, len(self.skipped), self.skipped_count
        understood: dict[int, UnderstoodTable] = {}
        for item in walk(sheet, self._corrections):
            self._rows_seen += 1
            if self._rows_seen > sheets.MOST_ROWS:
                raise sheets.too_long()
            if isinstance(item, Table):
                understood[item.offset] = self._understand(item)
            elif isinstance(item, Skipped):
                self._skip(item)
            elif isinstance(item, Line):
                self._count(item, understood[item.table.offset])
            else:
                self.length += 1
        if not understood and self.skipped_count > counted:
            self.skipped[listed:], self.skipped_count = [], counted
            self._skip(Skipped(sheet.name, 0, _NO_TABLE))
        return self.length > before

    def _count(self, line: Line, table: UnderstoodTable) -> None:
        context = line.context
        if not table.people:
            table.kind, table.written_at = context.kind, context.written_at or None
            table.location = context.location or context.likely_location or None
        people = count_people(line) if line.table.members else 1
        table.people += people
        self.length += people
        if self.length > sheets.MOST_ROWS:
            raise sheets.too_many(sheets.MOST_ROWS, "人数", "people")
        table.register = table.register or register_sign(line)
        if sign := self._why_unseen(line):
            self._first_register = self._first_register or sign
        else:
            self._anyone_was_seen = True

    def _why_unseen(self, line: Line) -> str | None:
        sign = None if self._all_seen else register_sign(line)
        return None if not sign or was_checked_on(line, self._meanings) else sign

    def _understand(self, table: Table) -> UnderstoodTable:
        columns = [
            UnderstoodColumn(letter_of(table.offset + n % table.width), column.heading, column.field or UNKNOWN)
            for n, column in enumerate(table.columns)
            if column.heading.strip("-")
        ]
        understood = UnderstoodTable(table.sheet.name, table.row, columns)
        if len(self.tables) < _MOST_LISTED:
            self.tables.append(understood)
        if len(self._unknown) < sheets.MOST_COLUMNS:
            kept = (UNKNOWN, "household", "relationship")
            self._unknown |= dict.fromkeys(column.heading for column in columns if column.field in kept)
            of_members = (column for column in table.columns if column.member and not column.own_field)
            self._unknown |= dict.fromkeys(column.heading for column in of_members)
        return understood

    def read(
        self, namespace: str, defaults: Mapping[str, str], now: datetime, wanted: Callable[[int], bool] = lambda _: True
    ) -> Iterator[GoodRow | BadRow]:
        """Within one namespace, a row always gets the same id. `wanted` is asked of each result, counted from 0."""
        for count, (position, item) in enumerate(self._lines(defaults.get("location", ""))):
            if not wanted(count):
                continue
            if isinstance(item, BadRow):
                yield item
                continue
            try:
                check_has_names(item.table)
                if sign := self._why_unseen(item):
                    raise LooksLikeARegister("safety" if "safety" in item.table.fields else "name", sign)
                meanings = {} if item.table.sheet.has_fixed_statuses else self._meanings
                good = _good_row(item, position, namespace, defaults, now, meanings)
                yield _bad_row(item, item.refusal) if item.refusal else good
            except Invalid as refusal:
                yield _bad_row(item, refusal)

    def _lines(self, location: str) -> Iterator[tuple[int, Line | BadRow]]:
        """One for each person, with whatever it leaves to the rows above it."""
        position = 0
        for sheet in self._sheets:
            households: dict[int, Households] = {}
            members: dict[int, Members] = {}
            for item in walk(sheet, self._corrections):
                if isinstance(item, Table):
                    households[item.offset] = Households(item)
                    members[item.offset] = Members(item, self._meanings, self._all_seen, location)
                elif isinstance(item, Stray):
                    yield position, BadRow(sheet.name, item.row, HEADINGS["name"], _NO_HEADINGS, item)
                elif isinstance(item, Line):
                    position += 1
                    try:
                        if not item.table.verbatim:
                            if warnings := self._warnings.get(sheet.name):
                                item = item._replace(notes=item.notes + surroundings.notes_about(item, warnings))
                            item = households[item.table.offset].complete(item)
                            if households[item.table.offset].is_only_a_heading(item.cells):
                                continue
                        people = list(members[item.table.offset].split(item)) if item.table.members else [item]
                    except Invalid as refusal:
                        yield position, _bad_row(item, refusal)
                        continue
                    yield from enumerate(people, position)
                    position += len(people) - 1


def _with_surroundings(form: Form, line: Line, defaults: Mapping[str, str], location: str) -> Form:
    context = line.context
    here = location and form.location in (None, location)
    return replace(
        form,
        written_at=form.written_at or defaults.get("written_at") or context.written_at or None,
        location=form.location or location or None,
        location_address=form.location_address or (context.location_address if here else None) or None,
        address=form.address or (context.address if context.household_card else None) or None,
    )


def _good_row(
    line: Line,
    position: int,
    namespace: str,
    defaults: Mapping[str, str],
    now: datetime,
    meanings: Mapping[str, Meaning],
) -> GoodRow:
    filled = form_of(line, meanings)
    left = "" if says_nothing(fold(filled.departed_on)) else filled.departed_on
    if left and (is_no_departure(left) or filled.form.status == "deceased"):
        remarks = "\n".join(filter(None, [filled.form.remarks, f"{HEADINGS['departed_on']}: {left}"]))
        filled, left = filled._replace(form=replace(filled.form, remarks=remarks)), ""
    location = line.context.location or defaults.get("location") or line.context.likely_location
    form = _with_surroundings(filled.form, line, defaults, "" if filled.is_elsewhere else location)
    entry = read_form(form, row_id(namespace, position), now)
    departed_on = read_departure(left, line, entry.written_at, now) if left else None
    mark = EXPORTED_ID.fullmatch(filled.exported_id)
    exported, unedited = (UUID(mark[1]), mark[2] == fingerprint(entry)) if mark else (None, False)
    times = bool(form.written_at), bool(filled.form.written_at)
    return GoodRow(
        line.table.sheet.name,
        line.row,
        position,
        exported,
        unedited,
        entry,
        departed_on,
        *times,
        filled.is_elsewhere,
    )


def _heading_at_fault(line: Line, field: str, cell: str | None = None) -> str:
    table, field = line.table, field.replace("consent_giver.", "giver_")
    places = [n for each in (field, *_PARTS.get(field, ())) for n in table.places.get(each, ())]
    if not places:
        return (HEADINGS | {"state": "区分"}).get(field, field)
    holding_the_cell = [n for n in places if line.cells[n] == cell]
    return table.columns[(holding_the_cell or places)[0]].heading


def _bad_row(line: Line, refusal: Invalid) -> BadRow:
    sheet, (field, phrase) = line.table.sheet, refusal.errors[0]
    if isinstance(refusal, UnclearStatus) and not sheet.has_fixed_statuses:
        statuses = tuple((_heading_at_fault(line, field, cell), cell) for field, cell in refusal.values)
        return BadRow(sheet.name, line.row, statuses[0][0], phrase, line, statuses)
    return BadRow(sheet.name, line.row, _heading_at_fault(line, field), phrase, line)
