"""A few items of a profile, by which most housemates and namesakes are ruled out before anything costly is compared."""

from datetime import date

from msgspec import Struct

from shared.matching.evidence import WEIGHTS, compare_dates, compare_sexes, is_plain
from shared.matching.profiles import Profile
from shared.matching.suspects import THRESHOLD
from shared.records.entry import Sex


class Outline(Struct, frozen=True, array_like=True, gc=False):
    birth_date: date | None
    sex: Sex | None
    # For each form of the name, the sum of its characters, which is the same in any word order.
    # Empty if the name is not a plain one, and so may be like any other.
    name_sums: tuple[int, ...]
    address: str | None
    town: str
    is_described: bool


def outline_of(profile: Profile) -> Outline:
    name = profile.name
    forms = (*name.written, *name.reading) if is_plain(name) and not name.foreign else ()
    return Outline(
        profile.birth_date,
        profile.sex,
        tuple({sum(map(ord, form)) for form in forms}),
        profile.address,
        profile.place.town if profile.place else "",
        bool(profile.description),
    )


def _most_for_names(a: Outline, b: Outline) -> int:
    if a.name_sums and b.name_sums and set(a.name_sums).isdisjoint(b.name_sums):
        return WEIGHTS["name_slip"]
    return WEIGHTS["same_name"]


def _most_for_addresses(a: Outline, b: Outline) -> int:
    """Towns that are one slip apart have a character in common."""
    if a.town != b.town and a.address != b.address and set(a.town).isdisjoint(b.town):
        return WEIGHTS["address_in_part"]
    return WEIGHTS["same_address"]


def may_be_suspects(a: Outline, b: Outline) -> bool:
    """False only if `suspects.suspicion` would find nothing, from either side."""
    if not (a.birth_date and b.birth_date) or (a.is_described and b.is_described):
        return True
    known = WEIGHTS[compare_dates(a.birth_date, b.birth_date)] + WEIGHTS[compare_sexes(a.sex, b.sex)]
    return known + _most_for_names(a, b) + _most_for_addresses(a, b) >= THRESHOLD
