"""Whose hiding covers whom, among any number of people who share a name.

Comparing each with each would cost the square of their number. This looks them up by birth date or address instead,
and agrees with `may_be_the_same`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from itertools import chain
from typing import NamedTuple
from uuid import UUID

from shared.records.entry import Sex
from shared.records.identity import Likeness, Name, names_alike

_SEXES: tuple[Sex | None, ...] = ("male", "female", "other", None)


class _HiderGroup(NamedTuple):
    """Those who hide under one name, and are of one sex."""

    name: Name
    sex: Sex | None
    has_birth_date: bool


def _pieces_among(address: str, others: Collection[str], lengths: Iterable[int]) -> Iterator[str]:
    for length in lengths:
        for start in range(len(address) - length + 1):
            if (piece := address[start : start + length]) in others:
                yield piece


def _overlapping_addresses(these: Collection[str], those: Collection[str]) -> dict[str, set[str]]:
    """For each of these addresses, those that are a part of it, or that it is a part of."""
    found: dict[str, set[str]] = defaultdict(set)
    these_lengths, those_lengths = set(map(len, these)), set(map(len, those))
    for this in these:
        found[this].update(_pieces_among(this, those, those_lengths))
    for that in those:
        for this in _pieces_among(that, these, these_lengths):
            found[this].add(that)
    return found


class HiderIndex:
    """Finds the hiders whom a person may be. It is given everyone in advance, to match addresses in one pass."""

    def __init__(self, hiders: Mapping[UUID, Collection[Likeness]], asked_about: Iterable[Likeness]) -> None:
        self._by_birth_date: dict[tuple[Name, date], list[UUID]] = defaultdict(list)
        self._by_address: dict[_HiderGroup, dict[str, list[UUID]]] = {}
        for key, likenesses in hiders.items():
            for likeness in likenesses:
                self._add(key, likeness)
        # Nearly everyone asked about has none of these, and is passed over at once.
        self._names = names_alike(likeness for likenesses in hiders.values() for likeness in likenesses)
        theirs = {address for group in self._by_address.values() for address in group if address}
        self._overlapping_addresses = (
            _overlapping_addresses(self._addresses_to_match(asked_about), theirs) if theirs else {}
        )

    def _add(self, key: UUID, likeness: Likeness) -> None:
        for name in likeness.names:
            if likeness.birth_date:
                self._by_birth_date[name, likeness.birth_date].append(key)
            group = self._by_address.setdefault(_HiderGroup(name, likeness.sex, bool(likeness.birth_date)), {})
            group.setdefault(likeness.address or "", []).append(key)

    def _addresses_to_match(self, likenesses: Iterable[Likeness]) -> set[str]:
        return {each.address for each in self._named_alike(likenesses) if each.address and any(self._groups_for(each))}

    def _named_alike(self, likenesses: Iterable[Likeness]) -> list[Likeness]:
        return [each for each in likenesses if not self._names.isdisjoint(each.names)]

    def _groups_for(self, likeness: Likeness) -> Iterator[dict[str, list[UUID]]]:
        """The hiders to compare by address: either lacks a birth date, and their sexes do not contradict."""
        sexes = (likeness.sex, None) if likeness.sex else _SEXES
        for name in sorted(names_alike([likeness])):
            for sex in sexes:
                for has_birth_date in (False,) if likeness.birth_date else (False, True):
                    if group := self._by_address.get(_HiderGroup(name, sex, has_birth_date)):
                        yield group

    def _matching_hiders(self, likeness: Likeness) -> Iterator[UUID]:
        if likeness.birth_date:
            for name in sorted(names_alike([likeness])):
                yield from self._by_birth_date.get((name, likeness.birth_date), ())
        for group in self._groups_for(likeness):
            addresses = (
                chain(self._overlapping_addresses.get(likeness.address, ()), [""]) if likeness.address else group
            )
            for address in addresses:
                yield from group.get(address, ())

    def find_hiders(self, likenesses: Iterable[Likeness], distinct_from: Collection[UUID], most: int) -> list[UUID]:
        """Some of the hiders whom this person may be."""
        found: dict[UUID, None] = {}
        if not (self._names and (named_alike := self._named_alike(likenesses))):
            return []
        for key in chain.from_iterable(map(self._matching_hiders, dict.fromkeys(named_alike))):
            if key not in distinct_from:
                found[key] = None
                if len(found) == most:
                    break
        return list(found)


def only_birth_date(likenesses: Iterable[Likeness]) -> date | None:
    """The birth date, if they all give the same one. Nobody who has only another date can be this person."""
    dates = {likeness.birth_date for likeness in likenesses}
    return dates.pop() if len(dates) == 1 else None
