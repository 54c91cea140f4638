"""Which of many numbered profiles are in each block. It is kept in memory, at 8 bytes for each block of a profile.

An item is a block's hash and a profile's number in one integer, so that sorting brings a block's members together.
"""

from collections.abc import Iterable, Sequence
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

Run = NDArray[np.uint64]
# Room for 67 million profiles. Should two blocks share the other 38 bits, a few more pairs are compared.
_NUMBER_BITS = 26
_ANY_NUMBER = np.uint64((1 << _NUMBER_BITS) - 1)
# Joining two runs needs room for a copy of both.
_LONGEST_JOINED = 2_000_000
_ITEM = np.dtype("<u8")


def hash_of(block: str) -> int:
    return int.from_bytes(blake2b(block.encode(), digest_size=8).digest()) >> _NUMBER_BITS << _NUMBER_BITS


def stored_run(hashes_by_number: Iterable[tuple[int, Iterable[int]]]) -> bytes:
    items = [hash | number for number, hashes in hashes_by_number for hash in hashes]
    return np.sort(np.array(items, _ITEM)).tobytes()


class Blocks:
    def __init__(self) -> None:
        self._runs: list[Run] = []

    def add(self, stored: bytes) -> None:
        run = np.frombuffer(stored, _ITEM)
        while self._runs and len(self._runs[-1]) <= 2 * len(run) and len(self._runs[-1]) + len(run) <= _LONGEST_JOINED:
            run = np.concatenate([self._runs.pop(), run])
            run.sort(kind="stable")
        self._runs.append(run)

    def members(self, hashes: Sequence[int] | Run, most: int) -> dict[int, list[int]]:
        """The members of each block that has any. A larger block's list is cut short, but not below `most`."""
        wanted = np.sort(np.array(hashes, _ITEM))
        found: dict[int, list[int]] = {}
        for run in self._runs:
            starts = np.searchsorted(run, wanted)
            there = np.flatnonzero(starts < len(run))
            there = there[run[starts[there]] & ~_ANY_NUMBER == wanted[there]]
            ends = np.searchsorted(run, wanted[there] | _ANY_NUMBER, side="right")
            for hash, start, end in zip(wanted[there].tolist(), starts[there].tolist(), ends.tolist(), strict=True):
                if len(numbers := found.setdefault(hash, [])) < most:
                    numbers += [item - hash for item in run[start : min(end, start + most)].tolist()]
        return found

    def pairs_with(self, stored: bytes, most: int) -> set[tuple[int, int]]:
        """Each member here and number in another run that share a block. `most` is as for `members`."""
        run = np.frombuffer(stored, _ITEM)
        hashes = run & ~_ANY_NUMBER
        members = self.members(np.unique(hashes), most)
        shared = np.isin(hashes, np.array([*members], _ITEM))
        pairs: set[tuple[int, int]] = set()
        for hash, item in zip(hashes[shared].tolist(), run[shared].tolist(), strict=True):
            pairs.update((member, item - hash) for member in members[hash])
        return pairs
