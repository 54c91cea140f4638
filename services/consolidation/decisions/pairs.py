"""What it takes to merge two people, to mark them as two, or to undo either. Pure functions."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple
from uuid import UUID

from shared.problems import not_applicable
from shared.records.facts import AnyMark, Distinction, Fact, Merge, Pairing, Reconsideration, Record, latest_pairings
from shared.records.persons import people_of
from shared.translations.phrases import _

_MOST_MERGED = 50


class Side(NamedTuple):
    entry: UUID
    person: UUID


class Step(NamedTuple):
    """Each side gets a mark of this kind."""

    kind: Callable[..., AnyMark]
    sides: frozenset[Side]


def _sides(mark: Pairing) -> frozenset[Side]:
    return frozenset([Side(mark.entry, mark.person), Side(mark.other_entry, mark.other)])


class Pair:
    def __init__(self, facts: Sequence[Fact], ours: Record, theirs: Record) -> None:
        if ours.person == theirs.person:
            raise not_applicable(
                _("Entries with the same four items are always one person. Withdraw a mistaken one and enter it anew.")
            )
        people = people_of(facts)
        self._key, self._other_key = ours.person, theirs.person
        self._we, self._they = people[ours.person], people[theirs.person]
        self._chosen = frozenset([Side(ours.id, ours.person), Side(theirs.id, theirs.person)])
        self._entries = {fact.person: fact.id for fact in facts if isinstance(fact, Record)}
        self._latest = latest_pairings(facts).values()

    def _in_force(self, kind: type[Pairing], ours: Collection[UUID], theirs: Collection[UUID]) -> list[Pairing]:
        return [
            mark
            for mark in self._latest
            if isinstance(mark, kind)
            and ((mark.person in ours and mark.other in theirs) or (mark.other in ours and mark.person in theirs))
        ]

    def _undone(self, marks: list[Pairing], but_the_chosen: bool = False) -> list[Step]:
        kept = {self._key, self._other_key} if but_the_chosen else set()
        return [Step(Reconsideration, each) for each in {_sides(m) for m in marks if {m.person, m.other} != kept}]

    def _holding_them_together(self) -> list[Pairing]:
        """Their merge or, if they were joined through others, this entry's merges. And what came through a merge."""
        merges = self._in_force(Merge, [self._key], [self._other_key]) or self._in_force(
            Merge, [self._key], self._we.keys
        )
        return merges + [
            mark
            for mark in self._latest
            if isinstance(mark, Distinction) and mark.through_a_merge and mark.person in self._we.keys
        ]

    def merge(self) -> list[Step]:
        # One that stands here is made again, since a higher tier may have undone it.
        if self._we is self._they and not self._in_force(Merge, [self._key], [self._other_key]):
            return []
        if not (self._we.standing.history and self._they.standing.history):
            raise not_applicable(_("A withdrawn entry cannot be merged."))
        if len(self._we.keys | self._they.keys) > _MOST_MERGED:
            raise not_applicable(
                _(
                    "One person may be merged from {most_merged} spellings at most. "
                    "Withdraw those that are not needed.",
                    most_merged=_MOST_MERGED,
                )
            )
        in_the_way = self._in_force(Distinction, self._we.keys, self._they.keys)
        return [*self._undone(in_the_way, but_the_chosen=True), Step(Merge, self._chosen)]

    def distinguish(self) -> list[Step]:
        if self._we is self._they:
            return [*self._undone(self._holding_them_together(), but_the_chosen=True), Step(Distinction, self._chosen)]
        others = [
            Step(partial(Distinction, through_a_merge=True), frozenset(Side(self._entries[key], key) for key in (a, b)))
            for a in self._we.keys & self._entries.keys()
            for b in self._they.keys & self._entries.keys()
            if (a, b) != (self._key, self._other_key) and not self._in_force(Distinction, [a], [b])
        ]
        return [*others, Step(Distinction, self._chosen)]

    def undo(self) -> list[Step]:
        if self._we is self._they:
            return self._undone(self._holding_them_together())
        if marks := [
            mark for kind in (Distinction, Merge) for mark in self._in_force(kind, self._we.keys, self._they.keys)
        ]:
            return self._undone(marks)
        raise not_applicable(_("These two are neither merged nor marked as two people."))
