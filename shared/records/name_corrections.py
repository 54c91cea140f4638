"""A corrected name joins two identity keys, and the mistaken name may be someone else's: a twin's, most likely.

So the merge holds only while every entry under the old key belongs to the person who was corrected. Otherwise the two
stay apart, and the entries that were made under the wrong name count as withdrawn.
"""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from shared.records.facts import Known, Merge, Pairing, Record, Withdrawal, latest_pairings


class Mistaken(NamedTuple):
    merge: Merge
    entries: set[UUID]

    def concerns(self, mark: Pairing) -> bool:
        return {mark.person, mark.other} == {self.merge.person, self.merge.other}


def _line_of(entry: UUID, records: Sequence[Record]) -> set[UUID]:
    """With the entries that follow from it, and those that it follows from."""
    links = [{record.id, record.follows} for record in records if record.follows]
    line = {entry}
    while more := {id for link in links if link & line for id in link} - line:
        line |= more
    return line


def under_another_persons_name(facts: Sequence[Known], pairings: Sequence[Pairing]) -> list[Mistaken]:
    renamings = [mark for mark in latest_pairings(pairings).values() if isinstance(mark, Merge) and mark.renames]
    if not renamings:
        return []
    withdrawn = {fact.entry for fact in facts if isinstance(fact, Withdrawal)}
    records = [fact for fact in facts if isinstance(fact, Record)]
    found = []
    for merge in renamings:
        line = _line_of(merge.entry, records)
        under_the_old_key = {record.id for record in records if record.person == merge.person}
        if under_the_old_key - line - withdrawn:
            found.append(Mistaken(merge, under_the_old_key & line))
    return found
