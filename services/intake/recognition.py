"""Which row of a list is which row of its earlier copy, wherever it stands. Pure functions.

In doubt a row is someone new, since a duplicate can be merged afterwards and is offered for that.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Literal, NamedTuple
from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace

from shared.records.entry import LocationKind

Verdict = Literal["new", "changed", "same"]
# Among more namesakes than this, only those whose four items and age are unchanged are recognised.
_MOST_COMPARED = 50
_MOST_BOUND = 5
# Three names in common show that two files are one list, and so does one name with its birth date.
_ENOUGH_EVIDENCE = 3


class Earlier(NamedTuple):
    entry: UUID
    person: UUID


class Location(NamedTuple):
    name: str | None
    address: str | None
    kind: LocationKind | None


class ListedRow(Struct, array_like=True, gc=False):
    """A row of a list, and the entry that stands for it. The whole numbers are digests, and 0 is "not given"."""

    # In the latest file, or 0 if that lacked the row.
    position: int
    # Of the description, if there is no name.
    name: int
    is_named: bool
    birth_date: int
    sex: int
    address: int
    age: int | None
    is_dead: bool
    # All that the row says but its location.
    content: int
    # The place that the whole list gave.
    place: int
    # None if the row was silent about it.
    location: Location | None
    entry: UUID
    person: UUID
    is_complete: bool
    # It was left off a copy.
    is_absent: bool = False
    # The row that it replaces, which stands again if the import breaks off before this one is stored.
    before: "ListedRow | None" = None

    @property
    def who(self) -> tuple[object, ...]:
        return self.name, self.birth_date, self.sex, self.address, None if self.birth_date else self.age

    def as_earlier(self) -> Earlier:
        return Earlier(self.entry, self.person)


class EarlierList(NamedTuple):
    rows: list[ListedRow]
    # The very same file, read as the same number of people.
    is_this_file: bool
    # Whether the uploader may learn who is on it: they sent it, or are an organiser.
    is_open_to_them: bool


class Comparison(NamedTuple):
    verdict: Verdict
    earlier: ListedRow | None = None
    # For a new row: namesakes who have gone from the list, and may be the same person. They share their restrictions.
    may_be: tuple[Earlier, ...] = ()

    def kept_location(self, row: ListedRow) -> Location | None:
        """Silence does not wipe a location. But where someone stayed is not where their body lies."""
        if self.earlier and row.location is None and row.is_dead == self.earlier.is_dead:
            return self.earlier.location
        return None

    def shares_the_key(self, row: ListedRow) -> bool:
        """Nothing that identifies the person has changed, so there is no merge to record."""
        return self.earlier is not None and not row.is_complete and row.who == self.earlier.who


NEW = Comparison("new")


class _Pair(NamedTuple):
    new: ListedRow
    old: ListedRow


def _differ(a: int, b: int) -> bool:
    return bool(a and b and a != b)


def may_continue(old: ListedRow, new: ListedRow) -> bool:
    """The name is the same, and nothing contradicts. With the same birth date, the sex or the address may be mended."""
    if not new.is_named or old.name != new.name or _differ(old.birth_date, new.birth_date):
        return False
    contradictions = _differ(old.sex, new.sex) + _differ(old.address, new.address)
    if old.birth_date and new.birth_date:
        return contradictions <= 1
    return not contradictions and (old.age is None or new.age is None or abs(old.age - new.age) <= 1)


def _grouped(rows: Iterable[ListedRow], key: Callable[[ListedRow], Hashable]) -> dict[Hashable, list[ListedRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


class _Pairing:
    """Pairs rows off, the surest way first."""

    def __init__(self, new: Sequence[ListedRow], old: Sequence[ListedRow]) -> None:
        self.pairs: list[_Pair] = []
        self.new, self.old = list(new), list(old)

    def _take(self, pairs: list[_Pair]) -> None:
        taken = {id(row) for pair in pairs for row in pair}
        self.pairs += pairs
        self.new = [row for row in self.new if id(row) not in taken]
        self.old = [row for row in self.old if id(row) not in taken]

    def _groups(self, key: Callable[[ListedRow], Hashable]) -> Iterable[tuple[list[ListedRow], list[ListedRow]]]:
        """The rows on both sides that share a key, and are not known to be at different places."""
        olds = _grouped(self.old, key)
        for shared, new in _grouped(self.new, key).items():
            places = {row.place for row in new}
            if len(places) == 1:
                yield new, [row for row in olds.get(shared, ()) if not _differ(row.place, new[0].place)]
                continue
            old_at = _grouped(olds.get(shared, ()), lambda row: row.place)
            for place, here in _grouped(new, lambda row: row.place).items():
                yield here, old_at.get(place, [])

    def by_position(self, of_this_file: Sequence[ListedRow]) -> None:
        at = {row.position: row for row in of_this_file if row.position}
        self._take([_Pair(row, at[row.position]) for row in self.new if row.position in at])

    def by_content(self) -> None:
        for key in (lambda row: (row.content, row.location), lambda row: row.content):
            self._take([_Pair(*two) for new, old in self._groups(key) for two in zip(new, old, strict=False)])

    def by_identity(self) -> None:
        """Of several with the same items, it is known which is which only if their rows were alike."""
        pairs = []
        for new, old in self._groups(lambda row: row.who):
            if len({row.content for row in old}) == 1 and (len(new) == len(old) or new[0].is_complete):
                pairs += [_Pair(*two) for two in zip(new, old, strict=False)]
        self._take(pairs)

    def by_name(self) -> None:
        """Only where each of the two has no other candidate."""
        pairs = []
        for new, old in self._groups(lambda row: row.name):
            if max(len(new), len(old)) <= _MOST_COMPARED:
                possible = [_Pair(a, b) for a in new for b in old if not b.is_absent and may_continue(b, a)]
                rows = [id(row) for pair in possible for row in pair]
                pairs += [pair for pair in possible if rows.count(id(pair.new)) == rows.count(id(pair.old)) == 1]
        self._take(pairs)


def _paired(rows: Sequence[ListedRow], lists: Sequence[EarlierList]) -> _Pairing:
    pairing = _Pairing(rows, [row for each in lists for row in each.rows])
    pairing.by_position([row for each in lists if each.is_this_file for row in each.rows])
    pairing.by_content()
    pairing.by_identity()
    pairing.by_name()
    return pairing


def _evidence(pairs: Iterable[_Pair]) -> int:
    named = [pair for pair in pairs if pair.new.is_named]
    born_alike = any(new.birth_date and new.birth_date == old.birth_date for new, old in named)
    return _ENOUGH_EVIDENCE if born_alike else len(named)


def is_a_copy(rows: Sequence[ListedRow], earlier: EarlierList) -> bool:
    """Whether the rows are that list again: over half of the shorter of the two is in the other.

    Another ID's list counts only for someone who shows that they hold most of it. Otherwise a file of one name would
    tell whether that person is on it.
    """
    pairs = _paired(rows, [earlier]).pairs
    is_evident = _evidence(pairs) >= _ENOUGH_EVIDENCE
    if earlier.is_this_file:
        return is_evident or not any(_differ(new.place, old.place) for new, old in pairs)
    present = sum(not row.is_absent for row in earlier.rows)
    if not earlier.is_open_to_them:
        is_as_it_was = all((new.content, new.place) == (old.content, old.place) for new, old in pairs)
        return 2 * len(pairs) > present and (len(pairs) >= _ENOUGH_EVIDENCE or is_as_it_was)
    shorter, longer = sorted([len(rows), present])
    alike = [pair for pair in pairs if pair.new.who == pair.old.who]
    alike_and_here = sum(new.place == old.place for new, old in alike)
    return 2 * alike_and_here > shorter or 2 * len(alike) > longer or (is_evident and 2 * len(pairs) > shorter)


def _compared(new: ListedRow, old: ListedRow) -> Comparison:
    is_the_same = new.content == old.content and new.location in (None, old.location) and not old.is_absent
    return Comparison("same" if is_the_same else "changed", old)


def _as_listed_now(row: ListedRow, comparison: Comparison, again: bool) -> ListedRow:
    earlier = comparison.earlier
    if earlier is None:
        return row
    place = row.place or earlier.place
    if comparison.verdict == "same" and not again:
        return replace(earlier, position=row.position, place=place)
    return replace(
        row,
        place=place,
        location=row.location or comparison.kept_location(row),
        person=earlier.person if comparison.shares_the_key(row) else row.person,
        before=replace(earlier, position=row.position, before=None),
    )


def compare(
    rows: Sequence[ListedRow], copies: Sequence[EarlierList], again: bool = False
) -> tuple[dict[int, Comparison], list[ListedRow]]:
    """What is known of each position that is not simply new, and the one list that takes the place of the copies."""
    pairing = _paired(rows, copies)
    comparisons = {new.position: _compared(new, old) for new, old in pairing.pairs}
    left_over = {id(row) for row in pairing.old}
    not_in_the_file: list[ListedRow] = []
    for copy in copies:
        present = [row for row in copy.rows if not row.is_absent]
        # A few rows that are sent by themselves say nothing about the others.
        is_in_full = 2 * sum(id(row) not in left_over for row in present) > len(present)
        not_in_the_file += [
            replace(row, position=row.position if copy.is_this_file else 0, is_absent=row.is_absent or is_in_full)
            for row in copy.rows
            if id(row) in left_over
        ]
    gone = _grouped((row for row in pairing.old if row.is_named and not row.is_absent), lambda row: row.name)
    for row in pairing.new:
        if namesakes := [old for old in gone.get(row.name, [])[:_MOST_BOUND] if not _differ(old.place, row.place)]:
            comparisons[row.position] = Comparison("new", may_be=tuple(old.as_earlier() for old in namesakes))
    listed = [_as_listed_now(row, comparisons.get(row.position, NEW), again) for row in rows]
    return comparisons, listed + not_in_the_file
