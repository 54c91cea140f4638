"""Search terms: the folded forms of an entry, and what a query asks of them (第5 3)."""

import re
from collections.abc import Iterable, Mapping
from zlib import crc32

from msgspec import Struct

from shared.japanese.addresses import address_forms
from shared.japanese.folding import fold, is_placeholder, search_forms
from shared.japanese.names import bare_names, is_latin, name_forms, names_within
from shared.japanese.places import place_of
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
        "sex",
        "postal_code",
        "address",
        "nationality",
        "place",
        "place_in_short",
    ]
)
_MATCHED_WHOLE = frozenset([*VALUES, "reordered", "lacks", "place", "place_in_short"])
MAY_BE_LACKING = ("name", "kana", "birth_date", "sex", "address", "nationality", "description")
_JAPAN = re.compile(r".*日本.*|ニホン|ニツホン|japan(?:ese)?|jpn?")
_NOT_GIVEN = re.compile(r"[\W_ー]*|同上|ナシ|無シ?|未記入")


class Test(Struct, frozen=True, array_like=True):
    slot: str
    text: str
    whole: bool


# Every inner list must have one test that passes.
Query = list[list[Test]]


def _stated(text: str | None) -> str | None:
    return text if text and not is_placeholder(fold(text)) else None


def _text_forms(field: str, text: str) -> list[str]:
    if field in ADDRESSES:
        return address_forms(text)
    forms = search_forms(fold(text))
    if field == "postal_code":
        return [form.replace("-", "").lstrip("〒") for form in forms]
    return [*forms, "日本"] if field == "nationality" and any(map(_JAPAN.fullmatch, forms)) else forms


def gives_nationality(entry: Entry) -> bool:
    return not _NOT_GIVEN.fullmatch(fold(entry.nationality or ""))


def is_foreign(entry: Entry) -> bool:
    """Whether the Red Cross may see this person: a foreign national, or one whose nationality is unknown."""
    if entry.nationality and gives_nationality(entry):
        return not any(map(_JAPAN.fullmatch, search_forms(fold(entry.nationality))))
    name = _stated(entry.name)
    return name is None or is_latin(name)


def terms_of(entry: Entry) -> Terms:
    terms: Terms = {"name": [], "reordered": [], "from_kana": [], "from_latin": []}
    for field in NAMES:
        for name in names_within(getattr(entry, field) or ""):
            forms = name_forms(name)
            terms["name"] += forms.written
            terms["reordered"] += forms.reordered
            terms["from_kana"] += forms.from_kana
            terms["from_latin"] += forms.from_latin
    for field in (*ADDRESSES, *TEXTS):
        if text := getattr(entry, field):
            terms[field] = _text_forms(field, text)
    for field in VALUES:
        if value := getattr(entry, field):
            terms[field] = [str(value)]
    # Two addresses match if one, as it was written, is a shortening of the other.
    if place := place_of(entry.address) if entry.address else None:
        terms["place"], terms["place_in_short"] = place.as_written(), place.shortenings()
    stated = {field: _stated(str(getattr(entry, field) or "")) for field in MAY_BE_LACKING}
    stated["name"] = stated["name"] or stated["kana"]
    terms["lacks"] = [field for field, text in stated.items() if not text]
    return {slot: list(dict.fromkeys(forms)) for slot, forms in terms.items() if forms}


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
    tests = [Test(field, form, whole) for form in dict.fromkeys(_text_forms(field, value)) if form]
    if field == "address" and tests:
        tests += [Test("place_in_short", form, True) for form in place_of(value).as_written()]
        tests += [Test("place", form, True) for form in place_of(value).shortenings()]
    return tests


def passes(stored: Mapping[str, str], query: Query) -> bool:
    """For terms as they are stored: each slot's forms in one text, with a line break around each."""
    return all(
        any((f"\n{test.text}\n" if test.whole else test.text) in stored.get(test.slot, "") for test in tests)
        for tests in query
    )


def _numbered(incident: str, slot: str, pieces: Iterable[str]) -> list[int]:
    seed = crc32(f"{incident}\n{slot}\n".encode())
    return [crc32(piece.encode(), seed) >> 1 for piece in pieces]


def _pairs(text: str) -> Iterable[str]:
    return map(str.__add__, text, text[1:])


def grams_of(incident: str, terms: Mapping[str, list[str]]) -> set[int]:
    """What the index holds: each form whole, and its one- and two-character pieces, as 31-bit numbers.

    Two pieces may share a number, so a match through the index is confirmed against the terms.
    """
    grams: set[int] = set()
    for slot, forms in terms.items():
        pieces = {f"\n{form}" for form in forms}
        if slot not in _MATCHED_WHOLE:
            for form in forms:
                pieces.update(_pairs(form), () if slot.startswith("from_") else form)
        grams.update(_numbered(incident, slot, pieces))
    return grams


def grams_needed(incident: str, test: Test) -> list[int]:
    pieces = [f"\n{test.text}"] if test.whole else set(_pairs(test.text)) or [test.text]
    return _numbered(incident, test.slot, pieces)


def name_grams(incident: str, names: Iterable[Name]) -> list[int]:
    """The grams of everyone who goes by one of these names, in any word order."""
    slots = {"name": ("name", "reordered")}
    return [_numbered(incident, each, [f"\n{text}"])[0] for slot, text in names for each in slots.get(slot, [slot])]


def name_number(incident: str, name: Name) -> int:
    return name_grams(incident, [name])[0]
