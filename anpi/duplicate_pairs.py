"""The pairs of rows, in plain files, that are or may be one person."""

import gc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

import msgspec

from anpi.files import open_input
from shared.japanese.dates import now
from shared.matching.population import PackedProfile, Population, pack_profile
from shared.matching.profiles import profile_of
from shared.records.identity import identity_key
from shared.rosters.clarifications import Clarifications
from shared.rosters.kinds.entries import ENTRIES
from shared.rosters.parallel import read_in_batches
from shared.rosters.results import BadRow, GoodRow
from shared.rosters.roster import Roster
from shared.translations.phrases import Phrase

# Past this many rows for one person, each is paired with the first alone.
_MOST_PAIRED_IN_FULL = 50
_SAME = ["same_name", "same_birth_date", "same_sex", "same_address"]


class Row(NamedTuple):
    file: str
    sheet: str
    row: int
    name: str


class Pair(NamedTuple):
    a: Row
    b: Row
    score: float | None
    findings: list[str]


class UnreadableRow(NamedTuple):
    row: Row
    column: str
    phrase: Phrase


class _PackedRow(msgspec.Struct, array_like=True):
    row: bytes
    key: bytes | None
    entry: PackedProfile


_ROW = msgspec.msgpack.Decoder(Row)
_GOOD_ROWS = msgspec.msgpack.Decoder(list[_PackedRow])


def _pack_row(file: str, row: GoodRow) -> _PackedRow:
    entry = row.entry
    key = identity_key("", entry.name, entry.birth_date, entry.sex, entry.address)
    place = msgspec.msgpack.encode((file, row.sheet, row.row, entry.name or ""))
    return _PackedRow(place, key.bytes if key else None, pack_profile(profile_of(entry)))


def _encode_batch(file: str, rows: list[GoodRow | BadRow]) -> tuple[bytes, list[UnreadableRow]]:
    """As MessagePack, the good rows pass between processes much faster than pickled objects would."""
    good = []
    bad = []
    for row in rows:
        if isinstance(row, GoodRow):
            good.append(_pack_row(file, row))
        else:
            bad.append(UnreadableRow(Row(file, row.sheet, row.row, ""), row.column, row.phrase))
    return msgspec.msgpack.encode(good), bad


class _People:
    def __init__(self) -> None:
        self.population = Population()
        self.rows: list[bytes] = []
        self._first: list[int] = []
        self._again: dict[int, list[int]] = {}
        self._numbers: dict[bytes, int] = {}

    def add(self, read: _PackedRow) -> None:
        new = len(self._first)
        person = self._numbers.setdefault(read.key, new) if read.key else new
        if person == new:
            self._first.append(len(self.rows))
        else:
            self._again.setdefault(person, []).append(len(self.rows))
        self.rows.append(read.row)
        self.population.add(person, read.entry)

    def _rows_of(self, person: int) -> list[int]:
        return [self._first[person], *self._again.get(person, ())]

    def _pair(self, a: int, b: int, score: float | None, findings: list[str]) -> Pair:
        return Pair(_ROW.decode(self.rows[min(a, b)]), _ROW.decode(self.rows[max(a, b)]), score, findings)

    def pairs(self) -> Iterator[Pair]:
        self._numbers.clear()
        for rows in map(self._rows_of, sorted(self._again)):
            few = len(rows) <= _MOST_PAIRED_IN_FULL
            for a, b in combinations(rows, 2) if few else product(rows[:1], rows[1:]):
                yield self._pair(a, b, None, _SAME)
        for *both, (score, findings) in sorted(self.population.suspects(), key=lambda each: -each[2].score):
            sides = [rows if len(rows) <= _MOST_PAIRED_IN_FULL else rows[:1] for rows in map(self._rows_of, both)]
            yield from (self._pair(a, b, score, findings) for a, b in product(*sides))


def pairs_in(
    files: list[str], columns: dict[str, str], clarifications: Clarifications, tell: Callable[[UnreadableRow], None]
) -> Iterator[Pair]:
    """Those that are one person, and then the suspects, the likeliest first."""
    gc.set_threshold(50_000)
    people = _People()
    for file in dict.fromkeys(files):
        with open_input(Path(file)) as source, Roster(source, ENTRIES, columns, clarifications) as roster:
            batches = read_in_batches(roster, "duplicates", {}, now(), partial(_encode_batch, file), may_fork=True)
            for good, bad in batches:
                for read in _GOOD_ROWS.decode(good):
                    people.add(read)
                for unread in bad:
                    tell(unread)
    return people.pairs()
