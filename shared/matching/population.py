"""Everyone in some files, packed tightly enough to compare a few hundred thousand in memory."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import msgspec

from shared.matching.profiles import Profile, blocks_of
from shared.matching.suspects import CROWD, K, Member, Suspicion, suspects_of

_PARTS = 16
_PROFILE = msgspec.msgpack.Decoder(Profile)

Pair = tuple[int, int, Suspicion]


class Packed(NamedTuple):
    profile: bytes
    # Python's own hashes, which hold only within one process and its forks.
    blocks: list[int]


def packed(profile: Profile) -> Packed:
    return Packed(msgspec.msgpack.encode(profile), [*map(hash, blocks_of(profile))])


class Population:
    """People are numbered from 0 as they first appear. Add them all, `close`, and then ask for `suspects`."""

    def __init__(self) -> None:
        self._profiles: list[bytes] = []
        self._people, self._first = array("I"), array("I")
        self._again: set[tuple[int, bytes]] = set()
        self._parts = [(array("q"), array("I")) for _ in range(_PARTS)]
        # Only the blocks that have company, and only their members.
        self._blocks: dict[int, array[int]] = {}
        self._in_company = bytearray()

    def add(self, person: int, entry: Packed) -> None:
        """Someone entered again in the same words counts once, and so does not crowd their own blocks."""
        number = len(self._profiles)
        if person == len(self._first):
            self._first.append(number)
        elif entry.profile == self._profiles[self._first[person]] or (person, entry.profile) in self._again:
            return
        else:
            self._again.add((person, entry.profile))
        self._profiles.append(entry.profile)
        self._people.append(person)
        for block in entry.blocks:
            blocks, members = self._parts[block % _PARTS]
            blocks.append(block)
            members.append(number)

    def close(self) -> None:
        self._in_company = bytearray(len(self._profiles))
        while self._parts:
            blocks, members = self._parts.pop()
            shared = {block: array("I") for block, size in Counter(blocks).items() if size > 1}
            for block, member in zip(blocks, members, strict=True):
                if block in shared:
                    shared[block].append(member)
                    self._in_company[member] = True
            self._blocks |= shared

    def suspects(self, share: int = 0, shares: int = 1) -> list[Pair]:
        """Of one share of the entries. A pair may come from both of its sides."""

        @lru_cache(maxsize=10_000)
        def member(number: int) -> Member[int]:
            return Member(self._people[number], _PROFILE.decode(self._profiles[number]))

        found: list[Pair] = []
        count = len(self._profiles)
        for number in range(count * share // shares, count * (share + 1) // shares):
            if self._in_company[number]:
                one = member(number)
                known: dict[int, Member[int]] = {}
                blocks = {
                    name: [one] * (CROWD + 1)
                    if len(members) > CROWD
                    else [known.get(each) or known.setdefault(each, member(each)) for each in members]
                    for name in blocks_of(one.profile)
                    if (members := self._blocks.get(hash(name)))
                }
                found += ((one.person, other, suspicion) for other, suspicion in suspects_of(one, blocks))
        return found


def each_once(pairs: Iterable[Pair]) -> list[Pair]:
    best: dict[frozenset[int], Pair] = {}
    for pair in pairs:
        if (both := frozenset(pair[:2])) not in best or best[both][2] < pair[2]:
            best[both] = pair
    return [*best.values()]


def suspects_among(members: Iterable[Member[K]]) -> Iterator[tuple[K, K, Suspicion]]:
    """Each pair of people once."""
    population, numbers = Population(), dict[K, int]()
    for person, profile in members:
        population.add(numbers.setdefault(person, len(numbers)), packed(profile))
    population.close()
    people = [*numbers]
    return ((people[a], people[b], found) for a, b, found in each_once(population.suspects()))
