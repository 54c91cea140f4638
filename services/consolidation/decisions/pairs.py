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
        self._person, self._other_person = people[ours.person], people[theirs.person]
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

    def _undo_steps(self, marks: list[Pairing], but_the_chosen: bool = False) -> list[Step]:
        kept = {self._key, self._other_key} if but_the_chosen else set()
        pairs = {_sides(mark) for mark in marks if {mark.person, mark.other} != kept}
        return [Step(Reconsideration, sides) for sides in pairs]

    def _marks_joining_them(self) -> list[Pairing]:
        """Their merge or, if others joined them, this entry's merges. Also the distinctions made through a merge."""
        merges = self._in_force(Merge, [self._key], [self._other_key])
        if not merges:
            merges = self._in_force(Merge, [self._key], self._person.keys)
        return merges + [
            mark
            for mark in self._latest
            if isinstance(mark, Distinction) and mark.through_a_merge and mark.person in self._person.keys
        ]

    def merge(self) -> list[Step]:
        # One that stands here is made again, since a higher tier may have undone it.
        if self._person is self._other_person and not self._in_force(Merge, [self._key], [self._other_key]):
            return []
        if not (self._person.standing.history and self._other_person.standing.history):
            raise not_applicable(_("A withdrawn entry cannot be merged."))
        if len(self._person.keys | self._other_person.keys) > _MOST_MERGED:
            raise not_applicable(
                _(
                    "One person may be merged from {most_merged} spellings at most. "
                    "Withdraw those that are not needed.",
                    most_merged=_MOST_MERGED,
                )
            )
        in_the_way = self._in_force(Distinction, self._person.keys, self._other_person.keys)
        return [*self._undo_steps(in_the_way, but_the_chosen=True), Step(Merge, self._chosen)]

    def distinguish(self) -> list[Step]:
        if self._person is self._other_person:
            return [*self._undo_steps(self._marks_joining_them(), but_the_chosen=True), Step(Distinction, self._chosen)]
        steps = []
        for a in self._person.keys & self._entries.keys():
            for b in self._other_person.keys & self._entries.keys():
                if (a, b) != (self._key, self._other_key) and not self._in_force(Distinction, [a], [b]):
                    sides = frozenset([Side(self._entries[a], a), Side(self._entries[b], b)])
                    steps.append(Step(partial(Distinction, through_a_merge=True), sides))
        return [*steps, Step(Distinction, self._chosen)]

    def undo(self) -> list[Step]:
        if self._person is self._other_person:
            return self._undo_steps(self._marks_joining_them())
        marks = self._in_force(Distinction, self._person.keys, self._other_person.keys)
        marks += self._in_force(Merge, self._person.keys, self._other_person.keys)
        if marks:
            return self._undo_steps(marks)
        raise not_applicable(_("These two are neither merged nor marked as two people."))
