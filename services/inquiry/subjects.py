"""The subject of an inquiry, and the queries that fetch whoever it may be. Pure functions."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import asdict

from services.inquiry.forms import Subject
from shared.incidents import Law
from shared.japanese.folding import fold, says_nothing
from shared.problems import FieldError, Invalid, invalid
from shared.records.criteria import features_of, query_for, query_unless_lacking, read_criteria
from shared.records.terms import Query, Test, tests_for
from shared.translations.phrases import _

_FOUR_ITEMS = ("name", "birth_date", "sex", "address")
_REQUIRED_IN_A_DISASTER = _("The disaster law requires all of name, birth date, sex and address.")
_MOST_FEATURES = 20
_NAMELESS = Test("lacks", "name", True)


class SubjectCriteria(NamedTuple):
    """What the inquirer gave, as `read_criteria` has it."""

    criteria: Mapping[str, str]
    law: Law

    def only(self, *fields: str) -> dict[str, str]:
        return {field: self.criteria[field] for field in fields if field in self.criteria}

    @property
    def names(self) -> list[str]:
        """The name comes before its reading."""
        return list(self.only("name", "kana").values())

    @property
    def features(self) -> dict[str, list[Test]]:
        features = features_of(self.criteria.get("description", ""))[:_MOST_FEATURES]
        return {feature: tests for feature in features if (tests := tests_for("description", feature, whole=False))}

    def query_as_given(self) -> Query:
        """Finds those who agree on each of the four items that was given, in any of their entries."""
        items = {"name": self.names[0]} | self.only("birth_date", "sex", "address")
        return [tests_for(field, value, whole=True) for field, value in items.items()]

    def _not_contradicted(self) -> Query:
        """An address and an age are compared afterwards, since they need not be equal."""
        return query_unless_lacking(self.only("birth_date", "sex"))

    def query_by_name(self) -> Query:
        return [
            [test for name in self.names for test in tests_for("name", name, whole=True)],
            *self._not_contradicted(),
        ]

    def queries_by_description(self) -> list[Query]:
        """Whoever could not give their name may have been described in other words."""
        features = list(self.features.values())
        rest = self._not_contradicted()
        any_feature = [test for tests in features for test in tests]
        if self.names:
            return [[any_feature, [_NAMELESS], *rest]] if features else []
        queries = [[*features, *rest], [[_NAMELESS], *rest]]
        if len(features) > 1:
            queries.append([any_feature, *rest])
        if items := self.only("birth_date") or self.only("address"):
            queries.append(query_for(items, whole=True) + rest)
        return queries


def read_subject(subject: Subject, law: Law) -> SubjectCriteria:
    criteria = read_criteria(asdict(subject), "subject.")
    missing = [item for item in _FOUR_ITEMS if item not in criteria and not (item == "name" and "kana" in criteria)]
    if missing and law == "disaster":
        raise Invalid([FieldError(f"subject.{item}", _REQUIRED_IN_A_DISASTER) for item in missing])
    if criteria.keys().isdisjoint(["name", "kana", "description"]):
        raise invalid("subject.name", _("Give a name, a reading or a description."))
    if criteria.keys() & {"kana", "description"} and says_nothing(fold(criteria.get("name", ""))):
        criteria.pop("name", None)
    query_for(criteria, whole=False, prefix="subject.")  # It refuses a field that has nothing to look for.
    return SubjectCriteria(criteria, law)
