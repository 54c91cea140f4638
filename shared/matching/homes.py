"""Whether the address that someone gives for a person agrees with the one on record."""

import re
from typing import Literal

from shared.japanese.addresses import address_key, read_address
from shared.japanese.places import Place, place_of
from shared.matching.evidence import compare_places
from shared.records.entry import Entry
from shared.records.terms import entry_passes, tests_for

# `within`: the record lies in the municipality or town that was given. `unknown`: they neither agree nor contradict.
Agreement = Literal["whole", "within", "unknown", "other"]

_PREFECTURE = re.compile("東京都|北海道|京都府|大阪府|[^\\d市区町村]{2,3}県")
_CHOME = re.compile(r"[\d一二三四五六七八九十]+\s*[丁町]目")
_HOUSE_NUMBER = re.compile(r"\d(?!\d|番町|条|部|地割|線)")
# A room's number has three digits or more.
_MORE_OF_THE_HOUSE_NUMBER = re.compile(r"-\d{1,2}(?!\d)")


def is_whole(address: str) -> bool:
    """It names a house. The numbers in 三井町, 北1条 and 3丁目 name only a neighbourhood."""
    return _HOUSE_NUMBER.search(read_address(_CHOME.sub("", address))[2]) is not None


def _regions(place: Place) -> tuple[str, ...]:
    """Its municipalities or, where none is named, its prefecture."""
    prefecture = _PREFECTURE.match(place.rest)
    return place.municipalities or ((prefecture[0],) if prefecture else ())


def _lie_apart(a: Place, b: Place) -> bool:
    if a.ward and b.ward and a.ward != b.ward:
        return True
    if not (_regions(a) and _regions(b)) or a.doubtful or b.doubtful:
        return False
    return not any(x.startswith(y) or y.startswith(x) for x in _regions(a) for y in _regions(b))


def compare_homes(address: str, entry: Entry) -> Agreement:
    if not entry.address:
        return "unknown"
    if entry_passes(entry, [tests_for("address", address, whole=True)]):
        return "whole" if is_whole(address) else "within"
    asked, held = place_of(address), place_of(entry.address)
    if _lie_apart(asked, held):
        return "other"
    if address_key(address) is None:
        is_a_region = bool(asked.municipalities) or _PREFECTURE.fullmatch(asked.rest)
        if is_a_region:
            return "within" if set(_regions(asked)) & set(_regions(held)) or held.municipalities else "unknown"
        return "within" if asked.rest and asked.rest in "".join([*held.municipalities, held.town]) else "unknown"
    if address_key(entry.address) is None:
        return "unknown"
    finding = compare_places(asked, held)
    if finding == "address_in_part" and len(asked.numbers) < len(held.numbers):
        return "within"
    return "unknown" if finding in ("address_in_part", "address_variant") else "other"


def _stops_short(asked: Place, held: Place) -> bool:
    """Whether the address asked for leaves out part of the house number. Only a building or room may be left out."""
    if len(asked.numbers) >= len(held.numbers):
        return False
    left_out = re.split(r"\d+", held.rest, maxsplit=len(asked.numbers))[-1]
    return _MORE_OF_THE_HOUSE_NUMBER.match(left_out) is not None or (len(asked.numbers) == 1 and left_out[0] == "-")


def contradicts_for_the_public(address: str, entry: Entry) -> bool:
    """The municipality or the whole address counts, and nothing between, so that nobody can find a home by steps."""
    if not entry.address:
        return False
    asked, held = place_of(address), place_of(entry.address)
    if not is_whole(address):
        return _lie_apart(asked, held)
    return compare_homes(address, entry) == "other" or _stops_short(asked, held)
