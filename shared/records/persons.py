"""People: identity keys, joined where an organiser has merged them."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar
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
from shared.records.name_corrections import under_another_persons_name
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
    # Of their entries, and of those of anyone with whom they share their restrictions.
    likenesses: list[Likeness]

    def identified(self, entry: E) -> E:
        """With what the entries merged with it say about who this is. The last may be of someone nobody could name."""
        if len(self.keys) == 1:
            return entry
        entries = [entry, *(record.entry for record in reversed(self.standing.history))]
        known = {
            field: [
                value for each in entries if (value := getattr(each, field)) and not is_placeholder(fold(str(value)))
            ]
            for field in IDENTIFYING_FIELDS
        }
        known["alias"] += [name for name in known["name"] if name_key(name) != name_key(known["name"][0])]
        return replace(entry, **{field: values[0] for field, values in known.items() if values})


def linked_keys(facts: Iterable[Known]) -> set[UUID]:
    """Whose facts are needed as well. A merge that was undone counts, since the other side must be worked out anew."""
    return {fact.other for fact in facts if isinstance(fact, Merge | MergeAhead)}


async def with_those_linked(keys: Iterable[UUID], read: Callable[[set[UUID]], Awaitable[Iterable[F]]]) -> list[F]:
    """What `read` gives about these keys, and about every key that they have been merged with."""
    found: list[F] = []
    wanted = set(keys)
    seen = set(wanted)
    while wanted:
        found += (some := list(await read(wanted)))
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
    """By each of their keys. The facts must include those of every linked key."""
    own = by_person(facts)
    pairings = [fact for fact in facts if isinstance(fact, Pairing)]
    decided = [mark for mark in pairings if not isinstance(mark, MergeAhead)]
    mistaken = under_another_persons_name(facts, decided)
    misnamed = {entry for each in mistaken for entry in each.entries}
    merged = _groups(
        [mark for mark in decided if not any(each.concerns(mark) for each in mistaken)], heed_distinctions=True
    )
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
