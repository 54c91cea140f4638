"""Which person an inquiry is about (第5 3). Pure functions."""

from collections.abc import Iterable
from uuid import UUID

from msgspec.structs import asdict

from services.inquiry.forms import Outcome, Subject
from shared.incidents import Incident
from shared.problems import FieldError, Invalid, Phrase, invalid
from shared.records.criteria import query_for, read_criteria
from shared.records.terms import Query, Test
from shared.records.views import PublishedPerson

_FOUR_ITEMS = ("name", "birth_date", "sex", "address")
_REQUIRED_IN_A_DISASTER = Phrase(
    "災害対策基本法の照会には、氏名・出生の年月日・男女の別・住所のすべてが必要です。",
    "The disaster law requires all of name, birth date, sex and address.",
)


def read_subject(subject: Subject, incident: Incident) -> Query:
    criteria = read_criteria(asdict(subject), "subject.")
    missing = [item for item in _FOUR_ITEMS if item not in criteria and not (item == "name" and "kana" in criteria)]
    if missing and incident.law == "disaster":
        raise Invalid([FieldError(f"subject.{item}", _REQUIRED_IN_A_DISASTER) for item in missing])
    leading = next((field for field in ("name", "kana", "description") if field in criteria), None)
    if leading is None:
        raise invalid(
            "subject.name",
            "氏名、フリガナ、特徴のいずれかを入力してください。",
            "Give a name, a reading or a description.",
        )

    query: Query = []
    for field, value in criteria.items():
        conditions = query_for({field: value}, whole=field != "description", prefix="subject.")
        if field == leading or field in _FOUR_ITEMS:
            query += conditions
        elif missing:
            # The other items tell namesakes apart. An entry that left one out is not ruled out by it.
            query += [[*tests, Test("lacks", field, True)] for tests in conditions]
    return query


def choose(candidates: Iterable[PublishedPerson], agreed: UUID | None) -> tuple[Outcome, PublishedPerson | None]:
    """The candidates are those left once everyone who is `not_held` to this inquirer has been set aside."""
    left = [person for person in candidates if agreed in (None, person.entry.id)]
    if len(left) != 1:
        return "ambiguous" if left else "not_held", None
    return ("under_confirmation", None) if left[0].entry.under_confirmation else ("answered", left[0])
