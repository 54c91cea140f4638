"""What someone typed to find a person, turned into a query."""

import re
from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta

from shared.japanese.ages import OLDEST, Age, age_on, read_age, stated_age
from shared.japanese.dates import now, read_date, read_time
from shared.problems import Unreadable, invalid
from shared.records import words
from shared.records.ages import tests_for_age
from shared.records.terms import Query, Test, tests_for, tests_within_municipality
from shared.translations.phrases import _

Criterion = Annotated[str, Meta(max_length=500)] | None
AgeCriterion = (
    Annotated[int, Meta(ge=0, le=OLDEST)]
    | Annotated[str, Meta(max_length=50, description="As it was said: 80歳くらい, 80代, or a year of birth")]
    | None
)

_BETWEEN_FEATURES = re.compile(r"[、,，\s]+")
_CHOICES: Mapping[str, words.Choice[str]] = {
    "sex": words.SEX,
    "status": words.STATUS,
    "severity": words.SEVERITY,
    "location_kind": words.LOCATION_KIND,
    **words.OF_LATER_FIELDS,
}


def age_asked(criteria: Mapping[str, str]) -> Age | None:
    return read_age(criteria["age"], now().date()) if "age" in criteria else None


def _read(field: str, text: str) -> str | None:
    if field == "birth_date":
        return read_date(text).isoformat()
    if field == "age":
        youngest, oldest = read_age(text, now().date())
        return f"{youngest}-{oldest}"
    if field == "written_at":
        return str(read_time(text))
    return _CHOICES[field].read(text) if field in _CHOICES else text.strip()


def read_criteria(typed: Mapping[str, str | int | None], prefix: str = "") -> dict[str, str]:
    """The fields that were filled in, with dates and choices in their stored spelling.

    Where `age` can be given, a year or an age in place of the birth date is taken for it.
    """
    filled = {field: str(value) for field, value in typed.items() if value is not None and str(value).strip()}
    by_birth = stated_age(filled.get("birth_date", ""), now().date()) if "age" in typed else None
    if by_birth:
        filled.setdefault("age", filled.pop("birth_date"))
    criteria = {}
    for field, text in filled.items():
        try:
            if value := _read(field, text):
                criteria[field] = value
        except Unreadable as error:
            raise invalid(prefix + field, error.phrase) from None
    age = age_asked(criteria)
    if age and "birth_date" in criteria:
        by_birth = age_on(read_date(criteria["birth_date"]), now().date())
        del criteria["age"]  # The date says more.
    if age and age.rules_out(by_birth):
        raise invalid(prefix + "age", _("The age and the birth date disagree. Keep only the one that is sure."))
    return criteria


def features_of(description: str) -> list[str]:
    """A description is a list of features (表4-1), which nobody can be expected to give in the same order."""
    return _BETWEEN_FEATURES.split(description)


def _conditions(field: str, value: str, whole: bool) -> list[list[Test]]:
    if field == "age":
        return [tests_for_age(read_age(value, now().date()), now().date())]
    pieces = features_of(value) if field == "description" and not whole else [value]
    return [tests for piece in pieces if (tests := tests_for(field, piece, whole))]


def query_for(criteria: Mapping[str, str], whole: bool, prefix: str = "") -> Query:
    query = []
    for field, value in criteria.items():
        conditions = _conditions(field, value, whole)
        if not conditions:
            raise invalid(prefix + field, _("Give at least one letter or digit to look for."))
        # Beside other criteria, 輪島市 says where someone lives. Alone, it would be a partial search.
        if field == "address" and whole and len(criteria) > 1:
            conditions[0] += tests_within_municipality(value)
        query += conditions
    return query


def query_unless_lacking(criteria: Mapping[str, str]) -> Query:
    """A query in which a record that lacks a field is not ruled out by that field."""
    return [
        [*tests, Test("lacks", "birth_date" if field == "age" else field, True)]
        for field, value in criteria.items()
        for tests in query_for({field: value}, whole=True)
    ]
