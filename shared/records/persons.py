"""People: identity keys, joined where an organiser has merged them."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from msgspec.structs import replace

from shared.japanese.folding import fold, is_placeholder
from shared.japanese.names import name_key
from shared.records.consent import Wishes, wishes_of
from shared.records.entry import IDENTIFYING_FIELDS, Entry
from shared.records.facts import (
    Distinction,
    Known,
    Merge,
    MergeAhead,
    Pairing,
    Record,
    Statement,
    by_person,
    latest_pairings,
    lone_entry,
)
from shared.records.identity import Likeness
from shared.records.name_corrections import find_mistaken_names
from shared.records.supersession import Standing, standing_of

E = TypeVar("E", bound=Entry)
F = TypeVar("F", bound=Known)
Groups = dict[UUID, frozenset[UUID]]


class Person(NamedTuple):
    keys: frozenset[UUID]
    # The key that stands for them all.
    lead: UUID
    facts: list[Known]
    standing: Standing
    wishes: Wishes
    # The likenesses of their entries, and of anyone with whom they share their restrictions.
    likenesses: list[Likeness]

    def fill_in_identity(self, entry: E) -> E:
        """Fills in who this is from the merged entries, since the last may be of someone nobody could name."""
        if len(self.keys) == 1:
            return entry
        entries: list[Entry] = [entry, *(record.entry for record in reversed(self.standing.history))]
        known = {field: _stated_values(entries, field) for field in IDENTIFYING_FIELDS}
        known["alias"] += [name for name in known["name"] if name_key(name) != name_key(known["name"][0])]
        return replace(entry, **{field: values[0] for field, values in known.items() if values})


def _stated_values(entries: Iterable[Entry], field: str) -> list[Any]:
    """Leaves out blanks, and placeholders such as 不明."""
    values = (getattr(entry, field) for entry in entries)
    return [value for value in values if value and not is_placeholder(fold(str(value)))]


def linked_keys(facts: Iterable[Known]) -> set[UUID]:
    """The other keys whose facts are needed. An undone merge counts, since its other side must be recomputed."""
    return {fact.other for fact in facts if isinstance(fact, Merge | MergeAhead)}


async def read_with_linked_keys(keys: Iterable[UUID], read: Callable[[set[UUID]], Awaitable[Iterable[F]]]) -> list[F]:
    """What `read` gives about these keys, and about every key that they have been merged with."""
    found: list[F] = []
    wanted = set(keys)
    seen = set(wanted)
    while wanted:
        some = list(await read(wanted))
        found += some
        wanted = linked_keys(some) - seen
        seen |= wanted
    return found


def _groups(pairings: Sequence[Pairing], heed_distinctions: bool) -> Groups:
    """A merge counts once the marks of both its sides are here, so that either side sees the same group.

    Merges made by different bodies may chain. One that would join two who were marked as two people is passed over.
    """
    latest = latest_pairings(pairings)
    apart = [pair for pair, mark in latest.items() if isinstance(mark, Distinction) and heed_distinctions]
    groups: Groups = {}
    for (a, b), mark in sorted(latest.items(), key=lambda item: (item[1].at, item[1].id)):
        if isinstance(mark, Merge | MergeAhead) and isinstance(latest.get((b, a)), Merge | MergeAhead):
            joined = groups.get(a, frozenset([a])) | groups.get(b, frozenset([b]))
            if not any(joined.issuperset(pair) for pair in apart):
                groups |= dict.fromkeys(joined, joined)
    return groups


def people_of(facts: Sequence[Known]) -> dict[UUID, Person]:
    """Returns each person under each of their keys. The facts must include those of every linked key."""
    own = by_person(facts)
    pairings = [fact for fact in facts if isinstance(fact, Pairing)]
    decided = [mark for mark in pairings if not isinstance(mark, MergeAhead)]
    mistaken = find_mistaken_names(facts, decided)
    misnamed = {entry for each in mistaken for entry in each.entries}
    for correction in mistaken:
        decided = [mark for mark in decided if not correction.concerns(mark)]
    merged = _groups(decided, heed_distinctions=True)
    # What one of them withholds is withheld of all, even before the merge has been reported.
    bound = _groups(pairings, heed_distinctions=False)
    people: dict[UUID, Person] = {}
    for key, about in own.items():
        if lone_entry(about):
            standing = standing_of(about)
            likenesses = [record.likeness for record in standing.history]
            people[key] = Person(frozenset([key]), key, about, standing, wishes_of(about, standing), likenesses)
            continue
        if key in people:
            continue
        keys = merged.get(key) or frozenset([key])
        about = [fact for each in sorted(keys) for fact in own[each]]
        restricting = [
            fact.statement() if isinstance(fact, Record) else fact
            for each in sorted(bound.get(key, keys) - keys)
            for fact in own[each]
            if not isinstance(fact, Pairing)
        ]
        standing = standing_of(about, misnamed)
        lead = min((fact.person for fact in about if isinstance(fact, Record)), default=min(keys))
        likenesses = [
            each.likeness for each in (*standing.history, *restricting) if isinstance(each, Record | Statement)
        ]
        wishes = wishes_of(about + restricting, standing)
        people |= dict.fromkeys(keys, Person(keys, lead, about, standing, wishes, likenesses))
    return people
