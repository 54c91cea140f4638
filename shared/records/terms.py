"""Search terms: the folded forms of an entry, and what a query asks of them (第5 3)."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from operator import attrgetter

from msgspec import Struct

from shared.japanese.addresses import address_forms, loosen_address, read_address
from shared.japanese.ages import age_described
from shared.japanese.folding import fold, is_placeholder, search_forms
from shared.japanese.names import bare_names, is_latin, name_forms, names_within
from shared.japanese.nationalities import JAPAN, countries_named_in_part, country_of, forms_of_country
from shared.japanese.places import place_of
from shared.memo import memoized
from shared.records.entry import FIELDS, IDENTIFYING_FIELDS, Entry

Terms = dict[str, list[str]]
# Each slot's forms in one text, with a line break around each. Folding leaves no line break in a form.
StoredTerms = dict[str, str]


def _searched_as(kind: str) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if field.searched_as == kind)


NAMES = _searched_as("name")
ADDRESSES = _searched_as("address")
TEXTS = _searched_as("text")
VALUES = _searched_as("value")
_NAME_SLOTS = ("name", "reordered", "from_kana", "from_latin")
# The slots that say who someone is.
IDENTIFYING = frozenset([*IDENTIFYING_FIELDS, *_NAME_SLOTS, "born_in", "place", "place_in_short"])
MAY_BE_LACKING = ("name", "kana", "birth_date", "sex", "address", "nationality", "description")
_TEXT_FIELDS = (*ADDRESSES, *TEXTS)
_NAMES_OF = attrgetter(*NAMES)
_TEXTS_OF = attrgetter(*_TEXT_FIELDS)
_VALUES_OF = attrgetter(*VALUES)
_MAY_BE_LACKING_OF = attrgetter(*MAY_BE_LACKING)
# Only Japan has more, and its rarer names get the term 日本 as they are entered.
_MOST_FORMS_OF_A_COUNTRY = 80
_MOST_COUNTRIES_FOR_A_PIECE = 3
_NOT_GIVEN = re.compile(r"[\W_ー]*|同上|ナシ|無シ?|未記入")


class Test(Struct, frozen=True, array_like=True):
    """Where it is not `whole`, a line break at either end of the text ties it to that end of a form."""

    slot: str
    text: str
    whole: bool

    @property
    def as_stored(self) -> str:
        """What the slot's stored terms must hold."""
        return f"\n{self.text}\n" if self.whole else self.text


# Every inner list must have one test that passes.
Query = list[list[Test]]


def _unless_placeholder(text: str | None) -> str | None:
    return text if text and not is_placeholder(fold(text)) else None


@memoized
def _plain_forms(text: str) -> list[str]:
    return search_forms(fold(text))


def _is_japanese(nationality: str) -> bool:
    """Someone with two nationalities, as in 日本・米国, is Japanese too."""
    return any("日本" in form for form in _plain_forms(nationality)) or country_of(nationality) == JAPAN


def _text_forms(field: str, text: str) -> list[str]:
    if field in ADDRESSES:
        return address_forms(text)
    forms = _plain_forms(text)
    if field == "postal_code":
        forms = [form.replace("-", "").lstrip("〒") for form in forms]
    elif field == "nationality" and _is_japanese(text):
        forms = [*forms, "日本"]
    return [*dict.fromkeys(forms)]


@memoized
def _place_terms(address: str) -> Terms:
    """Two addresses match if one, as it was written, is a shortening of the other."""
    place = place_of(address)
    return {"place": [*dict.fromkeys(place.as_written())], "place_in_short": place.shortenings()} if place.rest else {}


def gives_nationality(entry: Entry) -> bool:
    return not _NOT_GIVEN.fullmatch(fold(entry.nationality or ""))


def is_foreign(entry: Entry) -> bool:
    """Whether the Red Cross may see this person: a foreign national, or one whose nationality is unknown."""
    if entry.nationality and gives_nationality(entry):
        return not _is_japanese(entry.nationality)
    name = _unless_placeholder(entry.name)
    return name is None or is_latin(name)


def terms_of(entry: Entry) -> Terms:
    terms: Terms = {}
    names = [name_forms(name) for typed in filter(None, _NAMES_OF(entry)) for name in names_within(typed)]
    for slot, forms in zip(_NAME_SLOTS, zip(*names, strict=True), strict=False):
        if any(forms):
            terms[slot] = [*dict.fromkeys(chain(*forms))]
    for field, text in zip(_TEXT_FIELDS, _TEXTS_OF(entry), strict=True):
        if text and (found := _text_forms(field, text)):
            terms[field] = found
    for field, value in zip(VALUES, _VALUES_OF(entry), strict=True):
        if value:
            terms[field] = [str(value)]
    if entry.address:
        terms |= _place_terms(entry.address)
    if not entry.birth_date and (age := age_described(entry.description, entry.written_at.date())):
        terms["born_in"] = [str(entry.written_at.year - years) for years in range(age.youngest, age.oldest + 1)]
    lacks = [
        field
        for field, value in zip(MAY_BE_LACKING, _MAY_BE_LACKING_OF(entry), strict=True)
        if not value or (isinstance(value, str) and is_placeholder(fold(value)))
    ]
    if "name" in lacks and "kana" not in lacks:
        lacks.remove("name")
    return terms | {"lacks": lacks} if lacks else terms


def _name_tests(name: str, whole: bool) -> list[Test]:
    forms = name_forms(name)
    return [
        *(Test("name", form, whole) for form in forms.written),
        *(Test("reordered", form, True) for form in forms.written),
        *(Test("name", form, True) for form in forms.reordered),
        *(Test("from_latin", form, whole or len(form) < 3) for form in forms.from_kana),
        *(
            Test(slot, form, whole or len(form) < 3)
            for form in forms.from_latin
            for slot in ("from_kana", "from_latin")
        ),
    ]


def _tests_for_other_names(nationality: str, whole: bool) -> list[Test]:
    """An entry's terms are only what was typed. Each other name is matched whole, or IN would find China."""
    codes = [] if whole else countries_named_in_part(nationality)
    if len(codes) > _MOST_COUNTRIES_FOR_A_PIECE:
        codes = []
    if named := country_of(nationality):
        codes = [named]
    return [
        Test("nationality", form, True) for code in codes for form in forms_of_country(code)[:_MOST_FORMS_OF_A_COUNTRY]
    ]


def tests_for(field: str, value: str, whole: bool) -> list[Test]:
    """The ways in which one field of a query can match. Empty if the value is nothing but notation."""
    if field in NAMES:
        return [test for name in bare_names(value) for test in _name_tests(name, whole) if test.text]
    if field in VALUES:
        return [Test(field, value, True)]
    tests = [Test(field, form, whole) for form in _text_forms(field, value) if form]
    if field == "address" and tests:
        tests += [Test("place_in_short", form, True) for form in place_of(value).as_written()]
        tests += [Test("place", form, True) for form in place_of(value).shortenings()]
    if field == "nationality" and tests:
        tests += _tests_for_other_names(value, whole)
    return tests


def tests_within_municipality(address: str) -> list[Test]:
    """Tests that match everyone who lives there. There are none unless the address stops at the municipality."""
    municipalities, _, rest = read_address(address)
    return [] if rest else [Test("address", f"\n{loosen_address(each)}", False) for each in municipalities]


def stored_terms(terms: Terms) -> StoredTerms:
    return {slot: "\n" + "\n".join(forms) + "\n" for slot, forms in terms.items()}


def passes(stored: Mapping[str, str], query: Query) -> bool:
    return all(_passes_any(stored, tests) for tests in query)


def _passes_any(stored: Mapping[str, str], tests: Iterable[Test]) -> bool:
    for test in tests:  # noqa: SIM110 (`any` is slower, and every search comes here)
        if test.as_stored in stored.get(test.slot, ""):
            return True
    return False


def entry_passes(entry: Entry, query: Query) -> bool:
    return passes(stored_terms(terms_of(entry)), query)
