"""Which person an inquiry is about (第5 3). Pure functions."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

from services.inquiry.forms import Outcome
from services.inquiry.subjects import SubjectCriteria
from shared.japanese.ages import YEARS_OF_LEEWAY, age_described
from shared.japanese.folding import fold, is_placeholder, says_nothing
from shared.japanese.names import bare_names, is_latin, name_forms
from shared.matching.homes import Agreement, compare_homes, is_whole
from shared.matching.nationalities import are_one_country
from shared.matching.near import LACKS, is_named
from shared.matching.notation import cannot_be_compared, is_a_reading, is_in_other_notation
from shared.records.ages import age_of
from shared.records.criteria import age_asked
from shared.records.entry import Entry
from shared.records.terms import entry_passes, terms_of, tests_for
from shared.records.views import PublishedPerson
from shared.translations.phrases import Phrase, _

_ONLY_DESCRIBED = _("No name was compared")
_ADDRESS_IN_PART = _("The addresses can be compared only in part")
_READING_ALONE = _("Only the reading matches")
_DEATH = _("A death: confirm the birth date or the address")
_NATIONALITY_UNCLEAR = _("The nationalities may be one country, or two")
# These are too often misheard or guessed for a difference to rule anyone out by itself.
_DIFFERS = {
    "kana": _("The readings differ"),
    "nationality": _("The nationalities differ"),
}


class Match(NamedTuple):
    """Someone whom nothing that the inquirer gave rules out."""

    key: UUID
    person: PublishedPerson
    # The birth date or the whole address agrees.
    confirmed: bool
    by_reading: bool
    # What was given and could not be checked, or differs. Anyone with a doubt must be identified by staff.
    doubts: list[Phrase]
    # Of the reading and the nationality, those that agree.
    agreeing: set[str]

    @property
    def cautions(self) -> list[Phrase]:
        """Why they are not answered about at once, even as the only one left."""
        entry = self.person.entry
        cautions = list(self.doubts)
        if self.by_reading and not self.confirmed:
            cautions.append(_READING_ALONE)
        if entry.status == "deceased" and not entry.under_confirmation and not self.confirmed:
            cautions.append(_DEATH)
        return cautions


def _is_by_reading(name: str, entry: Entry) -> bool:
    """Kana says only how a name sounds. So does romaji, unless the record has those very letters."""
    if not is_latin(name):
        return is_a_reading(name)
    terms = terms_of(entry)
    return {*name_forms(bare_names(name)[-1]).written}.isdisjoint([*terms.get("name", ()), *terms.get("reordered", ())])


def _name_matched(sought: SubjectCriteria, entry: Entry, as_given: bool) -> str | None:
    """Where both were given, the reading stands in for the name only if the record has no kanji to contradict it."""
    name, *reading = sought.names
    if as_given or not reading or is_named(name, entry):
        return name
    return reading[0] if cannot_be_compared(name, entry) else None


def _compare_address(sought: SubjectCriteria, entry: Entry, as_given: bool) -> Agreement | None:
    address = sought.criteria.get("address")
    if address is None:
        return None
    if as_given:
        return "whole" if is_whole(address) else "within"
    agreement = compare_homes(address, entry)
    # That law wants the address itself, and not only the town.
    return "unknown" if agreement == "within" and sought.law == "disaster" else agreement


def _contradicts(sought: SubjectCriteria, entry: Entry) -> bool:
    held = {"birth_date": entry.birth_date, "sex": entry.sex}
    return any(held[field] and str(held[field]) != value for field, value in sought.only(*held).items())


def _difference(field: str, value: str, entry: Entry) -> Phrase | None:
    """How a reading or a nationality differs, if it does. Another spelling (ユーコ, アメリカ) is no difference."""
    if entry_passes(entry, [tests_for(field, value, whole=True)]):
        return None
    if field == "kana":
        return None if is_in_other_notation(value, entry) else _DIFFERS[field]
    are_one = are_one_country(value, entry.nationality or "")
    if are_one is None:
        return _NATIONALITY_UNCLEAR
    return None if are_one else _DIFFERS[field]


def compare(sought: SubjectCriteria, key: UUID, person: PublishedPerson, as_given: bool, today: date) -> Match | None:
    """Compares the subject with someone whom a query fetched. `as_given` says that it was `query_as_given`."""
    entry = person.entry
    age = age_asked(sought.criteria)
    name = _name_matched(sought, entry, as_given) if sought.names else ""
    home = _compare_address(sought, entry, as_given)
    if name is None or home == "other" or (age and age.rules_out(age_of(entry, today))):
        return None
    if not as_given and _contradicts(sought, entry):
        return None

    lacks = terms_of(entry).get("lacks", [])
    lacking = [] if as_given else [field for field in sought.only("birth_date", "sex", "address") if field in lacks]
    doubts = [LACKS[field] for field in lacking]
    born_then = "birth_date" in sought.criteria and "birth_date" not in lacking
    confirmed = born_then or home == "whole"
    if says_nothing(fold(name)) or (is_placeholder(fold(name)) and not confirmed):
        doubts.append(_ONLY_DESCRIBED)
    if home == "unknown" and "address" not in lacking:
        doubts.append(_ADDRESS_IN_PART)
    has_all_four = born_then and home == "whole" and "sex" in sought.criteria and not doubts

    agreeing = set()
    for field, value in sought.only("kana", "nationality").items():
        if has_all_four or field in lacks or (field == "kana" and value == name):
            continue
        if difference := _difference(field, value, entry):
            doubts.append(difference)
        else:
            agreeing.add(field)
    return Match(key, person, confirmed, bool(name) and _is_by_reading(name, entry), doubts, agreeing)


def features_shared(sought: SubjectCriteria, entry: Entry) -> list[str]:
    return [feature for feature, tests in sought.features.items() if entry_passes(entry, [tests])]


def in_order(sought: SubjectCriteria, matches: Sequence[Match], today: date) -> list[Match]:
    """Sorts the likeliest first. A description, and an age within one, affect only this order."""
    asked = age_asked(sought.criteria) or age_described(sought.criteria.get("description"), today)

    def distance(match: Match) -> tuple[bool, bool, int, int, int]:
        held = age_of(match.person.entry, today)
        if asked is None:
            years = 0
        elif held is None:
            years = YEARS_OF_LEEWAY
        else:
            years = asked.years_from(held)
        shared = features_shared(sought, match.person.entry)
        return not match.confirmed, years > YEARS_OF_LEEWAY, -len(shared), len(match.doubts), years

    return sorted(matches, key=distance)


def _rivals(matches: Sequence[Match]) -> list[Match]:
    """Someone with a doubt gives way to someone who is confirmed, or who agrees on the very thing that differs."""
    sure = [match for match in matches if not match.doubts]
    if any(match.confirmed for match in sure):
        return sure
    settled = {_DIFFERS[field] for match in sure for field in match.agreeing}
    return [match for match in matches if settled.isdisjoint(match.doubts)]


def choose(matches: Sequence[Match], agreed: UUID | None) -> tuple[Outcome, Match | None]:
    """Everyone about whom this inquirer would hear `not_held` has been set aside already."""
    left = [match for match in matches if match.person.entry.id == agreed] if agreed else _rivals(matches)
    if not left:
        return "not_held", None
    # The dead cannot have agreed, so that settles nothing about them.
    is_settled = agreed and _DEATH not in left[0].cautions
    if len(left) > 1 or (left[0].cautions and not is_settled):
        return "ambiguous", None
    return "answered", left[0]
