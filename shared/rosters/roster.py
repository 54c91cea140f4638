"""A roster file, read a batch of rows at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import BinaryIO, Generic, Self

from msgspec import Struct
from msgspec.structs import replace

from shared.problems import Invalid, invalid
from shared.rosters.cells.registers import LooksLikeARegister, may_be_a_register, register_sign, was_checked_on
from shared.rosters.clarifications import Clarifications, read_meanings
from shared.rosters.files import sheets
from shared.rosters.files.formats import open_sheets
from shared.rosters.headers.headings import Corrections, letter_of
from shared.rosters.headers.vocabulary import FIELDS, UNKNOWN
from shared.rosters.kinds.list_kind import ListKind, ReadOptions, Row
from shared.rosters.members import Members, count_people
from shared.rosters.results import BadRow, bad_row
from shared.rosters.tables import surroundings
from shared.rosters.tables.batches import Batch
from shared.rosters.tables.households import Households, possible_dittos
from shared.rosters.tables.kept_lines import KeptLines
from shared.rosters.tables.layout import Found, SkippedLine, StrayRow, walk
from shared.rosters.tables.shapes import check_has_names
from shared.rosters.tables.table import Line, Table
from shared.rosters.tables.titles import Context, Kind
from shared.sheets.wording import DRILL, HEADINGS
from shared.translations.phrases import _

MOST_CORRECTIONS = 500
_MOST_LISTED = 100
_NO_HEADINGS = _("There are no headings above this row. Add a row of them, such as 氏名.")
_HIDDEN = _("A hidden sheet is not read.")
_EXAMPLE = _("A sheet of examples is not read.")
_NO_TABLE = _("A sheet with no heading such as 氏名 is not read.")
_TABLE_AND_CONTEXT = attrgetter("table", "context")

# A position among all the people of the file, and the person's line, unless it is refused already.
_Person = tuple[int, Line | BadRow]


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


def check_corrections(corrections: Corrections, further_fields: Sequence[str] = ()) -> None:
    if len(corrections) > MOST_CORRECTIONS or any(len(heading) > 300 or "\0" in heading for heading in corrections):
        raise invalid(
            "columns",
            _(
                "A mapping may have {most_corrections} headings, of 300 characters each.",
                most_corrections=MOST_CORRECTIONS,
            ),
        )
    fields = dict.fromkeys([*FIELDS, *further_fields])
    for heading, field in corrections.items():
        if field not in fields:
            known = ", ".join(fields)
            raise invalid("columns", _("Map {heading} to one of: {known}", heading=heading, known=known))


class Roster(Generic[Row]):
    """Opening one goes through the whole file, so that a broken file is refused before any of it is stored."""

    def __init__(
        self,
        file: BinaryIO,
        kind: ListKind[Row],
        corrections: Corrections | None = None,
        clarifications: Clarifications | None = None,
    ) -> None:
        clarifications = clarifications or Clarifications()
        self._meanings = read_meanings(clarifications.statuses)
        self._kind = kind
        self._all_seen = clarifications.all_seen or not kind.people_must_have_been_seen
        self._anyone_was_seen = False
        self._first_register: str | None = None
        self._corrections = corrections or {}
        self.tables: list[UnderstoodTable] = []
        self.skipped: list[SkippedLine] = []
        self.skipped_count = self.length = self._rows_seen = 0
        self._unknown: dict[str, None] = {}
        self._warnings: dict[str, list[tuple[str, ...]]] = {}
        check_corrections(self._corrections, kind.headings.further_fields)
        with ExitStack() as stack:
            self._kept = KeptLines(stack)
            every_sheet = enumerate(open_sheets(file, stack))
            self._sheets = {number: sheet for number, sheet in every_sheet if self._survey(number, sheet)}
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

    @property
    def is_done_with_its_file(self) -> bool:
        """Reading will not move the file's position, which copies of a process would share."""
        return self._kept.is_whole

    def _nothing_to_read(self) -> Invalid:
        if not self._rows_seen and not self.skipped:
            return invalid("file", _("The file is empty."))
        return invalid(
            "file",
            _(
                "There is no heading such as 氏名 or Name. Add a row of headings, or map the columns, as in A=name. "
                "Hidden sheets and sheets of examples are not read."
            ),
        )

    def _skip(self, skipped: SkippedLine) -> None:
        text = ": ".join(skipped.cells)
        if text and (surroundings.is_a_warning(text) or surroundings.is_a_footnote_of_doubt(text)):
            warnings = self._warnings.setdefault(skipped.sheet, [])
            if skipped.cells not in warnings:
                warnings.append(skipped.cells)
            if len(warnings) > _MOST_LISTED:
                raise sheets.too_many(_MOST_LISTED, _("notes about protection or telling"))
        self.skipped_count += 1
        if len(self.skipped) < _MOST_LISTED:
            self.skipped.append(skipped)

    def _walk(self, sheet: sheets.Sheet) -> Iterator[Found]:
        return walk(sheet, self._corrections, self._kind.headings)

    def _survey(self, number: int, sheet: sheets.Sheet) -> bool:
        """Returns whether the sheet has anything to read."""
        if sheet.hidden or surroundings.is_example(sheet.name):
            self._skip(SkippedLine(sheet.name, 0, _HIDDEN if sheet.hidden else _EXAMPLE))
            return False
        before = self.length
        listed = len(self.skipped)
        counted = self.skipped_count
        understood: dict[int, UnderstoodTable] = {}
        for found in self._walk(sheet):
            if isinstance(found, list):
                self._count(found, understood)
            else:
                self._count_rows(1)
            if isinstance(found, SkippedLine):
                self._skip(found)
                continue
            self._kept.add(number, found)
            if isinstance(found, Table):
                understood[found.offset] = self._understand(found)
            elif isinstance(found, StrayRow):
                self.length += 1
        if not understood and self.skipped_count > counted:
            del self.skipped[listed:]
            self.skipped_count = counted
            self._skip(SkippedLine(sheet.name, 0, _NO_TABLE))
        return self.length > before

    def _count_rows(self, rows: int) -> None:
        self._rows_seen += rows
        if self._rows_seen > sheets.MOST_ROWS:
            raise sheets.too_long()

    def _count(self, lines: list[Line], understood: Mapping[int, UnderstoodTable]) -> None:
        for (table, context), group in groupby(lines, _TABLE_AND_CONTEXT):
            alike = list(group)
            shown = understood[table.offset]
            self._count_rows(len(alike))
            if not shown.people:
                shown.kind = context.kind
                shown.written_at = context.written_at or None
                shown.location = context.location or context.likely_location or None
            people = sum(map(count_people, alike)) if table.members else len(alike)
            shown.people += people
            self.length += people
            if self.length > sheets.MOST_ROWS:
                raise sheets.too_many(sheets.MOST_ROWS, _("people"))
            if may_be_a_register(table, context):
                self._note_who_was_seen(alike, shown)
            else:
                self._anyone_was_seen = True

    def _note_who_was_seen(self, lines: list[Line], table: UnderstoodTable) -> None:
        for line in lines:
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
            UnderstoodColumn(letter_of(table.offset + n % table.width), column.heading, column.shown_field or UNKNOWN)
            for n, column in enumerate(table.columns)
            if column.heading.strip("-")
        ]
        understood = UnderstoodTable(table.sheet.name, table.row, columns)
        if len(self.tables) < _MOST_LISTED:
            self.tables.append(understood)
        if len(self._unknown) < sheets.MOST_COLUMNS:
            self._unknown |= dict.fromkeys(column.heading for column in columns if column.field == UNKNOWN)
            of_members = (each for each in table.columns if each.member and not each.own_field and not each.also)
            self._unknown |= dict.fromkeys(column.heading for column in of_members)
        return understood

    def read(
        self, namespace: str, defaults: Mapping[str, str], now: datetime, wanted: Callable[[int], bool] = lambda _: True
    ) -> Iterator[Row | BadRow]:
        """Within one namespace, a row always gets the same id. `wanted` is asked of each result, counted from 0."""
        counted = 0
        for people in self._people(defaults.get("location", "")):
            chosen = [person for count, person in enumerate(people, counted) if wanted(count)]
            counted += len(people)
            yield from self._results(chosen, namespace, defaults, now)

    def _results(
        self, people: list[_Person], namespace: str, defaults: Mapping[str, str], now: datetime
    ) -> list[Row | BadRow]:
        """In the order of the people. Those with the same table and context are read together."""
        results: dict[int, Row | BadRow] = {}
        alike: dict[tuple[Table, Context], list[tuple[int, int, Line]]] = defaultdict(list)
        for place, (position, line) in enumerate(people):
            if isinstance(line, Line):
                alike[line.table, line.context].append((place, position, line))
            else:
                results[place] = line
        for (table, _context), group in alike.items():
            places, positions, lines = zip(*group, strict=True)
            batch = Batch(lines)
            self._refuse_the_nameless_and_unseen(batch)
            meanings = {} if table.sheet.has_fixed_statuses else self._meanings
            rows = self._kind.read_batch(batch, positions, ReadOptions(namespace, defaults, now, meanings))
            results.update(zip(places, rows, strict=True))
        return list(map(results.__getitem__, range(len(people))))

    def _refuse_the_nameless_and_unseen(self, batch: Batch) -> None:
        try:
            check_has_names(batch.table)
        except Invalid as fault:
            batch.refuse(range(batch.length), fault.with_traceback(None))
        if may_be_a_register(batch.table, batch.context):
            for row, line in enumerate(batch.lines):
                if sign := self._why_unseen(line):
                    batch.refuse([row], LooksLikeARegister("safety" if "safety" in line.table.fields else "name", sign))

    def _people(self, location: str) -> Iterator[list[_Person]]:
        """Many at a time, each with whatever their row leaves to the rows above it."""
        position = 0
        for number, sheet in self._sheets.items():
            households: dict[int, Households] = {}
            members: dict[int, Members] = {}
            warnings = self._warnings.get(sheet.name, [])
            for found in self._kept.of_sheet(number) if self._kept.is_whole else self._walk(sheet):
                if isinstance(found, Table):
                    households[found.offset] = Households(found, self._kind.groups_households)
                    shared = self._kind.headings.fields_of_a_household
                    members[found.offset] = Members(found, self._meanings, self._all_seen, location, shared)
                elif isinstance(found, StrayRow):
                    yield [(position, BadRow(sheet.name, found.row, HEADINGS["name"], _NO_HEADINGS, found))]
                elif isinstance(found, list):
                    people: list[_Person] = []
                    dittos = possible_dittos(found)
                    for line in found:
                        offset = line.table.offset
                        for person in _people_in(line, households[offset], members[offset], dittos, warnings):
                            position += 1
                            if person:
                                people.append((position, person))
                    yield people


def _people_in(
    line: Line, households: Households, members: Members, dittos: set[str], warnings: list[tuple[str, ...]]
) -> Sequence[Line | BadRow | None]:
    """None stands for a row that only heads a household. It takes up a position all the same."""
    try:
        if not line.table.verbatim:
            if warnings:
                line = replace(line, notes=line.notes + surroundings.notes_about(line, warnings))
            line = households.complete(line, dittos)
            if households.is_only_a_heading(line.cells):
                return [None]
        return list(members.split(line)) if line.table.members else [line]
    except Invalid as refusal:
        return [bad_row(line, refusal)]
