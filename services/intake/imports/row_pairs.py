"""Pairs the rows of two copies of a list, wherever they stand. Pure functions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from services.intake.listed_rows import ListedRow

# Among more namesakes than this, only those whose four items and age are unchanged are paired.
_MOST_COMPARED = 50

Key = Callable[[ListedRow], Hashable]


class Pair(NamedTuple):
    new: ListedRow
    old: ListedRow

    @property
    def are_born_alike(self) -> bool:
        return self.new.is_named and self.new.birth_date != 0 and self.new.birth_date == self.old.birth_date

    @property
    def are_at_two_places(self) -> bool:
        return bool(self.new.place and self.old.place and self.new.place != self.old.place)

    @property
    def contradictions(self) -> int:
        count = 0
        if _differ(self.old.sex, self.new.sex):
            count += 1
        if _differ(self.old.address, self.new.address):
            count += 1
        return count


def _differ(a: int, b: int) -> bool:
    return bool(a and b and a != b)


def may_continue(old: ListedRow, new: ListedRow) -> bool:
    """The name is the same, and nothing contradicts. With the same birth date, the sex or the address may be mended."""
    if not new.is_named or old.name != new.name or _differ(old.birth_date, new.birth_date):
        return False
    pair = Pair(new, old)
    if pair.are_born_alike:
        return pair.contradictions <= 1
    return not pair.contradictions and (old.age is None or new.age is None or abs(old.age - new.age) <= 1)


def group_by(rows: Iterable[ListedRow], key: Key) -> dict[Hashable, list[ListedRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


class _RowMatcher:
    def __init__(self, new: Sequence[ListedRow], old: Sequence[ListedRow]) -> None:
        self.pairs: list[Pair] = []
        self._new, self._old = list(new), list(old)

    def _take(self, pairs: list[Pair]) -> None:
        taken = {id(row) for pair in pairs for row in pair}
        self.pairs += pairs
        self._new = [row for row in self._new if id(row) not in taken]
        self._old = [row for row in self._old if id(row) not in taken]

    def _groups(self, key: Key) -> list[tuple[list[ListedRow], list[ListedRow]]]:
        old = group_by(self._old, key)
        return [(new, old[shared]) for shared, new in group_by(self._new, key).items() if shared in old]

    def pair_by_position(self, of_this_file: Iterable[ListedRow]) -> None:
        at = {row.position: row for row in of_this_file if row.position}
        self._take([Pair(row, at[row.position]) for row in self._new if row.position in at])

    def pair_by_key(self, key: Key) -> None:
        self._take([Pair(*two) for new, old in self._groups(key) for two in zip(new, old, strict=False)])

    def pair_by_key_if_unambiguous(self, key: Key) -> None:
        """Of several who share the key, it is known which is which only if their rows were alike."""
        pairs = []
        for new, old in self._groups(key):
            if len({(row.content, row.location) for row in old}) == 1 and (len(new) == len(old) or new[0].is_complete):
                pairs += [Pair(*two) for two in zip(new, old, strict=False)]
        self._take(pairs)

    def pair_by_name(self) -> None:
        """Pairs two rows only if neither has another candidate."""
        pairs = []
        for new, old in self._groups(lambda row: row.name):
            if max(len(new), len(old)) <= _MOST_COMPARED:
                possible = [Pair(a, b) for a in new for b in old if not b.is_absent and may_continue(b, a)]
                candidates = Counter(id(row) for pair in possible for row in pair)
                pairs += [pair for pair in possible if candidates[id(pair.new)] == candidates[id(pair.old)] == 1]
        self._take(pairs)


def pair_rows(new: Sequence[ListedRow], old: Sequence[ListedRow], of_this_file: Iterable[ListedRow] = ()) -> list[Pair]:
    """Tries the surest way first. `of_this_file` are those of the old rows that the very same file gave."""
    matcher = _RowMatcher(new, old)
    matcher.pair_by_position(of_this_file)
    matcher.pair_by_key(lambda row: (row.content, row.location))
    matcher.pair_by_key_if_unambiguous(lambda row: (row.who, row.place))
    matcher.pair_by_key(lambda row: row.content)
    matcher.pair_by_key_if_unambiguous(lambda row: row.who)
    matcher.pair_by_name()
    return matcher.pairs
