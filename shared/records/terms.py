"""Search terms: the folded forms of an entry, and what a query asks of them (第5 3)."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain
from operator import add, attrgetter
from zlib import crc32

from msgspec import Struct

from shared.japanese.addresses import address_forms, loosen_address, read_address
from shared.japanese.ages import age_described
from shared.japanese.folding import fold, is_placeholder, search_forms
from shared.japanese.names import bare_names, is_latin, name_forms, names_within
from shared.japanese.places import place_of
from shared.memo import remembered
from shared.records.entry import Entry
from shared.records.identity import Name

Terms = dict[str, list[str]]

NAMES = ("name", "kana", "alias")
ADDRESSES = ("address", "location_address")
TEXTS = ("nationality", "description", "condition", "death_place", "location", "contact", "remarks", "postal_code")
VALUES = ("id", "written_at", "birth_date", "sex", "status", "severity", "location_kind")
# The slots that say who someone is. A later entry that leaves one out does not make it untrue.
IDENTIFYING = frozenset(
    [
        "name",
        "reordered",
        "from_kana",
        "from_latin",
        "birth_date",
        "born_in",
        "sex",
        "postal_code",
        "address",
        "nationality",
        "place",
        "place_in_short",
    ]
)
_MATCHED_WHOLE = frozenset([*VALUES, "born_in", "reordered", "lacks", "place", "place_in_short"])
MAY_BE_LACKING = ("name", "kana", "birth_date", "sex", "address", "nationality", "description")
_NAME_SLOTS = ("name", "reordered", "from_kana", "from_latin")
_TEXT_FIELDS = (*ADDRESSES, *TEXTS)
_NAMES_OF, _TEXTS_OF, _VALUES_OF, _MAY_BE_LACKING_OF = (
    attrgetter(*fields) for fields in (NAMES, _TEXT_FIELDS, VALUES, MAY_BE_LACKING)
)
_MOST_PIECES_KEPT = 20_000
_JAPAN = re.compile(r".*日本.*|ニホン|ニツホン|japan(?:ese)?|jpn?")
_NOT_GIVEN = re.compile(r"[\W_ー]*|同上|ナシ|無シ?|未記入")


class Test(Struct, frozen=True, array_like=True):
    """Where it is not `whole`, a line break at either end of the text ties it to that end of a form."""

    slot: str
    text: str
    whole: bool


# Every inner list must have one test that passes.
Query = list[list[Test]]


def _stated(text: str | None) -> str | None:
    return text if text and not is_placeholder(fold(text)) else None


@remembered
def _plain_forms(text: str) -> list[str]:
    return search_forms(fold(text))


def _text_forms(field: str, text: str) -> list[str]:
    if field in ADDRESSES:
        return address_forms(text)
    forms = _plain_forms(text)
    if field == "postal_code":
        forms = [form.replace("-", "").lstrip("〒") for form in forms]
    elif field == "nationality" and any(map(_JAPAN.fullmatch, forms)):
        forms = [*forms, "日本"]
    return [*dict.fromkeys(forms)]


@remembered
def _place_terms(address: str) -> Terms:
    """Two addresses match if one, as it was written, is a shortening of the other."""
    place = place_of(address)
    return {"place": [*dict.fromkeys(place.as_written())], "place_in_short": place.shortenings()} if place.rest else {}


def gives_nationality(entry: Entry) -> bool:
    return not _NOT_GIVEN.fullmatch(fold(entry.nationality or ""))


def is_foreign(entry: Entry) -> bool:
    """Whether the Red Cross may see this person: a foreign national, or one whose nationality is unknown."""
    if entry.nationality and gives_nationality(entry):
        return not any(map(_JAPAN.fullmatch, search_forms(fold(entry.nationality))))
    name = _stated(entry.name)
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
    return tests


def tests_within_municipality(address: str) -> list[Test]:
    """For everyone who lives there. Empty unless the address stops at the municipality."""
    municipalities, _, rest = read_address(address)
    return [] if rest else [Test("address", f"\n{loosen_address(each)}", False) for each in municipalities]


def passes(stored: Mapping[str, str], query: Query) -> bool:
    """For terms as they are stored: each slot's forms in one text, with a line break around each."""
    return all(
        any((f"\n{test.text}\n" if test.whole else test.text) in stored.get(test.slot, "") for test in tests)
        for tests in query
    )


def entry_passes(entry: Entry, query: Query) -> bool:
    return passes({slot: "\n".join(["", *forms, ""]) for slot, forms in terms_of(entry).items()}, query)


class _Numbering(dict[str, int]):
    """Of the pieces in one slot of one incident. The one- and two-character ones come again and again."""

    def __init__(self, incident: str, slot: str) -> None:
        self._seed = crc32(f"{incident}\n{slot}\n".encode())
        self._in_pairs, self._in_characters = slot not in _MATCHED_WHOLE, not slot.startswith("from_")

    def __missing__(self, piece: str) -> int:
        if len(self) >= _MOST_PIECES_KEPT:
            self.clear()
        self[piece] = number = crc32(piece.encode(), self._seed) >> 1
        return number

    def whole(self, form: str) -> int:
        return crc32(f"\n{form}".encode(), self._seed) >> 1

    def add_to(self, grams: set[int], forms: list[str]) -> None:
        for form in forms:
            grams.add(self.whole(form))
            if self._in_pairs:
                grams.update(map(self.__getitem__, _pairs(form)), map(self.__getitem__, form * self._in_characters))


_numbering = lru_cache(maxsize=100)(_Numbering)


def _pairs(text: str) -> Iterable[str]:
    return map(add, text, text[1:])


def grams_of(incident: str, terms: Mapping[str, list[str]]) -> set[int]:
    """What the index holds: each form whole, and its one- and two-character pieces, as 31-bit numbers.

    Two pieces may share a number, so a match through the index is confirmed against the terms.
    """
    grams: set[int] = set()
    for slot, forms in terms.items():
        _numbering(incident, slot).add_to(grams, forms)
    return grams


def grams_needed(incident: str, test: Test) -> list[int]:
    numbering = _numbering(incident, test.slot)
    if test.whole:
        return [numbering.whole(test.text)]
    if test.slot in _MATCHED_WHOLE:  # The index has no pieces of it, so such a test only sifts what others find.
        return []
    piece = test.text.strip("\n")
    return [numbering[each] for each in {*_pairs(piece)} or [piece]]


def name_grams(incident: str, names: Iterable[Name]) -> list[int]:
    """The grams of everyone who goes by one of these names, in any word order."""
    slots = {"name": ("name", "reordered")}
    return [_numbering(incident, each).whole(text) for slot, text in names for each in slots.get(slot, [slot])]


def name_number(incident: str, name: Name) -> int:
    return _numbering(incident, name[0]).whole(name[1])
