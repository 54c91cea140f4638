"""One slot of many people's search terms: its distinct strings, in order, and which of them each person has."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec
import numpy as np
import zstandard
from numpy.typing import NDArray

from shared.storage.batch_format import compressed

Rows = NDArray[np.intp]
# No text that is stored or asked for has this character.
_END = "\0"
# In UTF-16 nearly every Japanese character is one number, so NumPy can compare a whole column with it at once.
_ENCODING = "utf-16-le"
_UNIT = np.dtype("<u2")
# Looking at one string by itself costs as much as scanning this many for one text.
_SCANNED_PER_ROW_CHECKED = 40
_STORED = msgspec.msgpack.Decoder(tuple[bytes, bytes])


def _units(text: str) -> NDArray[np.uint16]:
    return np.frombuffer(text.encode(_ENCODING, "surrogatepass"), _UNIT)


class Column(NamedTuple):
    units: NDArray[np.uint16]
    ends: NDArray[np.int32]
    # For each row, the place of its string among the distinct ones.
    codes: NDArray[np.uint16]

    @property
    def size(self) -> int:
        return self.units.nbytes + self.ends.nbytes + self.codes.nbytes

    def strings(self) -> list[str]:
        return self.units.tobytes().decode(_ENCODING).split(_END)[:-1]

    def string(self, code: int) -> str:
        start = self.ends[code - 1] + 1 if code else 0
        return self.units[start : self.ends[code]].tobytes().decode(_ENCODING)

    def values(self, rows: Rows) -> list[str]:
        strings = self.strings()
        return [strings[code] for code in self.codes[rows].tolist()]

    def code_from(self, text: str) -> int:
        """The code of the first string that does not sort before the text."""
        return bisect_left(range(len(self.ends)), text, key=self.string)

    def _codes_containing(self, text: str) -> Rows:
        """The codes of the strings that contain the text."""
        wanted = _units(text)
        # Every string has line breaks, so the search starts from another character.
        first = len(text) - len(text.lstrip("\n"))
        starts = np.flatnonzero(self.units[first : max(0, len(self.units) - len(wanted) + first + 1)] == wanted[first])
        for offset in range(len(wanted)):
            if offset != first and len(starts):
                starts = starts[self.units[starts + offset] == wanted[offset]]
        return np.searchsorted(self.ends, starts)

    def is_worth_scanning(self, texts: int, rows: int) -> bool:
        """Whether scanning the whole column for these texts is cheaper than checking the wanted rows one by one."""
        return texts * len(self.ends) <= _SCANNED_PER_ROW_CHECKED * min(rows, len(self.ends) // 4)

    def scan(self, texts: Sequence[str]) -> Rows:
        """All the rows that hold any of the texts."""
        codes = np.concatenate([self._codes_containing(text) for text in texts])
        if not len(codes):
            return codes
        holds = np.zeros(len(self.ends), np.bool_)
        holds[codes] = True
        return np.flatnonzero(holds.take(self.codes))

    def check_rows(self, rows: Rows, texts: Sequence[str]) -> Rows:
        """Those of the rows that hold any of the texts."""
        codes = self.codes[rows]
        distinct = np.unique(codes).tolist()
        find = re.compile("|".join(map(re.escape, texts))).search
        string = self.strings().__getitem__ if 8 * len(distinct) > len(self.ends) else self.string
        holds = np.zeros(len(self.ends), np.bool_)
        holds[[code for code in distinct if find(string(code))]] = True
        return rows[holds[codes]]


def stored_column(values: Iterable[str]) -> bytes:
    """Encodes at most 65,536 rows. A row that has nothing in this slot has an empty string."""
    values = list(values)
    strings = sorted(set(values))
    code_of = dict(zip(strings, range(len(strings)), strict=True))
    codes = np.fromiter(map(code_of.__getitem__, values), _UNIT, len(values))
    return compressed(msgspec.msgpack.encode([(_END.join(strings) + _END).encode(_ENCODING), codes.tobytes()]))


def read_column(stored: bytes) -> Column:
    text, codes = _STORED.decode(zstandard.decompress(stored))
    units = np.frombuffer(text, _UNIT)
    return Column(units, np.flatnonzero(units == 0).astype(np.int32), np.frombuffer(codes, _UNIT))
