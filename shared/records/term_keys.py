"""Keys by which PostgreSQL finds the few people who have a whole name or a birth date.

Different terms may share a key, so whoever is found by one is checked against the terms or the rules.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from zlib import crc32

from shared.records.identity import KINDS_ALIKE, Likeness, Name
from shared.records.terms import Test

_KINDS_OF_NAME = {"name": "name", "reordered": "name", "from_kana": "sound", "from_latin": "sound"}
# A record without these is not ruled out by them.
_KEYED_WHEN_LACKING = ("name", "birth_date")
_KEYED_SLOTS = (*_KINDS_OF_NAME, "birth_date", "lacks")


@lru_cache(maxsize=100)
def _seeds(incident: str) -> dict[str, int]:
    return {slot: crc32(f"{incident}\n{_KINDS_OF_NAME.get(slot, slot)}\n".encode()) for slot in _KEYED_SLOTS}


def keys_of_names(incident: str, names: Iterable[Name]) -> set[int]:
    """A name's characters are sorted, so that every word order has the one key."""
    seeds = _seeds(incident)
    return {crc32("".join(sorted(form)).encode(), seeds[slot]) >> 1 for slot, form in names}


def _is_keyed(slot: str, form: str) -> bool:
    return form in _KEYED_WHEN_LACKING if slot == "lacks" else slot in _KEYED_SLOTS


def _keys(incident: str, terms: list[tuple[str, str]]) -> set[int]:
    seeds = _seeds(incident)
    others = {crc32(form.encode(), seeds[slot]) >> 1 for slot, form in terms if slot not in _KINDS_OF_NAME}
    return keys_of_names(incident, (term for term in terms if term[0] in _KINDS_OF_NAME)) | others


def keys_of(incident: str, terms: Mapping[str, Sequence[str]]) -> set[int]:
    return _keys(
        incident, [(slot, form) for slot in _KEYED_SLOTS for form in terms.get(slot, ()) if _is_keyed(slot, form)]
    )


def keys_for(incident: str, tests: Sequence[Test]) -> set[int] | None:
    """Anyone who passes one of the tests has one of these keys. None if the tests cannot be put as keys."""
    if all(test.whole and _is_keyed(test.slot, test.text) for test in tests):
        return _keys(incident, [(test.slot, test.text) for test in tests])
    return None


def _name_seeds(incident: str) -> dict[str, int]:
    return {kind: crc32(f"{incident}\n{kind}\n\n".encode()) for kind in _KINDS_OF_NAME}


def name_numbers(incident: str, names: Iterable[Name]) -> set[int]:
    """The numbers under which the table `hiders` lists these names."""
    seeds = _name_seeds(incident)
    return {crc32(form.encode(), seeds[kind]) >> 1 for kind, form in names}


def numbers_of_names_alike(incident: str, likenesses: Iterable[Likeness]) -> set[int]:
    """The `name_numbers` of `names_alike`, in one pass."""
    seeds = _name_seeds(incident)
    seeds_alike = {}
    for kind, others in KINDS_ALIKE.items():
        seeds_alike[kind] = [seeds[other] for other in others]
    numbers = set()
    for each in likenesses:
        for kind, form in each.names:
            for seed in seeds_alike[kind]:
                numbers.add(crc32(form.encode(), seed) >> 1)
    return numbers
