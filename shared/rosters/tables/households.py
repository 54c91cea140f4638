"""What a row leaves to the one above it: ditto marks, and a household's surname and address."""

import re
from itertools import chain

from msgspec.structs import replace

from shared.problems import Invalid, invalid
from shared.rosters.headers.vocabulary import ADDRESS_PARTS, MEMBER
from shared.rosters.tables.household_groups import HouseholdGroups
from shared.rosters.tables.table import Line, Table
from shared.translations.phrases import _

_MARK = "[〃仝″”“\"゛↑]|''|’’"
_DITTO = re.compile(
    rf"[(（]?(?:{_MARK}|々|同|同上|同じ|同住所|上と同じ|上に同じ|上記に?と?同じ|世帯主[にと]同じ|ditto|"
    rf"same(?: as above)?)[)）]?",
    re.IGNORECASE,
)
_DITTO_AND_MORE = re.compile(r"(?:[〃仝″]\s*|(?:同上|同|々)\s+)(.+)", re.DOTALL)
_SAME_MUNICIPALITY = re.compile("同([県市町村区])(.+)")
# Every way of pointing above has one of these characters, which are quicker to look for.
_MAY_POINT_ABOVE = re.compile("[〃仝″”“\"゛↑'’々同DdMm]")
_ROOM = re.compile(r"\d+号室")
_KIN = re.compile(
    r"[妻夫子父母孫兄弟姉妹娘嫁]|[長次二三四五][男女]|息子|配偶者|子供|子ども|[祖義養][父母]|子の[妻夫]|wife|husband|spouse|son|daughter|child"
)
_WITH_NOTES = re.compile(r"([^(（]*[^(（\s])\s*[(（]([^()（）]+)[)）]")
_AN_AGE = re.compile(r"\d{1,3}[歳才]?")
_HOME = ("postal_code", *ADDRESS_PARTS)
_WHOLE_NAMES = ("name", "kana", "name_and_kana", "latin_name")
_SURNAMES = ("family_name", "family_kana")


def unclear_ditto(heading: str) -> Invalid:
    return invalid(heading, _("It is not clear what this ditto mark stands for. Write the cell out in full."))


def is_kin(relationship: str) -> bool:
    return _KIN.fullmatch(relationship.lower()) is not None


def name_and_notes(cell: str) -> tuple[str, str, str]:
    """The name, relationship and age in 訓練 花（妻・40歳） or 長男 蓮. A name with any other note is left whole."""
    first, *rest = cell.split() or [""]
    if rest and len(first) > 1 and is_kin(first) and not first.isascii():
        return " ".join(rest), first, ""
    if noted := _WITH_NOTES.fullmatch(cell):
        notes = re.findall(r"[^\s・、,，/／]+", noted[2])
        kin, ages = list(filter(is_kin, notes)), list(filter(_AN_AGE.fullmatch, notes))
        if len(kin) + len(ages) == len(notes) and len(ages) < 2:
            return noted[1], "・".join(kin), "".join(ages)
    return cell, "", ""


def is_a_ditto(cell: str) -> bool:
    return _DITTO.fullmatch(cell) is not None


def has_a_ditto(cell: str) -> bool:
    return is_a_ditto(cell) or cell.startswith(("〃", "仝", "″"))


def possible_dittos(lines: list[Line]) -> set[str]:
    """Those of their cells that may point to the row above."""
    cells = set(chain.from_iterable(line.cells for line in lines))
    return {cell for cell in filter(_MAY_POINT_ABOVE.search, cells) if len(cell) < 14 or cell[0] in "〃仝″同々"}


def with_surname_of(name: str, cell: str) -> str:
    """〃 由紀 as 訓練 由紀."""
    more = _DITTO_AND_MORE.fullmatch(cell)
    return f"{name.split()[0]} {more[1]}" if more and len(name.split()) == 2 else cell


def in_full(heads_name: str, name: str) -> str:
    """A given name with the household's surname. It is blank for any other name."""
    surname = heads_name.split()[0] if len(heads_name.split()) == 2 else ""
    given_only = surname and len(name.split()) == 1 and len(name) <= 3 and not name.startswith(surname)
    return f"{surname} {name}" if given_only else ""


class Households:
    """Goes down one table."""

    def __init__(self, table: Table, gives_ids: bool) -> None:
        self._table = table
        self._groups = HouseholdGroups(table) if gives_ids else None
        self._has_groups = self._groups is not None and self._groups.has_columns
        self._above = [""] * len(table.columns)
        self._heads_name = ""
        self._has_households = not table.fields.isdisjoint(["household", "relationship"])
        self._home = [n for field in _HOME for n in table.places.get(field, ())]

    def _written_out(self, n: int, cell: str) -> str | None:
        field = self._table.columns[n].field
        above = self._above[n]
        if field == MEMBER:
            return cell  # It points along its own row.
        if is_a_ditto(cell):
            return None if field in (*_WHOLE_NAMES, "given_name", "given_kana") else above or None
        more = _DITTO_AND_MORE.fullmatch(cell)
        if more and field in _WHOLE_NAMES:
            return f"{above.split()[0]} {more[1]}" if len(above.split()) == 2 else None
        if field != "address":
            return cell
        if same := _SAME_MUNICIPALITY.fullmatch(cell):
            start = re.match(f".+?{same[1]}+", above)
            return start[0] + same[2] if start else None
        if more:
            return f"{_ROOM.sub('', above).strip()} {more[1]}" if above and _ROOM.fullmatch(more[1]) else None
        return None if cell.startswith(("同上", "同左", "同居")) or cell.endswith("同じ") else cell

    def _is_of_the_same_household(self, cells: list[str]) -> bool:
        table = self._table
        if household := table.text(cells, "household"):
            return household == table.text(self._above, "household")
        if relationship := table.text(cells, "relationship"):
            return is_kin(relationship)
        # The number is written on a household's first row only.
        return bool(table.text(self._above, "household"))

    def complete(self, line: Line, dittos: set[str]) -> Line:
        """Whether it succeeds or not, this row is the one above the next. `dittos` are from `possible_dittos`."""
        has_dittos = not dittos.isdisjoint(line.cells)
        groups = self._groups if self._has_groups or line.context.household_card else None
        if not has_dittos and not self._has_households and not groups:
            self._above = line.cells
            return line
        table = self._table
        cells = list(line.cells)
        unclear = []
        for n, cell in enumerate(cells[: len(table.columns)] if has_dittos else ()):
            if cell in dittos:
                written = self._written_out(n, cell)
                unclear += [n] if written is None and table.columns[n].field else []
                cells[n] = written or ""
        household = groups.id_for(line, cells) if groups else ""
        if not has_dittos and not self._has_households:
            self._above = cells
            return replace(line, household=household)
        name = table.text(cells, "name")
        if not self._is_of_the_same_household(cells):
            self._heads_name = ""
        else:
            shared = [n for field in (*_SURNAMES, "household") for n in table.places.get(field, ()) if not cells[n]]
            if not table.text(cells, "given_name"):
                shared = [n for n in shared if table.columns[n].field == "household"]
            for n in shared + ([] if unclear or any(cells[n] for n in self._home) else self._home):
                cells[n] = self._above[n]
        self._above = cells
        if unclear:
            raise unclear_ditto(table.columns[unclear[0]].heading)
        if len(name.split()) == 2:
            self._heads_name = self._heads_name or name
        return replace(line, cells=cells, full_name=in_full(self._heads_name, name), household=household)

    def is_only_a_heading(self, cells: list[str]) -> bool:
        """A row with a household's number and address, above its members."""
        if "household" not in self._table.fields or self._table.text(cells, "name"):
            return False
        own = {column.field for column, cell in zip(self._table.columns, cells, strict=False) if cell}
        return "household" in own and own <= {None, "household", "serial", "contact", "location", *_HOME}
