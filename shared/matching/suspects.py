"""Suspects: pairs that may be one person, which only a person merges."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from math import log2
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from shared.matching.evidence import (
    FINDINGS,
    WEIGHTS,
    are_plainly_two,
    compare_addresses,
    compare_births,
    compare_names,
    compare_sexes,
)
from shared.matching.profiles import Profile, address_block, name_blocks
from shared.translations.languages import Language

# A block with more members than this is not compared within, so the work for one entry is bounded.
CROWD = 50
THRESHOLD = 12
_MOST_FOR_ONE_ENTRY = 10
_HOUSEHOLD = 8

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


class Suspicion(NamedTuple):
    score: float
    findings: list[str]


class Member(NamedTuple, Generic[K]):
    person: K
    profile: Profile


def in_words(findings: Iterable[str], language: Language) -> list[str]:
    return [FINDINGS[code].phrase.say(language) for code in findings]


def suspicion(a: Profile, b: Profile, namesakes: int = 2, neighbours: int = 2) -> Suspicion | None:
    """The counts are of all who go by the name, and all who give the address."""
    birth = compare_births(a, b)
    sex = compare_sexes(a.sex, b.sex)
    described = ["same_description"] if a.description == b.description != "" else []
    # Most pairs are housemates or namesakes, and fall short whatever the costlier comparisons would say.
    needed = THRESHOLD - WEIGHTS[birth] - WEIGHTS[sex] - WEIGHTS["same_description"] * len(described)
    if needed > WEIGHTS["same_name"] + WEIGHTS["same_address"]:
        return None
    address = compare_addresses(a, b)
    needed -= WEIGHTS[address]
    if needed > WEIGHTS["same_name"] or (needed > WEIGHTS["name_slip"] and are_plainly_two(a.name, b.name)):
        return None
    if (names := compare_names(a.name, b.name)) is None:
        return None
    findings = [*names, birth, sex, address, *described]
    score = float(sum(map(WEIGHTS.__getitem__, findings)))
    if WEIGHTS[names[0]] > 6:
        is_common = a.name.common or b.name.common
        score -= log2(max(1, namesakes - 1)) + (1 if is_common else 0)
        if namesakes > 3 or is_common:
            findings.append("common_name")
    if WEIGHTS[address] > 2 and neighbours > _HOUSEHOLD:
        score -= 6 if neighbours > CROWD else log2(neighbours / _HOUSEHOLD)
        findings.append("crowded_address")
    # The guideline always highlights these (図4-7).
    if score < THRESHOLD and (names[0], birth) != ("same_name", "same_birth_date"):
        return None
    return Suspicion(round(score, 1), findings)


def headcount(block: Sequence[T], person_of: Callable[[T], Hashable]) -> int:
    """How many people a block holds. Every crowd counts as one past the limit."""
    return CROWD + 1 if len(block) > CROWD else len(set(map(person_of, block)))


def likeliest(
    profile: Profile, others: Iterable[Member[K]], people_in: Callable[[str], int]
) -> list[tuple[K, Suspicion]]:
    """The likeliest first. `people_in` gives the headcount of one of the profile's blocks, by its name."""
    names = name_blocks(profile.name)
    namesakes = people_in(names[0]) if names else 0
    neighbours = people_in(address_block(profile))
    best: dict[K, Suspicion] = {}
    for person, other in others:
        if found := suspicion(profile, other, namesakes, neighbours):
            best[person] = max(found, best.get(person, found))
    return sorted(best.items(), key=lambda item: -item[1].score)[:_MOST_FOR_ONE_ENTRY]


def suspects_of(member: Member[K], blocks: Mapping[str, Sequence[Member[K]]]) -> list[tuple[K, Suspicion]]:
    """The likeliest first. `blocks` are the member's own, and need list no more than one member past a crowd."""
    others = {
        id(other): other
        for block in blocks.values()
        if len(block) <= CROWD
        for other in block
        if other.person != member.person
    }
    if not others:
        return []
    return likeliest(
        member.profile, others.values(), lambda name: headcount(blocks.get(name, ()), attrgetter("person"))
    )
