"""Makes a row for each person of a household that was written in one row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from msgspec.structs import replace

from shared.japanese.dates import read_date
from shared.japanese.folding import says_nothing
from shared.problems import Invalid, Unreadable
from shared.rosters import member_doubts
from shared.rosters.cells.consent_cells import without_permission
from shared.rosters.cells.registers import register_sign
from shared.rosters.cells.rows import forms_of
from shared.rosters.cells.shelter_cells import stay_among
from shared.rosters.headers.headings import Column, is_about_consent
from shared.rosters.headers.vocabulary import ADDRESS_PARTS, NAME_AND_KANA, NAMES
from shared.rosters.member_doubts import NotKnownToBeSeen, NotWithTheHousehold
from shared.rosters.tables import surroundings
from shared.rosters.tables.batches import Batch
from shared.rosters.tables.households import (
    has_a_ditto,
    in_full,
    is_a_ditto,
    name_and_notes,
    unclear_ditto,
    with_surname_of,
)
from shared.rosters.tables.shapes import check_length
from shared.rosters.tables.table import Line, Table
from shared.rosters.words.marks import NO, word_of, words
from shared.rosters.words.status_words import Meaning

_HOME = frozenset(["postal_code", *ADDRESS_PARTS])
_PLACE = frozenset(["location", "location_address", "location_kind"])
# A member has each of these from the row, unless they have their own.
_SHARED = [_HOME, _PLACE, frozenset(["written_at", "written_time"]), frozenset(["departed_on"])]
_NOT_NOTED = frozenset(["ignore", "serial"]).union(*_SHARED)
_SURNAMES = ("family_name", "family_kana")
_AGES = frozenset(["birth_date", "birth_year", "age"])
_LEFT_EMPTY = NO | {""} | words("選択してください 未選択 未回答 いない いません n/a 以下余白")
_THE_HEAD = words("本人 世帯主 代表者 self")
_A_HOSPITAL = re.compile("搬送|入院|収容|病院|医療|医院|安置|hospital", re.IGNORECASE)
_MOST_TABLES_KEPT = 64

# A column, its cell, and its place in the row.
_Cell = tuple[Column, str, int]


def _own_cells(line: Line, places: list[int]) -> list[_Cell]:
    return [(line.table.columns[n].as_their_own(), line.cells[n], n) for n in places]


def _text(cells: list[_Cell], *fields: str) -> str:
    return " ".join(cell for field in fields for column, cell, _ in cells if column.field == field and cell)


def _name(cells: list[_Cell]) -> str:
    return _text(cells, "name", NAME_AND_KANA, "family_name", "given_name") or _text(cells, "kana")


def _is_someone(cells: list[_Cell]) -> bool:
    """A form may fill in a sex or a status for a member that nobody added."""
    if surroundings.is_a_pet(_text(cells, "relationship")):
        return False
    identifying = NAMES - set(_SURNAMES) | _AGES | {"description"}
    return any(column.field in identifying and word_of(cell) not in _LEFT_EMPTY for column, cell, _ in cells)


def _plain(cell: str) -> str:
    with suppress(Unreadable):
        return read_date(cell).isoformat()
    return word_of(cell).rstrip("性歳才")


def _is_the_head_again(member: list[_Cell], head: list[_Cell]) -> bool:
    """Many forms ask for the whole household, the one who answers included."""
    name, heads_name = word_of(_name(member)), word_of(_name(head))
    if not heads_name or says_nothing(heads_name):
        return False
    if name in _THE_HEAD or is_a_ditto(_name(member)):
        return True
    if name != heads_name:
        return False
    pairs = [(_plain(_text(member, field)), _plain(_text(head, field))) for field in (*_AGES, "sex")]
    return word_of(_text(member, "relationship")) in _THE_HEAD or all(a == b for a, b in pairs if a and b)


def _as_remarks(cells: list[_Cell]) -> list[_Cell]:
    return [(Column(column.heading, None), cell, n) for column, cell, n in cells if word_of(cell) not in _LEFT_EMPTY]


def _warnings(line: Line) -> dict[int, str]:
    """A household that is hiding is hiding together, so these bind everyone in the row."""
    found = {}
    for n, cell in enumerate(line.cells):
        column = line.table.columns[n].as_their_own() if n < len(line.table.columns) else Column("", None)
        text = f"{column.heading}: {cell}".removeprefix(": ")
        is_denied = column.restricts and (word_of(cell) in NO or word_of(column.choice) in NO)
        is_text = column.field != "ignore" and not is_about_consent(column.field or "")
        if cell and is_text and not is_denied and surroundings.is_a_warning(text):
            found[n] = text
    return found


def _expand_dittos(member: list[_Cell], head: list[_Cell]) -> list[_Cell]:
    """Here a ditto mark points to the head of the household, and never stands for a birth date, sex or status."""
    written = []
    for column, cell, n in member:
        field = column.field or ""
        if field in _SURNAMES and (not cell or is_a_ditto(cell)):
            cell = _text(head, field)
        elif field in _HOME | _PLACE | {"contact"} and (is_a_ditto(cell) or word_of(cell) in _LEFT_EMPTY):
            cell = _text(head, field) if field == "contact" and is_a_ditto(cell) else ""
        elif field in ("name", "kana"):
            cell = with_surname_of(_text(head, field), cell)
        written.append((column, cell, n))
    return written


def _with_notes_apart(member: list[_Cell]) -> list[_Cell]:
    """With one cell for each member, people write 訓練 花（妻・40歳）, and nobody would look for that name."""
    cells = []
    for column, cell, n in member:
        name, relationship, age = name_and_notes(cell) if column.field == "name" else (cell, "", "")
        cells.append((column, name, n))
        if relationship:
            cells.append((Column("続柄", "relationship"), relationship, n))
        if age:
            cells.append((Column("年齢", None if _text(member, "age") else "age"), age, n))
    return cells


def _with_the_households(own: list[_Cell], row: list[_Cell], groups: list[frozenset[str]]) -> list[_Cell]:
    has = {column.field for column, cell, _ in own if cell}
    shared = {field for fields in groups if has.isdisjoint(fields) for field in fields}
    return [
        *(each for each in own if each[0].field not in shared),
        *(each for each in row if each[0].field in shared),
        *((column, without_permission(column, cell), n) for column, cell, n in row if column.restricts),
    ]


def count_people(line: Line) -> int:
    """At most. It does not look for the head among the members."""
    members = sum(_is_someone(_own_cells(line, places)) for places in line.table.members)
    if not members:
        return 1
    return members + 1 if line.table.has_its_own_names else members


class Members:
    """Goes down one table that has columns for members."""

    def __init__(
        self, table: Table, meanings: Mapping[str, Meaning], all_seen: bool, location: str, shared: Sequence[str]
    ) -> None:
        """`location` is the one given for the whole file. `shared` are further fields that members take from a row."""
        self._shared = [*_SHARED, *(frozenset([field]) for field in shared)]
        self._table = table
        self._meanings = meanings
        self._all_seen = all_seen
        self._location = location
        self._of_the_row = [n for n, column in enumerate(table.columns) if not column.member]
        self._tables: dict[tuple[Column, ...], Table] = {}
        self._last_read: tuple[Line, bool] | None = None

    def _line_of(self, line: Line, cells: list[_Cell]) -> Line:
        table = self._table
        columns = tuple(column for column, _, _ in cells)
        if columns not in self._tables:
            if len(self._tables) >= _MOST_TABLES_KEPT:
                self._tables.clear()
            self._tables[columns] = Table(table.sheet, table.row, table.header, list(columns), table.within)
        struck = tuple(at for at, (_, _, n) in enumerate(cells) if n in line.struck)
        texts = [cell for _, cell, _ in cells]
        return replace(line, table=self._tables[columns], cells=texts, length=None, struck=struck)

    def _person(self, line: Line, cells: list[_Cell], warnings: dict[int, str]) -> Line:
        own = {n for _, _, n in cells}
        notes = (*line.notes, *(text for n, text in warnings.items() if n not in own))
        return replace(self._line_of(line, cells), notes=notes)

    def _places(self, household: Line) -> list[str]:
        context = household.context
        named = [household.cells[n] for n in household.table.places.get("location", ())]
        return [place for place in (*named, context.location, self._location, context.likely_location) if place]

    def _is_dead_or_refused(self, household: Line) -> bool:
        """It is asked for each member in turn, so the last answer is kept."""
        if self._last_read is None or self._last_read[0] != household:
            alone = Batch([household])
            is_dead = forms_of(alone, self._meanings).forms["status"] == ["deceased"]
            self._last_read = household, is_dead or bool(alone.faults)
        return self._last_read[1]

    def _leaves_doubt(self, household: Line, is_placed: bool) -> bool:
        """Whether a member needs a status of their own."""
        if self._is_dead_or_refused(household):
            return True
        if (household.table.kind or household.context.kind) not in (None, "living"):
            return True
        if member_doubts.speaks_of_someone_unseen(household):
            return True
        if self._all_seen:
            return False
        if register_sign(household):
            return True
        if is_placed or any(cell.startswith(("全員", "家族全員")) for cell in household.cells):
            return False
        checks_on_the_head = self._table.has_its_own_names and not household.table.fields.isdisjoint(["safety", "seen"])
        return checks_on_the_head or bool(self._places(household))

    def _why_refused(self, member: Line, household: Line, shelters: set[str]) -> Invalid | None:
        columns = member.table.columns
        for column, cell in zip(columns, member.cells, strict=True):
            if column.field and has_a_ditto(cell):
                return unclear_ditto(column.heading)
        if heading := member_doubts.says_elsewhere(member, household, shelters):
            return NotWithTheHousehold(heading)
        if not member_doubts.has_a_status(member, self._meanings) and self._leaves_doubt(household, bool(shelters)):
            return NotKnownToBeSeen(columns[member.table.named_at[0]].heading)
        return None

    def _member(self, line: Line, own: list[_Cell], row: list[_Cell], warnings: dict[int, str]) -> Line:
        alone, household = self._line_of(line, own), self._line_of(line, row)
        # A hospital is where the head alone was taken.
        row = [each for each in row if each[0].field not in _PLACE or not _A_HOSPITAL.search(each[0].heading + each[1])]
        places = self._places(self._line_of(line, row))
        refusal = self._why_refused(
            alone, household, {word_of(each) for each in places if not _A_HOSPITAL.search(each)}
        )
        if isinstance(refusal, NotWithTheHousehold) or member_doubts.is_dead(alone):
            row = [each for each in row if each[0].field not in _PLACE]
        else:
            own = [each for each in own if each[0].field != "location"]  # It only repeats the household's.
        kind = line.context.kind if line.context.kind == "living" else None
        return replace(
            self._person(line, _with_the_households(own, row, self._shared), warnings),
            context=line.context._replace(register=None, kind=kind),
            full_name=in_full(_name(row), _name(own)),
            refusal=refusal,
            households_stay=stay_among((column, cell) for column, cell, _ in row),
        )

    def split(self, line: Line) -> Iterator[Line]:
        """The row's own person first."""
        check_length(line)
        row = _own_cells(line, self._of_the_row)
        warnings = _warnings(line)
        head = row + [(Column("", None), line.cells[n], n) for n in range(len(self._table.columns), len(line.cells))]
        members = []
        for places in self._table.members:
            own = _with_notes_apart(_own_cells(line, places))
            if not _is_someone(own):
                head += _as_remarks(own)
            elif _is_the_head_again(own, row):
                said = {column.field for column, cell, _ in row if cell} & (NAMES | _AGES | _HOME | {"sex"})
                head += [each for each in _expand_dittos(own, row) if each[1] and each[0].field not in said]
            else:
                members.append(_expand_dittos(own, row))
        if not members or (self._table.has_its_own_names and _is_someone(row)):
            yield self._person(line, head, warnings)
        else:
            # With nobody of its own, the row leaves what else it says to its first member.
            others = [each for each in head if not each[0].restricts and each[0].field not in _NOT_NOTED]
            notes = [
                f"{column.heading}: {cell}".removeprefix(": ")
                for column, cell, n in others
                if cell and n not in warnings
            ]
            yield self._member(replace(line, notes=(*line.notes, *notes)), members.pop(0), row, warnings)
        for own in members:
            yield self._member(line, own, row, warnings)
