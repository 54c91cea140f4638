"""A corrected name joins two identity keys, and the mistaken name may be someone else's: a twin's, most likely.

So the merge holds only while every entry under the old key belongs to the person who was corrected. Otherwise the two
stay apart, and the entries that were made under the wrong name count as withdrawn.
"""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from shared.records.facts import Known, Merge, Pairing, Record, Withdrawal, latest_pairings


class MistakenName(NamedTuple):
    merge: Merge
    entries: set[UUID]

    def concerns(self, mark: Pairing) -> bool:
        return {mark.person, mark.other} == {self.merge.person, self.merge.other}


def _chain_of(entry: UUID, records: Sequence[Record]) -> set[UUID]:
    """The entry, those that follow from it, and those that it follows from."""
    links = [{record.id, record.follows} for record in records if record.follows]
    chain = {entry}
    while more := {id for link in links if link & chain for id in link} - chain:
        chain |= more
    return chain


def find_mistaken_names(facts: Sequence[Known], pairings: Sequence[Pairing]) -> list[MistakenName]:
    renamings = [mark for mark in latest_pairings(pairings).values() if isinstance(mark, Merge) and mark.renames]
    if not renamings:
        return []
    withdrawn = {fact.entry for fact in facts if isinstance(fact, Withdrawal)}
    records = [fact for fact in facts if isinstance(fact, Record)]
    found = []
    for merge in renamings:
        chain = _chain_of(merge.entry, records)
        under_the_old_key = {record.id for record in records if record.person == merge.person}
        if under_the_old_key - chain - withdrawn:
            found.append(MistakenName(merge, under_the_old_key & chain))
    return found
