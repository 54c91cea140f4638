"""Everyone in some files, packed tightly enough to compare a few hundred thousand in memory."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, compress
from typing import NamedTuple

import msgspec

from shared.matching.outlines import Outline, may_be_suspects, outline_of
from shared.matching.profiles import Profile, blocks_of
from shared.matching.suspects import CROWD, K, Member, Suspicion, headcount, likeliest

_PARTS = 16
_PROFILE = msgspec.msgpack.Decoder(Profile)
_OUTLINE = msgspec.msgpack.Decoder(Outline)

Pair = tuple[int, int, Suspicion]


class PackedProfile(NamedTuple):
    profile: bytes
    outline: bytes
    # Python's own hashes, which hold only within one process and its forks.
    blocks: list[int]


def pack_profile(profile: Profile) -> PackedProfile:
    encode = msgspec.msgpack.encode
    return PackedProfile(encode(profile), encode(outline_of(profile)), [*map(hash, blocks_of(profile))])


class Population:
    """People are numbered from 0 as they first appear. Add them all, and then ask once for `suspects`."""

    def __init__(self) -> None:
        self._profiles: list[bytes] = []
        self._outlines: list[bytes] = []
        self._people, self._first = array("I"), array("I")
        self._again: set[tuple[int, bytes]] = set()
        self._parts = [(array("q"), array("I")) for _ in range(_PARTS)]

    def add(self, person: int, entry: PackedProfile) -> None:
        """Someone entered again in the same words counts once, and so does not crowd their own blocks."""
        number = len(self._profiles)
        if person == len(self._first):
            self._first.append(number)
        elif entry.profile == self._profiles[self._first[person]] or (person, entry.profile) in self._again:
            return
        else:
            self._again.add((person, entry.profile))
        self._profiles.append(entry.profile)
        self._outlines.append(entry.outline)
        self._people.append(person)
        for block in entry.blocks:
            blocks, members = self._parts[block % _PARTS]
            blocks.append(block)
            members.append(number)

    def _shared_blocks(self) -> dict[int, list[int]]:
        """The members of each. A crowd is cut short at one past the limit."""
        shared: dict[int, list[int]] = defaultdict(list)
        while self._parts:
            blocks, members = self._parts.pop()
            repeated = {block for block, size in Counter(blocks).items() if size > 1}
            for block, member in compress(zip(blocks, members, strict=True), map(repeated.__contains__, blocks)):
                shared[block].append(member)
        return {block: members[: CROWD + 1] for block, members in shared.items()}

    def _candidates(self, blocks: Iterable[list[int]]) -> dict[int, set[int]]:
        """For each entry, the entries of other people that share a block with it and that their outlines allow."""
        candidates: dict[int, set[int]] = defaultdict(set)
        # Namesakes fill the block of their writing and that of their reading alike.
        for members in {tuple(members) for members in blocks if len(members) <= CROWD}:
            outlines = [(member, _OUTLINE.decode(self._outlines[member])) for member in members]
            for (a, first), (b, second) in combinations(outlines, 2):
                if self._people[a] != self._people[b] and may_be_suspects(first, second):
                    candidates[a].add(b)
                    candidates[b].add(a)
        return candidates

    def _member(self, number: int) -> Member[int]:
        return Member(self._people[number], _PROFILE.decode(self._profiles[number]))

    def suspects(self) -> list[Pair]:
        """Each pair of people once, with the better of the scores from its two sides."""
        blocks = self._shared_blocks()

        def people_in(name: str) -> int:
            return headcount(blocks.get(hash(name), ()), self._people.__getitem__)

        best: dict[frozenset[int], Pair] = {}
        for number, candidates in sorted(self._candidates(blocks.values()).items()):
            person, profile = self._member(number)
            # As the service meets them, since the order decides among equal scores.
            own_blocks = (blocks.get(hash(name), ()) for name in blocks_of(profile))
            met = dict.fromkeys(member for members in own_blocks if len(members) <= CROWD for member in members)
            others = [self._member(member) for member in met if member in candidates]
            for other, found in likeliest(profile, others, people_in):
                both = frozenset((person, other))
                if both not in best or best[both][2] < found:
                    best[both] = person, other, found
        return list(best.values())


def suspects_among(members: Iterable[Member[K]]) -> Iterator[tuple[K, K, Suspicion]]:
    """Each pair of people once."""
    population = Population()
    numbers: dict[K, int] = {}
    for person, profile in members:
        population.add(numbers.setdefault(person, len(numbers)), pack_profile(profile))
    people = [*numbers]
    return ((people[a], people[b], found) for a, b, found in population.suspects())
