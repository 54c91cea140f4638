"""What someone typed to find a person, turned into a query."""

import re
from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta

from shared.japanese.dates import read_date, read_time
from shared.problems import Unreadable, invalid
from shared.records import words
from shared.records.terms import Query, tests_for

Criterion = Annotated[str, Meta(max_length=500)] | None

_BETWEEN_FEATURES = re.compile(r"[、,，\s]+")
_CHOICES: Mapping[str, words.Choice[str]] = {
    "sex": words.SEX,
    "status": words.STATUS,
    "severity": words.SEVERITY,
    "location_kind": words.LOCATION_KIND,
}


def read_criteria(typed: Mapping[str, str | None], prefix: str = "") -> dict[str, str]:
    """The fields that were filled in, with dates and choices in their stored spelling."""
    criteria = {}
    for field, text in typed.items():
        if not text or text.isspace():
            continue
        try:
            if field == "birth_date":
                criteria[field] = read_date(text).isoformat()
            elif field == "written_at":
                criteria[field] = str(read_time(text))
            elif value := _CHOICES[field].read(text) if field in _CHOICES else text.strip():
                criteria[field] = value
        except Unreadable as error:
            raise invalid(prefix + field, *error.phrase) from None
    return criteria


def query_for(criteria: Mapping[str, str], whole: bool, prefix: str = "") -> Query:
    query = []
    for field, value in criteria.items():
        # A description is a list of features (表4-1), which nobody can be expected to give in the same order.
        pieces = _BETWEEN_FEATURES.split(value) if field == "description" and not whole else [value]
        conditions = [tests for piece in pieces if (tests := tests_for(field, piece, whole))]
        if not conditions:
            raise invalid(
                prefix + field,
                "文字か数字を1つ以上入力してください。",
                "Give at least one letter or digit to look for.",
            )
        query += conditions
    return query
