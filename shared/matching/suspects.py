"""Suspects: pairs that may be one person, which only a person merges."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from math import log2
from typing import Generic, NamedTuple, TypeVar

from shared.matching.evidence import FINDINGS, compare_addresses, compare_births, compare_names
from shared.matching.profiles import Profile, address_block, blocks_of, name_blocks
from shared.problems import Language

# A block with more members than this is not compared within, so the work for one entry is bounded.
CROWD = 50
_THRESHOLD = 12
_MOST_FOR_ONE_ENTRY = 10
_HOUSEHOLD = 8

K = TypeVar("K", bound=Hashable)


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
    names = compare_names(a.name, b.name)
    if names is None:
        return None
    birth, address = compare_births(a, b), compare_addresses(a, b)
    sex = "sex_missing" if not (a.sex and b.sex) else "same_sex" if a.sex == b.sex else "other_sex"
    findings = [*names, birth, sex, address, *["same_description"] * (a.description == b.description != "")]
    score = float(sum(FINDINGS[code].weight for code in findings))
    if FINDINGS[names[0]].weight > 6 and (commonness := log2(max(1, namesakes - 1)) + (a.name.common or b.name.common)):
        score -= commonness
        findings += ["common_name"] * (namesakes > 3 or a.name.common or b.name.common)
    if FINDINGS[address].weight > 2 and neighbours > _HOUSEHOLD:
        score -= 6 if neighbours > CROWD else log2(neighbours / _HOUSEHOLD)
        findings.append("crowded_address")
    # The guideline always highlights these (図4-7).
    if score < _THRESHOLD and (names[0], birth) != ("same_name", "same_birth_date"):
        return None
    return Suspicion(round(score, 1), findings)


def suspects_of(member: Member[K], blocks: Mapping[str, Sequence[Member[K]]]) -> list[tuple[K, Suspicion]]:
    """The likeliest first. A block need list no more than one member past a crowd."""
    profile = member.profile

    def count(names: Iterable[str]) -> int:
        sizes = (
            len(block) if len(block) > CROWD else len({each.person for each in block})
            for block in (blocks.get(name, ()) for name in names)
        )
        return min(next(sizes, 0), CROWD + 1)

    others = {
        id(other): other
        for name in blocks_of(profile)
        if len(block := blocks.get(name, ())) <= CROWD
        for other in block
        if other.person != member.person
    }
    if not others:
        return []
    namesakes, neighbours = count(name_blocks(profile.name)), count([address_block(profile)])
    best: dict[K, Suspicion] = {}
    for person, other in others.values():
        if found := suspicion(profile, other, namesakes, neighbours):
            best[person] = max(found, best.get(person, found))
    return sorted(best.items(), key=lambda item: -item[1].score)[:_MOST_FOR_ONE_ENTRY]


def suspects_among(members: Iterable[Member[K]]) -> Iterator[tuple[K, K, Suspicion]]:
    """Each pair of people once."""
    distinct = list(dict.fromkeys(members))
    blocks: dict[str, list[Member[K]]] = {}
    for member in distinct:
        for name in blocks_of(member.profile):
            blocks.setdefault(name, []).append(member)
    best: dict[frozenset[K], tuple[K, K, Suspicion]] = {}
    for member in distinct:
        for other, found in suspects_of(member, blocks):
            pair = frozenset([member.person, other])
            if pair not in best or best[pair][2] < found:
                best[pair] = member.person, other, found
    yield from best.values()
