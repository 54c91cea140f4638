"""Finds the headings of a table among the rows of a sheet. They may take up to three rows."""

import re
from collections.abc import Sequence
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from shared.japanese.folding import narrow
from shared.rosters.files.sheets import Below, Beside, Row
from shared.rosters.headers.form_exports import account_name_at
from shared.rosters.headers.heading_rules import HeadingRules
from shared.rosters.headers.headings import (
    Corrections,
    column_for,
    is_a_choice,
    is_a_letter,
    is_about_something_else,
    letter_of,
    tidy,
    under,
    without_item_number,
)
from shared.rosters.headers.member_headings import is_a_members_label, member_heading
from shared.rosters.headers.shelter_columns import need_of, read_roster_headings, stay_of
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN, NAMES
from shared.rosters.words.key_values import key_values

LOOKAHEAD = 30
_MOST_ROWS = 3
# Within a table, a row without any of these is not looked at as a new heading. That keeps a long file quick.
# Each choice begins with a plain character, which lets the search skip quickly over all others.
_HINT = re.compile(r"氏\s*名|名\s*前|姓|名字|者名|n(?i:ame)|N(?i:ame)|フリガナ|ふりがな|特徴|識別|生年|性別")
_VALUE = re.compile(
    r"(?<![a-z:=\d])(?:\d{1,4}[-/.年]\d{1,2}[-/.月]\d|0\d{1,4}-?\d{2,4}-?\d{4}$)|^.{2,3}[都道府県].+[市町村区].*\d"
)
_EXAMPLE = re.compile(r"\(.*|例.*")
# A cell of a person's row may read as a heading for one of these, as 死亡 and 避難所 do.
_ALSO_VALUES = (None, "deceased", "status", "remarks", "location", "address", *ABOUT_BEING_SEEN)
_GROUP = re.compile("(?:情報|事項|状況|欄|項目|details|info|information)$")


class Header(NamedTuple):
    headings: list[str]
    rows: int = 1
    # Where each person takes two rows, as with a reading above the name: the headings of the second row.
    second_row: list[str] | None = None
    # The cells of the longest row, blank ones too.
    length: int = 0


def own_cells(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if not isinstance(cell, Below | Beside) and cell.strip()]


def holds_values(cells: list[str]) -> bool:
    return any(_VALUE.search(_EXAMPLE.sub("", narrow(cell[:200]))) for cell in cells)


def count_values(cells: list[str]) -> int:
    return sum(holds_values([cell]) for cell in cells)


def _clean(cells: list[str]) -> list[str]:
    """Trailing blanks go, but not the rest of a merged heading."""
    last = max((n for n, cell in enumerate(cells) if cell.strip()), default=-1)
    return ["" if isinstance(cell, Beside) else " ".join(cell.split()) for cell in cells[: last + 1]]


def _repeats(cells: list[str], header: Header) -> bool:
    begins_alike = header.headings[:1] == [" ".join(cells[0].split())]
    return header.rows == 1 and begins_alike and _clean(cells) == header.headings


def _joined(upper: list[str], lower: list[str], rules: HeadingRules) -> list[str]:
    headings = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        is_kept = below not in ("", group) and (rules.is_set_apart(group) or stay_of(f"{group} {below}"))
        headings.append(f"{group} {below}" if is_kept else under(group, below))
    return headings


def _is_a_group(cell: str) -> bool:
    return is_about_something_else(cell) or is_a_members_label(cell) or bool(_GROUP.search(cell.lower()))


def _is_stacked(upper: list[str], lower: list[str]) -> bool:
    pairs = list(zip_longest([*upper, "-"], lower, fillvalue=""))
    return any(
        {column_for(above).field, column_for(below).field} == {"name", "kana"} and (after[0] or not after[1])
        for (above, below), after in pairwise(pairs)
    )


def _field_of(heading: str) -> str | None:
    """Whether it is the row's own or a member's."""
    about_a_member = member_heading(without_item_number(heading))
    return column_for(heading).field or (column_for(about_a_member.item).field if about_a_member else None)


def _has_a_name_under(headings: list[str], cells: list[str]) -> bool:
    """A household's row with 男, 女 and 無事 in it would otherwise pass for more headings."""
    pairs = zip(headings, cells, strict=False)
    return any(cell and _field_of(heading) in NAMES and not _field_of(under(heading, cell)) for heading, cell in pairs)


def _has_headings_to_tick(own: list[str]) -> bool:
    """As 透析 and 妊産婦 under 要配慮, or 在宅 and 車中泊 under 避難形態."""
    needs = {need_of(cell) for cell in own} - {None}
    stays = {stay_of(cell) for cell in own} - {""}
    others = [cell for cell in own if not (need_of(cell) or stay_of(cell) or _field_of(cell))]
    is_a_person = holds_values(own) or any(cell.isdecimal() for cell in own)
    return max(len(needs), len(stays)) > 1 and 2 * len(others) <= len(own) and not is_a_person


class Headers:
    def __init__(self, corrections: Corrections, rules: HeadingRules) -> None:
        self._corrections, self._rules = corrections, rules
        self._corrected = {tidy(heading) for heading in corrections}

    def _known(self, headings: list[str]) -> list[bool]:
        return [
            bool(_field_of(each)) or tidy(each) in self._corrected or self._rules.is_set_apart(each)
            for each in headings
            if each
        ]

    def _names_people(self, headings: list[str]) -> bool:
        if account_name_at(headings) is not None:
            return True  # So that the clerk is shown the columns, and can say which has the names.
        by_heading = {key: field for key, field in self._corrections.items() if not is_a_letter(key)}
        corrections = self._corrections if sum(self._known(headings)) > 1 else by_heading
        # A table of other people must end the one above it, though its own rows will be rejected.
        readings = (
            read(headings, corrections, 0, ()) for read in dict.fromkeys([read_roster_headings, self._rules.read])
        )
        return any(column.own_field in NAMES | {"description"} for column in chain.from_iterable(readings))

    def _is_lower_row(self, cells: list[str]) -> bool:
        own = own_cells(cells)
        if own and sum(map(is_a_choice, own)) > 1 and all(is_a_choice(c) or column_for(c).field for c in own):
            return True
        if _has_headings_to_tick(own):
            return True
        fields = [_field_of(cell) for cell in own]
        if ("male" in fields) != ("female" in fields) or holds_values(own):
            return False
        known = sum(field not in _ALSO_VALUES for field in fields)
        return (known > 0 and all(fields)) or (known > 1 and 2 * sum(map(bool, fields)) >= len(own))

    def _is_upper_row(self, cells: list[str], first: bool) -> bool:
        own = own_cells(cells)
        if not own or holds_values(own):
            return False
        likely = [bool(column_for(c).field or _is_a_group(c) or self._rules.is_set_apart(c)) for c in own]
        if (key_values(own) and not all(likely)) or "other" in key_values(cells[:1]):
            return False
        is_title = len(own) == 1 and bool(cells[0].strip())
        return not is_title and (all(likely) or (first and any(likely)))

    def _read(self, rows: Sequence[Row], first: bool) -> Header | None:
        number, cells = rows[0]
        if not first and not any(self._known(own_cells(cells))):
            return None
        alone = not holds_values(cells) and any(self._known(own_cells(cells))) and self._names_people(_clean(cells))
        header = Header(_clean(cells))
        while header.rows < min(_MOST_ROWS, len(rows)) and rows[header.rows][0] == number + header.rows:
            below = rows[header.rows][1]
            lower = ["" if isinstance(cell, Below) else text for cell, text in zip(below, _clean(below), strict=False)]
            if lower == header.headings or not (alone or header.rows > 1 or self._is_upper_row(cells, first)):
                break
            if alone and _has_a_name_under(header.headings, lower):
                break
            if not (self._is_lower_row(below) or (not alone and not holds_values(below) and self._names_people(lower))):
                break
            if _is_stacked(header.headings, lower):
                return Header(header.headings, header.rows + 1, lower)
            header = Header(_joined(header.headings, lower, self._rules), header.rows + 1)
            alone = self._names_people(header.headings)
        return header._replace(length=max(len(rows[n][1]) for n in range(header.rows))) if alone else None

    def is_sure(self, header: Header) -> bool:
        """Not so one known heading alone, nor 氏名, 山田, 住所, 東京: those may be key-value rows."""
        known = self._known([*header.headings, *(header.second_row or ())])
        return sum(known) > 1 and (any(known[1::2]) or len(known) % 2 == 1)

    def at(self, rows: Sequence[Row], current: Header | None) -> Header | None:
        """The header that begins at the first of these rows, if one does. At most `LOOKAHEAD` are looked at."""
        if current and self._corrections and _repeats(rows[0][1], current):
            return current
        if current and not _HINT.search("".join(rows[0][1])):
            return None
        header = self._read(rows, first=current is None)
        if header is None or header == current or self.is_sure(header):
            return header
        if current is not None:
            return None
        ahead = list(islice(rows, LOOKAHEAD))
        later = (self._read(ahead[n:], first=True) for n in range(header.rows, len(ahead)))
        return None if any(each and self.is_sure(each) for each in later) else header

    def by_letter_alone(self) -> Header | None:
        """For a file with no headings at all."""
        letters = {key: field for key, field in self._corrections.items() if is_a_letter(key)}
        if NAMES.isdisjoint(letters.values()):
            return None
        width = max(n for n in range(27 * 26) if letter_of(n) in letters) + 1
        return Header([letter_of(n) for n in range(width)], 0)
