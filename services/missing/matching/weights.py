"""How likely it is that an entry is of the person whom a report is about. Pure functions.

Names, dates and addresses are compared by `shared.matching.evidence`, and weigh the same as there unless this file says
otherwise. A report is hearsay, so an age may be off, and it has a district in place of an address.
"""

import re
from difflib import SequenceMatcher
from enum import IntEnum
from itertools import product
from typing import NamedTuple

from services.missing.matching.other_names import with_former_names
from services.missing.matching.readings import compare_by_dictionary
from services.missing.matching.sought import Sought
from shared.japanese.ages import YEARS_OF_LEEWAY
from shared.japanese.folding import KANJI, fold, loosen
from shared.japanese.places import Place, place_of
from shared.matching import evidence
from shared.matching.evidence import Finding, compare_addresses, compare_dates, compare_names, compare_sexes
from shared.matching.names import Name
from shared.matching.profiles import Profile, possible_birth_years
from shared.records.criteria import features_of
from shared.translations.phrases import Phrase, _


def _reweighed(code: str, weight: int) -> dict[str, Finding]:
    return {code: evidence.FINDINGS[code]._replace(weight=weight)}


FINDINGS = evidence.FINDINGS | {
    "name_may_be_read_so": Finding(12, _("The name in kanji may have that reading")),
    "name_slip_read_alike": Finding(10, _("One character of the name differs, and may be read the same")),
    "name_may_be_read_alike": Finding(6, _("The names are written differently, and may be read the same")),
    "reading_slip": Finding(3, _("The name in kanji may have that reading, but for one character")),
    "surname_may_be_read_so": Finding(-1, _("The surname may have that reading")),
    **_reweighed("name_like_a_twins", 2),
    **_reweighed("other_surname", -5),
    **_reweighed("name_missing", -8),
    **_reweighed("other_reading", -2),
    **_reweighed("birth_date_slip", 5),
    **_reweighed("birth_date_close", 4),
    **_reweighed("other_birth_date", -6),
    **_reweighed("age_agrees", 4),
    "age_close": Finding(3, _("The ages are within three years")),
    "age_near": Finding(1, _("The ages are within five years")),
    "age_off": Finding(-2, _("The ages are up to ten years apart")),
    "other_age": Finding(-9, _("The ages are over ten years apart")),
    "other_generation": Finding(-15, _("The ages are over twenty years apart")),
    "age_missing": Finding(0, _("An age is missing")),
    **_reweighed("same_address", 12),
    **_reweighed("address_variant", 12),
    **_reweighed("address_slip", 10),
    "same_district": Finding(9, _("Same district")),
    "district_in_part": Finding(8, _("One district is a part of the other")),
    "same_municipality": Finding(4, _("Same municipality")),
    "other_district": Finding(0, _("Another district of the same municipality")),
    "other_municipality": Finding(-3, _("Another municipality")),
    "no_name": Finding(2, _("The record has no name")),
    "sex_agrees": Finding(3, _("Same sex")),
    "found_in_the_district": Finding(6, _("Found in their district, or where they were last seen")),
    "found_in_the_municipality": Finding(3, _("Found in their municipality")),
    "feature_shared": Finding(4, _("The descriptions have a feature in common")),
    "features_shared": Finding(8, _("The descriptions have several features in common")),
}
THRESHOLD = 9
_BEST_NAME = FINDINGS["same_name"].weight
# From this weight, two names are one name but for how it is written.
_ALIKE = 6
# From this weight, the name alone makes a candidate if nothing contradicts it.
_THE_SAME = 11
_AGES_APART = ((0, "age_agrees"), (3, "age_close"), (5, "age_near"), (YEARS_OF_LEEWAY, "age_off"), (20, "other_age"))
_CONTRADICTIONS = frozenset(["other_birth_date", "other_age", "other_generation", "other_sex"])
_NOT_WORTH_SAYING = frozenset(["age_missing", "sex_missing", "address_missing"])
_AGE_OR_SEX = re.compile(r".*\d[歳才代].*|[男女]性?")
_TWO_KANJI = re.compile(f"[{KANJI}]{{2}}")


class NameMatch(IntEnum):
    NO_NAME = 0
    NEAR = 1
    ALIKE = 2


class Likelihood(NamedTuple):
    score: int
    # The one about the name comes first.
    findings: list[str]

    @property
    def name_match(self) -> NameMatch:
        if self.findings[0] == "no_name":
            return NameMatch.NO_NAME
        return NameMatch.ALIKE if FINDINGS[self.findings[0]].weight >= _ALIKE else NameMatch.NEAR

    @property
    def reasons(self) -> list[Phrase]:
        return [FINDINGS[code].phrase for code in self.findings if code not in _NOT_WORTH_SAYING]


def _total(findings: list[str]) -> int:
    return sum(FINDINGS[code].weight for code in findings)


def _compare_ages(a: Profile, b: Profile) -> str:
    first, second = possible_birth_years(a), possible_birth_years(b)
    if not first or not second:
        return "age_missing"
    apart = max(0, first[0] - second[1], second[0] - first[1])
    finding = next((code for most, code in _AGES_APART if apart <= most), "other_generation")
    if not (a.birth_date and b.birth_date):
        return finding
    by_date = compare_dates(a.birth_date, b.birth_date)
    return finding if by_date == "other_birth_date" and apart > YEARS_OF_LEEWAY else by_date


def _compare_districts(district: Place, held: Place) -> str:
    if held.municipalities and not held.doubtful and set(district.municipalities).isdisjoint(held.municipalities):
        return "other_municipality"
    if not (district.rest and held.rest):
        return "same_municipality" if held.municipalities else "address_missing"
    after = held.rest.removeprefix(district.rest)
    if after != held.rest and (not after or after[0].isdigit()):
        return "same_district"
    if (len(district.rest) > 1 and district.rest in held.rest) or (len(held.town) > 1 and held.town in district.rest):
        return "district_in_part"
    return "other_district" if held.municipalities else "address_missing"


def _compare_homes(sought: Sought, held: Profile) -> str:
    if held.place is None:
        return "address_missing"
    own = sought.profile.place
    if own and own.numbers and own.town:
        finding = compare_addresses(sought.profile, held)
        if finding in ("same_address", "address_variant", "address_slip"):
            return finding
    return _compare_districts(sought.district, held.place)


def _compare_names(a: Name, b: Name) -> list[str] | None:
    findings = compare_names(a, b)
    if findings and FINDINGS[findings[0]].weight >= _ALIKE:
        return findings
    agreement = compare_by_dictionary(a, b)
    if agreement == "slip":
        return ["reading_slip"]
    if agreement == "surname":
        return ["surname_may_be_read_so"] if findings in (None, ["name_missing"]) else findings
    if agreement is None:
        return findings
    if findings == ["name_missing"]:
        return ["name_may_be_read_so"]
    return ["name_slip_read_alike" if findings == ["name_slip"] else "name_may_be_read_alike"]


def _have_in_common(feature: str, other: str) -> bool:
    run = SequenceMatcher(None, feature, other).find_longest_match()
    common = feature[run.a : run.a + run.size]
    return run.size > 2 or _TWO_KANJI.fullmatch(common) is not None or (run.size == 2 and common in (feature, other))


def _features(description: str) -> list[str]:
    return [
        loosen(each) for each in features_of(description.replace("。", " "))[:20] if not _AGE_OR_SEX.fullmatch(each)
    ]


def _compare_descriptions(sought: Sought, held: Profile) -> list[str]:
    theirs = _features(held.features)
    shared = {own for own, other in product(_features(sought.description), theirs) if _have_in_common(own, other)}
    if len(shared) > 1:
        return ["features_shared"]
    return ["feature_shared"] if shared else []


def _compare_where_found(sought: Sought, held: Profile) -> list[str]:
    """A description often says where they were rescued."""
    places = loosen(fold(held.found_at)) + " " + loosen(held.features)
    home = _compare_homes(sought, held)
    named = [sought.typed_district, *_features(sought.last_seen)]
    if FINDINGS[home].weight >= _ALIKE or any(len(each) > 1 and each in places for each in named):
        return ["found_in_the_district"]
    is_in_the_municipality = not set(place_of(held.found_at).municipalities).isdisjoint(sought.district.municipalities)
    return ["found_in_the_municipality"] if is_in_the_municipality or home == "same_municipality" else []


def _weigh_nameless(sought: Sought, held: Profile, age: str, sex: str) -> Likelihood | None:
    """A description ranks them, and never rules one out."""
    if not _CONTRADICTIONS.isdisjoint([age, sex]):
        return None
    findings = ["no_name", "sex_agrees" if sex == "same_sex" else sex, age]
    findings += _compare_where_found(sought, held) + _compare_descriptions(sought, held)
    return Likelihood(_total(findings), findings)


def _weigh_one_name(sought: Sought, held: Profile, least: int) -> Likelihood | None:
    age = _compare_ages(sought.profile, held)
    sex = compare_sexes(sought.profile.sex, held.sex)
    if not (held.name.written or held.name.reading or held.name.aliases):
        found = _weigh_nameless(sought, held, age, sex)
        return found if found and found.score >= least else None
    others = [age, sex, _compare_homes(sought, held)]
    is_contradicted = not _CONTRADICTIONS.isdisjoint(others)
    if is_contradicted and _total(others) + _BEST_NAME < least:
        return None
    names = _compare_names(sought.profile.name, with_former_names(held.name))
    if names is None:
        return None
    is_enough = _total(names + others) >= least or (_total(names) >= _THE_SAME and not is_contradicted)
    return Likelihood(_total(names + others), names + others) if is_enough else None


def weigh(sought: Sought, held: Profile, least: int = THRESHOLD) -> Likelihood | None:
    """None if they are two people, or the evidence comes to less than `least`."""
    return max(filter(None, (_weigh_one_name(each, held, least) for each in sought.under_every_name)), default=None)


def may_be_the_hider(sought: Sought, hider: Profile) -> bool:
    """Another address proves nothing here, since someone who is hiding has moved, and is sought at the old one."""
    found = weigh(sought, hider, least=-_BEST_NAME)
    if found is None or found.findings[0] in ("no_name", "name_missing"):
        return False
    has_that_name = found.name_match == NameMatch.ALIKE
    if has_that_name and _CONTRADICTIONS.isdisjoint(found.findings):
        return True
    return found.score >= THRESHOLD and (has_that_name or _CONTRADICTIONS.isdisjoint(found.findings))
