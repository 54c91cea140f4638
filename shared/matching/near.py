"""Near matches for a search that found nobody: a slip, a foreign name's other form, another address, a missing item."""

from collections.abc import Awaitable, Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from shared.japanese.dates import now
from shared.japanese.names import bare_names, name_forms, names_within
from shared.japanese.places import place_of
from shared.matching import notation
from shared.matching.evidence import FINDINGS, compare_dates, compare_places, is_a_slip
from shared.matching.foreign.names import compare_foreign, words_of
from shared.matching.foreign.queries import queries_for
from shared.matching.homes import compare_homes, is_whole
from shared.records.ages import age_of
from shared.records.criteria import age_asked, query_for
from shared.records.entry import Entry
from shared.records.terms import (
    MAY_BE_LACKING,
    NAMES,
    Query,
    Test,
    entry_passes,
    terms_of,
    tests_for,
    tests_within_municipality,
)
from shared.records.views import ShownEntry
from shared.translations.phrases import Phrase, _

_MOST_CUTS = 8
_MOST_NEAR = 20
LACKS = {
    "name": _("The record has no name"),
    "kana": _("The record has no reading"),
    "birth_date": _("The record has no birth date"),
    "sex": _("The record has no sex"),
    "address": _("The record has no address"),
    "nationality": _("The record has no nationality"),
    "description": _("The record has no description"),
}
_ANY_NAME = "any name"
_ANOTHER_NAME = _("The same birth date and address, with another name")
_OTHER_SCRIPT = "other script"
_NOT_COMPARABLE = _("One name is only in kana, and the other only in kanji")
_PHRASES = {code: finding.phrase for code, finding in FINDINGS.items()} | {
    "name_in_other_notation": _("The name is written in another way"),
    "name_may_be_read_so": _("The name in kanji may have that reading"),
}
_ONE_OF_THE_NAMES = _("Only one of the name and the reading matches")
_COSTS = {"name_slip": 3, "birth_date_slip": 3, "birth_date_close": 4, "birth_date_in_part": 5, "other_sex": 5}
_COSTS |= {"address_variant": 1, "address_missing": 1, "address_in_part": 1, "address_slip": 2, "same_town": 4}
_COSTS |= {"other_address": 6, "name_same_words": 1, "name_other_forms": 1, "name_other_script": 2}
_COSTS |= {"name_some_words": 2, "name_words_alike": 4, "name_shares_words": 6, "name_in_part": 7}
_COSTS |= {"name_in_other_notation": 4, "name_may_be_read_so": 5}


class Attempt(NamedTuple):
    """A query in which one field is loosened, or none."""

    loosened: str | None
    query: Query


class Nearness(NamedTuple):
    cost: int
    reasons: list[Phrase]


def _spellings(name: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each with the slots that it is looked for in."""
    forms = name_forms(bare_names(name)[-1])
    yield from ((("name",), form) for form in [*forms.written[-1:], *forms.reordered[:1]])
    yield from ((("from_kana", "from_latin"), form) for form in forms.from_latin[:2])


def _with_a_slip(name: str) -> list[Query]:
    """Wherever a name is cut, one slip leaves one side whole, unless it swaps the two characters at the cut.

    Each word order has a query of its own. Together they would fetch everyone who has the surname.
    """
    queries = []
    for slots, text in _spellings(name):
        least = 1 if slots == ("name",) else 2
        cuts = range(least, len(text) - least + 1)
        query = []
        for cut in sorted({cuts[n * len(cuts) // _MOST_CUTS] for n in range(_MOST_CUTS) if cuts}):
            swapped = text[: cut - 1] + text[cut] + text[cut - 1] + text[cut + 1 :]
            sides = [(f"\n{text[:cut]}", False), (f"{text[cut:]}\n", False), (swapped, True)]
            query.append([Test(slot, part, whole) for slot in slots for part, whole in sides])
        if query:
            queries.append(query)
    return queries


def _as_foreign(name: str) -> list[Query]:
    return queries_for(bare_names(name)[-1])


def _in_other_notation(name: str) -> list[Query]:
    whole_names = [notation.tests_in_other_notation(name), notation.tests_for_guessed_readings(name)]
    # Those for a name of several words are among the foreign ones already.
    others = notation.queries_in_other_notation(name) if notation.has_kanji(name) else []
    return [[tests] for tests in whole_names if tests] + others


def _dates_near(day: date) -> list[Test]:
    near = {day + timedelta(days) for days in range(-31, 32)} if 1 < day.year < 9999 else set()
    others = [(day.year + years, day.month, day.day) for years in range(-100, 101)]
    for parts in (*others, *((day.year, month, day.day) for month in range(1, 13)), (day.year, day.day, day.month)):
        with suppress(ValueError):
            if date(*parts).year == day.year or compare_dates(day, date(*parts)) == "birth_date_slip":
                near.add(date(*parts))
    return [Test("birth_date", str(each), True) for each in sorted(near)]


def _loosened_queries(field: str, value: str, alone: bool) -> list[Query]:
    if field in NAMES:
        return _with_a_slip(value) + _as_foreign(value)
    if field == "birth_date":
        return [[_dates_near(date.fromisoformat(value))]]
    if field == "address" and alone:
        if municipality := tests_within_municipality(value):
            return [[municipality]]
        town = place_of(value).town
        return [[[Test("address", piece, False) for piece in (town[:2], town[-2:])]]] if town else []
    return [[]] if field in ("address", "sex") and not alone else []


def _record_field(field: str) -> str:
    return "birth_date" if field == "age" else field


def attempts(criteria: Mapping[str, str], whole: bool) -> list[Attempt]:
    """The field that says most must always be there. Any other may be lacking."""
    identifying = [field for field in (*NAMES, "description", "birth_date", "address") if field in criteria]
    if not identifying:
        return []

    def query(without: Collection[str], required: str) -> Query:
        conditions = []
        for field, value in criteria.items():
            if field in without:
                continue
            may_be_lacking = _record_field(field) in MAY_BE_LACKING and field != required
            for tests in query_for({field: value}, whole and field != "address"):
                conditions.append([*tests, Test("lacks", _record_field(field), True)] if may_be_lacking else tests)
        return conditions

    names = [field for field in NAMES if field in criteria]
    found = [Attempt(None, query((), required)) for required in identifying[:2] if len(criteria) > 1]
    for field, value in criteria.items():
        # A slip in a name is often in its reading too, so each is tried without the other.
        without = names if field in names else [field]
        others = [other for other in identifying if other not in without]
        rest = query(without, (others or [field])[0])
        found += [Attempt(field, rest + loose) for loose in _loosened_queries(field, value, alone=not others)]
        if field in names:
            # With the name nearly right, the record may lack any of the rest.
            nearly = _in_other_notation(value) + (_with_a_slip(value) if others else [])
            found += [Attempt(field, query(without, field) + each) for each in nearly]
    if names and criteria.keys() >= {"birth_date", "address"}:
        found.append(
            Attempt(_ANY_NAME, query_for({field: criteria[field] for field in ("birth_date", "address")}, whole))
        )
    if len(names) == 1 and (notation.is_a_reading(criteria[names[0]]) or notation.has_kanji(criteria[names[0]])):
        # A name in kanji that has no reading says nothing about one in kana, so a birth date or a home must.
        anchors = [field for field in ("birth_date", "address") if field in criteria]
        if "birth_date" in anchors or (anchors and is_whole(criteria["address"])):
            found.append(Attempt(_OTHER_SCRIPT, query(names, anchors[0])))
    return found


def is_named(name: str, entry: Entry) -> bool:
    terms = terms_of(entry)
    return any(test.text in terms.get(test.slot, ()) for test in tests_for("name", name, whole=True))


def _name_difference(name: str, entry: Entry) -> str | None:
    asked = words_of(bare_names(name)[-1])
    terms = terms_of(entry)
    held = [each for typed in (entry.name, entry.kana, entry.alias) if typed for each in names_within(typed)]
    found = [compare_foreign(asked, words_of(each)) for each in held]
    for slots, text in _spellings(name):
        if any(is_a_slip(text, form) for slot in slots for form in terms.get(slot, ())):
            found.append("name_slip")
            break
    if notation.is_in_other_notation(name, entry):
        found.append("name_in_other_notation")
    if notation.cannot_be_compared(name, entry) and entry_passes(entry, [notation.tests_for_guessed_readings(name)]):
        found.append("name_may_be_read_so")
    return min(filter(None, found), key=_COSTS.__getitem__, default=None)


def _difference(field: str, value: str, entry: Entry) -> str | None:
    if field in NAMES:
        return _name_difference(value, entry)
    if field == "birth_date":
        return compare_dates(date.fromisoformat(value), entry.birth_date) if entry.birth_date else None
    if field == "address":
        if not place_of(value).rest and compare_homes(value, entry) == "within":
            return "address_in_part"
        return compare_places(place_of(value), place_of(entry.address)) if entry.address else None
    return "other_sex" if entry.sex not in (None, value) else None


def nearness(criteria: Mapping[str, str], attempt: Attempt, entry: Entry) -> Nearness | None:
    """None if the entry was found by the loosened query, and is not near after all."""
    if (age := age_asked(criteria)) and age.rules_out(age_of(entry, now().date())):
        return None
    lacks = terms_of(entry).get("lacks", ())
    lacking = [field for field in map(_record_field, criteria) if field in lacks and field != attempt.loosened]
    reasons = [LACKS[field] for field in lacking]
    cost = len(lacking)
    if "name" in lacking:
        cost += 4
    if attempt.loosened is None:
        if not lacking and "address" not in criteria:
            return None
        return Nearness(cost or 1, reasons or [FINDINGS["address_in_part"].phrase])
    if attempt.loosened == _ANY_NAME:
        return Nearness(9, [_ANOTHER_NAME])
    if attempt.loosened == _OTHER_SCRIPT:
        name = next(criteria[field] for field in NAMES if field in criteria)
        return Nearness(cost + 8, [_NOT_COMPARABLE, *reasons]) if notation.cannot_be_compared(name, entry) else None
    if attempt.loosened in NAMES and is_named(criteria[attempt.loosened], entry):
        return Nearness(cost + 1, [_ONE_OF_THE_NAMES, *reasons]) if len(criteria.keys() & NAMES) > 1 else None
    difference = _difference(attempt.loosened, criteria[attempt.loosened], entry)
    if difference not in _COSTS or (difference == "other_address" and criteria.keys().isdisjoint(NAMES)):
        return None
    return Nearness(cost + _COSTS[difference], [_PHRASES[difference], *reasons])


async def nearest(
    criteria: Mapping[str, str],
    whole: bool,
    find: Callable[[Query], Awaitable[Sequence[ShownEntry]]],
    most: int | None = _MOST_NEAR,
) -> list[tuple[ShownEntry, list[Phrase]]]:
    """Each with how it differs, the nearest first."""
    found = []
    compared = set()
    for attempt in attempts(criteria, whole):
        for entry in await find(attempt.query):
            # Several queries that loosen one field fetch the same people.
            if (attempt.loosened, entry.id) not in compared and (distance := nearness(criteria, attempt, entry)):
                found.append((distance, entry))
            compared.add((attempt.loosened, entry.id))
    best: dict[object, tuple[ShownEntry, list[Phrase]]] = {}
    for distance, entry in sorted(found, key=lambda each: each[0].cost):
        best.setdefault(entry.id, (entry, list(distance.reasons)))
    return list(best.values())[:most]
